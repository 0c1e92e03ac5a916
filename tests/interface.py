"""The public interface as a list of facts, each of which a user's program may rely on.

Run as a script, it prints the facts of whichever orbtour Python finds.
"""

import dataclasses
import inspect
import typing
from functools import cached_property

import orbtour
import orbtour.evolve
import orbtour.routing
import orbtour.tsp
from orbtour.cli.app import build_app
from orbtour.mission.settings import Settings

MODULES = {
    "orbtour": orbtour,
    "orbtour.figures": orbtour.figures,
    "orbtour.routing": orbtour.routing,
    "orbtour.tsp": orbtour.tsp,
    "orbtour.evolve": orbtour.evolve,
}
PUBLIC = {
    f"{path}.{name}": getattr(module, name)
    for path, module in MODULES.items()
    for name in module.__all__
}


def facts():
    """Lines of the form "subject: fact"."""
    for name, thing in PUBLIC.items():
        yield f"{name}: exists"
        if inspect.isclass(thing):
            yield from _class_facts(name, thing)
        elif callable(thing):
            yield from _call_facts(name, thing)
            yield from _result_facts(f"{name}()", _hints(thing).get("return"))
    yield from _call_facts("orbtour.plan(**settings)", Settings, positions=False)
    yield from _command_facts()


def _call_facts(name, function, positions=True):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name}: takes any {parameter.kind.description} argument"
            continue
        if positions and parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name}: takes {parameter.name} at position {place}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{name}: takes {parameter.name} by keyword"
        if parameter.default is parameter.empty:
            yield f"{name}: requires {parameter.name}"
        elif parameter.default != orbtour.__version__:
            yield f"{name}: defaults {parameter.name} to {parameter.default!r}"


def _class_facts(name, kind):
    for base in kind.__mro__[1:-1]:
        if base in PUBLIC.values() or base.__module__ == "builtins":
            yield f"{name}: derives from {base.__name__}"
    if inspect.isfunction(kind.__init__):
        yield from _call_facts(name, kind)
    if dataclasses.is_dataclass(kind):
        yield f"{name}: orders {' '.join(field.name for field in dataclasses.fields(kind))}"
    yield from _member_facts(name, kind)


def _member_facts(name, kind, outer=()):
    hints = _hints(kind)
    for member in sorted({*hints, *dir(kind)} - {*dir(tuple), *dir(Exception)}):
        if member.startswith("_"):
            continue
        found, hint = inspect.getattr_static(kind, member, None), hints.get(member)
        if inspect.isfunction(found):
            yield f"{name}: has the method {member}"
            yield from _call_facts(f"{name}.{member}", found)
            continue
        if isinstance(found, property | cached_property):
            hint = _hints(getattr(found, "fget", None) or found.func).get("return")
        yield f"{name}: has {member}"
        yield from _result_facts(f"{name}.{member}", hint, (*outer, kind))


def _result_facts(name, hint, outer=()):
    """Users read a record by the way to it, as in `plan.masses`, whether it is exported or not."""
    for part in (*typing.get_args(hint), *getattr(hint, "__orig_bases__", ())):
        yield from _result_facts(name, part, outer)
    ours = inspect.isclass(hint) and hint.__module__.startswith("orbtour.")
    if ours and hint not in outer:
        yield from _member_facts(name, hint, outer)


def _hints(thing):
    try:
        return typing.get_type_hints(thing)
    except NameError:  # a type that is imported only for the type checker
        return dict(thing.__annotations__)


def _command_facts():
    app = build_app()
    for command in (word for word in app if not word.startswith("-")):
        name = f"orbtour {command}"
        yield f"{name}: exists"
        for argument in app[command].assemble_argument_collection(
            default_parameter=app.default_parameter
        ):
            if not argument.parse:
                continue
            label, default = argument.name, argument.field_info.default
            if argument.index is not None:
                label = f"word {argument.index + 1}"
                yield f"{name}: takes {label}"
            for flag in (flag for flag in argument.names if flag.startswith("-")):
                switch = bool in (argument.hint, *typing.get_args(argument.hint))
                yield f"{name}: takes {flag} {'alone' if switch else 'with a value'}"
            for choice in argument.get_choices() or ():
                yield f"{name}: takes {choice} for {label}"
            if argument.required:
                yield f"{name}: requires {label}"
            elif default is not None:
                yield f"{name}: defaults {label} to {default!r}"


def breaks(released, current):
    """What a program written for the released facts would trip over. Additions are allowed."""
    subjects = {line.split(": ")[0] for line in released}
    for line in sorted({*current} - {*released}):
        if ": requires " in line and line.split(": ")[0] in subjects:
            yield f"new: {line}"
    orders = dict(line.split(": orders ") for line in current if ": orders " in line)
    for line in sorted({*released} - {*current}):
        subject, _, fields = line.partition(": orders ")
        kept = [field for field in orders.get(subject, "").split() if field in fields.split()]
        if ": requires " not in line and not (fields and kept == fields.split()):
            yield f"lost: {line}"


if __name__ == "__main__":
    print(*dict.fromkeys(facts()), sep="\n")
