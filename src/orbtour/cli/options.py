"""Gives commands their share of the table of options."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from cyclopts import Group, Parameter

from orbtour.formats.options import GROUPS, Values, parse_options
from orbtour.report.terminal import print_warnings

Command = TypeVar("Command", bound=Callable[..., Any])

Source = Annotated[str, Parameter(allow_leading_hyphen=True)]
"""A path, or - for standard input."""


def with_options(*names: str) -> Callable[[Command], Command]:
    """Show the named options in place of a command's `**typed`, which receives them as text."""

    def decorate(command: Any) -> Any:
        signature = inspect.signature(command)
        *parameters, typed = signature.parameters.values()
        del command.__annotations__[typed.name]
        for place, (title, options) in enumerate(GROUPS.items()):
            group = Group(title, sort_key=place)
            for option in (option for option in options if option.name in names):
                kind: Any = bool if option.is_switch else str
                shown = Parameter(
                    help=option.help,
                    metavar=option.placeholder or None,
                    group=group,
                    show_default=False,
                )
                name, annotation = option.name.replace("-", "_"), Annotated[kind | None, shown]
                command.__annotations__[name] = annotation
                parameters.append(
                    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
                )
        command.__signature__ = signature.replace(parameters=parameters)
        return command

    return decorate


def read_options(typed: dict[str, Any]) -> Values:
    """Parse a command's `**typed`, and point out a time limit that is surely meant in seconds."""
    values = parse_options(typed)
    if values.get("time_limit_s") and (bare := typed["time_limit"].strip())[-1].isdigit():
        print_warnings([f"--time-limit {bare} means {bare} days; for seconds, write {bare}s"])
    return values
