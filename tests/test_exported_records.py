"""Callers can name every record that they are handed or must pass, for their own annotations."""

import ast
import inspect
import typing
from functools import cached_property
from pathlib import Path

import orbtour
from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.motion import Motion
from orbtour.formats.catalog.data_frame import DataFrame
from orbtour.mission.propulsion import Propulsion
from orbtour.mission.service import Service
from orbtour.mission.source_table import SourceTable

# The first five are the workings behind a plan, which may change. The last stands for any frame.
NO_RECORDS = {Ephemeris, Motion, Propulsion, Service, SourceTable, DataFrame}


def annotations(thing):
    """Those of a function, or those of a class's bases, public fields and properties."""
    hints = typing.get_type_hints(thing, localns={"Motion": Motion})
    yield from (hint for name, hint in hints.items() if not name.startswith("_"))
    if not inspect.isclass(thing):
        return
    yield from getattr(thing, "__orig_bases__", ())
    for name, member in inspect.getmembers_static(thing):
        if name.startswith("_"):
            continue
        if isinstance(member, property):
            yield from annotations(member.fget)
        elif isinstance(member, cached_property):
            yield from annotations(member.func)


def reachable_records(roots):
    found = set()
    waiting = [hint for root in roots for hint in annotations(root)]
    while waiting:
        hint = waiting.pop()
        if isinstance(hint, list):  # These are the arguments of a callback.
            waiting += hint
            continue
        waiting += typing.get_args(hint)
        is_ours = inspect.isclass(hint) and hint.__module__.startswith("orbtour.")
        if is_ours and hint not in found | NO_RECORDS:
            found.add(hint)
            waiting += annotations(hint)
    return found


def test_every_record_that_a_public_function_takes_or_returns_is_exported():
    public = [getattr(orbtour, name) for name in orbtour.__all__]
    records = reachable_records(thing for thing in public if callable(thing))
    assert {record for record in records if record not in public} == set()


def test_records_are_found_behind_callbacks_properties_and_lists():
    assert {orbtour.Progress, orbtour.Masses, orbtour.Stop} <= reachable_records([orbtour.plan])
    assert orbtour.Outcome in reachable_records([orbtour.sweep])


def test_an_editor_finds_each_name_where_python_does():
    tree = ast.parse(Path(orbtour.__file__).read_text(encoding="utf-8"))
    homes = {
        alias.name: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    for name in orbtour.__all__:
        thing = getattr(orbtour, name)
        assert name in homes
        if callable(thing):
            assert homes[name] == thing.__module__
