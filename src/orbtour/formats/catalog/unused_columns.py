"""Warnings about the columns of a table that are passed over."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from functools import lru_cache

from orbtour.formats.catalog.columns import squashed
from orbtour.formats.text import quoted
from orbtour.options.table import GROUPS, OPTIONS

_MOST_NAMED = 50
_LEAST_LIKENESS = 0.88  # lets a long name have one slip, such as kit_mas
_LEAST_LETTERS = 6  # a shorter word with a slip is more likely another word
_UNIT = re.compile(
    r"[(\[].*|(?:[ _-](?:kg|t|km|m|s|m2|d|days|h|hours|n|mn|deg|utc|date|percent|km/s|m/s))+\s*$",
    re.IGNORECASE,
)
# A filter has the name of a property that tables list as a matter of course, and so have the
# epoch and the value.
_PROPERTIES = {"epoch", "value", *(option.name for option in GROUPS["Objects"])}
_OPTION_NAMES = {
    squashed(spelling): option.name
    for option in OPTIONS.values()
    if option.name not in _PROPERTIES
    for spelling in (option.field, option.name)
}
_MEANT_COLUMNS = {
    "deadline": "latest",
    "duration": "stay",
    "stay": "stay",
    "require": "required",
    "visit": "required",
    "dry-mass": "mass_kg",
    "target-mass": "mass_kg",
    "ballistic": "ballistic_kg_m2",
    "target-ballistic": "ballistic_kg_m2",
}
"""For an option, the column that says the like of one target."""


def option_warnings(labels: Iterable[str]) -> Iterator[str]:
    """A warning for each of some unused columns that the user may take for a rule of the plan."""
    for label in labels:
        if advice := _advice(label):
            yield f"the column {quoted(label.strip())} is passed over; {advice}"


def unused_warnings(labels: Iterable[str]) -> list[str]:
    """The warnings of `option_warnings`, and one more that names the other columns."""
    warnings, others = [], []
    for label in dict.fromkeys(label.strip() for label in labels):
        if own := list(option_warnings([label])):
            warnings += own
        else:
            others.append(quoted(label))
    if others:
        more = f" and {len(others) - _MOST_NAMED:,} more" if len(others) > _MOST_NAMED else ""
        warnings.append(f"columns that are passed over: {', '.join(others[:_MOST_NAMED])}{more}")
    return warnings


def names_other_option(label: str) -> bool:
    """Whether a label is that of an option that is no rule of a single target, as stay_dv is."""
    name = _option_name(label)
    return name is not None and name not in _MEANT_COLUMNS


@lru_cache(maxsize=1024)
def _option_name(label: str) -> str | None:
    word = _without_unit(label)
    name = _OPTION_NAMES.get(squashed(label)) or _OPTION_NAMES.get(word)
    if name or len(word) < _LEAST_LETTERS:
        return name
    near = get_close_matches(word, _OPTION_NAMES, n=1, cutoff=_LEAST_LIKENESS)
    return _OPTION_NAMES[near[0]] if near else None


def _without_unit(label: str) -> str:
    return squashed(_UNIT.sub("", label.strip()[:100]))


def _advice(label: str) -> str | None:
    if _without_unit(label) in ("launchmass", "wetmass"):
        return "only a mass or a dry mass is read, so to tow the launch mass, name it mass_kg"
    name = _option_name(label)
    if not name:
        return None
    advice = f"it looks like the option --{name}, which a table cannot set"
    if name in _MEANT_COLUMNS:
        advice += f"; for single targets, the column is {_MEANT_COLUMNS[name]}"
    return advice
