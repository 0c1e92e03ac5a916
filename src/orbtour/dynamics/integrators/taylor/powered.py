"""The verifier's integrator on a path of thrust arcs and coasts."""

import math

import numpy as np

from orbtour.dynamics.forces.model import ForceModel, Zonals
from orbtour.dynamics.integrators.taylor.deep_space import LONGEST_STEP_S, expand_sky
from orbtour.dynamics.integrators.taylor.deep_space import ROWS as DEEP_ROWS
from orbtour.dynamics.integrators.taylor.free_flight import (
    ORDER,
    ROWS,
    SHORTEST_STEP_S,
    evaluate,
    expand,
    safe_step_s,
)
from orbtour.dynamics.integrators.taylor.thrust import ROWS as ENGINE_ROWS
from orbtour.dynamics.integrators.taylor.thrust import SETTING
from orbtour.dynamics.sky import Sky
from orbtour.runtime.kernels import Floats, kernel


def sample_powered_flight(
    forces: ForceModel, state: Floats, edges_s: Floats, settings: Floats, rising_t_s: Floats
) -> Floats:
    """The states at times between the first edge, where the chaser has `state`, and the last.

    From edge n to the next, `settings[n]` holds the radial, transverse and normal acceleration in
    km/s² at edge n, and the share of the mass at edge n that goes in a second. States are NaN
    after a fall.
    """
    sky = forces.sky(edges_s[0], edges_s[-1])
    return _flight(state.copy(), edges_s, settings, rising_t_s, forces.zonals, sky)


@kernel
def _flight(
    state: Floats,
    edges_s: Floats,
    settings: Floats,
    rising_t_s: Floats,
    zonals: Zonals,
    sky: Sky | None,
) -> Floats:
    states, series = np.full((len(rising_t_s), 6), np.nan), np.zeros((ROWS, ORDER + 1))
    deep, engine = np.zeros((DEEP_ROWS, ORDER + 1)), np.zeros((ENGINE_ROWS, ORDER + 1))
    now_s, span, done = edges_s[0], 0, 0
    while done < len(rising_t_s) and span < len(settings):
        longest_s = math.inf
        if sky is not None:
            expand_sky(sky, now_s, 1.0, deep)
            longest_s = LONGEST_STEP_S
        if settings[span, 3] == 0.0:
            expand(state, zonals, sky, series, deep, None)
        else:
            left = 1.0 - settings[span, 3] * (now_s - edges_s[span])
            for part in range(4):
                engine[SETTING, part] = settings[span, part] / left
            expand(state, zonals, sky, series, deep, engine)
        step_s = min(safe_step_s(series), longest_s)
        if not step_s > SHORTEST_STEP_S:
            break
        until_s = min(now_s + step_s, edges_s[span + 1])
        while done < len(rising_t_s) and rising_t_s[done] <= until_s:
            evaluate(series, rising_t_s[done] - now_s, states[done])
            done += 1
        evaluate(series, until_s - now_s, state)
        now_s = until_s
        if now_s == edges_s[span + 1]:
            span += 1
    return states
