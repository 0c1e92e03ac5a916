"""Turn a mission into a problem: apply the filters, fill in defaults, refuse contradictions."""

from collections import Counter

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.forces import Gravity
from orbtour.errors import InputError
from orbtour.mission.catalog import Catalog, Kind
from orbtour.mission.checks import check_mission, check_times
from orbtour.mission.filters import filter_catalog, known_id
from orbtour.mission.limits import MAX_VISITS
from orbtour.mission.mission import Mission
from orbtour.mission.motion import Motion
from orbtour.mission.rules import Rules
from orbtour.planner.problem import Problem
from orbtour.planner.screening import screen

_GRAVITY: dict[Kind, Gravity] = {
    "circular": "two-body",
    "sgp4": "j2-j4",
    "gtoc9": "j2",
    "elements": "j2-j4",
}


def set_up(mission: Mission) -> Problem:
    """Raise InputError if the rules contradict each other or the catalogue."""
    check_mission(mission)
    kind = mission.catalog.kind
    motion = Motion(kind, "two-body" if mission.two_body else _GRAVITY[kind], mission.time_zero)
    catalog = mission.catalog.nearest_to(motion.epoch)
    start = _start(mission, catalog)
    order = _order(mission, catalog, start)
    catalog = _filtered(mission, catalog, start, order)
    only = () if mission.only is None else mission.only
    named = {start, *(order or ()), *(known_id(mission.catalog, typed, "only") for typed in only)}
    min_altitude_km = mission.min_altitude_km
    if min_altitude_km == "default":  # legs between SGP4 objects last weeks, so drag counts
        min_altitude_km = 400.0 if catalog.kind == "sgp4" else 200.0
    bodies, warnings = screen(
        catalog, motion, mission.duration_days * DAY_S, min_altitude_km, named
    )
    if motion.epoch is None and mission.epoch is not None:
        warnings.append("a circular table has no date, so the epoch is ignored; export takes one")
    bodies.sort(key=lambda body: body.id != start)
    rules = Rules(
        duration_s=mission.duration_days * DAY_S,
        visit=_visit(mission, len(bodies) - (start is not None), order, warnings),
        start=start,
        stay_s=mission.stay_days * DAY_S,
        max_leg_s=None if mission.max_leg_days is None else mission.max_leg_days * DAY_S,
        min_altitude_km=None if min_altitude_km is None else float(min_altitude_km),
        max_burns=None if mission.max_burns is None else int(mission.max_burns),
        order=order,
        budget_km_s=mission.budget_km_s,
    )
    check_times(rules)
    return Problem(tuple(bodies), rules, motion, (*catalog.warnings, *warnings))


def _start(mission: Mission, catalog: Catalog) -> str | None:
    if mission.start is not None:
        return known_id(catalog, mission.start, "start")
    return min((i for i in catalog.ids if i.casefold() == "chaser"), default=None)


def _order(mission: Mission, catalog: Catalog, start: str | None) -> tuple[str, ...] | None:
    if mission.order is None:
        return None
    order = [known_id(catalog, typed, "order") for typed in mission.order]
    repeated, count = Counter(order).most_common(1)[0]
    if count > 1:
        raise InputError(f"order repeats {repeated!r}")
    if start in order[1:] or order == [start]:
        raise InputError(f"order names the start, {start!r}, which is no target")
    return tuple(i for i in order if i != start)


def _filtered(
    mission: Mission, catalog: Catalog, start: str | None, order: tuple[str, ...] | None
) -> Catalog:
    spare = [] if start is None else [start]
    catalog = filter_catalog(
        catalog,
        only=mission.only,
        name=mission.name,
        altitude_km=mission.altitude_km,
        inclination_deg=mission.inclination_deg,
        eccentricity=mission.eccentricity,
        spare=spare,
    )
    if order is None:
        return catalog
    for missing in (i for i in order if i not in catalog.ids):
        raise InputError(f"order names {missing!r}, which the filters leave out")
    return filter_catalog(catalog, only=order, spare=spare)


def _visit(mission: Mission, targets: int, order: tuple[str, ...] | None, why: list[str]) -> int:
    """How many targets to visit; with a budget, the most."""
    source, because = mission.catalog.source, "".join(f"; {reason}" for reason in why)
    if targets == 0:
        raise InputError(f"there is no target to visit{because}", source)
    if mission.budget_km_s is not None:
        duration_s, stay_s = mission.duration_days * DAY_S, mission.stay_days * DAY_S
        counts = range(2, min(targets, MAX_VISITS) + 1)
        return max((visit for visit in counts if visit * stay_s < duration_s), default=1)
    visit = int(mission.visit or targets)
    if order is not None and visit != len(order):
        raise InputError(f"order names {len(order)} targets, but visit is {visit}")
    if visit > targets:
        raise InputError(f"visit is {visit}, but there are only {targets} targets{because}", source)
    if visit > MAX_VISITS:
        cause = (
            f"{visit} targets are above the limit of {MAX_VISITS} visits: choose some with visit"
        )
        raise InputError(cause, source)
    return visit
