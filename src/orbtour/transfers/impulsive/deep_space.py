"""Legs under Sun, Moon and tesserals.

What these forces do to a leg depends little on the details of its burns. So they are flown in
their own mean model, and enter the zonal one as a bias of the miss; a few rounds make the two
agree. The exception is the timing of a long geostationary leg, since the tesserals' pull depends
on the longitudes that it crosses. The bias is therefore always taken on a path that is on time.
"""

import math
from dataclasses import dataclass

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.astro.elements import TURN_RAD, Orbit, State
from orbtour.dynamics.mean.perturbed import deep_coast, smoothed
from orbtour.dynamics.sky import Sky
from orbtour.runtime.kernels import Floats, kernel
from orbtour.transfers.impulsive.convex import optimised
from orbtour.transfers.impulsive.leg_dynamics import LegDynamics
from orbtour.transfers.impulsive.linear import Linear
from orbtour.transfers.impulsive.schedule import (
    PROBE_KM_S,
    Design,
    MeanLeg,
    Miss,
    advanced,
    arrival_miss,
    kicked,
    mended,
    miss_of,
    newton_step,
    total_km_s,
)

_SIZE, _TIMING = 0, 3  # parts of a miss
_LIBRATION_S = 130 * DAY_S  # a geostationary object swings through a radian of its cycle in this
_NEGLIGIBLE_KM_S = 2e-6  # below the error of the mean model itself
_MOST_SHOTS = 20
_MOST_ROUNDS = 8
_MENDABLE_SHARE = 0.03  # of the cost: a smaller change of bias leaves the burns at their best


@dataclass(frozen=True)
class DeepSpaceDynamics(LegDynamics):
    """Zonal gravity, and the sky over the leg."""

    sky: Sky

    def coasted(self, state: State, start_s: float, end_s: float) -> State:
        times_s = self.depart_s + start_s, self.depart_s + end_s
        return self._mirrored(super().coasted(self._mirrored(state), *times_s))

    def mean_orbit(self, state: State, t_s: float, near_rad: float) -> Orbit:
        orbit = super().mean_orbit(state, t_s, near_rad)
        return smoothed(orbit, self.depart_s + t_s, self.sky, self.mirror)

    def coast_s(self, orbit: Orbit, t_s: float, to_rad: float) -> float:
        t_s += self.depart_s
        return deep_coast(orbit, t_s, to_rad, self.forces.zonals, self.sky, self.mirror)[1] - t_s

    def biased(self, leg: MeanLeg, schedule: Floats) -> MeanLeg:
        """Shoot for the right time with a trial burn at departure, by a guarded secant method."""
        schedule = np.vstack([[leg.start.true_longitude_rad, 0.0, 0.0, 0.0], schedule])
        on_time_km_s = _NEGLIGIBLE_KM_S / min((leg.duration_s / _LIBRATION_S) ** 2, 1.0)
        late_km_s, push_km_s = miss_of(leg, schedule)[_TIMING], 0.0
        slope, low_km_s, high_km_s = 1.0, -math.inf, math.inf  # the miss is scaled for this slope
        step_km_s = -late_km_s if abs(late_km_s) > on_time_km_s else 0.0
        for shot in range(_MOST_SHOTS):
            push_km_s += step_km_s
            schedule[0, 2] = push_km_s
            bias = self._bias(leg, schedule)
            if not math.isfinite(sum(bias)):
                break
            leg, before_km_s = leg._replace(bias=bias), late_km_s
            late_km_s = miss_of(leg, schedule)[_TIMING]
            if not abs(late_km_s) > on_time_km_s:
                break
            if shot:
                slope = max((late_km_s - before_km_s) / step_km_s, 0.25 * slope)
            low_km_s, high_km_s = (low_km_s, push_km_s) if late_km_s > 0 else (push_km_s, high_km_s)
            step_km_s = -late_km_s / slope
            if not low_km_s < push_km_s + step_km_s < high_km_s:
                step_km_s = 0.5 * (low_km_s + high_km_s) - push_km_s
            if not step_km_s:
                break
        return leg

    def settled(self, design: Design, tolerance: float) -> Design:
        for _ in range(_MOST_ROUNDS):
            cost_km_s, before, schedule = design
            if math.isinf(cost_km_s):
                break
            leg = self.biased(before, schedule)
            change_km_s = math.dist(leg.bias, before.bias)
            nudged, met = mended(leg, schedule)
            if met and abs(total_km_s(nudged) - cost_km_s) <= 3.0 * change_km_s <= (
                3.0 * _MENDABLE_SHARE * cost_km_s
            ):
                design = Design(total_km_s(nudged), leg, nudged)
            else:
                again = Design(*optimised(leg, schedule, False, tolerance, math.inf))
                if math.isinf(again.cost_km_s):
                    break
                design = again
            # The next change would be a small share of this one.
            if change_km_s < 10.0 * tolerance * cost_km_s + _NEGLIGIBLE_KM_S:
                break
        return design

    def response(self, leg: MeanLeg, schedule: Floats) -> Floats:
        response, bias = np.eye(6), self._bias(leg, schedule)
        for part in (_SIZE, _TIMING):
            step = newton_step(leg, schedule, tuple((PROBE_KM_S * response[:, part]).tolist()))
            moved = self._bias(leg, advanced(leg, schedule, step, 1.0))
            response[:, part] += np.subtract(bias, moved) / PROBE_KM_S
        return response if np.isfinite(response).all() else np.eye(6)

    def correct_effects(self, leg: MeanLeg, schedule: Floats, model: Linear) -> None:
        """Within one revolution the correction is a linear map, which three places settle."""
        turns = np.floor((model.places_rad - leg.start.true_longitude_rad) / TURN_RAD)
        for turn in np.unique(turns):
            places = np.flatnonzero(turns == turn)
            probed = np.unique(places[[0, len(places) // 3, 2 * len(places) // 3]])
            zonal = model.effects[:6, :, probed].transpose(2, 1, 0).reshape(-1, 6)
            added = np.vstack(
                [self._added_effects(leg, schedule, model.places_rad[p]) for p in probed]
            )
            mapping = np.linalg.lstsq(zonal, added, rcond=1e-3)[0].T
            model.effects[:6, :, places] += np.tensordot(mapping, model.effects[:6, :, places], 1)

    def _added_effects(self, leg: MeanLeg, schedule: Floats, place_rad: float) -> Floats:
        """At [axis, part], how a burn at a place changes the bias."""
        row = int(np.searchsorted(schedule[:, 0], place_rad))
        schedule = np.insert(schedule, row, [place_rad, 0.0, 0.0, 0.0], axis=0)
        biases = []
        for probe_km_s in PROBE_KM_S * np.eye(4, 3, -1):
            schedule[row, 1:] = probe_km_s
            biases.append(self._bias(leg, schedule))
        return np.array(np.subtract(biases[1:], biases[0]) / PROBE_KM_S)

    def _bias(self, leg: MeanLeg, schedule: Floats) -> Miss:
        return _bias(leg, schedule, self.depart_s, self.sky, self.mirror)

    def _mirrored(self, state: State) -> State:
        (x, y, z), (vx, vy, vz) = state
        return (x, self.mirror * y, z), (vx, self.mirror * vy, vz)


@kernel
def _bias(leg: MeanLeg, schedule: Floats, depart_s: float, sky: Sky, mirror: float) -> Miss:
    """What a schedule misses by in the mean model of deep space, beyond the zonal one."""
    orbit, t_s = leg.start, depart_s
    for burn in range(len(schedule)):
        orbit, t_s = deep_coast(orbit, t_s, schedule[burn, 0], leg.zonals, sky, mirror)
        orbit = kicked(orbit, (schedule[burn, 1], schedule[burn, 2], schedule[burn, 3]))
    orbit, t_s = deep_coast(orbit, t_s, leg.goal.true_longitude_rad, leg.zonals, sky, mirror)
    deep, zonal = arrival_miss(leg, orbit, t_s - depart_s), miss_of(leg, schedule)
    return (
        deep[0] - zonal[0], deep[1] - zonal[1], deep[2] - zonal[2],
        deep[3] - zonal[3], deep[4] - zonal[4], deep[5] - zonal[5],
    )  # fmt: skip
