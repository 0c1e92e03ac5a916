"""The designers' integrator: Störmer's multistep method, one force evaluation a step."""

import math
from fractions import Fraction

import numpy as np

from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.astro.elements import TURN_RAD, State, Vector, blend, cross, dot
from orbtour.dynamics.forces.acceleration import acceleration_at_km_s2
from orbtour.dynamics.forces.model import ForceModel, Zonals
from orbtour.dynamics.sky import Sky
from orbtour.runtime.kernels import kernel

_DIFFERENCES = 12  # backward differences of the acceleration; more would be unstable
_STEPS_PER_TURN = 128
_LONGEST_STEP_S = DAY_S / 64  # under the sky: the tesserals go by three times a day


def _coefficients() -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Series in the backward difference ∇ for a step and for the velocity, with hD = -ln(1 - ∇)."""
    size = _DIFFERENCES + 1
    once = [Fraction(1)]  # ∇ / hD
    for n in range(1, size):
        once.append(-sum((once[j] / (n - j + 1) for j in range(n)), Fraction(0)))
    twice = [sum(once[j] * once[n - j] for j in range(n + 1)) for n in range(size)]
    step = tuple(float(sum(twice[: n + 1])) for n in range(_DIFFERENCES))
    velocity = tuple(float(once[n] - twice[n]) for n in range(1, size))
    return step, velocity


_STEP, _VELOCITY = _coefficients()
# Richardson's weights for leapfrog in 1, 2, 3 and 4 substeps.
_EXTRAPOLATION = (-1 / 360, 16 / 45, -729 / 280, 1024 / 315)


def coasted(forces: ForceModel, state: State, start_s: float, end_s: float) -> State:
    """The state at `end_s` of a chaser that has `state` at `start_s`."""
    return _coasted(
        *state, end_s - start_s, forces.zonals, forces.sky(start_s, end_s), float(start_s)
    )


@kernel(fastmath=False)  # or it would take on the arithmetic of whichever kernel calls it
def stepped(
    r_km: Vector,
    v_km_s: Vector,
    step_s: float,
    zonals: Zonals,
    sky: Sky | None = None,
    t_s: float = 0.0,
) -> State:
    """One step of eighth order that needs no history. Under a sky, it begins at `t_s`."""
    moved = gained = (0.0, 0.0, 0.0)
    first = acceleration_at_km_s2(r_km, t_s, zonals, sky)
    for substeps in range(1, 5):
        h_s, pull = step_s / substeps, first
        dr = dv = (0.0, 0.0, 0.0)
        for done in range(1, substeps + 1):
            dv = blend(1.0, dv, 0.5 * h_s, pull)
            dr = blend(1.0, dr, h_s, blend(1.0, v_km_s, 1.0, dv))
            pull = acceleration_at_km_s2(blend(1.0, r_km, 1.0, dr), t_s + done * h_s, zonals, sky)
            dv = blend(1.0, dv, 0.5 * h_s, pull)
        moved = blend(1.0, moved, _EXTRAPOLATION[substeps - 1], dr)
        gained = blend(1.0, gained, _EXTRAPOLATION[substeps - 1], dv)
    return blend(1.0, r_km, 1.0, moved), blend(1.0, v_km_s, 1.0, gained)


@kernel
def _longest_step_s(r_km: Vector, v_km_s: Vector) -> float:
    """A step short enough at periapsis. NaN for an orbit that is not bound."""
    momentum = cross(r_km, v_km_s)
    p_km = dot(momentum, momentum) / MU_KM3_S2
    per_a = 2.0 / math.sqrt(dot(r_km, r_km)) - dot(v_km_s, v_km_s) / MU_KM3_S2
    e = math.sqrt(abs(1.0 - p_km * per_a))
    if not e < 0.95:
        return math.nan
    fastest_rad_s = math.sqrt(MU_KM3_S2 / p_km**3) * (1.0 + e) ** 2
    return TURN_RAD / fastest_rad_s / (_STEPS_PER_TURN * (1.0 + 3.0 * e))


@kernel(fastmath={"contract"})
def _coasted(
    r_km: Vector, v_km_s: Vector, t_s: float, zonals: Zonals, sky: Sky | None, start_s: float
) -> State:
    count = abs(t_s) / _longest_step_s(r_km, v_km_s)
    if not count < 1e9:
        return (math.nan, math.nan, math.nan), v_km_s
    if sky is not None:
        count = max(count, abs(t_s) / _LONGEST_STEP_S)
    steps = int(count) + 1
    h_s = t_s / steps
    differences = np.zeros((_DIFFERENCES, 3))
    stride_km = (0.0, 0.0, 0.0)
    for step in range(steps + 1):
        now_s = start_s + step * h_s
        newer, weighted = acceleration_at_km_s2(r_km, now_s, zonals, sky), (0.0, 0.0, 0.0)
        weights = _STEP if step < steps else _VELOCITY
        for n in range(_DIFFERENCES):
            older = differences[n, 0], differences[n, 1], differences[n, 2]
            differences[n, 0], differences[n, 1], differences[n, 2] = newer
            weighted = blend(1.0, weighted, weights[n], newer)
            newer = blend(1.0, newer, -1.0, older)
        if step == steps:
            if steps > _DIFFERENCES:
                v_km_s = blend(1.0 / h_s, stride_km, h_s, weighted)
        elif step < _DIFFERENCES:  # no history yet
            before_km = r_km
            r_km, v_km_s = stepped(r_km, v_km_s, h_s, zonals, sky, now_s)
            stride_km = blend(1.0, r_km, -1.0, before_km)
        else:
            stride_km = blend(1.0, stride_km, h_s * h_s, weighted)
            r_km = blend(1.0, r_km, 1.0, stride_km)
    return r_km, v_km_s
