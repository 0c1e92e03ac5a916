"""Turn a mission into a problem: choose the objects and the gravity, and fill in the rules."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.errors import InputError, counted, listed
from orbtour.mission.catalog import Catalog
from orbtour.mission.checks import check_haste_is_limited, check_mission, check_rules
from orbtour.mission.geostationary import NOT_GEOSTATIONARY, kept_on_station
from orbtour.mission.mission import Mission
from orbtour.mission.parts import MissionParts, parts_of
from orbtour.mission.rules import Rules
from orbtour.mission.service import usual_service
from orbtour.mission.value import MEASURES
from orbtour.options.spelling import for_python
from orbtour.planner.problem import Problem
from orbtour.planner.setup.air import activity_warnings
from orbtour.planner.setup.gravity import motion_for
from orbtour.planner.setup.least_flights import check_least_flights
from orbtour.planner.setup.lifetimes import with_lifetimes_in_reach
from orbtour.planner.setup.reentry import aimable_objects
from orbtour.planner.setup.screening import screen
from orbtour.planner.setup.selection import NamedObjects, candidates, named_objects, visit_count
from orbtour.planner.setup.start_state import state_at_time_zero
from orbtour.planner.setup.stops import (
    attribute_warnings,
    check_masses,
    own_rules,
    shortest_stays_s,
    stops_of,
)
from orbtour.planner.setup.values import Valuation

_log = logging.getLogger(__name__)


def set_up(mission: Mission, shared: bool = False) -> Problem:
    """Raise InputError if the rules contradict each other or the catalogue.

    If the visits are `shared` among vehicles, their stays need not fit one after another.
    """
    check_mission(mission)
    if not shared:  # A campaign holds its vehicles' limits itself.
        check_haste_is_limited(mission)
    parts = parts_of(mission)
    catalog = parts.catalog.nearest_to(parts.schedule.time_zero)
    notes: list[str] = []

    own = own_rules(parts, catalog)
    named = named_objects(parts, catalog, own, notes)
    valuation = Valuation(
        measure=parts.selection.value,
        catalog=catalog,
        attributes=parts.service.attributes,
        target_mass_kg=parts.service.target_mass_kg,
        epoch=parts.schedule.time_zero,
    )
    catalog = candidates(parts, catalog, named)
    catalog, left_out = valuation.applied_to(catalog, named.start, named.certain)
    bodies, motion, unusable = _usable_objects(parts, catalog, named)
    bodies, unaimable = aimable_objects(parts, named, bodies, motion)
    left_out += unusable + unaimable
    bodies = sorted(bodies, key=lambda body: body.id != named.start)
    targets = [body for body in bodies if body.id != named.start]

    rules = _rules(parts, named, motion, notes)
    own_rows = [own[body.id] for body in targets if body.id in own]
    rules = replace(rules, stops=stops_of(own_rows, rules, parts.schedule))
    if rules.longest_lifetime_years:
        targets, unfit = with_lifetimes_in_reach(rules, motion, targets, named.all)
        bodies = [body for body in bodies if body.id == named.start] + targets
        left_out += unfit
    if parts.vehicle.spacecraft:
        check_masses(rules, targets)
    stays_s = shortest_stays_s(rules, targets)
    rules = replace(rules, visit=visit_count(parts, named, rules, stays_s, left_out))
    check_rules(replace(rules, duration_s=math.inf) if shared else rules, stays_s[: rules.visit])
    if parts.forces.solar_activity:
        notes += activity_warnings(motion, rules, bodies)
    notes += valuation.warnings_if_worthless(targets)
    of_files = valuation.reworded([*catalog.warnings, *_file_warnings(parts)])

    problem = Problem(
        bodies=tuple(bodies),
        rules=rules,
        motion=motion,
        warnings=(*of_files, *left_out, *notes),
        spacecraft=parts.vehicle.spacecraft,
        most_visits=parts.selection.is_budgeted,
    )
    if rules.minimize == "time" and problem.is_choice and problem.has_values:
        warning = "--minimize time takes the targets that are quickest to visit, not by their value"
        problem = replace(problem, warnings=(*problem.warnings, warning))
    _check_burns(problem)
    check_least_flights(problem, shared)
    _log_problem(problem, parts)
    return problem


def _usable_objects(
    parts: MissionParts, catalog: Catalog, named: NamedObjects
) -> tuple[list[Body], Motion, list[str]]:
    """The objects that a plan can visit, how they move, and warnings about the others."""
    warnings = []
    if parts.forces.keep_station:
        catalog, adrift = kept_on_station(catalog, named.all)
        if adrift:
            warnings.append(f"left out {listed(adrift)}: {NOT_GEOSTATIONARY}")
    motion = motion_for(parts, catalog, catalog.bodies, named.certain)
    if parts.catalog.older:
        element_sets = (*parts.catalog.bodies, *parts.catalog.older)
        known = motion.ephemeris.with_history(catalog.bodies, element_sets)
        catalog = replace(catalog, bodies=tuple(known))
    bodies, unusable = screen(
        catalog,
        motion=motion,
        duration_s=parts.schedule.duration_s,
        min_altitude_km=parts.vehicle.min_altitude_km,
        named=named.all,
    )
    warnings += unusable
    for warning in warnings:
        _log.info("Screening: %s", for_python(warning))
    # The objects that are left may call for another gravity than all of them did. If they call for
    # another propagator too, that one must be able to follow them.
    screened_by = motion.propagator
    motion = motion_for(parts, catalog, bodies, named.certain)
    if motion.propagator != screened_by:
        catalog = replace(catalog, bodies=tuple(bodies))
        bodies, motion, more_warnings = _usable_objects(parts, catalog, named)
        return bodies, motion, warnings + more_warnings
    if motion.epoch is None and parts.schedule.is_epoch_given:
        warnings.append("a circular table has no date, so the epoch is ignored; export takes one")
    return bodies, motion, warnings


def _rules(parts: MissionParts, named: NamedObjects, motion: Motion, notes: list[str]) -> Rules:
    """All the rules but the number of visits and those of single targets."""
    service = parts.service
    vehicle = parts.vehicle
    rules = Rules(
        duration_s=parts.schedule.duration_s,
        visit=0,
        start=named.start,
        stay_s=service.stay_s,
        max_leg_s=parts.schedule.max_leg_s,
        min_leg_s=parts.schedule.min_leg_s,
        min_altitude_km=vehicle.min_altitude_km,
        max_burns=vehicle.max_burns,
        order=named.order,
        budget_km_s=parts.selection.budget_km_s,
        start_orbit=parts.start.orbit,
        end=parts.end.orbit,
        returns=parts.end.returns,
        tow=service.tow,
        minimize=vehicle.minimize,
        exclude=tuple(sorted(named.excluded)),
        stay_dv_km_s=service.stay_dv_km_s,
        margin_percent=vehicle.margin_percent,
        ballistic_kg_m2=vehicle.ballistic_kg_m2,
        value=parts.selection.value,
    )
    if usual_service(rules).moves_target:
        rules = replace(
            rules,
            target_mass_kg=service.target_mass_kg,
            target_ballistic_kg_m2=service.target_ballistic_kg_m2,
        )
    else:
        if service.target_mass_kg and rules.value not in MEASURES:
            notes.append("--target-mass has no effect unless targets are towed")
        if service.target_ballistic_kg_m2:
            notes.append("--target-ballistic has no effect unless targets are towed")
    if parts.start.state:
        rules = replace(rules, start_state=state_at_time_zero(parts.start.state, motion, notes))
    return rules


def _file_warnings(parts: MissionParts) -> Sequence[str]:
    """What is doubtful in the attributes and the start state."""
    warnings = attribute_warnings(parts.service.attributes, parts.catalog)
    if parts.start.state:
        warnings += parts.start.state.warnings
    return list(dict.fromkeys(warnings))


def _check_burns(problem: Problem) -> None:
    """Changes of orbit take burns of their own, which must leave enough for the rendezvous."""
    max_burns = problem.rules.max_burns
    if max_burns is None or problem.is_plain:
        return
    needed = problem.leg_model.steps.fewest_burns(problem.targets[0])
    if max_burns >= needed:
        return
    changes = problem.service.orbit_changes
    if not changes:
        flag = "--start-altitude"
    elif changes[0].zone:
        flag = "--tow-reentry"
    elif changes[0].lifetime_years:
        flag = "--tow-lifetime"
    elif changes[0].shape == "circle":
        flag = "--tow-altitude"
    else:
        flag = "--tow-perigee"
    raise InputError(f"a leg with {flag} takes {needed} burns, but --max-burns is {max_burns}")


def _log_problem(problem: Problem, parts: MissionParts) -> None:
    rules = problem.rules
    _log.info(
        "Problem: visit %s%d of %s in %g d, for the least %s",
        "up to " if problem.most_visits else "",
        rules.visit,
        counted(len(problem.targets), "target"),
        rules.duration_s / DAY_S,
        "ΔV" if rules.minimize == "dv" else rules.minimize,
    )
    reason = "as asked" if parts.forces.gravity else "which suits these objects"
    _log.info("Gravity: %s, %s", problem.motion.gravity, reason)
    if problem.motion.propagator:
        _log.info("Propagator: %s", problem.motion.propagator)
