"""Changes of orbit with no target to meet: tows, disposal, and climbs out of the atmosphere.

Each is made of burns along the track: at the apsides, or for a re-entry where its zone needs it.
It is worked out twice: in mean elements, for many times at once, which the search needs; and in
true flight, which gives the burns.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.astro.elements import TURN_RAD
from orbtour.astro.revolution import altitudes_km
from orbtour.dynamics.integrators.stormer import coasted
from orbtour.dynamics.mean.rows import on_mean_orbits
from orbtour.dynamics.motion import Motion
from orbtour.mission.engine import ThrustArc
from orbtour.mission.plan import Burn
from orbtour.mission.rules import ATMOSPHERE_KM, OrbitGoal
from orbtour.runtime.kernels import Floats
from orbtour.transfers.estimates.apsides import (
    APOGEE_RAD,
    CLEAR_KM,
    PERIGEE_RAD,
    SAFE_KM,
    MeanPath,
    apsis_speed_km_s,
    climb_all,
    coast_all,
    reach_all,
    wait_s,
)
from orbtour.transfers.estimates.reentry import WINDOW_S, last_burns
from orbtour.transfers.reentry import LastBurn, last_burn

_AIMED_KM = 0.01  # an altitude is met when it is this near
_MOST_AIMS = 8
# After a release, the chaser speeds up to stay out of the air. If that would take more than this
# share of its speed, it is too late to save itself.
_MOST_PULL_UP = 0.05


class Coast(NamedTuple):
    duration_s: float


class Climb(NamedTuple):
    """Keep out of the atmosphere, then raise the perigee to an altitude at which one may wait."""

    altitude_km: float
    below_km: float = math.inf
    """After a goal that is a lifetime, it is made only from a perigee below this."""


Step = OrbitGoal | Coast | Climb


def is_reentry(step: Step) -> bool:
    """Whether a step aims a fall at a zone."""
    return isinstance(step, OrbitGoal) and step.zone is not None


class FlownPath(NamedTuple):
    """Where some steps end in true flight."""

    t_s: float
    state: Floats
    burns: tuple[Burn, ...] = ()
    thrust_arcs: tuple[ThrustArc, ...] = ()


@dataclass(frozen=True)
class OrbitChanges:
    """Makes the steps with impulses. A path on which no pass serves a re-entry never ends."""

    motion: Motion
    lingers_above_km: float = field(default=0.0, kw_only=True)
    """The least radius of a perigee with which the wait for a re-entry may exceed a day."""
    pulls_up: bool = field(default=True, kw_only=True)
    """Whether the chaser saves itself after the last burn of a re-entry."""

    def estimated(self, t_s: Floats, mean: Floats, steps: Sequence[Step]) -> MeanPath:
        path = MeanPath(np.array(t_s, np.float64), np.array(mean), np.zeros(len(mean)))
        for step in steps:
            if isinstance(step, Coast):
                coast_all(path, step.duration_s, self.motion.zonals)
            elif isinstance(step, Climb):
                climb_all(path, step.altitude_km, self.motion.zonals)
            elif step.zone:
                path = self._estimated_reentry(path, step)
            else:
                altitudes_km = np.full(len(mean), float(step.altitude_km))
                reach_all(path, step.shape == "circle", altitudes_km, self.motion.zonals)
        return path

    def reached(
        self, path: MeanPath, goal: OrbitGoal, circle: bool, altitudes_km: Floats
    ) -> MeanPath:
        """The estimate of the step to a goal that has an altitude for each row."""
        end = MeanPath(*(part.copy() for part in path))
        reach_all(end, circle, altitudes_km, self.motion.zonals)
        return end

    def flown_to(self, path: FlownPath, goal: OrbitGoal, orbit: OrbitGoal) -> FlownPath:
        """The flight of the step to such a goal, if this is its orbit."""
        return self.flown(path, [orbit])

    def flown(self, path: FlownPath, steps: Sequence[Step]) -> FlownPath:
        for step in steps:
            if math.isinf(path.t_s):
                break
            if isinstance(step, Coast):
                path = self._coast(path, step.duration_s)
            elif isinstance(step, Climb):
                path = self._climb(path, step.altitude_km)
            elif step.zone:
                path = self._reentry(path, step)
            elif step.shape == "circle":
                lowers = self.mean(path)[0] > EARTH_RADIUS_KM + step.altitude_km
                path = self._circle(path, step.altitude_km, APOGEE_RAD if lowers else PERIGEE_RAD)
            elif self.altitudes_km(path)[0] > step.altitude_km:
                path = self._perigee(self._at_apsis(path, APOGEE_RAD), step.altitude_km)
        return path

    def longest_s(self, a_km: float, steps: Sequence[Step]) -> float:
        """No less than the steps take, wherever on an orbit of this size they begin.

        It takes it that some pass serves a re-entry every day.
        """
        total_s, is_round = 0.0, self.motion.ephemeris.is_coplanar
        for step in steps:
            if isinstance(step, Coast):
                total_s += step.duration_s
                continue
            if is_reentry(step):
                total_s += WINDOW_S
            a_km = max(a_km, EARTH_RADIUS_KM + step.altitude_km)
            circles = isinstance(step, Climb) or step.shape == "circle"
            turns = (not is_round) + 0.5 * circles
            total_s += 1.02 * turns * TURN_RAD * math.sqrt(a_km**3 / MU_KM3_S2)
            is_round = False
        return total_s

    def altitudes_km(self, path: FlownPath) -> tuple[float, float, float]:
        """The least, mean and greatest altitude in the next revolution."""

        def flight(t_s: Floats) -> Floats:
            later = [path]
            for each_s in t_s.tolist():
                later.append(self._coast(later[-1], each_s - later[-1].t_s))
            return np.array([each.state for each in later[1:]])

        return altitudes_km(flight, path.state, path.t_s)

    def mean(self, path: FlownPath) -> Floats:
        return self.motion.mean_of(path.state[None], [path.t_s]).reshape(6)

    def _coast(self, path: FlownPath, duration_s: float) -> FlownPath:
        x, y, z, vx, vy, vz = path.state.tolist()
        end_s = path.t_s + duration_s
        state = coasted(self.motion.forces, ((x, y, z), (vx, vy, vz)), path.t_s, end_s)
        return path._replace(t_s=end_s, state=np.ravel(state)) if duration_s else path

    def _at_apsis(self, path: FlownPath, anomaly_rad: float) -> FlownPath:
        return self._coast(path, wait_s(self.mean(path), anomaly_rad))

    def _perigee(self, path: FlownPath, altitude_km: float) -> FlownPath:
        return _aimed(
            partial(_far_side_at, path), lambda end: self.altitudes_km(end)[0], altitude_km
        )

    def _circle(self, path: FlownPath, altitude_km: float, anomaly_rad: float) -> FlownPath:
        path = self._at_apsis(path, anomaly_rad)

        def hohmann(aim_km: float) -> FlownPath:
            begun = _far_side_at(path, aim_km)
            there = self._coast(begun, math.pi * math.sqrt(self.mean(begun)[0] ** 3 / MU_KM3_S2))
            dv_km_s = np.zeros(3)
            for _ in range(3):  # each pass leaves a thousandth of the mean eccentricity
                r_km, v_km_s = np.split(on_mean_orbits(self.mean(_burnt(there, dv_km_s))), 2)
                ahead = np.cross(np.cross(r_km, v_km_s), r_km)
                dv_km_s += (
                    math.sqrt(MU_KM3_S2 / math.hypot(*r_km)) * ahead / math.hypot(*ahead) - v_km_s
                )
            return _burnt(there, dv_km_s)

        return _aimed(hohmann, lambda end: self.altitudes_km(end)[1], altitude_km)

    def _estimated_reentry(self, path: MeanPath, goal: OrbitGoal) -> MeanPath:
        burns = last_burns(
            self.motion,
            goal,
            path.t_s,
            path.mean,
            floor_km=self.lingers_above_km,
            pulls_up=self.pulls_up,
        )
        return MeanPath(burns.t_s, burns.after, path.spent_km_s + burns.dv_km_s)

    def _aimed_impulse(self, path: FlownPath, goal: OrbitGoal) -> LastBurn | None:
        """The next impulse that makes the object fall in the zone. None if no pass serves."""
        return last_burn(
            self.motion,
            goal,
            path.t_s,
            path.state,
            floor_km=self.lingers_above_km,
            pulls_up=self.pulls_up,
        )

    def _reentry(self, path: FlownPath, goal: OrbitGoal) -> FlownPath:
        burn = self._aimed_impulse(path, goal)
        if burn is None:
            return path._replace(t_s=math.inf)
        burnt = _burnt(path._replace(t_s=burn.t_s, state=burn.state), burn.dv_km_s)
        return burnt._replace(thrust_arcs=path.thrust_arcs)

    def _pulled_up(self, path: FlownPath) -> FlownPath:
        """Burn along the track at once, so that the perigee ahead is out of the atmosphere."""
        saved = self._perigee(path, SAFE_KM)
        if self.altitudes_km(saved)[0] >= ATMOSPHERE_KM:
            return saved

        # Far from the apogee of a long ellipse, a burn does too little for that aim to settle.
        def faster(share: float) -> FlownPath:
            return _burnt(path, share * path.state[3:])

        def miss_km(share: float) -> float:
            return self.altitudes_km(faster(share))[0] - SAFE_KM

        if not miss_km(_MOST_PULL_UP) > 0.0:
            return saved
        from scipy.optimize import brentq  # It is slow to load, and seldom needed.

        return faster(brentq(miss_km, 0.0, _MOST_PULL_UP, xtol=1e-7))

    def _climb(self, path: FlownPath, altitude_km: float) -> FlownPath:
        sinks = path.state[:3] @ path.state[3:] < 0.0
        if sinks and self.altitudes_km(path)[0] < SAFE_KM:
            path = self._pulled_up(path)
        least_km, _, most_km = self.altitudes_km(path)
        if least_km >= altitude_km:
            return path
        if most_km < altitude_km + CLEAR_KM:
            return self._circle(path, altitude_km, APOGEE_RAD)
        return self._perigee(self._at_apsis(path, APOGEE_RAD), altitude_km)


def _aimed(
    attempt: Callable[[float], FlownPath], measure: Callable[[FlownPath], float], goal_km: float
) -> FlownPath:
    """Aim off by what the last attempt missed by, until the altitude is met."""
    aim_km = goal_km
    for _ in range(_MOST_AIMS):
        path = attempt(aim_km)
        miss_km = measure(path) - goal_km
        if not _AIMED_KM < abs(miss_km) < aim_km + EARTH_RADIUS_KM:
            break
        aim_km -= miss_km
    return path


def _far_side_at(path: FlownPath, altitude_km: float) -> FlownPath:
    """Burn along the track, as if from an apsis, to put the other apsis at this altitude."""
    r_km, speed_km_s = math.hypot(*path.state[:3]), math.hypot(*path.state[3:])
    wanted_km_s = apsis_speed_km_s(r_km, EARTH_RADIUS_KM + altitude_km)
    return _burnt(path, path.state[3:] * (wanted_km_s / speed_km_s - 1.0))


def _burnt(path: FlownPath, dv_km_s: Floats) -> FlownPath:
    x, y, z = dv_km_s.tolist()
    state = path.state + np.array([0.0, 0.0, 0.0, x, y, z])
    return FlownPath(path.t_s, state, (*path.burns, Burn(path.t_s, (x, y, z))))
