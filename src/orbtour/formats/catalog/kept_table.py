"""The text of a table's rows, from which `--value` reads a column."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from orbtour.errors import InputError
from orbtour.formats.catalog.columns import Column, squashed
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.unused_columns import unused_warnings
from orbtour.formats.text import naming_file, quoted
from orbtour.formats.values import decimal_mark_of
from orbtour.mission.source_table import SourceTable

# These are ASCII's own separators of fields and of records.
_CELL_END = "\x1f"
_ROW_END = "\x1e"
_WITHOUT_SEPARATORS = str.maketrans({_CELL_END: " ", _ROW_END: " "})


@dataclass(eq=False, kw_only=True)
class KeptTable(SourceTable):
    """The rows under one header."""

    source: str
    line: int | None
    labels: Sequence[str]
    decimal_mark: str | None = None
    """That which the columns in use have shown."""
    may_repeat_ids: bool = False
    """Whether a later row of an id replaces an earlier one, as element sets do."""
    unused: Sequence[str] = ()
    """The labels that `unused_warnings` was given."""
    doubts: Sequence[str] = ()
    """The other warnings that say that something is not used."""
    why_no_rules: str | None = None
    # Most missions never look at the rows. As one buffer, they take no more room than their file.
    _rows: bytearray = field(default_factory=bytearray, repr=False)

    def add(self, id_: str, line: int, cells: Sequence[str]) -> None:
        fields = [str(line), id_, *cells]
        text = _CELL_END.join(fields)
        if _ROW_END in text or text.count(_CELL_END) >= len(fields):
            text = _CELL_END.join(each.translate(_WITHOUT_SEPARATORS) for each in fields)
        self._rows += (text + _ROW_END).encode(errors="replace")

    def has(self, column: str) -> bool:
        return bool(self._places(column))

    def numbers(self, column: str) -> dict[str, float]:
        place, *others = self._places(column)
        label = self.labels[place].strip()
        if others:
            raise InputError(f"the column {quoted(label)} is there twice", self.source, self.line)
        rows = list(self._cells_at(place))
        decimal_mark = decimal_mark_of(cell for _, _, cell in rows) or self.decimal_mark
        columns = {"value": Column(label, "value", unit=None, rank=0)}
        numbers: dict[str, float] = {}
        first_lines: dict[str, int] = {}
        with naming_file(self.source):
            for id_, line, cell in rows:
                record = Record({"value": cell}, columns, line, decimal_mark)
                number = record.value() if record.has("value") else None
                if number is None:
                    continue
                first_line = first_lines.setdefault(id_, line)
                if numbers.get(id_, number) != number and not self.may_repeat_ids:
                    raise InputError(
                        f"the id {quoted(id_)} is repeated, and line {first_line} has another "
                        f"{quoted(label)} for it",
                        line=line,
                    )
                numbers[id_] = number
        return numbers

    def digest(self) -> str:
        return hashlib.sha256(ascii(list(self.labels)).encode() + self._rows).hexdigest()

    def warnings_with(self, column: str, warnings: Sequence[str]) -> list[str]:
        label = self.labels[self._places(column)[0]].strip()
        still_unused = [each for each in self.unused if each.strip() != label]
        before = self._placed(unused_warnings(self.unused))
        after = self._placed(unused_warnings(still_unused))
        settled = [each for each in self.doubts if quoted(label) in each]
        dropped = {*before, *self._placed(settled)}
        return [*(each for each in warnings if each not in dropped), *after]

    def _placed(self, warnings: Sequence[str]) -> list[str]:
        return [f"{self.source}: {warning}" for warning in warnings]

    def _places(self, column: str) -> list[int]:
        """The columns with exactly this label, or else with one that is spelt alike."""
        exact = [place for place, label in enumerate(self.labels) if label.strip() == column]
        word = squashed(column)
        if exact or not word:
            return exact
        return [place for place, label in enumerate(self.labels) if squashed(label) == word]

    def _cells_at(self, place: int) -> Iterator[tuple[str, int, str]]:
        """Each row's id, its line, and its cell in one column. A short row may have none."""
        for row in self._rows.decode().split(_ROW_END)[:-1]:
            line, id_, *cells = row.split(_CELL_END)
            if place < len(cells):
                yield id_, int(line), cells[place]
