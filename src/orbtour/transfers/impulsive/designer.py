"""The leg designer for any near-circular orbits: convex steps, then correction in true flight."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.astro.elements import TURN_RAD, Orbit, State, inclination_rad, wrapped_rad
from orbtour.dynamics.mean import equinoctial_rates_rad_s, orbit_of_mean
from orbtour.jit import Floats
from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Burn, Leg, Primer
from orbtour.transfers.impulsive.convex import optimised
from orbtour.transfers.impulsive.correction import Ends, corrected
from orbtour.transfers.impulsive.deep_space import DeepSpaceDynamics
from orbtour.transfers.impulsive.leg_dynamics import LegDynamics
from orbtour.transfers.impulsive.linear import FLOOR_MARGIN_KM
from orbtour.transfers.impulsive.primer import primer_of
from orbtour.transfers.impulsive.schedule import NO_MISS, Design, MeanLeg, with_goal_at

ROUGH = 1e-3  # relative tolerances of the cost
FINE = 1e-5
_SPARE_SHARE = 2e-4  # a burn that saves less of the cost than this is not worth making


class Rendezvous(NamedTuple):
    """Burns that meet a state in the full dynamics."""

    burns: tuple[Burn, ...]
    primer: Primer | None


@dataclass(frozen=True)
class Designer:
    """Designs legs between the bodies of one mission. It pickles, so any worker can use it."""

    motion: Motion
    min_radius_km: float = 0.0
    max_burns: int | None = None

    gains_by_waiting = True  # a target does not move quite as the chaser would beside it

    def cost_km_s(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> float:
        """The cost of a design in mean elements, which takes milliseconds; infinite if none."""
        [first] = self.motion.mean_elements(origin, [depart_s])
        [last] = self.motion.mean_elements(target, [arrive_s])
        return self.rough_km_s(first, last, depart_s, arrive_s)

    def design(self, origin: Body, target: Body, depart_s: float, arrive_s: float) -> Leg | None:
        """A leg that meets its target in the full dynamics, or None if none was found."""
        states = self.motion.state(origin, depart_s), self.motion.state(target, arrive_s)
        found = self.rendezvous(*states, depart_s, arrive_s)
        if found is None:
            return None
        return Leg(origin.id, target.id, depart_s, arrive_s, found.burns, primer=found.primer)

    def rough_km_s(self, first: Floats, last: Floats, depart_s: float, arrive_s: float) -> float:
        """`cost_km_s` between two rows of mean elements."""
        mirror = _mirror(first[3], last[3])
        start, goal = orbit_of_mean(first, mirror), orbit_of_mean(last, mirror)
        dynamics = self._dynamics(depart_s, arrive_s, mirror)
        return self._cheapest(dynamics, start, goal, arrive_s - depart_s, ROUGH).cost_km_s

    def rendezvous(
        self, first: Floats, last: Floats, depart_s: float, arrive_s: float
    ) -> Rendezvous | None:
        """The burns that lead from one state to another."""
        mirror = _mirror(inclination_rad(first), inclination_rad(last))
        dynamics = self._dynamics(depart_s, arrive_s, mirror)
        ends = Ends(dynamics, _mirrored(first, mirror), _mirrored(last, mirror))
        start = dynamics.mean_orbit(ends.start, 0.0, 0.0)
        goal = dynamics.mean_orbit(ends.goal, arrive_s - depart_s, 0.0)
        design = self._cheapest(dynamics, start, goal, arrive_s - depart_s, FINE)
        if math.isinf(design.cost_km_s):
            return None
        for _, leg, schedule in (dynamics.settled(_without_spare_burns(design), FINE), design):
            if result := corrected(leg, schedule, ends, FINE, self.max_burns or math.inf):
                leg, flight = result
                burns = tuple(
                    Burn(min(depart_s + t_s, arrive_s), (x, mirror * y, z))
                    for t_s, (x, y, z) in flight.burns
                )
                primer = primer_of(leg, flight.schedule, depart_s, dynamics) if burns else None
                return Rendezvous(burns, primer)
        return None

    def mean_leg(self, start: Orbit, goal: Orbit, duration_s: float) -> MeanLeg:
        """The leg in the mean model, with the goal's longitude as given."""
        zonals = self.motion.zonals
        # The rule is about the osculating periapsis, which swings this far below the mean one.
        swing_km = 3.5 * zonals.j2 * EARTH_RADIUS_KM**2 / start.a_km
        ends_km = min(a_km * (1.0 - math.hypot(f, g)) for a_km, f, g, *_ in (start, goal))
        floor_km = min(self.min_radius_km + swing_km, ends_km - FLOOR_MARGIN_KM)
        planar = not any([start.h, start.k, goal.h, goal.k, zonals.j2])
        return MeanLeg(start, goal, duration_s, zonals, floor_km, 4 if planar else 6, NO_MISS)

    def _dynamics(self, depart_s: float, arrive_s: float, mirror: float) -> LegDynamics:
        forces = self.motion.forces
        if (sky := forces.sky(depart_s, arrive_s)) is None:
            return LegDynamics(forces, depart_s, mirror)
        return DeepSpaceDynamics(forces, float(depart_s), mirror, sky)

    def _cheapest(
        self, dynamics: LegDynamics, start: Orbit, goal: Orbit, duration_s: float, tolerance: float
    ) -> Design:
        leg = self.mean_leg(start, goal, float(duration_s))
        best = Design(math.inf, leg, np.zeros((0, 4)))
        for goal_rad in _ways_round_rad(leg):
            way = dynamics.biased(with_goal_at(leg, goal_rad), np.zeros((0, 4)))
            found = optimised(way, np.zeros((0, 4)), True, tolerance, 1.2 * best.cost_km_s)
            design = Design(*found)
            while self.max_burns and len(design.schedule) > self.max_burns:
                design = _with_one_burn_less(design, tolerance)
            best = min(best, dynamics.settled(design, tolerance), key=lambda each: each.cost_km_s)
        return best


def _mirror(from_i_rad: float, to_i_rad: float) -> float:
    """-1 to design a retrograde leg as its mirror image, where the elements are regular."""
    return -1.0 if from_i_rad + to_i_rad > math.pi else 1.0


def _mirrored(state: Floats, mirror: float) -> State:
    x, y, z, vx, vy, vz = state.tolist()
    return (x, mirror * y, z), (vx, mirror * vy, vz)


def _ways_round_rad(leg: MeanLeg) -> list[float]:
    """The goal's longitudes to try: gaining on the target and falling behind, the nearer first."""
    rate_rad_s = sum(equinoctial_rates_rad_s(end, leg.zonals)[2] for end in leg[:2]) / 2
    natural_rad = leg.start.true_longitude_rad + rate_rad_s * leg.duration_s
    gap_rad = wrapped_rad(leg.goal.true_longitude_rad - natural_rad)
    ways_rad = [natural_rad + gap_rad, natural_rad + gap_rad - math.copysign(TURN_RAD, gap_rad)]
    if leg.zonals.j2 != 0.0 and rate_rad_s * leg.duration_s > 20 * TURN_RAD:
        del ways_rad[1]  # the convex steps change the count of revolutions themselves
    return [way_rad for way_rad in ways_rad if way_rad > leg.start.true_longitude_rad]


def _with_one_burn_less(design: Design, tolerance: float) -> Design:
    trials = (np.delete(design.schedule, burn, axis=0) for burn in range(len(design.schedule)))
    designs = (Design(*optimised(design.leg, each, False, tolerance, math.inf)) for each in trials)
    return min(designs, key=lambda each: each.cost_km_s)


def _without_spare_burns(design: Design) -> Design:
    limit_km_s = design.cost_km_s * (1.0 + _SPARE_SHARE)
    while len(design.schedule) > 2:
        fewer = _with_one_burn_less(design, FINE)
        if fewer.cost_km_s > limit_km_s:
            break
        design = fewer
    return design
