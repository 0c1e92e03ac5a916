"""A mission's rules with every default filled in, as the planner and the verifier read them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.mission.zone import Zone
from orbtour.stored import added

StateVector = tuple[float, float, float, float, float, float]
"""Position in km and velocity in km/s."""

GIVE_WAY_KM = 40.0
"""The altitude limit sinks this far below a low orbit that a leg must use."""
NO_WAITING_KM = 250.0
"""An orbit below this altitude decays within days."""
ATMOSPHERE_KM = 150.0
"""An arc may aim below this altitude, but the chaser never flies there."""
SEPARATION_S = 600.0
"""After a release, the chaser makes no manoeuvre for this long."""
ROUNDING_S = 1e-6
"""A time may pass a limit by this much, so that what just fits is not lost to rounding."""

# A re-entry's perigee is above the ellipsoid, which at 60° is this far below the equator's radius.
_BELOW_EQUATOR_KM = 15.0


@dataclass(frozen=True)
class Stop:
    """What the rules ask at one object.

    Attributes
    ----------
    id
        The object's id, or None for an orbit at the beginning or the end.
    stay_s
        The least time there.
    earliest_s, latest_s
        The window for the arrival, in seconds from time zero. None means that it never closes.
    mass_kg
        The object's own mass, which matters if it is towed.
    required
        Whether it must be visited.
    ballistic_kg_m2
        A towed object's mass over its area and drag coefficient, if the user gave what sets it.
    """

    id: str | None
    stay_s: float
    earliest_s: float = 0.0
    latest_s: float | None = None
    mass_kg: float | None = None
    required: bool = False
    ballistic_kg_m2: float | None = added(None)

    def outside_window_s(self, arrive_s: float) -> float:
        late_s = 0.0 if self.latest_s is None else arrive_s - self.latest_s
        return max(self.earliest_s - arrive_s, late_s, 0.0)


@dataclass(frozen=True)
class StartOrbit:
    """The circle that the chaser is on at time zero. The planner picks its phase.

    Attributes
    ----------
    altitude_km
        Its mean altitude.
    inclination_deg, node_deg
        Its plane. The planner picks each angle that is None.
    """

    altitude_km: float
    inclination_deg: float | None = None
    node_deg: float | None = None


@dataclass(frozen=True)
class OrbitGoal:
    """An orbit to be reached, in any plane and phase.

    Attributes
    ----------
    shape
        "circle" or "perigee".
    altitude_km
        The mean altitude of the circle, or the altitude to which the perigee is lowered.
    zone
        For a controlled re-entry, where the fall must end. The perigee's altitude is then above
        the ellipsoid, and not above the equator's radius.
    lifetime_years
        The orbit is lowered just enough that it re-enters within this time, if it does not already.
        Each leg then has its own altitude, and `altitude_km` is only the least that is allowed. An
        engine of finite thrust may end on a circle instead.
    """

    shape: Literal["circle", "perigee"]
    altitude_km: float
    zone: Zone | None = added(None, version=3)
    lifetime_years: float | None = added(None, version=3)


@dataclass(frozen=True)
class Rules:
    """The rules of a `Mission` as a plan stores them, with every default filled in.

    A limit of None means that there is none. Where a method takes an id, None stands for an orbit
    at the beginning or the end.

    Attributes
    ----------
    duration_s
        The time allowed, the last stay and any last leg included.
    visit
        How many targets are visited.
    start, start_orbit, start_state
        Where the chaser is at time zero: with the object of this id, on this circle, or at this
        state in the plan's frame. With none of the three, it is launched to its first target.
    stay_s
        The least time at a target that has no stay of its own.
    max_leg_s
        The most time from one arrival to the next.
    min_altitude_km
        The lowest periapsis of any arc.
    max_burns
        The most burns on a leg.
    order
        The ids to visit in this order, if it was given.
    budget_km_s
        The most ΔV.
    end, returns
        The orbit that the chaser goes to after its last stay, and whether it goes back to `start`.
    tow
        The orbit that each target is taken to.
    target_mass_kg
        The mass of a towed target that has none of its own.
    minimize
        "dv", "propellant" or "time".
    stops
        The targets that have rules of their own.
    exclude
        The ids that must not be visited.
    stay_dv_km_s
        The allowance for approach and capture at each target.
    margin_percent
        What is added to all ΔV when the propellant is sized.
    ballistic_kg_m2
        The chaser's ballistic coefficient, for the allowance against drag.
    min_leg_s
        The least time of a flight to an object, from departure to arrival. It holds for a return
        too, but not for a last leg to an orbit.
    target_ballistic_kg_m2
        The ballistic coefficient of a towed target whose attributes give none.
    value
        What the objects' values are, if the mission said: "risk", "mass" or the name of a column.
    """

    duration_s: float
    visit: int
    start: str | None = None
    stay_s: float = 0.0
    max_leg_s: float | None = None
    min_altitude_km: float | None = None
    max_burns: int | None = None
    order: tuple[str, ...] | None = None
    budget_km_s: float | None = None
    start_orbit: StartOrbit | None = added(None, version=2)
    start_state: StateVector | None = added(None, version=2)
    end: OrbitGoal | None = added(None, version=2)
    returns: bool = added(False, version=2)
    tow: OrbitGoal | None = added(None, version=2)
    target_mass_kg: float | None = added(None, version=2)
    minimize: Literal["dv", "propellant", "time"] = added("dv", value_versions={"time": 3})
    stops: tuple[Stop, ...] = added((), version=2)
    exclude: tuple[str, ...] = added(())
    stay_dv_km_s: float = added(0.0, version=2)
    margin_percent: float = added(0.0, version=2)
    ballistic_kg_m2: float | None = added(None, version=2)
    min_leg_s: float = added(0.0)
    target_ballistic_kg_m2: float | None = added(None)
    value: str | None = added(None)

    def stop(self, id: str | None) -> Stop:
        """The rules at one object. A start or an orbit has none."""
        if not self.is_target(id):
            return Stop(id, 0.0)
        return self._own_stops.get(id) or Stop(
            id,
            self.stay_s,
            mass_kg=self.target_mass_kg,
            ballistic_kg_m2=self.target_ballistic_kg_m2,
        )

    def is_target(self, id: str | None) -> bool:
        return id is not None and id != self.start

    def tows(self, id: str | None) -> bool:
        return self.tow is not None and self.is_target(id)

    def allows_flight(self, depart_s: float, arrive_s: float) -> bool:
        """Whether a flight to an object takes time, and at least the least that is asked."""
        return depart_s < arrive_s and arrive_s - depart_s >= self.min_leg_s - ROUNDING_S

    def least_duration_s(self, stays_s: Sequence[float]) -> float:
        """The time that a tour with these stays takes at least, without a last leg to an orbit."""
        flights = replace(self, visit=len(stays_s)).rendezvous_legs
        return math.fsum(stays_s) + flights * self.min_leg_s

    def lowest_asked_km(self, origin: str | None, target: str | None) -> float:
        """The altitude of the lowest orbit that a leg is told to use."""
        asked_km = []
        if self.tow and self.tows(origin):
            asked_km.append(self.tow.altitude_km)
        if self.end and target is None:
            asked_km.append(self.end.altitude_km)
        if origin is None and self.start_orbit:
            asked_km.append(self.start_orbit.altitude_km)
        elif origin is None and self.start_state:
            # These are imported late because they are slow, and `--help` imports this module.
            import numpy as np

            from orbtour.astro.elements import periapsis_km

            asked_km.append(float(periapsis_km(np.array(self.start_state))) - EARTH_RADIUS_KM)
        return min(asked_km, default=math.inf)

    def least_altitude_km(self, origin: str | None, target: str | None) -> float | None:
        """The altitude limit on one leg."""
        if self.min_altitude_km is None:
            return None
        limit_km = self.lowest_asked_km(origin, target) - GIVE_WAY_KM
        tow_is_aimed = self.tow and self.tow.zone and self.tows(origin)
        end_is_aimed = self.end and self.end.zone and target is None
        if tow_is_aimed or end_is_aimed:
            limit_km -= _BELOW_EQUATOR_KM
        return min(self.min_altitude_km, limit_km)

    @property
    def begins_on_orbit(self) -> bool:
        return self.start_orbit is not None or self.start_state is not None

    @property
    def ends_on_orbit(self) -> bool:
        return not self.returns and self.last_orbit is not None

    @property
    def may_end_at_target(self) -> bool:
        """Whether there is no last leg if the last target needs no tow."""
        return self.end is None and self.tow is not None and self.tow.lifetime_years is not None

    @property
    def longest_lifetime_years(self) -> float:
        """The longer of the lifetimes that the tow and the end ask for. Zero if neither does."""
        goals = [goal for goal in (self.tow, self.end) if goal]
        return max((goal.lifetime_years or 0.0 for goal in goals), default=0.0)

    def with_tow_at(self, perigee_km: float | None) -> "Rules":
        """The rules of one leg, on which a tow for a lifetime has this perigee, or is not flown."""
        if self.tow is None or self.tow.lifetime_years is None:
            return self
        return replace(self, tow=None if perigee_km is None else OrbitGoal("perigee", perigee_km))

    def with_end_at(self, perigee_km: float) -> "Rules":
        """The rules of the last leg, on which an end for a lifetime has this perigee."""
        if self.end is None or self.end.lifetime_years is None:
            return self
        return replace(self, end=OrbitGoal("perigee", perigee_km))

    @property
    def last_orbit(self) -> OrbitGoal | None:
        """Where a last leg to an orbit ends: on the end orbit, or else where its tow ends."""
        return self.end or self.tow

    @property
    def launched(self) -> bool:
        """Whether the chaser is at its first target at time zero, for nothing."""
        return self.start is None and not self.begins_on_orbit

    @property
    def legs(self) -> int:
        """How many legs lead to a target."""
        return self.visit - 1 if self.launched else self.visit

    @property
    def rendezvous_legs(self) -> int:
        """How many legs lead to an object: to a target, or back to the start."""
        return self.legs + 1 if self.returns else self.legs

    @property
    def last_arrival_s(self) -> float:
        """The latest time at which a target with the usual stay may be reached."""
        return self.duration_s - self.stay_s

    @property
    def min_radius_km(self) -> float:
        return 0.0 if self.min_altitude_km is None else EARTH_RADIUS_KM + self.min_altitude_km

    @cached_property
    def _own_stops(self) -> dict[str | None, Stop]:
        return {stop.id: stop for stop in self.stops}
