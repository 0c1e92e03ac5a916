"""From a schedule to ordinary missions, each with a time zero of its own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal

from orbtour.astro.constants import DAY_S
from orbtour.campaign.setup.problem import CampaignProblem, start_node_rate_rad_s
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.attributes import TargetRules
from orbtour.mission.campaign import Assignment
from orbtour.mission.mission import Mission
from orbtour.mission.rules import ROUNDING_S, Stop
from orbtour.options.table import options_about
from orbtour.routing.schedule import Schedule


def assignments_of(campaign: CampaignProblem, schedule: Schedule) -> list[Assignment]:
    """Return each vehicle's targets and dates, in the order of their starts."""
    problem = campaign.problem
    assignments = []
    for route in schedule.routes:
        arrivals_s = []
        for site, arrival_s in zip(route.order, route.arrivals, strict=True):
            # A step just outside a window stands for the window's edge.
            earliest_s, latest_s = problem.window_s(campaign.place_of(site))
            arrivals_s.append(max(min(arrival_s, latest_s), earliest_s))
        start_s = campaign.start_s(replace(route, arrivals=tuple(arrivals_s)))
        targets = tuple(problem.targets[site].id for site in route.order)
        assignments.append(Assignment(start_s, targets, tuple(arrivals_s)))
    return sorted(assignments, key=lambda assignment: assignment.start_s)


def objective_of(
    mission: Mission, campaign: CampaignProblem
) -> Literal["default", "dv", "propellant", "time"]:
    """Return what each vehicle's plan must minimise to serve the campaign."""
    return mission.minimize if campaign.fleet.prices_mass else "dv"


def missions_of(
    mission: Mission, campaign: CampaignProblem, assignments: Sequence[Assignment]
) -> list[Mission]:
    """Return each vehicle's mission. It may last until the gap before the next, if there is one."""
    ends_s = [campaign.rules.duration_s] * len(assignments)
    if campaign.gap_s is not None:
        ends_s[:-1] = [later.start_s - campaign.gap_s for later in assignments[1:]]
    return [
        mission_of(mission, campaign, assignment, end_s)
        for assignment, end_s in zip(assignments, ends_s, strict=True)
    ]


def mission_of(
    mission: Mission, campaign: CampaignProblem, assignment: Assignment, end_s: float
) -> Mission:
    """Return one vehicle's mission, whose time zero is its own start."""
    motion = campaign.problem.motion
    rules = campaign.rules
    start_s = assignment.start_s
    own_ids = {*assignment.targets, rules.start}
    bodies = [body for body in campaign.problem.bodies if body.id in own_ids]
    if motion.epoch is None:
        epoch = None
        bodies = [_body_at_later_phase(body, start_s) for body in bodies]
    else:
        epoch = motion.epoch + timedelta(seconds=start_s)

    node_deg = mission.start_node_deg
    if node_deg is not None:
        first = next(body for body in bodies if body.id == assignment.targets[0])
        i_rad = motion.mean_elements(first, [start_s])[:, 3]
        drift_rad = start_node_rate_rad_s(campaign.problem, i_rad)[0] * start_s
        node_deg = (node_deg + math.degrees(drift_rad)) % 360.0

    # If the campaign needs the gravity of high orbits, every mission has it. Otherwise the choice
    # is left open, since a mission's own targets may still call for it.
    gravity = motion.gravity if motion.forces.is_for_high_orbits else mission.gravity
    catalog = replace(
        mission.catalog,
        bodies=tuple(bodies),
        kind=motion.kind,
        older=(),
        warnings=(),
        attributes=(),
        tables=(),
    )
    # The campaign has already chosen the objects, so their filters and counts no longer apply.
    unchosen: dict[str, Any] = {option.field: None for option in options_about("filter", "choice")}
    if rules.value is not None:
        # The objects have their values already, so only a tow still needs the usual mass.
        unchosen["target_mass_kg"] = rules.target_mass_kg
    return replace(
        replace(mission, **unchosen),
        catalog=catalog,
        gravity=gravity,
        propagator=motion.propagator_option,
        keep_station=False,  # Objects that keep station have been turned into slots already.
        attributes=[_rules_from(stop, start_s) for stop in rules.stops if stop.id in own_ids],
        start_node_deg=node_deg,
        minimize=objective_of(mission, campaign),
        epoch=epoch,
        # A stay that just fits must still fit once the duration is stated in days.
        duration_days=(max(end_s - start_s, 0.0) + ROUNDING_S) / DAY_S,
        deadline=None,
        start=rules.start,
        order=assignment.targets,
    )


def _rules_from(stop: Stop, start_s: float) -> TargetRules:
    """Return a target's own rules, with its window counted from a mission's start."""
    earliest_days = None
    if stop.earliest_s > start_s:
        earliest_days = (stop.earliest_s - start_s) / DAY_S
    latest_days = None
    if stop.latest_s is not None:
        latest_days = (stop.latest_s - start_s) / DAY_S
    return TargetRules(
        str(stop.id),
        mass_kg=stop.mass_kg,
        stay_days=stop.stay_s / DAY_S,
        earliest=earliest_days,
        latest=latest_days,
        required=stop.required,
        ballistic_kg_m2=stop.ballistic_kg_m2,
    )


def _body_at_later_phase(body: Body, t_s: float) -> Body:
    """Move a body on along its circle. Without dates, that is how time zero is moved."""
    if t_s == 0.0:
        return body
    phase_deg = body.mean_anomaly_deg + 360.0 * t_s / body.period_s
    return replace(body, mean_anomaly_deg=math.remainder(phase_deg, 360.0))
