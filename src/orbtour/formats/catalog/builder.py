"""Gathers what a reader finds into a Catalog: objects, repeats, damaged records and warnings."""

from collections.abc import Sequence

from orbtour.errors import InputError
from orbtour.formats.text import quoted
from orbtour.mission.catalog import Body, Catalog, Kind

MAX_OBJECTS = 1_000_000
"""Of one file. Repeated and damaged records count."""


class CatalogBuilder:
    """Every reader hands its records to one of these, so that all formats follow one policy."""

    def __init__(self, source: str, skip_bad: bool = False) -> None:
        self.source = source
        self.kind: Kind = "sgp4"
        self._skip_bad = skip_bad
        self._records = 0
        self._newest: dict[str, Body] = {}
        self._older: list[Body] = []
        self._rows: dict[object, tuple[Body, int]] = {}  # of a table, by id and epoch
        self._first_skipped: InputError | None = None
        self._skipped_lines: list[int] = []
        self._warnings: list[str] = []

    def warn(self, message: str) -> None:
        self._warnings.append(f"{self.source}: {message}")

    def add(self, body: Body, line: int) -> None:
        if first_line := self._clash(body, line):
            cause = f"the id {quoted(body.id)} is repeated: line {first_line} has it too"
            self.reject(InputError(cause, line=line))
            return
        self._records += 1
        check_count(self._records)
        kept = self._newest.setdefault(body.id, body)
        if kept is not body:
            if body.epoch and kept.epoch and body.epoch >= kept.epoch:
                self._newest[body.id], body = body, kept
            self._older.append(body)

    def _clash(self, body: Body, line: int) -> int | None:
        """Element sets get reissued, but in a table that somebody typed a repeat is a slip."""
        if self.kind == "sgp4":
            return None
        first, first_line = self._rows.setdefault((body.id, body.epoch), (body, line))
        clashes = first is not body and (self.kind == "circular" or first != body)
        return first_line if clashes else None

    def reject(self, error: InputError) -> None:
        """Stop at a damaged record, or count it if the user asked to go on."""
        if not self._skip_bad:
            raise error
        self._records += 1
        check_count(self._records)
        self._first_skipped = self._first_skipped or InputError(error.cause, line=error.line)
        self._skipped_lines.append(error.line or 0)

    def catalog(self) -> Catalog:
        first = self._first_skipped
        if not self._newest:
            if first:
                raise InputError(f"no record can be read: {first.cause}", self.source, first.line)
            raise InputError("holds no objects, so there are no targets", self.source)
        if first:
            self.warn(
                f"skipped {counted(len(self._skipped_lines), 'damaged record')} "
                f"({on_lines(self._skipped_lines)}); line {first.line}: {first.cause}"
            )
        if repeated := list(dict.fromkeys(body.id for body in self._older)):
            self.warn(
                f"{counted(len(repeated), 'object')} listed more than once ({_some(repeated)}); "
                "of each, the element set nearest to the epoch is kept"
            )
        bodies, warnings = tuple(self._newest.values()), tuple(self._warnings)
        return Catalog(bodies, self.kind, self.source, warnings, tuple(self._older))


def check_count(records: int) -> None:
    """Readers also call this ahead with a quick count, so that a refusal comes at once."""
    if records > MAX_OBJECTS:
        raise InputError(f"holds more than the limit of {MAX_OBJECTS:,} objects")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def on_lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) != 1)} {_some(numbers)}"


def _some(items: Sequence[object], most: int = 5) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more
