"""Leave out the objects that no plan can visit."""

from collections import defaultdict
from collections.abc import Collection
from datetime import timedelta

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.base import UnusableBodyError
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.errors import InputError, counted, listed
from orbtour.mission.catalog import Catalog
from orbtour.mission.limits import MAX_ECCENTRICITY
from orbtour.runtime.kernels import Floats

_SAMPLES = 33  # Each object's path is looked at so many times during the mission.
_DECAYS = "the file gives a decay date before the end of the mission (a shorter --duration may do)"
# The objects of a longer catalogue were not picked one by one, so a warning only counts them.
_LONGEST_LIST = 500


def screen(
    catalog: Catalog,
    motion: Motion,
    duration_s: float,
    min_altitude_km: float | None,
    named: Collection[str | None],
) -> tuple[list[Body], list[str]]:
    """Return the usable bodies, and warnings. An unusable one that was `named` is an InputError."""
    t_s = np.linspace(0.0, duration_s, _SAMPLES)
    usable: list[Body] = []
    left_out: dict[str, list[str]] = defaultdict(list)
    end = motion.epoch + timedelta(seconds=duration_s) if motion.epoch else None
    decayed = catalog.decayed_by(end)
    for body in catalog.bodies:
        flaw = _DECAYS if body.id in decayed else _flaw(body, motion, t_s, min_altitude_km)
        if flaw is None:
            usable.append(body)
        elif body.id in named:
            raise InputError(f"{body.id!r} cannot be used: {flaw}", catalog.source)
        else:
            left_out[flaw].append(body.id)
    if len(catalog) <= _LONGEST_LIST or not left_out:
        return usable, [f"left out {listed(ids)}: {flaw}" for flaw, ids in left_out.items()]
    counts = "; ".join(f"{counted(len(ids), 'object')}: {flaw}" for flaw, ids in left_out.items())
    return usable, [f"the choice is among {len(usable):,}; left out {counts}"]


def _flaw(body: Body, motion: Motion, t_s: Floats, min_altitude_km: float | None) -> str | None:
    if body.e > MAX_ECCENTRICITY:
        return f"eccentricity above {MAX_ECCENTRICITY}, beyond the range of the leg designer"
    try:
        lowest_km = motion.ephemeris.lowest_periapsis_km(body, t_s)
    except UnusableBodyError as error:
        return str(error)
    if min_altitude_km is not None and lowest_km < EARTH_RADIUS_KM + min_altitude_km - 1e-9:
        return (
            f"periapsis below the least altitude of {min_altitude_km:g} km during the mission "
            "(--min-altitude lowers that)"
        )
    return None
