"""Which changes of orbit the rules put on a leg, and how low it may then wait."""

import math
from dataclasses import dataclass

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.rules import GIVE_WAY_KM, NO_WAITING_KM, SEPARATION_S, Rules
from orbtour.transfers.estimates.apsides import SAFE_KM
from orbtour.transfers.estimates.base import ENOUGH_BURNS
from orbtour.transfers.orbit_change import Climb, Coast, Step

_SWING_KM = 25.0  # J2 can take an osculating perigee this far below the least altitude flown
_SPARE_KM = 1.0


@dataclass(frozen=True)
class LegSteps:
    """An origin of None is the start orbit or state."""

    rules: Rules
    oblate: bool

    def tow(self, origin: Body | None) -> list[Step]:
        """Those that are flown with the origin in tow."""
        rules = self.rules
        return [rules.tow] if origin and rules.tow and rules.tows(origin.id) else []

    def before_rendezvous(self, origin: Body | None) -> list[Step]:
        return self._after(self.tow(origin), self._asked_km(origin))

    def burns_left(self, origin: Body | None) -> int:
        """For the rendezvous from here, as far as an estimate tells them apart."""
        return self._burns_left(self.before_rendezvous(origin))

    @property
    def usual_burns_left(self) -> int:
        """The same after any target."""
        tow = self.rules.tow
        return self._burns_left(self._after([tow], tow.altitude_km) if tow else [])

    def _burns_left(self, steps: list[Step]) -> int:
        most = self.rules.max_burns
        left = most - burns_of(steps) if most else ENOUGH_BURNS
        return min(max(left, 2), ENOUGH_BURNS)

    def _after(self, tow: list[Step], asked_km: float) -> list[Step]:
        steps = tow + [Coast(SEPARATION_S)] * len(tow)
        waiting_km = (self.rules.min_altitude_km or 0.0) + _SWING_KM * self.oblate + _SPARE_KM
        if asked_km < min(NO_WAITING_KM, max(waiting_km, SAFE_KM)):
            steps.append(Climb(waiting_km))
        return steps

    @property
    def closing(self) -> list[Step]:
        """Those of the last leg, to an orbit."""
        tow, end = self.rules.tow, self.rules.end
        if tow is None or end is None:
            return [goal for goal in (tow, end) if goal]
        if end.shape == "perigee" and end.altitude_km >= tow.altitude_km:  # the tow has met it
            return [tow]
        climbs = [Climb(0.0)] if tow.altitude_km < SAFE_KM else []
        return [tow, Coast(SEPARATION_S), *climbs, end]

    def floor_km(self, origin: Body | None) -> float:
        """The least radius at which the rendezvous from here may wait."""
        return self._floor_km(self._asked_km(origin))

    @property
    def usual_floor_km(self) -> float:
        """The same after any target."""
        return self._floor_km(self.rules.tow.altitude_km if self.rules.tow else math.inf)

    def fewest_burns(self, target: Body) -> int:
        """How many impulses some leg of a tour through this target must be allowed."""
        rules = self.rules
        return max(
            2 + burns_of(self.before_rendezvous(None)) if rules.begins_on_orbit else 0,
            2 + burns_of(self.before_rendezvous(target)) if rules.visit > 1 or rules.returns else 0,
            burns_of(self.closing) if rules.ends_on_orbit else 0,
        )

    def _asked_km(self, origin: Body | None) -> float:
        """The lowest orbit that a leg from here to a target is told to use."""
        return self.rules.lowest_asked_km(origin.id if origin else None, "any target")

    def _floor_km(self, asked_km: float) -> float:
        if asked_km < NO_WAITING_KM:
            return self.rules.min_radius_km
        return min(self.rules.min_radius_km, EARTH_RADIUS_KM + asked_km - GIVE_WAY_KM)


def burns_of(steps: list[Step]) -> int:
    """How many impulses the steps usually take."""
    goals = [step for step in steps if not isinstance(step, Coast)]
    return sum(1 + (isinstance(goal, Climb) or goal.shape == "circle") for goal in goals)
