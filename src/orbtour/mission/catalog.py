"""The objects of one file."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, cast

from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.ephemerides.registry import EPHEMERIDES, Kind, kind_of
from orbtour.errors import InputError
from orbtour.frames import Library, make_frame
from orbtour.mission.attributes import TargetRules, without_drag
from orbtour.mission.identifiers import plain_designator
from orbtour.mission.source_table import SourceTable


class _Unstated(str):
    """A default that can be told from the same word given on purpose."""


_UNSTATED = cast(Kind, _Unstated("circular"))


@dataclass(frozen=True)
class Catalog:
    """Objects of one kind, each id once.

    Parameters
    ----------
    bodies
        The objects, with the newest element set of each.
    kind
        What their elements mean: "circular", "sgp4", "gtoc9", "elements" or "slots". Default:
        "sgp4" if they have mean motions, "gtoc9" if they come from that table, "slots" if they
        have longitudes, "circular" if all are on circles in the x-y plane, else "elements".
    source
        The file's name, for messages.
    warnings
        What the reader found doubtful.
    older
        Further element sets of ids in `bodies`.
    decays
        Pairs of an id and the date on which the file says that the object decays.
    downloaded
        When the objects were downloaded, if they were.
    attributes
        Rules for single targets that the file gives beside their orbits.
    tables
        The text of the file's tables, in which `Mission.value` may name a column.
    """

    bodies: tuple[Body, ...]
    kind: Kind = _UNSTATED
    source: str | None = None
    warnings: tuple[str, ...] = ()
    older: tuple[Body, ...] = ()
    decays: tuple[tuple[str, datetime], ...] = field(default=(), kw_only=True)
    downloaded: datetime | None = field(default=None, kw_only=True)
    attributes: tuple[TargetRules, ...] = field(default=(), kw_only=True)
    tables: tuple[SourceTable, ...] = field(default=(), kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if self.kind is _UNSTATED:
            object.__setattr__(self, "bodies", tuple(self.bodies))
            object.__setattr__(self, "kind", kind_of(self.bodies))

    def __len__(self) -> int:
        return len(self.bodies)

    def __repr__(self) -> str:
        return f"<Catalog of {len(self)} {self.kind} objects from {self.source!r}>"

    @property
    def ephemeris(self) -> type[Ephemeris]:
        """How its objects move."""
        if self.kind not in EPHEMERIDES:
            raise InputError(f"kind must be one of {', '.join(EPHEMERIDES)}, not {self.kind!r}")
        return EPHEMERIDES[self.kind]

    @cached_property
    def ids(self) -> frozenset[str]:
        return frozenset(body.id for body in self.bodies)

    @cached_property
    def ids_by_alias(self) -> dict[str, list[str]]:
        """The ids that go by each international designator, and by each id in small letters."""
        ids: dict[str, list[str]] = {}
        for body in self.bodies:
            for alias in {plain_designator(body.designator or body.id), body.id.casefold()}:
                if alias:
                    ids.setdefault(alias, []).append(body.id)
        return ids

    @property
    def newest_epoch(self) -> datetime | None:
        return max((body.epoch for body in self.bodies if body.epoch), default=None)

    def nearest_to(self, epoch: datetime | None) -> "Catalog":
        """Keep, of each object's element sets, the one nearest to `epoch`.

        Osculating elements that have no date get this one.
        """
        lacks_dates = any(body.epoch is None for body in self.bodies)
        is_undated = lacks_dates and self.ephemeris.feels_chaser_gravity
        if epoch is None or not (self.older or is_undated):
            return self
        dated = [body if body.epoch else replace(body, epoch=epoch) for body in self.bodies]
        if not self.older:
            return replace(self, bodies=tuple(dated))
        chosen = {body.id: body for body in dated}
        for body in self.older:
            chosen[body.id] = min(
                chosen[body.id], body, key=lambda each: abs((each.epoch or epoch) - epoch)
            )
        return replace(self, bodies=tuple(chosen.values()), older=())

    def without_drag_attributes(self) -> "Catalog":
        """As releases read it that passed over areas and ballistic coefficients."""
        rows = [row for row in without_drag(self.attributes) if row != TargetRules(row.id)]
        return replace(self, attributes=tuple(rows))

    def decayed_by(self, date: datetime | None) -> dict[str, datetime]:
        """The decay dates, by id, that are no later than `date`."""
        return {id_: day for id_, day in self.decays if date and day <= date and id_ in self.ids}

    def check_plannable(self) -> None:
        """Refuse objects that can be listed but not moved: of two kinds, or with no date."""
        if flaw := self.ephemeris.catalog_flaw(self.bodies):
            raise InputError(flaw, self.source)

    def to_frame(self, library: Library | None = None) -> Any:
        """The objects as a data frame, one a row, in columns that `read_catalog` takes back.

        Parameters
        ----------
        library
            "pandas" or "polars". Default: pandas if it is installed, else polars.

        Returns
        -------
        DataFrame
            `id`, `name`, the orbit and `value`. The orbit is `radius_km` and `phase_deg` for
            circles, `longitude_deg` for slots, GTOC9's own columns for that table, and else the
            fields of `Body`.

        Raises
        ------
        InputError
            If the library is not installed.
        """
        columns: dict[str, list[Any]] = {
            "id": [body.id for body in self.bodies],
            "name": [body.name for body in self.bodies],
            **self.ephemeris.columns(self.bodies),
            "value": [body.value for body in self.bodies],
        }
        types = {"id": str, "name": str, "designator": str, "epoch": datetime}
        return make_frame(columns, library, {name: types.get(name, float) for name in columns})
