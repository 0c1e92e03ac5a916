"""Tables of rules for single targets, as `--attributes` names them."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.catalog import delimited
from orbtour.formats.catalog.attribute_columns import (
    WANTED,
    AttributeColumns,
    attribute_likeness,
    find_attributes,
)
from orbtour.formats.catalog.attribute_ids import RowIds
from orbtour.formats.catalog.attribute_json import is_json, json_rows
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.data_frame import DataFrame, frame_rows, name_of
from orbtour.formats.catalog.kept_table import KeptTable
from orbtour.formats.catalog.labels import Row, looks_like_data
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.rule_cells import (
    DRAG_RULES,
    RULES,
    check_window,
    has_grouped_mass,
    read_rule,
)
from orbtour.formats.catalog.table import (
    ABOVE_HEADER,
    HEAD_ROWS,
    check_width,
    is_remark,
    is_summary,
)
from orbtour.formats.catalog.unreadable import refuse_binary
from orbtour.formats.catalog.xlsx import is_xlsx, sheet_rows
from orbtour.formats.text import Source, decode, naming_file, quoted, read_bytes
from orbtour.mission.attributes import TargetRules, check_target_mass, one_after_another

_USUAL_DECIMAL_MARK = {",": ".", ";": ","}  # by delimiter
_ZERO_MASS = "a mass of 0 is taken as unknown"

Rules = tuple[TargetRules, ...]


def read_attributes(source: Source | DataFrame, *later: Source | DataFrame) -> Rules:
    """Read tables of rules for single targets.

    Parameters
    ----------
    source
        A text file or workbook, "-" for standard input, or a pandas or polars frame. It has `id`
        or `norad_id`, and any of `value`, `mass_kg`, `stay`, `earliest`, `latest`, `required`,
        `ballistic_kg_m2`, `area_m2` and `radius_m`. The tables of DISCOS, GCAT and UCS give masses
        as they are. An empty cell sets no rule. `Mission.value` may name any other column of
        numbers, and a table may hold nothing else.
    *later
        More tables. In a plan, each overrides those before it, cell by cell.

    Returns
    -------
    tuple of TargetRules
        One for each id of each table, in their order. Each holds its table's `warnings`, which
        name the columns that are passed over.

    Raises
    ------
    InputError
        If there is no such header, a cell cannot be read, or an id has two different rows.
    """
    return one_after_another([_read_table(each) for each in (source, *later)])


def _read_table(source: Source | DataFrame) -> Rules:
    builder = CatalogBuilder(name_of(source))
    with naming_file(builder.source):
        if isinstance(source, str | os.PathLike):
            return _read_file(read_bytes(source), builder)
        return _read_rows(frame_rows(source), builder)


def _read_file(data: bytes, builder: CatalogBuilder) -> Rules:
    refuse_binary(data)
    if is_xlsx(data):
        with sheet_rows(data, builder, attribute_likeness) as rows:
            return _read_rows(rows, builder)
    text = decode(data, builder.source, builder.warn)
    if is_json(text):
        return _read_rows(json_rows(text), builder)
    delimiter = _delimiter(text[: delimited.HEAD_CHARACTERS])
    rows = delimited.split_rows(text, delimiter, 1, builder.reject)
    return _read_rows(rows, builder, _USUAL_DECIMAL_MARK.get(delimiter))


def _delimiter(head: str) -> str:
    def likeness(delimiter: str) -> int:
        rows = delimited.split_rows(head, delimiter, 1, lambda _: None)
        return max((attribute_likeness(cells) for _, cells in islice(rows, HEAD_ROWS)), default=0)

    best = max(",;\t|", key=likeness)
    if likeness(best) >= 2:
        return best
    # This one also knows blanks and LaTeX, and finds a header that only lacks a column.
    if delimiter := delimited.find_delimiter(head):
        return delimiter
    if likeness(" ") >= 2:
        return " "
    if likeness(best) == 1 and best in head:
        return best
    raise InputError(f"has no header with {WANTED}", line=1)


def _read_rows(
    rows: Iterable[Row], builder: CatalogBuilder, usual_mark: str | None = None
) -> Rules:
    table, columns = find_attributes(rows, comma_is_decimal=usual_mark == ",")
    header = columns.header
    for warning in columns.warnings:
        builder.warn(warning)
    for line, cells in table.title:
        if looks_like_data(cells):
            builder.note(line, ABOVE_HEADER)
    if columns.is_database:
        usual_mark = usual_mark or "."  # all three are published in English
    ids, masses = RowIds(columns, table.sample, usual_mark), _Masses(columns, usual_mark, builder)
    found: dict[str, tuple[dict[str, Any], int]] = {}  # by id: its rules, and its first line
    # This holds each id's area, radius or ballistic coefficient.
    drag: dict[str, dict[str, float]] = {}
    kept = KeptTable(
        source=builder.source,
        line=table.line,
        labels=header.labels,
        unused=columns.unused,
        doubts=columns.doubts,
        why_no_rules=columns.why_no_rules,
    )
    for cells, record in table.records(header):
        if is_summary(cells) or is_remark(header, cells):
            continue
        check_width(header, cells, record.line)
        id_ = ids.read(record, cells)
        if id_ is None:
            builder.note(record.line, "a row without a catalogue number is passed over")
            continue
        kept.add(id_, record.line, cells)
        kept.decimal_mark = record.decimal_mark
        rules = _rules(record, masses.read(record, cells))
        first, line = found.setdefault(id_, (rules, record.line))
        if first != rules:
            if not columns.is_database or first | {"mass_kg": rules["mass_kg"]} != rules:
                cause = f"the id {quoted(id_)} is repeated, and line {line} has other rules for it"
                raise InputError(cause, line=record.line)
            first["mass_kg"] = None
            builder.note(
                record.line, "an earlier row has this id and another mass; neither is used"
            )
        own_drag = _drag(record, builder)
        if drag.setdefault(id_, own_drag) != own_drag:
            drag[id_] = {}
            builder.note(
                record.line, "an earlier row has this id and another area; neither is used"
            )
        check_count(len(found))
    if not found:
        raise InputError("has a header but no rows with an id", line=table.line)
    for id_, (rules, _) in found.items():
        rules.update(drag[id_])
    is_empty = all(value is None for rules, _ in found.values() for value in rules.values())
    if is_empty and not columns.why_no_rules:
        if masses.first_zero_line:
            raise InputError(f"{_ZERO_MASS}, so no row sets a rule", line=masses.first_zero_line)
        builder.warn("no row sets a rule")
    warnings = builder.warnings()
    return tuple(
        TargetRules(id_, **rules, warnings=warnings, source=builder.source, table=kept)
        for id_, (rules, _) in found.items()
    )


class _Masses:
    """Reads the masses of one table, and notes what it assumes of them."""

    def __init__(
        self, columns: AttributeColumns, usual_mark: str | None, builder: CatalogBuilder
    ) -> None:
        self._columns, self._usual_mark, self._builder = columns, usual_mark, builder
        self.first_zero_line: int | None = None

    def read(self, record: Record, cells: Sequence[str]) -> float | None:
        mass_kg = self._cell(record)
        if mass_kg is not None or self._columns.launch_mass is None:
            return mass_kg
        place, column = self._columns.launch_mass
        record = record.with_cell("mass", cells[place] if place < len(cells) else "")
        mass_kg = self._cell(replace(record, columns={**record.columns, "mass": column}))
        if mass_kg is not None:
            self._builder.note(record.line, "there is no dry mass, so the launch mass is used")
        return mass_kg

    def _cell(self, record: Record) -> float | None:
        if not record.has("mass"):
            return None
        if not record.decimal_mark:
            usual = replace(record, decimal_mark=self._usual_mark)
            if has_grouped_mass(usual):
                record = usual
                self._builder.note(
                    record.line, "the mass's point or comma was taken to mark thousands"
                )
        try:
            mass_kg: float | None = read_rule(record, "mass")
            if mass_kg is not None:
                check_target_mass(mass_kg)
        except InputError as error:
            if not self._columns.is_database:
                raise InputError(error.cause, line=record.line) from None
            label = quoted(record.columns["mass"].label)
            self._builder.note(record.line, f"{label} is not one mass, and is taken as unknown")
            return None
        if mass_kg is None and "0" in record.cells["mass"]:
            self.first_zero_line = self.first_zero_line or record.line
            self._builder.note(record.line, _ZERO_MASS)
        return mass_kg


def _drag(record: Record, builder: CatalogBuilder) -> dict[str, float]:
    """A row's area, radius and ballistic coefficient.

    A cell that is no such number is only noted, as most plans have no use for it.
    """
    given = {}
    for quantity in DRAG_RULES:
        field = RULES[quantity][0]
        try:
            if size := read_rule(record, quantity):
                TargetRules("", **{field: size})  # This checks its range.
                given[field] = size
        except InputError as error:
            builder.note(record.line, f"{error.cause}, so it is taken as unknown")
    return given


def _rules(record: Record, mass_kg: float | None) -> dict[str, Any]:
    """The other fields of `TargetRules` that a row gives."""
    others = (
        each for each in RULES if each in record.columns and each not in ("mass", *DRAG_RULES)
    )
    given = {RULES[each][0]: read_rule(record, each) for each in others}
    rules = {field: value for field, value in given.items() if value is not None}
    check_window(rules, record.line)
    if rules.get("required") is False:
        rules["waived"] = True
    return rules | {"mass_kg": mass_kg}
