"""The one way from a record of any format to the catalogue."""

from collections.abc import Sequence

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError
from orbtour.formats.catalog import conventions
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.doubts import doubts, value_doubts
from orbtour.formats.catalog.element_set import sgp4_body
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.kept_table import KeptTable
from orbtour.formats.catalog.orbits import circular_body, osculating_body
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.rule_cells import RULES, read_rule
from orbtour.formats.catalog.slots import is_on_station, slot_body
from orbtour.formats.catalog.tle_cells import contradicts_tle, embedded_body
from orbtour.formats.catalog.unused_columns import option_warnings
from orbtour.mission.attributes import TargetRules
from orbtour.mission.catalog import Catalog

SAMPLE_RECORDS = 2000
"""So many show a file's habits: its decimal mark, and the size of its angles."""


def take(header: Header, record: Record, texts: Sequence[str], builder: CatalogBuilder) -> None:
    """Add a record's object, or reject it. `texts` are all its cells, which may hold a TLE."""
    try:
        add(header, record, texts, builder)
    except InputError as error:
        builder.reject(error)


def add(header: Header, record: Record, texts: Sequence[str], builder: CatalogBuilder) -> None:
    """Add a record's object, or raise the InputError that says why it has none."""
    place = header.tle_place
    if place is not None and place < len(texts) and contradicts_tle(record, texts[place]):
        cause = (
            "the elements differ from the TLE beside them, as radians would, so the TLE was read"
        )
        builder.note(record.line, cause)
        header = header.for_tle
    reference = conventions.check(header, record, builder)
    if header.form == "slots" and not is_on_station(record):
        builder.leave_out_of_slots(record.text(header.id_quantity or "id") or "?", record.line)
        return
    body = _body(header, record, reference, texts, builder)
    builder.add(body, header.kind, record.line, header.id_means)
    if header.labels:
        _kept_table(header, record, builder).add(body.id, record.line, record.row)
    sample = builder.samples[header]
    if len(sample) < SAMPLE_RECORDS:
        sample.append(record)
    if record.cells.get("decay") and record.has("decay"):
        try:
            builder.decays[body.id] = record.date("decay")
        except InputError:
            builder.note(record.line, f"{header.columns['decay'].label} is no date, and is ignored")
    for quantity in header.attributes:
        _take_rule(record, quantity, body.id, builder)


def finish(builder: CatalogBuilder) -> Catalog:
    """The catalogue, with the warnings that only many records together can show."""
    for header, sample in builder.samples.items():
        for warning in (*header.warnings, *doubts(header, sample)):
            builder.warn(warning)
    return builder.catalog()


def _kept_table(header: Header, record: Record, builder: CatalogBuilder) -> KeptTable:
    if header not in builder.tables:
        builder.tables[header] = KeptTable(
            source=builder.source,
            line=header.line,
            labels=header.labels,
            decimal_mark=record.decimal_mark,
            may_repeat_ids=True,
            doubts=[*value_doubts(header), *option_warnings(header.labels)],
        )
    return builder.tables[header]


def _body(
    header: Header,
    record: Record,
    reference: conventions.Reference,
    texts: Sequence[str],
    builder: CatalogBuilder,
) -> Body:
    if header.form == "omm":
        return sgp4_body(record, reference.epoch, builder)
    if header.form == "tle":
        return embedded_body(record, texts, builder)
    if header.form == "circular":
        return circular_body(header, record)
    if header.form == "slots":
        return slot_body(header, record)
    return osculating_body(header, record, reference, builder)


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
