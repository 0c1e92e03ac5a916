"""What the header of a table of attributes means: a typed one, or that of DISCOS, GCAT or UCS."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import Column, recognise, squashed
from orbtour.formats.catalog.header import Header, choose
from orbtour.formats.catalog.labels import Found, Row, find_columns, near_miss, numbers_at
from orbtour.formats.catalog.rule_cells import DRAG_RULES, RULES
from orbtour.formats.catalog.table import HEAD_ROWS, Table
from orbtour.formats.catalog.unused_columns import (
    names_other_option,
    option_warnings,
    unused_warnings,
)
from orbtour.formats.text import quoted

WANTED = (
    "id and any of value, mass_kg, stay, earliest, latest, required, ballistic_kg_m2, area_m2 and "
    "radius_m"
)

_IDS = ("number", "id", "designator", "name", "row")  # beside a NORAD number, "id" may count rows
_SYNONYMS = {
    "norad_id": "satcat satcat_no satcat_number satcat_id jcat ssn norad_cat norad_catalog_number "
    "norad_catalogue_number catalog_no catalogue_no catalog_id cat_no satellite_number",
    "cospar_id": "piece cospar_number cospar_no intl_designator",
    "name": "name_of_satellite_alternate_names current_official_name_of_satellite",
}
_USUAL_LABELS = {squashed(s): usual for usual, each in _SYNONYMS.items() for s in each.split()}
_API_PREFIX = re.compile(r"^\s*(?:data[._/])?attributes[._/]", re.IGNORECASE)  # of flattened JSON
_MASS_KINDS = {
    "dry": re.compile(r"(?:dry|empty)mass|mass(?:dry|empty)"),
    "launch": re.compile(r"(?:launch|wet|liftoff)mass|mass(?:at)?(?:launch|wet|liftoff)"),
}
# Labels that only a published database has. Its users cannot be asked to mend its rows.
_DISCOS_LABELS = {"objectclass", "xsectavg", "discosid", "vimpelid"}
_GCAT_LABELS = {"jcat", "massflag"}
_UCS_LABELS = {"nameofsatellitealternatenames", "currentofficialnameofsatellite", "launchmasskg"}
_UNNAMED = re.compile(r"\s*(?:unnamed: \d+)?\s*", re.IGNORECASE)  # as pandas calls a blank label

Placed = tuple[int, Column]
"""A column and its place."""


@dataclass(frozen=True)
class AttributeColumns:
    """Where a table of attributes has its ids and its rules."""

    header: Header
    launch_mass: Placed | None  # serves the rows that have no other mass
    designator: int | None  # the place of what serves the rows that have no catalogue number
    has_other_ids: bool
    is_database: bool
    warnings: Sequence[str]
    unused: Sequence[str]  # The labels of the columns that are passed over.
    doubts: Sequence[str]  # The warnings about labels that may be misspelt.
    why_no_rules: str | None  # Such a table can serve only `--value`.


def attribute_likeness(cells: Sequence[str]) -> int:
    """How many of the ids and rules a row names. It takes two to make a header."""
    named = {column.quantity for cell in cells if (column := recognise(usual_label(cell)))}
    return len(named & {*_IDS, *RULES, "radius"})


def usual_label(label: str) -> str:
    """A label as a table of orbits would have it, such as "mass kg" for "Launch Mass (kg.)"."""
    if len(label) > 100:
        return label
    bare = _API_PREFIX.sub("", label)
    word = squashed(bare)
    if kind := _mass_kind(label):
        return _MASS_KINDS[kind].sub("mass ", word, count=1)
    return _USUAL_LABELS.get(word, bare)


def _mass_kind(label: str) -> str | None:
    word = squashed(_API_PREFIX.sub("", label))
    return next((kind for kind, pattern in _MASS_KINDS.items() if pattern.match(word)), None)


def find_attributes(rows: Iterable[Row], comma_is_decimal: bool) -> tuple[Table, AttributeColumns]:
    """The table among some rows, and the meaning of its columns."""
    rest = iter(rows)
    head = list(islice(rest, HEAD_ROWS))
    typed: dict[int, Sequence[str]] = {}
    if head:
        top = max(range(len(head)), key=lambda k: attribute_likeness(head[k][1]))
        line, cells = head[top]
        typed[line], head[top] = cells, (line, [usual_label(cell) for cell in cells])
    table = Table.find(chain(head, rest), comma_is_decimal=comma_is_decimal)
    try:
        return table, _columns(table, typed.get(table.line, table.labels))
    except InputError as error:
        raise InputError(error.cause, line=table.line) from None


def _columns(table: Table, labels: Sequence[str]) -> AttributeColumns:
    """`labels` are as the file has them, and those of the `table` as `usual_label` put them."""
    found = _candidates(table, labels)
    masses = _masses_by_kind(found.pop("mass", []), labels)
    if masses:
        found["mass"] = masses.get("plain") or masses.get("dry") or masses["launch"]
    misspelt = [label for label in table.labels if not names_other_option(label)]
    # One way to a ballistic coefficient is enough, so the others are not missed.
    spare = () if found.keys().isdisjoint(DRAG_RULES) else DRAG_RULES
    doubts = [
        f"there is no column {field}; {advice}"
        for quantity, (field, _) in RULES.items()
        if quantity not in (*found, *spare) and (advice := near_miss((quantity,), misspelt))
    ]
    id_places = [place for quantity in _IDS for place, _ in found.get(quantity, ())]
    why_no_rules = None
    if found.keys().isdisjoint(RULES) or not id_places:
        unknown = [label for label in labels if not recognise(usual_label(label))]
        causes = [f"the header needs {WANTED}", *doubts, *option_warnings(unknown)]
        why_no_rules = "; ".join(causes)
        if not id_places or not _may_hold_values(table, id_places):
            raise InputError(why_no_rules)
    needs = [_IDS, *((quantity,) for quantity in RULES if quantity in found)]
    used = {each: found[each][0] for each in (choose(need, found, labels) for need in needs)}
    columns = {quantity: column for quantity, (_, column) in used.items()}
    places = {quantity: place for quantity, (place, _) in used.items()}

    explained = {*id_places, *places.values(), *(each[0][0] for each in masses.values())}
    unused = [
        label
        for place, label in enumerate(labels)
        if place not in explained
        and not _UNNAMED.fullmatch(label)
        and not any(quoted(label.strip()) in doubt for doubt in doubts)
    ]
    has_fallback = "dry" in masses and "launch" in masses and "plain" not in masses
    return AttributeColumns(
        header=Header("rules", labels, columns, places),
        launch_mass=masses["launch"][0] if has_fallback else None,
        designator=found["designator"][0][0] if "designator" in found else None,
        has_other_ids=len(id_places) > 1,
        is_database=_has_any(labels, _DISCOS_LABELS | _GCAT_LABELS | _UCS_LABELS),
        warnings=[*doubts, *_mass_warnings(masses), *unused_warnings(unused)],
        unused=unused,
        doubts=doubts,
        why_no_rules=why_no_rules,
    )


def _may_hold_values(table: Table, id_places: Sequence[int]) -> bool:
    """Whether a table without rules has a column of numbers, and is no misspelt table of masses."""
    if near_miss(("mass",), table.labels):
        return False
    others = (place for place in range(len(table.labels)) if place not in id_places)
    return any(numbers_at(place, table.sample) for place in others)


def _has_any(labels: Sequence[str], words: set[str]) -> bool:
    return any(squashed(_API_PREFIX.sub("", label)) in words for label in labels)


def _candidates(table: Table, labels: Sequence[str]) -> Found:
    """The columns that may give each quantity, the best first, under the file's own labels."""
    found = find_columns(table.labels, table.sample)
    letters = [pair for pair in found.get("mean_anomaly", ()) if pair[1].name == "m"]
    if letters and "mass" not in found and "raan" not in found:  # with no orbit, m is a mass
        found["mass"] = [(k, replace(column, quantity="mass", unit=None)) for k, column in letters]
    for quantity, rivals in found.items():
        own = [(k, replace(c, label=labels[k].strip() or c.label)) for k, c in rivals]
        if quantity in _IDS and len(own) > 1:
            # A synonym yields to a usual name, and GCAT's own JCAT to every other.
            own.sort(key=lambda pair: _synonym_rank(pair[1].label))
            if _synonym_rank(own[1][1].label):
                own[1:] = [(k, replace(c, rank=own[0][1].rank + 1)) for k, c in own[1:]]
        found[quantity] = own
    is_discos = _has_any(labels, _DISCOS_LABELS) or any(map(_API_PREFIX.match, labels))
    if is_discos and "id" in found and "designator" in found:
        found["row"] = found.pop("id")  # it counts DISCOS's own records, and is no NORAD number
    return found


def _synonym_rank(label: str) -> int:
    if squashed(label) == "jcat":
        return 2
    return int(squashed(label) in _USUAL_LABELS)


def _masses_by_kind(rivals: Sequence[Placed], labels: Sequence[str]) -> dict[str, list[Placed]]:
    masses: dict[str, list[Placed]] = {}
    for place, column in rivals:
        masses.setdefault(_mass_kind(labels[place]) or "plain", []).append((place, column))
    return masses


def _mass_warnings(masses: dict[str, list[Placed]]) -> list[str]:
    """Say which mass is towed wherever that may not be the one that the user means."""
    named = {kind: quoted(rivals[0][1].label) for kind, rivals in masses.items()}
    others = [f"the {kind} mass {named[kind]}" for kind in _MASS_KINDS if kind in named]
    if "plain" in named and others:
        return [
            f"the mass is read from {named['plain']}, and not from {' or '.join(others)}; "
            f"to tow that instead, delete the column {named['plain']}"
        ]
    if "dry" in named and "launch" in named:
        return [
            f"the mass is read from {others[0]}, and where that is unknown from {others[1]}; "
            "to use one of them alone, name it mass_kg"
        ]
    if "launch" in named:
        return [f"the mass is read from {others[0]}, with all the propellant that was launched"]
    return []
