"""Objects in orbit, as a file describes them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Literal, cast

from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.errors import InputError
from orbtour.frames import Library, make_frame
from orbtour.mission.attributes import TargetRules
from orbtour.mission.identifiers import plain_designator
from orbtour.mission.stored import added

Kind = Literal["circular", "sgp4", "gtoc9", "elements", "slots"]
"""What a body's elements mean, and so how it moves: see `orbtour.mission.motion`."""

KIND_WORDS: dict[Kind, str] = {
    "circular": "circular orbits",
    "sgp4": "SGP4 element sets",
    "gtoc9": "GTOC9 elements",
    "elements": "osculating elements",
    "slots": "geostationary slots",
}
_DEEP_SPACE_PERIOD_S = 225 * 60.0  # where SGP4 too begins to count Sun and Moon


class _Unstated(str):
    """A default that can be told from the same word given on purpose."""


_UNSTATED = cast(Kind, _Unstated("circular"))


@dataclass(frozen=True, slots=True)
class Body:
    """One object in orbit.

    Parameters
    ----------
    id
        Its name in missions and plans, such as a catalogue number.
    a_km, e, i_deg, raan_deg, argp_deg, mean_anomaly_deg
        Its elements. On a circular orbit, `a_km` is the radius and `mean_anomaly_deg` the phase.
    epoch
        The date of the elements, with a time zone. None on a circular orbit, and for elements
        that hold at a mission's time zero.
    name, designator
        Its common name, and its international designator, such as 1997-051C.
    bstar, mean_motion_rev_day
        For SGP4 only, which uses the mean motion instead of `a_km`.
    value
        How much a visit is worth. Default: 1.
    secular_j2
        Marks a row of the GTOC9 table, so that a new catalogue of such bodies keeps their model.
    longitude_deg
        For a geostationary slot only, in degrees east. Its other elements are not used.
    """

    id: str
    a_km: float
    e: float = 0.0
    i_deg: float = 0.0
    raan_deg: float = 0.0
    argp_deg: float = 0.0
    mean_anomaly_deg: float = 0.0
    epoch: datetime | None = None
    name: str | None = None
    designator: str | None = None
    bstar: float | None = None
    mean_motion_rev_day: float | None = None
    value: float | None = None
    secular_j2: bool = field(
        default=False, kw_only=True, compare=False, repr=False, metadata={"stored": False}
    )
    longitude_deg: float | None = added(None, version=2)

    @property
    def period_s(self) -> float:
        return math.tau / math.sqrt(MU_KM3_S2 / self.a_km**3)

    @property
    def is_high(self) -> bool:
        return self.period_s >= _DEEP_SPACE_PERIOD_S

    @property
    def worth(self) -> float:
        return 1.0 if self.value is None else self.value

    @property
    def label(self) -> str:
        return f"{self.id} ({self.name})" if self.name and self.name != self.id else self.id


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
    """

    bodies: tuple[Body, ...]
    kind: Kind = _UNSTATED
    source: str | None = None
    warnings: tuple[str, ...] = ()
    older: tuple[Body, ...] = ()
    decays: tuple[tuple[str, datetime], ...] = field(default=(), kw_only=True)
    downloaded: datetime | None = field(default=None, kw_only=True)
    attributes: tuple[TargetRules, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if self.kind is _UNSTATED:
            object.__setattr__(self, "bodies", tuple(self.bodies))
            object.__setattr__(self, "kind", _kind_of(self.bodies))

    def __len__(self) -> int:
        return len(self.bodies)

    def __repr__(self) -> str:
        return f"<Catalog of {len(self)} {self.kind} objects from {self.source!r}>"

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
        is_undated = self.kind == "elements" and any(body.epoch is None for body in self.bodies)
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

    def decayed_by(self, date: datetime | None) -> dict[str, datetime]:
        """The decay dates, by id, that are no later than `date`."""
        return {id_: day for id_, day in self.decays if date and day <= date and id_ in self.ids}

    def check_plannable(self) -> None:
        """Refuse objects that can be listed but not moved: of two kinds, or with no date."""
        rows = [body.id for body in self.bodies if body.mean_motion_rev_day is None]
        if self.kind == "sgp4" and 0 < len(rows) < len(self):
            raise InputError(
                f"{rows[0]!r} has no mean motion for SGP4, as the other objects have, and one plan "
                "moves all its objects by one model; give it a TLE too, or if it is the chaser, "
                "move its row to a file of its own for --start-state",
                self.source,
            )
        if self.kind == "elements" and self.bodies and self.newest_epoch is None:
            cause = "the elements have no epoch; give the date at which they hold with --epoch"
            raise InputError(cause, self.source)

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
        columns = {
            name: [getattr(body, each) for body in self.bodies]
            for name, each in _frame_fields(self).items()
        }
        if self.kind == "gtoc9":
            columns = dict(_in_gtoc9_units(*item) for item in columns.items())
        types = {"id": str, "name": str, "designator": str, "epoch": datetime}
        return make_frame(columns, library, {name: types.get(name, float) for name in columns})


def by_id(bodies: Iterable[Body]) -> dict[str | None, Body]:
    """For looking up the ends of legs. An open end has None for its id, and is never found."""
    return {body.id: body for body in bodies}


def _kind_of(bodies: tuple[Body, ...]) -> Kind:
    if any(body.mean_motion_rev_day is not None for body in bodies):
        return "sgp4"
    if any(body.secular_j2 for body in bodies):
        return "gtoc9"
    if any(body.longitude_deg is not None for body in bodies):
        return "slots"
    is_flat = not any(body.e or body.i_deg or body.raan_deg or body.argp_deg for body in bodies)
    return "circular" if is_flat else "elements"


def _frame_fields(catalog: Catalog) -> dict[str, str]:
    """The field of `Body` behind each column."""
    if catalog.kind == "circular":
        orbit = {"radius_km": "a_km", "phase_deg": "mean_anomaly_deg"}
    elif catalog.kind == "slots":
        orbit = {"longitude_deg": "longitude_deg"}
    else:
        names = ["designator", *["epoch"] * bool(catalog.newest_epoch), "a_km", "e", "i_deg"]
        names += ["raan_deg", "argp_deg", "mean_anomaly_deg"]
        names += ["mean_motion_rev_day", "bstar"] * (catalog.kind == "sgp4")
        orbit = {name: name for name in names}
    return {"id": "id", "name": "name", **orbit, "value": "value"}


def _in_gtoc9_units(name: str, values: list[Any]) -> tuple[str, list[Any]]:
    if name == "epoch":
        origin = datetime(2000, 1, 1, tzinfo=UTC)
        return "epoch_mjd2000", [(epoch - origin).total_seconds() / DAY_S for epoch in values]
    if name == "a_km":
        return "a_m", [1000.0 * a_km for a_km in values]
    if name.endswith("_deg"):
        return name.replace("_deg", "_rad"), list(map(math.radians, values))
    return name, values


def semi_major_axis_km(mean_motion_rev_day: float) -> float:
    """The `a_km` of an SGP4 body: by Kepler's third law, as the catalogues print it."""
    return math.cbrt(MU_KM3_S2 / (mean_motion_rev_day * math.tau / DAY_S) ** 2)
