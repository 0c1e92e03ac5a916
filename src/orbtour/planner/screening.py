"""Leave out the objects that no plan can visit."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime, timedelta

import numpy as np

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.astro.elements import periapsis_km
from orbtour.dynamics.mean import mean_elements
from orbtour.dynamics.taylor import sample_flight
from orbtour.errors import InputError, counted
from orbtour.jit import Floats
from orbtour.mission.catalog import Body, Catalog
from orbtour.mission.limits import MAX_ECCENTRICITY
from orbtour.mission.motion import Motion
from orbtour.mission.sgp4_orbit import Sgp4Failure, first_failure
from orbtour.planner.plausibility import listed

_SAMPLES = 33  # of each object's path through the mission
_SOONER = "(a shorter --duration may do)"
_DECAYS = f"the file gives a decay date before the end of the mission {_SOONER}"
_SGP4_DECAYS = f"SGP4 fails before the mission ends, most likely by decay {_SOONER}"
_SGP4_DECAYED = "re-entered before the mission begins, by SGP4's decay"
_SGP4_STRAYS = (
    "SGP4 strays too far from its elements to be believed (elements of a date nearer to the "
    "mission's would do)"
)
_LONGEST_LIST = 500  # objects; those of a longer catalogue were not picked one by one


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
    decayed = catalog.decayed_by(motion.epoch and motion.epoch + timedelta(seconds=duration_s))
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
    lowest_km = body.a_km * (1.0 - body.e)
    if motion.kind == "sgp4":
        assert motion.epoch is not None
        if flaw := _sgp4_flaw(body, motion.epoch, motion.epoch + timedelta(seconds=t_s[-1])):
            return flaw
        lowest_km = periapsis_km(motion.states(body, t_s)).min()
        if not lowest_km > 0.0:
            return _SGP4_DECAYS
    elif motion.kind == "elements" and motion.gravity != "two-body":
        lowest_km = _lowest_in_flight_km(body, motion, t_s)
    if min_altitude_km is not None and lowest_km < EARTH_RADIUS_KM + min_altitude_km - 1e-9:
        return (
            f"periapsis below the least altitude of {min_altitude_km:g} km during the mission "
            "(--min-altitude lowers that)"
        )
    return None


def _sgp4_flaw(body: Body, begins: datetime, ends: datetime) -> str | None:
    """Follow an object from the epoch of its own elements, to both ends of the mission."""
    assert body.epoch is not None
    found = first_failure(body, ends)
    if found is None and begins < body.epoch:
        found = first_failure(body, begins)
    if found is None:
        return None
    failure, _ = found
    if failure is Sgp4Failure.STRAYS:
        return _SGP4_STRAYS
    if body.epoch <= begins and first_failure(body, begins):
        return _SGP4_DECAYED
    return _SGP4_DECAYS


def _lowest_in_flight_km(body: Body, motion: Motion, t_s: Floats) -> float:
    """The least mean periapsis, less the swing of the osculating one in the first revolution."""
    start = Motion(motion.kind, "two-body", None).state(body, 0.0)
    first_turn = sample_flight(motion.forces, start, 0.0, np.linspace(0.0, body.period_s, _SAMPLES))
    mean = np.vstack([mean_elements(start[None], motion.zonals), motion.mean_elements(body, t_s)])
    mean_km = mean[:, 0] * (1.0 - np.hypot(mean[:, 1], mean[:, 2]))
    return float(mean_km[1:].min() - mean_km[0] + periapsis_km(first_turn).min())
