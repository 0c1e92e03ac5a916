"""The mean model under Sun, Moon and tesserals: each stage gets what they add to its drift."""

import math

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import Orbit, mean_longitude_rad, rotated, true_longitude_rad
from orbtour.dynamics.forces.model import Zonals
from orbtour.dynamics.mean.perturbed import deep_coast
from orbtour.dynamics.mean.zonal import equinoctial_rates_rad_s, mean_coast
from orbtour.dynamics.sky import Sky
from orbtour.runtime.kernels import Floats, kernel
from orbtour.transfers.finite_thrust.model import (
    ANGLE,
    FRAME,
    SPEED,
    TIME,
    Elements,
    F,
    G,
    H,
    K,
    Stages,
    through_stage,
)

# The tesserals' pull depends on the longitude, so on the time and on the speed.
_PROBES = (SPEED, 1e-6), (TIME, 10.0)


@kernel
def _added(state: Floats, span_rad: float, zonals: Zonals, sky: Sky, mirror: float) -> Elements:
    f, g = rotated(state[F], state[G], state[FRAME])
    h, k = rotated(state[H], state[K], state[FRAME])
    from_rad = true_longitude_rad(f, g, state[ANGLE] + state[FRAME])
    orbit = Orbit(MU_KM3_S2 / state[SPEED] ** 2, f, g, h, k, from_rad)
    node_rad_s, _, rate_rad_s = equinoctial_rates_rad_s(orbit, zonals)
    turned_rad = span_rad * node_rad_s / (rate_rad_s - node_rad_s)
    to_rad, back_rad = from_rad + span_rad + turned_rad, -state[FRAME] - turned_rad
    zonal, coast_s = mean_coast(orbit, to_rad, zonals)
    deep, t_s = deep_coast(orbit, state[TIME], to_rad, zonals, sky, mirror)
    ahead_rad = mean_longitude_rad(deep.f, deep.g, to_rad)
    ahead_rad -= mean_longitude_rad(zonal.f, zonal.g, to_rad)
    f, g = rotated(deep.f - zonal.f, deep.g - zonal.g, back_rad)
    h, k = rotated(deep.h - zonal.h, deep.k - zonal.k, back_rad)
    faster_km_s = math.sqrt(MU_KM3_S2 / deep.a_km) - state[SPEED]
    return faster_km_s, f, g, h, k, t_s - state[TIME] - coast_s - ahead_rad / rate_rad_s


@kernel
def traced_under_sky(
    start: Floats,
    stages: Stages,
    dv_km_s: Floats,
    zonals: Zonals,
    stretch: float,
    sky: Sky,
    mirror: float,
) -> Floats:
    """As `model.traced`."""
    states, state = np.empty((len(stages.centres_rad) + 1, 8)), start.copy()
    for stage in range(len(states)):
        for part in range(8):
            states[stage, part] = state[part]
        if stage < len(stages.centres_rad):
            first, last = stages.firsts[stage], stages.firsts[stage + 1]
            span_rad = stretch * (stages.centres_rad[stage] - state[ANGLE])
            added = _added(state, span_rad, zonals, sky, mirror)
            through_stage(state, span_rad, stages.places[first:last], dv_km_s[first:last], zonals)
            state[ANGLE] = stages.centres_rad[stage]
            for part in range(6):
                state[part] += added[part]
    return states


@kernel
def add_resonance(
    transitions: Floats, states: Floats, zonals: Zonals, sky: Sky, mirror: float
) -> None:
    """Add to the zonal matrices of transition the few derivatives of the sky that matter."""
    for stage in range(len(transitions)):
        span_rad = states[stage + 1, ANGLE] - states[stage, ANGLE]
        added = _added(states[stage], span_rad, zonals, sky, mirror)
        for by, probe in _PROBES:
            moved = states[stage].copy()
            moved[by] += probe
            changed = _added(moved, span_rad, zonals, sky, mirror)
            for part in range(6):
                transitions[stage, by, part] += (changed[part] - added[part]) / probe
