"""Hands one record of any form to the builder, with what it says beside its orbit."""

from collections.abc import Iterable

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.element_set import sgp4_body
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.orbits import circular_body, osculating_body, slot_body
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.rule_cells import RULES, read_rule
from orbtour.formats.catalog.tle_cells import embedded_body
from orbtour.mission.attributes import TargetRules
from orbtour.mission.catalog import Body


def body_of(header: Header, record: Record, texts: Iterable[str], builder: CatalogBuilder) -> Body:
    """The object of a row. `texts` are all its cells, among which the lines of a TLE may be."""
    if header.form == "omm":
        return sgp4_body(record, builder)
    if header.form == "tle":
        return embedded_body(record, texts, builder)
    if header.form == "circular":
        return circular_body(header, record)
    if header.form == "slots":
        return slot_body(header, record)
    return osculating_body(header, record, builder)


def hand_over(header: Header, record: Record, body: Body, builder: CatalogBuilder) -> None:
    builder.add(body, header.kind, record.line)
    if record.cells.get("decay") and record.has("decay"):
        try:
            builder.decays[body.id] = record.date("decay")
        except InputError:
            builder.note(record.line, f"{header.columns['decay'].label} is no date, and is ignored")
    for quantity in header.attributes:
        _take_rule(record, quantity, body.id, builder)


def _take_rule(record: Record, quantity: str, id_: str, builder: CatalogBuilder) -> None:
    """A catalogue may mean something else by a rule's name, so a fault only drops the column."""
    field = RULES[quantity][0]
    if field in builder.unreadable_rules:
        return
    try:
        value = read_rule(record, quantity)
        if value is not None and value is not False:
            TargetRules(id_, **{field: value})  # checks its range
            builder.rules.setdefault(field, {})[id_] = value
    except InputError as error:
        builder.unreadable_rules.add(field)
        label = record.columns[quantity].label
        builder.note(record.line, f"{error.cause}, so the column {label} is passed over")
