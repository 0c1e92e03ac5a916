"""Mean elements at many times, from exact ones that lie days apart.

Exact mean elements are an average over a flown revolution, and an estimate asks for millions. In
low orbit they follow their secular rates closely, so only what is left over is interpolated.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.astro.elements import wrapped_rad
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.forces.zonal.harmonics import Zonals
from orbtour.dynamics.mean.zonal import drifted_elements
from orbtour.runtime.kernels import Floats, kernel

MeanElements = Callable[[Body, Floats], Floats]

_STEP_S = 6 * DAY_S
# A table begins and ends at a multiple of this many steps, so that similar grids share it.
_ROUND_STEPS = 4
# A step is not interpolated if the secular rates miss one of the six elements by more than this.
# Drag, whose effect on the phase grows as the square of time, then causes at most 0.025 rad.
_MOST_MISSES = (1.5, 1e-3, 1e-3, 1e-3, 0.01, 0.1)


def interpolated_elements(exact: MeanElements, body: Body, t_s: Floats, zonals: Zonals) -> Floats:
    """Rows of mean elements. They are `exact` where a table would save nothing, or be poor."""
    if len(t_s) <= _ROUND_STEPS or not np.isfinite(t_s).all():
        return exact(body, t_s)
    first = _ROUND_STEPS * math.floor(t_s.min() / (_ROUND_STEPS * _STEP_S))
    last = _ROUND_STEPS * (math.floor(t_s.max() / (_ROUND_STEPS * _STEP_S)) + 1)
    if 2 * len(t_s) <= last - first:  # A table serves both the arrivals and the departures.
        return exact(body, t_s)
    rows = _between(_table(exact, body, first, last), t_s - first * _STEP_S, zonals)
    is_poor = np.isnan(rows[:, 0])
    if is_poor.any():
        rows[is_poor] = exact(body, t_s[is_poor])
    return rows


@lru_cache(maxsize=4096)
def _table(exact: MeanElements, body: Body, first: int, last: int) -> Floats:
    return exact(body, _STEP_S * np.arange(first, last + 1, dtype=np.float64))


@kernel
def _between(table: Floats, since_s: Floats, zonals: Zonals) -> Floats:
    """The rows at these times after the table's first. They are NaN in a step that is poor."""
    rows = np.empty((len(since_s), 6))
    misses = np.empty(6)
    drift_s = np.empty(2)
    drift_s[1] = _STEP_S
    for n in range(len(since_s)):
        step = min(int(since_s[n] / _STEP_S), len(table) - 2)
        drift_s[0] = since_s[n] - step * _STEP_S
        drifted = drifted_elements(table[step], drift_s, zonals)
        share = drift_s[0] / _STEP_S
        for part in range(6):
            misses[part] = table[step + 1, part] - drifted[1, part]
            if part >= 4:  # The last two are angles.
                misses[part] = wrapped_rad(misses[part])
            if not abs(misses[part]) < _MOST_MISSES[part]:
                share = math.nan
        for part in range(6):
            rows[n, part] = drifted[0, part] + share * misses[part]
    return rows
