"""Gathers what a reader finds into a Catalog: objects, repeats, damaged records and warnings."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, J2
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.ephemerides.registry import EPHEMERIDES, Kind
from orbtour.errors import InputError, counted
from orbtour.formats.catalog.kept_table import KeptTable
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import quoted
from orbtour.mission.attributes import TargetRules
from orbtour.mission.catalog import Catalog
from orbtour.options.spelling import verbatim

MAX_OBJECTS = 1_000_000
"""Of one file. Repeated and damaged records count."""

IdMeaning = Literal["object", "name", "subject"]
"""An id stands for one object; or is a name, which several may share; or is the subject of a
report, whose later rows replace the earlier."""

# Two orbits under one name are of different objects if they differ by more than these.
_MOST_TILT_DEG, _MOST_NODE_DEG = 0.1, 2.0
_MOST_TILT_DEG_DAY = 0.003  # as Sun and Moon tilt a geostationary orbit


class MixedKindsError(InputError):
    """No single record is at fault, so none can be skipped."""


class CatalogBuilder:
    """Every reader hands its records to one of these, so that all formats follow one policy."""

    def __init__(self, source: str, skip_bad: bool = False, *, for_start: bool = False) -> None:
        self.source = source
        self.for_start = for_start  # the file holds the chaser's state, whose own record is needed
        self.start_records: dict[tuple[str, datetime | None], tuple[Record, Any]] = {}
        self.rules: dict[str, dict[str, Any]] = {}  # by field of TargetRules, then by id
        self.unreadable_rules: set[str] = set()
        self.decays: dict[str, datetime] = {}  # by id
        self.headers: dict[Any, Any] = {}  # what each set of keys in JSON means
        self.conventions: dict[Any, Any] = {}  # what follows from each set of statements
        # The first records under each header are kept, since some warnings need many of them.
        self.samples: dict[Any, list[Record]] = defaultdict(list)
        self.tables: dict[Any, KeptTable] = {}  # by header
        self._off_station: list[tuple[str, int]] = []  # ids and lines
        self._first_lines: dict[str, int] = {}  # by id, where a repeat may be an error
        self._lines_of_repeats: list[int] = []
        self._kinds: dict[Kind, int] = {}  # with the first line of each
        self._skip_bad = skip_bad
        self._records = 0
        self._newest: dict[str, Body] = {}
        self._older: list[Body] = []
        self._rows: dict[object, tuple[Body, int]] = {}  # of repeated ids, by id and epoch
        self._first_skipped: InputError | None = None
        self._skipped_lines: list[int] = []
        self._warnings: dict[str, list[int]] = {}  # with the lines that each is about

    def warn(self, message: str) -> None:
        self._warnings.setdefault(message, [])

    def note(self, line: int, message: str) -> None:
        """Warn of one line. Lines with the same message share one warning."""
        self._warnings.setdefault(message, []).append(line)

    def add(self, body: Body, kind: Kind, line: int, id_means: IdMeaning = "object") -> None:
        """Add an object, or raise an InputError if its id is taken."""
        if kind not in self._kinds:
            self._add_kind(kind, line)
        # Element sets get reissued, but in a table that somebody typed a repeat is a slip.
        is_typed = kind != "sgp4" and id_means != "subject"
        if is_typed and (first_line := self._clash(body, kind, line)):
            cause = f"the id {quoted(body.id)} is repeated: line {first_line} has it too"
            raise InputError(cause, line=line)
        if id_means == "name":
            self._check_name(body, line)
        self._records += 1
        check_count(self._records)
        kept = self._newest.setdefault(body.id, body)
        if kept is not body:
            if body.epoch and kept.epoch and body.epoch >= kept.epoch:
                self._newest[body.id], body = body, kept
            self._older.append(body)
            if id_means != "subject":
                self._lines_of_repeats.append(line)

    def leave_out_of_slots(self, id_: str, line: int) -> None:
        self._records += 1
        check_count(self._records)
        self._off_station.append((id_, line))

    def _check_name(self, body: Body, line: int) -> None:
        first_line = self._first_lines.setdefault(body.id, line)
        kept = self._newest.get(body.id)
        if kept and _are_different_objects(kept, body):
            raise InputError(
                f"{quoted(body.id)} names another object on line {first_line}, to judge by its "
                "orbit; add a column id or norad_id that tells them apart",
                line=line,
            )

    def _add_kind(self, kind: Kind, line: int) -> None:
        """SGP4 bodies can be told from others, so they may be listed together. Tables cannot."""
        for other, first_line in self._kinds.items():
            mix = f"{EPHEMERIDES[kind].noun} follow {EPHEMERIDES[other].noun} (line {first_line})"
            if "sgp4" not in (kind, other):
                cause = f"{mix}, and one plan moves all its objects by one model; split the file"
                raise MixedKindsError(cause, line=line)
            self.note(line, f"{mix}; a plan takes objects of one kind only")
        self._kinds[kind] = line

    def _clash(self, body: Body, kind: Kind, line: int) -> int | None:
        line_of_id = self._first_lines.setdefault(body.id, line)
        if not (kept := self._newest.get(body.id)):
            return None
        self._rows.setdefault((kept.id, kept.epoch), (kept, line_of_id))
        first, first_line = self._rows.setdefault((body.id, body.epoch), (body, line))
        clashes = first is not body and (not EPHEMERIDES[kind].has_planes() or first != body)
        return first_line if clashes else None

    def reject(self, error: InputError) -> None:
        """Stop at a damaged record, or count it if the user asked to go on."""
        if not self._skip_bad or isinstance(error, MixedKindsError):
            raise error
        self._records += 1
        check_count(self._records)
        self._first_skipped = self._first_skipped or InputError(error.cause, line=error.line)
        self._skipped_lines.append(error.line or 0)

    def catalog(self) -> Catalog:
        first = self._first_skipped
        if self._off_station:
            ids, lines = zip(*self._off_station, strict=True)
            left_out = (
                f"{counted(len(ids), 'object')} ({some(ids)}; {on_lines(lines)}) with a low, "
                "inclined or drifting orbit, which is no geostationary slot; to meet such "
                "objects, bring their TLEs"
            )
            if not self._newest and not first:
                raise InputError(f"holds only {left_out}", self.source, lines[0])
            self.warn(f"left out {left_out}")
        if not self._newest:
            if first:
                raise InputError(f"no record can be read: {first.cause}", self.source, first.line)
            raise InputError("holds no objects, so there are no targets", self.source)
        if first:
            self.warn(
                f"skipped {counted(len(self._skipped_lines), 'damaged record')} "
                f"({on_lines(self._skipped_lines)}); line {first.line}: {first.cause}"
            )
        if self.for_start:
            if self._lines_of_repeats:
                self.warn(f"holds {len(self._older) + 1:,} states, and the latest is the start")
        elif self._older:
            repeated = list(dict.fromkeys(body.id for body in self._older))
            which = some(repeated)
            if self._lines_of_repeats:
                which += f"; again on {on_lines(self._lines_of_repeats)}"
            self.warn(
                f"{counted(len(repeated), 'object')} listed more than once ({which}); "
                "of each, the element set nearest to the epoch is kept"
            )
        return Catalog(
            tuple(self._newest.values()),
            "sgp4" if "sgp4" in self._kinds else next(iter(self._kinds)),
            self.source,
            self.warnings(),
            tuple(self._older),
            decays=tuple(self.decays.items()),
            attributes=self._attributes(),
            tables=tuple(self.tables.values()),
        )

    def _attributes(self) -> tuple[TargetRules, ...]:
        by_id: dict[str, dict[str, Any]] = {}
        for field in sorted(self.rules.keys() - self.unreadable_rules):
            for id_, value in self.rules[field].items():
                by_id.setdefault(id_, {})[field] = value
        return tuple(TargetRules(id_, **by_id[id_]) for id_ in self._newest if id_ in by_id)

    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"{self.source}: {on_lines(lines)}: {message}" if lines else f"{self.source}: {message}"
            for message, lines in self._warnings.items()
        )


def _are_different_objects(one: Body, other: Body) -> bool:
    """Whether no drift of the plane leads from one orbit to the other."""
    if not one.epoch or not other.epoch or one.epoch == other.epoch:
        return one != other
    days = (other.epoch - one.epoch).total_seconds() / DAY_S
    if abs(other.i_deg - one.i_deg) > _MOST_TILT_DEG + _MOST_TILT_DEG_DAY * abs(days):
        return True
    i_rad, semi_latus_km = math.radians(one.i_deg), one.a_km * (1.0 - one.e**2)
    turns = days * DAY_S / one.period_s
    drift_deg = -540.0 * J2 * (EARTH_RADIUS_KM / semi_latus_km) ** 2 * math.cos(i_rad) * turns
    miss_deg = abs((other.raan_deg - one.raan_deg - drift_deg + 180.0) % 360.0 - 180.0)
    return miss_deg * math.sin(i_rad) > _MOST_NODE_DEG + 0.2 * abs(drift_deg)


def check_count(records: int) -> None:
    """Readers also call this ahead with a quick count, so that a refusal comes at once."""
    if records > MAX_OBJECTS:
        raise InputError(f"holds more than the limit of {MAX_OBJECTS:,} objects")


def on_lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) != 1)} {some(numbers)}"


def some(items: Sequence[object], most: int = 5) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(verbatim(str(item)) for item in items[:most]) + more
