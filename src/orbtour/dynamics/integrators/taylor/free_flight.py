"""The verifier's integrator: an adaptive Taylor method.

No leg designer may use it, so that a plan is always checked by code that did not make it.
"""

import numpy as np
from numpy.typing import ArrayLike

from orbtour.dynamics.forces.model import ForceModel
from orbtour.dynamics.integrators.taylor.arithmetic import ORDER
from orbtour.dynamics.integrators.taylor.step import (
    SHORTEST_STEP_S,
    SeriesTerms,
    evaluate,
    expand,
    longest_step_s,
    safe_step_s,
    series_terms,
)
from orbtour.runtime.kernels import Floats, kernel


def fly(forces: ForceModel, state: Floats, start_s: float, end_s: float) -> Floats:
    """The state at `end_s` of a chaser that has `state` at `start_s`. It is NaN after a fall."""
    return sample_flight(forces, state, start_s, [end_s]).reshape(6)


def sample_flight(forces: ForceModel, state: Floats, start_s: float, t_s: ArrayLike) -> Floats:
    """Like `fly`, for many times in any order, before `start_s` too.

    The steps do not depend on the times asked for, so neither does any one result.
    """
    since_s = np.asarray(t_s, dtype=np.float64) - start_s
    first_s = start_s + since_s.min(initial=0.0)
    last_s = start_s + since_s.max(initial=0.0)
    terms = series_terms(forces, first_s, last_s)

    states = np.empty((len(since_s), 6))
    nearest_first = np.argsort(np.abs(since_s))
    for time_sign, is_that_way in ((1.0, since_s >= 0), (-1.0, since_s < 0)):
        rows = nearest_first[is_that_way[nearest_first]]
        if not len(rows):
            continue
        # Flying back in time is flying forward with the velocity reversed.
        reverse = np.array([1.0, 1.0, 1.0, time_sign, time_sign, time_sign])
        states[rows] = reverse * _flight(
            terms=terms,
            state=reverse * state,
            start_s=float(start_s),
            time_sign=time_sign,
            rising_s=time_sign * since_s[rows],
            longest_s=longest_step_s(forces),
        )
    return states


@kernel
def _flight(
    terms: SeriesTerms,
    state: Floats,
    start_s: float,
    time_sign: float,
    rising_s: Floats,
    longest_s: float,
) -> Floats:
    """The states after each of the times of flight in `rising_s`. It overwrites `state`."""
    states = np.full((len(rising_s), 6), np.nan)
    position = np.zeros((3, ORDER + 1))
    flown_s = 0.0
    done = 0
    while done < len(rising_s):
        expand(terms, state, start_s + time_sign * flown_s, time_sign, position)
        # The step is a difference of two stored times, so the clock gathers no rounding.
        step_s = (flown_s + min(safe_step_s(position), longest_s)) - flown_s
        if not step_s > SHORTEST_STEP_S:
            break
        while done < len(rising_s) and rising_s[done] <= flown_s + step_s:
            evaluate(position, rising_s[done] - flown_s, states[done])
            done += 1
        evaluate(position, step_s, state)
        flown_s += step_s
    return states
