"""A table of rules for single targets, as `--attributes` names it."""

import os
from collections.abc import Iterable
from dataclasses import replace

from orbtour.errors import InputError
from orbtour.formats.catalog import delimited
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.data_frame import DataFrame, frame_rows, name_of
from orbtour.formats.catalog.header import Header, choose
from orbtour.formats.catalog.labels import Row, find_columns, looks_like_data, near_miss
from orbtour.formats.catalog.orbits import row_id
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.rule_cells import RULES, check_window, has_grouped_mass, read_rule
from orbtour.formats.catalog.table import ABOVE_HEADER, Table, check_width, is_remark, is_summary
from orbtour.formats.catalog.unreadable import refuse_binary
from orbtour.formats.catalog.xlsx import is_xlsx, sheet_rows
from orbtour.formats.text import Source, decode, naming_file, quoted, read_bytes
from orbtour.mission.attributes import TargetRules

_IDS = ("number", "id", "designator", "name", "row")  # beside a NORAD number, "id" may count rows
_USUAL_DECIMAL_MARK = {",": ".", ";": ","}  # by delimiter
_WANTED = "id and any of value, mass_kg, stay, earliest, latest and required"


def read_attributes(source: Source | DataFrame) -> tuple[TargetRules, ...]:
    """Read a table of rules for single targets.

    Parameters
    ----------
    source
        A text file or workbook, "-" for standard input, or a pandas or polars frame. It has `id`
        or `norad_id`, and any of `value`, `mass_kg`, `stay`, `earliest`, `latest` and `required`.
        Other columns are passed over, and an empty cell sets no rule.

    Returns
    -------
    tuple of TargetRules
        One for each id, in the table's order. Each holds the table's `warnings`, such as of a
        column that may be misspelt.

    Raises
    ------
    InputError
        If there is no such header, a cell cannot be read, or an id has two different rows.
    """
    builder = CatalogBuilder(name_of(source))
    with naming_file(builder.source):
        if isinstance(source, str | os.PathLike):
            rules = _read_file(read_bytes(source), builder)
        else:
            rules = _read_rows(frame_rows(source), builder)
    warnings = builder.warnings()
    return tuple(replace(each, warnings=warnings) for each in rules) if warnings else rules


def _read_file(data: bytes, builder: CatalogBuilder) -> tuple[TargetRules, ...]:
    refuse_binary(data)
    if is_xlsx(data):
        with sheet_rows(data, builder) as rows:
            return _read_rows(rows, builder)
    text = decode(data, builder.source, builder.warn)
    if not (delimiter := delimited.find_delimiter(text[: delimited.HEAD_CHARACTERS])):
        raise InputError(f"has no header with {_WANTED}", line=1)
    rows = delimited.split_rows(text, delimiter, 1, builder.reject)
    return _read_rows(rows, builder, _USUAL_DECIMAL_MARK.get(delimiter))


def _read_rows(
    rows: Iterable[Row], builder: CatalogBuilder, usual_mark: str | None = None
) -> tuple[TargetRules, ...]:
    table = Table.find(rows, comma_is_decimal=usual_mark == ",")
    header = _header(table, builder)
    for line, cells in table.title:
        if looks_like_data(cells):
            builder.note(line, ABOVE_HEADER)
    found: dict[str, tuple[TargetRules, int]] = {}
    for cells, record in table.records(header):
        if is_summary(cells) or is_remark(header, cells):
            continue
        check_width(header, cells, record.line)
        if not record.decimal_mark and has_grouped_mass(
            usual := replace(record, decimal_mark=usual_mark)
        ):
            record = usual
            builder.note(record.line, "the mass's point or comma was taken to mark thousands")
        rules = _rules(header, record)
        first, line = found.setdefault(rules.id, (rules, record.line))
        if first != rules:
            cause = f"the id {quoted(rules.id)} is repeated, and line {line} has other rules for it"
            raise InputError(cause, line=record.line)
        check_count(len(found))
    if not found:
        raise InputError("has a header but no rows", line=table.line)
    return tuple(rules for rules, _ in found.values())


def _header(table: Table, builder: CatalogBuilder) -> Header:
    found = find_columns(table.labels, table.sample)
    letters = [pair for pair in found.get("mean_anomaly", ()) if pair[1].name == "m"]
    if letters and "mass" not in found and "raan" not in found:  # with no orbit, m is a mass
        found["mass"] = [(k, replace(column, quantity="mass", unit=None)) for k, column in letters]
    doubts = [
        f"there is no column {field}; {advice}"
        for quantity, (field, _) in RULES.items()
        if quantity not in found and (advice := near_miss((quantity,), table.labels))
    ]
    if found.keys().isdisjoint(RULES) or found.keys().isdisjoint(_IDS):
        raise InputError("; ".join([f"the header needs {_WANTED}", *doubts]), line=table.line)
    try:
        needs = [_IDS, *((quantity,) for quantity in RULES if quantity in found)]
        used = {each: found[each][0] for each in (choose(n, found, table.labels) for n in needs)}
    except InputError as error:
        raise InputError(error.cause, line=table.line) from None
    for doubt in doubts:
        builder.warn(doubt)
    columns = {quantity: column for quantity, (_, column) in used.items()}
    return Header("rules", table.labels, columns, {q: place for q, (place, _) in used.items()})


def _rules(header: Header, record: Record) -> TargetRules:
    given = {RULES[q][0]: read_rule(record, q) for q in RULES if q in header.columns}
    rules = {field: value for field, value in given.items() if value is not None}
    check_window(rules, record.line)
    id_ = row_id(header, record)
    try:
        return TargetRules(id_, **rules)
    except InputError as error:
        raise InputError(error.cause, line=record.line) from None
