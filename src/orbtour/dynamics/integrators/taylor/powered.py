"""The verifier's integrator on a path of thrust arcs and coasts."""

import numpy as np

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
from orbtour.dynamics.integrators.taylor.thrust import FLOW, thrust_series
from orbtour.runtime.kernels import Floats, kernel


def sample_powered_flight(
    forces: ForceModel, state: Floats, edges_s: Floats, settings: Floats, rising_t_s: Floats
) -> Floats:
    """The states at times between the first edge, where the chaser has `state`, and the last.

    From edge n to the next, `settings[n]` holds the radial, transverse and normal acceleration in
    km/s² at edge n, and the share of the mass at edge n that goes in a second. States are NaN
    after a fall.
    """
    thrust = thrust_series()
    return _flight(
        terms=(thrust, *series_terms(forces, edges_s[0], edges_s[-1])),
        setting=thrust.setting,
        state=state.copy(),
        edges_s=edges_s,
        settings=settings,
        rising_t_s=rising_t_s,
        longest_s=longest_step_s(forces),
    )


@kernel
def _flight(
    terms: SeriesTerms,
    setting: Floats,
    state: Floats,
    edges_s: Floats,
    settings: Floats,
    rising_t_s: Floats,
    longest_s: float,
) -> Floats:
    """The engine's term reads `setting`, which is written here before each step."""
    states = np.full((len(rising_t_s), 6), np.nan)
    position = np.zeros((3, ORDER + 1))
    now_s = edges_s[0]
    span = 0
    done = 0
    while done < len(rising_t_s) and span < len(settings):
        mass_share_left = 1.0 - settings[span, FLOW] * (now_s - edges_s[span])
        for part in range(len(setting)):
            setting[part] = settings[span, part] / mass_share_left
        expand(terms, state, now_s, 1.0, position)
        step_s = min(safe_step_s(position), longest_s)
        if not step_s > SHORTEST_STEP_S:
            break
        until_s = min(now_s + step_s, edges_s[span + 1])
        while done < len(rising_t_s) and rising_t_s[done] <= until_s:
            evaluate(position, rising_t_s[done] - now_s, states[done])
            done += 1
        evaluate(position, until_s - now_s, state)
        now_s = until_s
        if now_s == edges_s[span + 1]:
            span += 1
    return states
