"""Legs and tours under Sun and Moon, and what radiation pressure would add to them."""

import json
import math
import os
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numba
import numpy as np
from catalogues import ESTIMATE_COLUMNS, estimate_errors
from common import reference_data, run_parts, run_plan

import orbtour
from orbtour.analysis.itinerary import coasts, end_states
from orbtour.astro.constants import AU_KM, DAY_S, EARTH_RADIUS_KM
from orbtour.dynamics.forces.field import Accelerations, acceleration_km_s2, force_field
from orbtour.dynamics.sky import SUN, Sky, body_km, sky_over
from orbtour.runtime.kernels import Floats
from orbtour.transfers.impulsive.designer import Designer

Table = Iterator[Sequence[object]]

DATA = reference_data()
GEO, GPZ = DATA / "catalogs" / "geo.tle", DATA / "catalogs" / "gpz-plus.tle"
SIX = "--inclination=..0.1 --visit=6 --duration=365d --stay=20d"
DERELICTS = "--inclination=5..20 --altitude=35600..35950 --eccentricity=..0.01"
TOURS = {
    "slots": (DATA / "missions" / "slots.csv", "--duration=365d --stay=10d"),
    "drifting": (GEO, SIX),
    "kept": (GEO, f"{SIX} --keep-station"),
    "graveyard": (GPZ, f"{DERELICTS} --visit=4 --duration=365d --stay=10d --tow-altitude=36086"),
    "short-legs": (GPZ, "--visit=7 --duration=2.5d"),
    "navigation": (
        DATA / "catalogs" / "rocket-bodies-2022-01.3le",
        "--altitude=18000..24000 --eccentricity=..0.05 --visit=5 --duration=365d --stay=10d",
    ),
}
GROUPS = {  # the range of the semi-major axis in km, and of the inclination in degrees
    "Geostationary": (42_100, 42_230, 0, 1),
    "Inclined derelicts and the graveyard": (41_500, 43_000, 1, 20),
    "Navigation orbits": (25_000, 30_000, 0, 180),
}
LINEAR_THEORY_M_S = (4.12, 0.61, 0.26)  # worked out apart from orbtour, in the same dynamics

SUNLIGHT_N_M2 = 4.56e-6  # at 1 au
AREAS_M2_KG = (0.02, 0.05)  # times the coefficient of reflection: a tug, and one with large wings
STEP_S = 120.0


def twins() -> Table:
    """Ninety days beside an SGP4 object: all that this costs is the gap between two models."""
    yield "Inclination", "Deep space, m/s", "Linear theory, m/s", "J2 to J4, m/s"
    catalog = orbtour.read_catalog(DATA / "missions" / "high-twins.tle")
    pairs = zip(catalog.bodies[::2], catalog.bodies[1::2], LINEAR_THEORY_M_S, strict=True)
    for one, other, linear_m_s in pairs:
        missions = (orbtour.Mission(catalog, duration_days=90, gravity=g) for g in (None, "j2-j4"))
        deep, low = (orbtour.plan_leg(m, one.id, other.id, 0, 90 * DAY_S) for m in missions)
        yield f"{one.i_deg:g}°", m_s(deep.total_dv_km_s), linear_m_s, m_s(low.total_dv_km_s)


def tours() -> Table:
    """The search's estimate is at the epochs of its grid; the legs' are at those flown."""
    yield "Tour", "Flown, m/s", "Search's estimate", "Legs' estimates", "Seconds", "CPU, s"
    for name in TOURS:
        plan, seconds, cpu_s = planned(name)
        legs_km_s = sum(leg.estimate_km_s or math.nan for leg in plan.legs)
        costs = map(m_s, (plan.total_dv_km_s, plan.stages[0].dv_km_s, legs_km_s))
        yield name, *costs, f"{seconds:.0f}", f"{cpu_s:.0f}"


def estimate() -> Table:
    """The estimate against designs of 100 random legs in each group, of January 2022."""
    yield ESTIMATE_COLUMNS
    whole = orbtour.read_catalog(DATA / "catalogs" / "full-2022-01.3le")
    for title, (low_km, high_km, low_deg, high_deg) in GROUPS.items():
        group = tuple(
            b
            for b in whole.bodies
            if low_km < b.a_km < high_km and low_deg <= b.i_deg < high_deg and b.e < 0.05
        )
        yield title, *estimate_errors(replace(whole, bodies=group), "2022-02-01", 100)


def radiation_pressure() -> Table:
    """Fly each rendezvous with sunlight on the chaser alone, and design it again to aim off."""
    columns = (f"{what} at {area} m²/kg" for area in AREAS_M2_KG for what in ("Miss, km,", "m/s"))
    yield "Tour", "Flown, m/s", *columns
    for name in TOURS:
        plan, cells = planned(name)[0], []
        legs = [index for index, leg in enumerate(plan.legs) if leg.target]
        for area_m2_kg in AREAS_M2_KG:
            misses_km, added_km_s = zip(
                *(in_sunlight(plan, k, area_m2_kg) for k in legs), strict=True
            )
            cells += [f"{max(misses_km):.1f}", f"{1e3 * sum(added_km_s):+.2f}"]
        yield name, m_s(plan.total_dv_km_s), *cells


@cache
def planned(name: str) -> tuple[orbtour.Plan, float, float]:
    """A tour's plan, and the seconds and CPU seconds of the whole command."""
    source, options = TOURS[name]
    epoch = "2022-02-01" if "2022" in source.name else "2026-05-01"
    if not planned.cache_info().currsize:
        run_plan("compile", "plan", "example:geostationary", "--effort=0.1")
    before_s = sum(os.times()[2:4])
    stored, seconds, _ = run_plan(name, "plan", source, *options.split(), f"--epoch={epoch}")
    cpu_s = sum(os.times()[2:4]) - before_s
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "plan.json").write_text(json.dumps(stored), encoding="utf-8")
        return orbtour.read_plan(folder), seconds, cpu_s


def in_sunlight(plan: orbtour.Plan, index: int, area_m2_kg: float) -> tuple[float, float]:
    """How far sunlight moves the end of a leg, and the change of cost that makes up for it."""
    motion, leg = plan.motion, plan.legs[index]
    start_s = leg.release.t_s if leg.release else leg.depart_s
    arcs = [arc for arc in coasts(plan, index) if arc.end_s > start_s]
    [first], goal = arcs[0].states([start_s]), end_states(plan, index)[1]
    terms = force_field(motion.forces, start_s, leg.arrive_s).terms
    sky = sky_over(plan.epoch, start_s, leg.arrive_s)
    ends = []
    for push_km_s2 in (0.0, 1e-3 * SUNLIGHT_N_M2 * area_m2_kg):
        state, t_s = first, start_s
        for burn in (burn for burn in leg.burns if burn.t_s > start_s):
            state = flown(state, t_s, burn.t_s, push_km_s2, terms, sky)
            state, t_s = state + np.r_[0, 0, 0, burn.dv_km_s], burn.t_s
        ends.append(flown(state, t_s, leg.arrive_s, push_km_s2, terms, sky))
    shift = ends[1] - ends[0]
    if not leg.release:  # a burn at the departure is part of the design
        first = end_states(plan, index)[0]
    designs = (
        Designer(motion).rendezvous(first, aim, start_s, leg.arrive_s)
        for aim in (goal, goal - shift)
    )
    dark_km_s, lit_km_s = (sum(burn.size_km_s for burn in each.burns) for each in designs)
    return math.hypot(*shift[:3]), lit_km_s - dark_km_s


@numba.njit
def flown(
    state: Floats, start_s: float, end_s: float, push_km_s2: float, terms: Accelerations, sky: Sky
) -> Floats:
    """Runge and Kutta's method. Its error cancels between two flights with the same steps."""
    steps = int((end_s - start_s) / STEP_S) + 1
    h_s = (end_s - start_s) / steps
    for step in range(steps):
        t_s = start_s + step * h_s
        a = rates(state, t_s, push_km_s2, terms, sky)
        b = rates(state + 0.5 * h_s * a, t_s + 0.5 * h_s, push_km_s2, terms, sky)
        c = rates(state + 0.5 * h_s * b, t_s + 0.5 * h_s, push_km_s2, terms, sky)
        d = rates(state + h_s * c, t_s + h_s, push_km_s2, terms, sky)
        state = state + h_s / 6.0 * (a + 2.0 * b + 2.0 * c + d)
    return state


@numba.njit
def rates(state: Floats, t_s: float, push_km_s2: float, terms: Accelerations, sky: Sky) -> Floats:
    """The chaser is a sphere, and the Earth's shadow a cylinder."""
    r_km, sun_km = state[:3], np.array(body_km(sky, SUN, t_s))
    pull = np.array(acceleration_km_s2(terms, (r_km[0], r_km[1], r_km[2]), t_s))
    far_km = math.sqrt((sun_km**2).sum())
    sunward_km = (r_km * sun_km).sum() / far_km
    if sunward_km > 0.0 or (r_km**2).sum() - sunward_km**2 > EARTH_RADIUS_KM**2:
        pull -= push_km_s2 * AU_KM**2 / far_km**3 * sun_km
    return np.concatenate((state[3:], pull))


def m_s(km_s: float) -> str:
    return f"{1e3 * km_s:.2f}"


if __name__ == "__main__":
    run_parts(__doc__, twins, tours, estimate, radiation_pressure)
