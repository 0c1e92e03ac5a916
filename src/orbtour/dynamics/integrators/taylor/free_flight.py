"""The verifier's integrator: an adaptive Taylor method.

No leg designer may use it, so that a plan is always checked by code that did not make it.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from orbtour.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.dynamics.forces.model import ForceModel, Zonals
from orbtour.dynamics.integrators.taylor.deep_space import (
    LONGEST_STEP_S,
    add_pull,
    expand_sky,
    product,
)
from orbtour.dynamics.integrators.taylor.deep_space import ROWS as DEEP_ROWS
from orbtour.dynamics.integrators.taylor.thrust import add_thrust
from orbtour.dynamics.sky import Sky
from orbtour.runtime.kernels import Floats, kernel

# At this order a step of e⁻² of the series' radius of convergence is exact to rounding
# (Jorba and Zou, 2005).
ORDER = 20
_STEP_SHARE = 0.13
SHORTEST_STEP_S = 1e-4  # only a fall into the centre needs less

# Rows of the table of series: the position, and the terms of its acceleration.
_X, _Y, _Z, _R2, _Q, _Q2, _Q3, _S, _S2, _S3, _S4 = range(11)
_OUTWARD, _NORTHWARD, _ALONG_R = 11, 15, 19
ROWS = 20


def fly(forces: ForceModel, state: Floats, start_s: float, end_s: float) -> Floats:
    """The state at `end_s` of a chaser that has `state` at `start_s`. It is NaN after a fall."""
    return sample_flight(forces, state, start_s, [end_s]).reshape(6)


def sample_flight(forces: ForceModel, state: Floats, start_s: float, t_s: ArrayLike) -> Floats:
    """Like `fly`, for many times in any order, before `start_s` too.

    The steps do not depend on the times asked for, so neither does any one result.
    """
    t_s = np.asarray(t_s, dtype=np.float64) - start_s
    states = np.empty((len(t_s), 6))
    sky = forces.sky(start_s + t_s.min(initial=0.0), start_s + t_s.max(initial=0.0))
    by_distance = np.argsort(np.abs(t_s))
    for sign, chosen in ((1.0, t_s >= 0), (-1.0, t_s < 0)):
        rows = by_distance[chosen[by_distance]]
        # Flying back in time is flying forward with the velocity reversed, and the sky too.
        reverse = np.array([1.0, 1.0, 1.0, sign, sign, sign])
        states[rows] = reverse * _flight(
            reverse * state, sign * t_s[rows], forces.zonals, sky, float(start_s), sign
        )
    return states


@kernel
def _flight(
    state: Floats, rising_t_s: Floats, zonals: Zonals, sky: Sky | None, start_s: float, sign: float
) -> Floats:
    states = np.full((len(rising_t_s), 6), np.nan)
    series, deep = np.zeros((ROWS, ORDER + 1)), np.zeros((DEEP_ROWS, ORDER + 1))
    now_s, done = 0.0, 0
    while done < len(rising_t_s):
        longest_s = math.inf
        if sky is not None:
            expand_sky(sky, start_s + sign * now_s, sign, deep)
            longest_s = LONGEST_STEP_S
        expand(state, zonals, sky, series, deep, None)
        # The step is a difference of two stored times, so the clock gathers no rounding.
        step_s = (now_s + min(safe_step_s(series), longest_s)) - now_s
        if not step_s > SHORTEST_STEP_S:
            break
        while done < len(rising_t_s) and rising_t_s[done] <= now_s + step_s:
            evaluate(series, rising_t_s[done] - now_s, states[done])
            done += 1
        evaluate(series, step_s, state)
        now_s += step_s
    return states


@kernel
def expand(
    state: Floats,
    zonals: Zonals,
    sky: Sky | None,
    series: Floats,
    deep: Floats,
    engine: Floats | None,
) -> None:
    """Fill in the Taylor series of the position, with q = 1/r and s = z/r.

    The zonal acceleration is -mu q² [(1 - Σ Jn (Rq)ⁿ P'ₙ₊₁(s)) r̂ + Σ Jn (Rq)ⁿ P'ₙ(s) ẑ].
    """
    j2 = zonals.j2 * EARTH_RADIUS_KM**2
    j3 = zonals.j3 * EARTH_RADIUS_KM**3
    j4 = zonals.j4 * EARTH_RADIUS_KM**4
    c = series
    for axis in range(3):
        c[axis, 0], c[axis, 1] = state[axis], state[axis + 3]
    for n in range(ORDER - 1):
        one = 1.0 if n == 0 else 0.0
        c[_R2, n] = 0.0
        for axis in range(3):
            c[_R2, n] += product(c, axis, axis, n)
        c[_Q, n] = one / math.sqrt(c[_R2, 0])
        for j in range(n):
            c[_Q, n] -= 0.5 * (n + j) * c[_R2, n - j] * c[_Q, j] / (n * c[_R2, 0])
        for row, left, right in (
            (_Q2, _Q, _Q), (_Q3, _Q2, _Q), (_S, _Z, _Q), (_S2, _S, _S), (_S3, _S2, _S),
            (_S4, _S2, _S2),
        ):  # fmt: skip
            c[row, n] = product(c, left, right, n)
        p2 = 3.0 * c[_S, n]
        p3 = (15.0 * c[_S2, n] - 3.0 * one) / 2.0
        p4 = (35.0 * c[_S3, n] - 15.0 * c[_S, n]) / 2.0
        p5 = (315.0 * c[_S4, n] - 210.0 * c[_S2, n] + 15.0 * one) / 8.0
        for row, low, middle, high in ((_OUTWARD, p3, p4, p5), (_NORTHWARD, p2, p3, p4)):
            c[row, n] = j4 * high  # Horner's rule in q, over four rows
            c[row + 1, n] = j3 * middle + product(c, _Q, row, n)
            c[row + 2, n] = j2 * low + product(c, _Q, row + 1, n)
            c[row + 3, n] = product(c, _Q2, row + 2, n)
        c[_ALONG_R, n] = c[_Q3, n] - product(c, _Q3, _OUTWARD + 3, n)
        scale = -MU_KM3_S2 / ((n + 1) * (n + 2))
        for axis in range(3):
            c[axis, n + 2] = scale * product(c, _ALONG_R, axis, n)
        c[_Z, n + 2] += scale * product(c, _Q2, _NORTHWARD + 3, n)
        if sky is not None:
            add_pull(c, n, deep)
        if engine is not None:
            add_thrust(c, n, engine)


@kernel
def safe_step_s(series: Floats) -> float:
    """A share of the radius of convergence that the last two terms suggest."""
    radius_km = math.sqrt(series[_R2, 0])
    reach_s = 8.0 * math.sqrt(radius_km**3 / MU_KM3_S2)  # a circle's series converges for ever
    for n in range(ORDER - 1, ORDER + 1):
        term = abs(series[_X, n]) + abs(series[_Y, n]) + abs(series[_Z, n])
        reach_s = min((radius_km / term) ** (1.0 / n), reach_s)
    return _STEP_SHARE * reach_s


@kernel
def evaluate(series: Floats, t_s: float, state: Floats) -> None:
    for axis in range(3):
        position, velocity = 0.0, 0.0
        for n in range(ORDER, -1, -1):
            velocity = velocity * t_s + position
            position = position * t_s + series[axis, n]
        state[axis], state[axis + 3] = position, velocity
