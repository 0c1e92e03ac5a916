"""Objects in orbit, as a file describes them."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Literal

from orbtour.astro.constants import DAY_S, MU_KM3_S2

Kind = Literal["circular", "sgp4", "gtoc9", "elements"]
"""What a body's elements mean, and so how it moves: see `orbtour.mission.motion`."""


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
        The date of the elements, with a time zone. None on a circular orbit.
    name, designator
        Its common name, and its international designator, such as 1997-051C.
    bstar, mean_motion_rev_day
        For SGP4 only, which uses the mean motion instead of `a_km`.
    value
        How much a visit is worth. Default: 1.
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

    @property
    def period_s(self) -> float:
        return math.tau / math.sqrt(MU_KM3_S2 / self.a_km**3)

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
        What their elements mean: "circular", "sgp4", "gtoc9" or "elements".
    source
        The file's name, for messages.
    warnings
        What the reader found doubtful.
    older
        Further element sets of ids in `bodies`.
    """

    bodies: tuple[Body, ...]
    kind: Kind = "circular"
    source: str | None = None
    warnings: tuple[str, ...] = ()
    older: tuple[Body, ...] = ()

    def __len__(self) -> int:
        return len(self.bodies)

    def __repr__(self) -> str:
        return f"<Catalog of {len(self)} {self.kind} objects from {self.source!r}>"

    @cached_property
    def ids(self) -> frozenset[str]:
        return frozenset(body.id for body in self.bodies)

    @property
    def newest_epoch(self) -> datetime | None:
        return max((body.epoch for body in self.bodies if body.epoch), default=None)

    def nearest_to(self, epoch: datetime | None) -> "Catalog":
        """Keep, of each object's element sets, the one nearest to `epoch`."""
        if epoch is None or not self.older:
            return self
        chosen = {body.id: body for body in self.bodies}
        for body in self.older:
            chosen[body.id] = min(
                chosen[body.id], body, key=lambda each: abs((each.epoch or epoch) - epoch)
            )
        return replace(self, bodies=tuple(chosen.values()), older=())


def semi_major_axis_km(mean_motion_rev_day: float) -> float:
    """The `a_km` of an SGP4 body: by Kepler's third law, as the catalogues print it."""
    return math.cbrt(MU_KM3_S2 / (mean_motion_rev_day * math.tau / DAY_S) ** 2)
