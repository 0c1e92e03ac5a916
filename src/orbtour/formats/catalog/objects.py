"""Hands one record of any form to the builder, with what it says beside its orbit."""

from collections.abc import Iterable

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.element_set import sgp4_body
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.orbits import circular_body, osculating_body
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.tle_cells import embedded_body
from orbtour.mission.catalog import Body


def body_of(header: Header, record: Record, texts: Iterable[str], builder: CatalogBuilder) -> Body:
    """The object of a row. `texts` are all its cells, among which the lines of a TLE may be."""
    if header.form == "omm":
        return sgp4_body(record, builder)
    if header.form == "tle":
        return embedded_body(record, texts, builder)
    if header.form == "circular":
        return circular_body(header, record)
    return osculating_body(header, record, builder)


def hand_over(header: Header, record: Record, body: Body, builder: CatalogBuilder) -> None:
    builder.add(body, header.kind, record.line)
    if record.cells.get("decay") and record.has("decay"):
        try:
            builder.decays[body.id] = record.date("decay")
        except InputError:
            builder.note(record.line, f"{header.columns['decay'].label} is no date, and is ignored")
