"""Gives commands their share of the table of options."""

import inspect
import keyword
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

from cyclopts import Group, Parameter, Token

from orbtour.formats.config.options import FLEET, GROUPS, Values, doubts, parse_options, plain_key
from orbtour.formats.text import user_path
from orbtour.report.terminal import print_warnings

Command = TypeVar("Command", bound=Callable[..., Any])

Source = Annotated[str, Parameter(allow_leading_hyphen=True)]
"""A path, or - for standard input."""


def _to_path(_: object, tokens: Sequence[Token]) -> Path:
    typed = tokens[0].value
    if typed in ("", "-"):  # an unset variable leaves "", of which Path would make "."
        raise ValueError(f"{typed!r} is no path")
    return user_path(typed)


TO_WRITE = Parameter(converter=_to_path)
Out = Annotated[Path | None, TO_WRITE]
"""A path to write to."""


def with_options(*names: str) -> Callable[[Command], Command]:
    """Show the named options in place of a command's `**typed`, which receives them as text."""

    def decorate(command: Any) -> Any:
        signature = inspect.signature(command)
        *parameters, typed = signature.parameters.values()
        del command.__annotations__[typed.name]
        for place, (title, options) in enumerate(({"Campaign": FLEET} | GROUPS).items()):
            group = Group(title, sort_key=place)
            for option in (option for option in options if option.name in names):
                kind: Any = bool if option.is_switch else list[str] if option.repeats else str
                shown = Parameter(
                    help=option.help,
                    metavar=option.placeholder or None,
                    group=group,
                    show_default=False,
                    allow_leading_hyphen=option.name == "longitude",
                )
                name, annotation = option.name.replace("-", "_"), Annotated[kind | None, shown]
                name += "_" * keyword.iskeyword(name)  # the parser drops it again
                command.__annotations__[name] = annotation
                parameters.append(
                    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
                )
        command.__signature__ = signature.replace(parameters=parameters)
        return command

    return decorate


def read_options(typed: dict[str, Any]) -> Values:
    """Parse a command's `**typed`, and warn of what is doubtful."""
    values = parse_options(typed)
    for name, text in typed.items():
        print_warnings(doubts(f"--{plain_key(name)}", text))
    return values
