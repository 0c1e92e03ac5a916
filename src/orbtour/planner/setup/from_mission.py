"""Turn a mission into a problem: apply the filters, fill in defaults, refuse contradictions."""

import math
from collections import Counter
from dataclasses import replace
from itertools import accumulate

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.motion import Motion
from orbtour.errors import InputError, listed
from orbtour.mission.attributes import TargetRules
from orbtour.mission.catalog import Catalog
from orbtour.mission.checks import check_mission, check_rules
from orbtour.mission.geostationary import NOT_GEOSTATIONARY, kept_on_station
from orbtour.mission.limits import MAX_VISITS
from orbtour.mission.mission import Mission
from orbtour.mission.rules import OrbitGoal, Rules, StartOrbit
from orbtour.planner.problem import Problem
from orbtour.planner.setup.filters import filter_catalog, find_id, known_id
from orbtour.planner.setup.gravity import motion_for
from orbtour.planner.setup.screening import screen
from orbtour.planner.setup.start_state import state_at_time_zero
from orbtour.planner.setup.stops import check_masses, ids_of, own_rules, stops_of, valued


def set_up(mission: Mission, shared: bool = False) -> Problem:
    """Raise InputError if the rules contradict each other or the catalogue.

    If the visits are `shared` among vehicles, their stays need not fit one after another.
    """
    check_mission(mission)
    catalog = mission.catalog.nearest_to(mission.time_zero)
    own, notes = own_rules(mission, catalog), list[str]()
    excluded = _excluded(mission, catalog, own, notes)
    start = _start(mission, catalog, excluded, notes)
    order = _order(mission, catalog, start)
    required = [id for id, row in own.items() if row.required and id not in {start, *excluded}]
    catalog = _filtered(mission, catalog, start, order, required, excluded)
    only = (known_id(mission.catalog, typed, "only") for typed in ids_of(mission.only))
    min_altitude_km = mission.min_altitude_km
    if min_altitude_km == "default":
        min_altitude_km = catalog.ephemeris.usual_min_altitude_km
    named = {start, *(order or ()), *only, *required}
    certain, left_out = {start, *(order or ()), *required}, []
    if mission.keep_station:
        catalog, adrift = kept_on_station(catalog, named)
        if adrift:
            left_out.append(f"left out {listed(adrift)}: {NOT_GEOSTATIONARY}")
    motion = motion_for(mission, catalog, catalog.bodies, certain)
    bodies, warnings = screen(catalog, motion, mission.duration_s, min_altitude_km, named)
    motion, warnings = motion_for(mission, catalog, bodies, certain), left_out + warnings
    if motion.epoch is None and mission.epoch is not None:
        warnings.append("a circular table has no date, so the epoch is ignored; export takes one")
    bodies = sorted(valued(bodies, own), key=lambda body: body.id != start)
    targets = bodies[start is not None :]
    rules = _rules(mission, motion, min_altitude_km, notes)
    rules = replace(rules, start=start, order=order, exclude=tuple(sorted(excluded)))
    rules = replace(
        rules, stops=stops_of(mission, rules, [own[b.id] for b in targets if b.id in own])
    )
    check_masses(mission, rules, targets)
    stops = sorted(
        (rules.stop(body.id) for body in targets), key=lambda stop: (not stop.required, stop.stay_s)
    )
    stays_s = [stop.stay_s for stop in stops]
    rules = replace(rules, visit=_visit(mission, stays_s, order, len(required), warnings))
    check_rules(replace(rules, duration_s=math.inf) if shared else rules, stays_s[: rules.visit])
    warnings = [*catalog.warnings, *_doubts_of_files(mission), *warnings, *notes]
    problem = Problem(
        tuple(bodies), rules, motion, tuple(warnings), mission.spacecraft, mission.is_budgeted
    )
    _check_burns(problem)
    return problem


def _doubts_of_files(mission: Mission) -> list[str]:
    """What is doubtful in the attributes and the start state."""
    rows, start = mission.attributes, mission.start_state
    doubts = [doubt for row in rows for doubt in row.warnings]
    doubts += start.warnings if start else ()
    for source in dict.fromkeys(row.source for row in rows):
        ids = (str(row.id).strip() for row in rows if row.source == source)
        if all(find_id(mission.catalog, id) is None for id in ids):
            doubt = "no id of the attributes is in the catalogue, so they have no effect"
            doubts.append(f"{source}: {doubt}" if source else doubt)
    return list(dict.fromkeys(doubts))


def _rules(
    mission: Mission, motion: Motion, min_altitude_km: float | None, notes: list[str]
) -> Rules:
    """Those that do not depend on the objects."""
    tow = _goal(mission.tow_altitude_km, mission.tow_perigee_km)
    if mission.target_mass_kg and not tow:
        notes.append("--target-mass has no effect without --tow-altitude or --tow-perigee")
    start_orbit, plane_deg = None, (mission.start_inclination_deg, mission.start_node_deg)
    if mission.start_altitude_km is not None:
        start_orbit = StartOrbit(float(mission.start_altitude_km), *map(_float, plane_deg))
    by_mass = mission.minimize == "propellant" or (
        mission.minimize == "default" and tow and mission.spacecraft
    )
    return Rules(
        duration_s=mission.duration_s,
        visit=0,
        stay_s=mission.stay_days * DAY_S,
        max_leg_s=None if mission.max_leg_days is None else mission.max_leg_days * DAY_S,
        min_altitude_km=_float(min_altitude_km),
        max_burns=None if mission.max_burns is None else int(mission.max_burns),
        budget_km_s=mission.budget_km_s,
        start_orbit=start_orbit,
        start_state=state_at_time_zero(mission.start_state, motion, notes)
        if mission.start_state
        else None,
        end=_goal(mission.end_altitude_km, mission.end_perigee_km),
        returns=bool(mission.return_to_start),
        tow=tow,
        target_mass_kg=_float(mission.target_mass_kg) if tow else None,
        minimize="propellant" if by_mass else "dv",
        stay_dv_km_s=float(mission.stay_dv_km_s),
        margin_percent=float(mission.margin_percent),
        ballistic_kg_m2=_float(mission.ballistic_kg_m2),
    )


def _float(number: float | None) -> float | None:
    return None if number is None else float(number)


def _goal(circle_km: float | None, perigee_km: float | None) -> OrbitGoal | None:
    if circle_km is not None:
        return OrbitGoal("circle", float(circle_km))
    return None if perigee_km is None else OrbitGoal("perigee", float(perigee_km))


def _excluded(
    mission: Mission, catalog: Catalog, own: dict[str, TargetRules], notes: list[str]
) -> set[str]:
    excluded = {known_id(catalog, typed, "exclude") for typed in ids_of(mission.exclude)}
    start = [] if mission.start is None else [mission.start]
    for option, ids in (("require", mission.require), ("order", mission.order), ("start", start)):
        if both := sorted(excluded & {known_id(catalog, typed, option) for typed in ids_of(ids)}):
            raise InputError(f"--{option} and --exclude both name {both[0]!r}")
    # The rest of a mission is planned with the table that the whole of it had.
    if dropped := sorted(id for id in excluded if id in own and own[id].required):
        notes.append(f"--exclude overrides the table that requires {listed(dropped)}")
    return excluded


def _start(mission: Mission, catalog: Catalog, excluded: set[str], notes: list[str]) -> str | None:
    """The start object. A row "chaser" that a start orbit replaces is added to `excluded`."""
    if mission.start is not None:
        return known_id(catalog, mission.start, "start")
    chaser = min((i for i in catalog.ids - excluded if i.casefold() == "chaser"), default=None)
    if chaser and (mission.start_altitude_km is not None or mission.start_state):
        notes.append(f"the object {chaser!r} is left out, as the chaser's start is given")
        excluded.add(chaser)
        return None
    return chaser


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
    mission: Mission,
    catalog: Catalog,
    start: str | None,
    order: tuple[str, ...] | None,
    required: list[str],
    excluded: set[str],
) -> Catalog:
    spare = [] if start is None else [start]
    catalog = filter_catalog(
        catalog,
        only=mission.only,
        name=mission.name,
        altitude_km=mission.altitude_km,
        inclination_deg=mission.inclination_deg,
        eccentricity=mission.eccentricity,
        longitude_deg=mission.longitude_deg,
        epoch=mission.time_zero,
        keep_station=mission.keep_station,
        spare=spare,
    )
    if excluded:
        catalog = replace(catalog, bodies=tuple(b for b in catalog.bodies if b.id not in excluded))
    for missing in (i for i in required if i not in catalog.ids):
        raise InputError(
            f"{missing!r} is required (--require, --attributes), but the filters leave it out"
        )
    if order is None:
        return catalog
    for missing in (i for i in required if i not in order):
        raise InputError(
            f"{missing!r} is required (--require, --attributes), but --order does not name it"
        )
    for missing in (i for i in order if i not in catalog.ids):
        raise InputError(f"order names {missing!r}, which the filters leave out")
    return filter_catalog(catalog, only=order, spare=spare)


def _visit(
    mission: Mission,
    stays_s: list[float],
    order: tuple[str, ...] | None,
    required: int,
    why: list[str],
) -> int:
    """How many targets to visit, or the most. The stays are in the order of preference."""
    source, because = mission.catalog.source, "".join(f"; {reason}" for reason in why)
    if (targets := len(stays_s)) == 0:
        raise InputError(f"there is no target to visit{because}", source)
    if mission.is_budgeted:
        fitting = sum(total_s < mission.duration_s for total_s in accumulate(stays_s[:MAX_VISITS]))
        return max(fitting, required, 1)
    visit = int(mission.visit or targets)
    if order is not None and visit != len(order):
        raise InputError(f"order names {len(order)} targets, but visit is {visit}")
    if visit > targets:
        raise InputError(f"visit is {visit}, but there are only {targets} targets{because}", source)
    if visit < required:
        raise InputError(
            f"--require and --attributes ask for {required} targets, but --visit is {visit}"
        )
    if visit > MAX_VISITS:
        cause = (
            f"{visit} targets are above the limit of {MAX_VISITS} visits: choose some with visit"
        )
        raise InputError(cause, source)
    return visit


def _check_burns(problem: Problem) -> None:
    rules = problem.rules
    if rules.max_burns and not problem.is_plain:
        needed = problem.leg_model.steps.fewest_burns(problem.targets[0])
        if rules.max_burns < needed:
            option = (
                "--start-altitude"
                if not rules.tow
                else "--tow-altitude"
                if rules.tow.shape == "circle"
                else "--tow-perigee"
            )
            raise InputError(
                f"a leg with {option} takes {needed} burns, but --max-burns is {rules.max_burns}"
            )
