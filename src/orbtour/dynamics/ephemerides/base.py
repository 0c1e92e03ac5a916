"""What every way of moving must know and be able to do."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.forces.model import ForceModel, Gravity

if TYPE_CHECKING:
    from orbtour.runtime.kernels import Floats

Frame = Literal["ORBIT-PLANE", "TEME", "TABLE-EQUATORIAL"]

_ELEMENTS = ("a_km", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")


class UnusableBodyError(Exception):
    """An ephemeris cannot follow an object through a mission. The message says why."""


@dataclass(frozen=True)
class Ephemeris(ABC):
    """One way of moving, for all the objects of a catalogue.

    Callers ask for the property that they mean, and never compare `kind`. Times are in seconds
    from `epoch`, which is the mission's time zero.
    """

    forces: ForceModel
    """What the chaser flies under. Objects in free flight feel the same."""
    epoch: datetime | None
    solar_activity: SolarActivity | None = None
    """What the air follows. Only a forecast needs it."""

    kind: ClassVar[str]
    """Its name in a `Catalog` and in a stored plan."""
    propagator: ClassVar[str | None] = None
    """What a stored plan calls a forecast. It is None for the catalogue's own model."""
    noun: ClassVar[str]
    """What a file of such objects holds, such as "SGP4 element sets"."""
    listed_as: ClassVar[str]
    """Ends a count of objects, such as "with SGP4 mean elements"."""
    heading: ClassVar[str] = "Objects"
    description: ClassVar[str]
    """The model, for a report."""

    frame: ClassVar[Frame]
    usual_gravity: ClassVar[Gravity]
    usual_min_altitude_km: ClassVar[float] = 200.0

    is_dated: ClassVar[bool] = True
    """Whether time zero is a date. Without one there is no Sun, no Moon and no longitude."""
    is_coplanar: ClassVar[bool] = False
    """Whether all objects are on circles in one plane, so that only radius and phase differ."""
    holds_station: ClassVar[bool] = False
    """Whether each object stays above one longitude."""
    is_natural: ClassVar[bool] = False
    """Whether objects move as real, uncontrolled ones do, rather than by a problem's own rules."""
    feels_chaser_gravity: ClassVar[bool] = False
    """Whether objects are flown under `forces`, from the epoch of their elements."""

    @classmethod
    @abstractmethod
    def recognises(cls, bodies: Sequence[Body]) -> bool:
        """Whether these objects are meant to move in this way, when nobody has said how."""

    @abstractmethod
    def states(self, body: Body, t_s: Floats) -> Floats:
        """One row of position in km and velocity in km/s for each time. NaN where there is none."""

    @classmethod
    def has_planes(cls) -> bool:
        """Whether the objects' planes differ, so that inclinations and nodes are worth showing."""
        return not (cls.is_coplanar or cls.holds_station)

    @classmethod
    def body_flaw(cls, body: Body) -> str | None:
        """Why a body cannot move in this way, as the end of a sentence about it.

        Readers make sound bodies, but one built in Python or edited in a plan may be anything.
        """
        numbers = [getattr(body, name) for name in _ELEMENTS]
        if not math.isfinite(sum(numbers) + body.worth):
            return "has a value that is no finite number"
        if body.a_km <= 0 or body.e < 0 or body.worth < 0:
            return "has a negative size, eccentricity or value"
        if body.longitude_deg is not None and not cls.holds_station:
            return "is a slot among orbits"
        has_epoch = body.epoch is not None and body.epoch.tzinfo is not None
        if cls.has_planes() and not has_epoch:
            return "needs an epoch with a time zone"
        return None

    @classmethod
    def catalog_flaw(cls, bodies: Sequence[Body]) -> str | None:
        """Why objects that can be listed together cannot be planned for."""
        return None

    @classmethod
    def columns(cls, bodies: Sequence[Body]) -> dict[str, list[Any]]:
        """The orbits as columns of a table that `read_catalog` takes back."""
        names = ["designator"]
        if any(body.epoch for body in bodies):
            names.append("epoch")
        return {name: [getattr(body, name) for body in bodies] for name in [*names, *_ELEMENTS]}

    @classmethod
    def longitude_deg(cls, body: Body, date: datetime) -> float | None:
        """The longitude below an object on a date, in degrees east. None if it has no state."""
        import numpy as np

        from orbtour.dynamics.ephemerides.states.earth_fixed import longitudes_deg

        # Over weeks, Sun, Moon and tesserals move a synchronous object by degrees.
        is_carried = cls.feels_chaser_gravity and body.epoch not in (None, date)
        forces = ForceModel.of("deep-space" if is_carried else "two-body", date)
        now_s = np.zeros(1)
        [east_deg] = longitudes_deg(cls(forces, date).states(body, now_s), date, now_s).tolist()
        return None if math.isnan(east_deg) else east_deg

    def why_lost(self, body: Body, date: datetime) -> str | None:
        """Why the model's state on a date is not the object's, such as "by SGP4 it re-enters"."""
        return None

    def with_history(self, bodies: Sequence[Body], element_sets: Sequence[Body]) -> list[Body]:
        """The bodies, with what can be learnt from all the element sets that a file has of them."""
        return list(bodies)

    def mean_elements(self, body: Body, t_s: Floats) -> Floats:
        """The mean elements of a chaser that lets go of the object at each time."""
        from orbtour.dynamics.mean.rows import mean_of

        return mean_of(self.forces, self.states(body, t_s), t_s)

    def estimated_elements(self, body: Body, t_s: Floats) -> Floats:
        """`mean_elements` for an estimate of many legs, which can do with less exact ones."""
        return self.mean_elements(body, t_s)

    def lowest_periapsis_km(self, body: Body, t_s: Floats) -> float:
        """The least periapsis radius at these times of a mission. May raise UnusableBodyError."""
        return body.a_km * (1.0 - body.e)

    def warnings(self, bodies: Sequence[Body], duration_s: float) -> Iterator[str]:
        """Where the model is less sure of these objects than a plan makes it seem."""
        yield from ()

    def age_s(self, body: Body, t_s: Floats) -> Floats:
        """The same times, counted from the epoch of the object's elements."""
        return t_s - self.elements_s(body)

    def elements_s(self, body: Body) -> float:
        """The time of an object's elements. Undated ones hold at time zero."""
        if self.epoch is None or body.epoch is None:
            return 0.0
        return (body.epoch - self.epoch).total_seconds()
