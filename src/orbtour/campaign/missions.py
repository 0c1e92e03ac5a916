"""From a schedule to ordinary missions, each with a time zero of its own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal

from orbtour.astro.constants import DAY_S
from orbtour.campaign.ends import start_node_rate_rad_s
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.schedule import Schedule
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.attributes import TargetRules
from orbtour.mission.campaign import Assignment
from orbtour.mission.mission import Mission
from orbtour.mission.rules import Stop

_CHOSEN: dict[str, Any] = dict.fromkeys(
    ("visit", "budget_km_s", "only", "name", "altitude_km", "inclination_deg", "eccentricity")
) | dict.fromkeys(("longitude_deg", "require", "exclude", "deadline"))
"""The fields of a `Mission` that choose its objects and its end, which the campaign has done."""

_ROUNDING_S = 1e-6  # so that a stay that just fits still does in days


def assignments_of(whole: CampaignProblem, schedule: Schedule) -> list[Assignment]:
    """In the order of their starts. A step next to a window stands for the window's edge."""
    problem, assignments = whole.problem, []
    for tour in schedule.tours:
        windows_s = (problem.window_s(node - 1 + problem.has_start) for node in tour.order)
        arrivals_s = tuple(
            max(min(t_s, latest_s), earliest_s)
            for t_s, (earliest_s, latest_s) in zip(tour.arrivals_s, windows_s, strict=True)
        )
        start_s = arrivals_s[0] if whole.rules.launched and arrivals_s else tour.start_s
        targets = tuple(problem.targets[node - 1].id for node in tour.order)
        assignments.append(Assignment(start_s, targets, arrivals_s))
    return sorted(assignments, key=lambda each: each.start_s)


def objective_of(
    mission: Mission, whole: CampaignProblem
) -> Literal["default", "dv", "propellant"]:
    """What each plan minimises, so that it serves the campaign."""
    return mission.minimize if whole.fleet.prices_mass else "dv"


def missions_of(
    mission: Mission, whole: CampaignProblem, assignments: Sequence[Assignment]
) -> list[Mission]:
    """Each may last until the gap before the next, or else to the end of the calendar."""
    ends_s = [whole.rules.duration_s] * len(assignments)
    if whole.gap_s is not None:
        ends_s[:-1] = [later.start_s - whole.gap_s for later in assignments[1:]]
    return [mission_of(mission, whole, *each) for each in zip(assignments, ends_s, strict=True)]


def mission_of(
    mission: Mission, whole: CampaignProblem, assignment: Assignment, end_s: float
) -> Mission:
    problem, start_s = whole.problem, assignment.start_s
    own = {*assignment.targets, whole.rules.start}
    bodies = [body for body in problem.bodies if body.id in own]
    epoch = problem.motion.epoch
    if epoch is None:
        bodies = [_advanced(body, start_s) for body in bodies]
    node_deg = mission.start_node_deg
    if node_deg is not None:
        first = next(body for body in bodies if body.id == assignment.targets[0])
        i_rad = problem.motion.mean_elements(first, [start_s])[:, 3]
        node_deg += math.degrees(start_node_rate_rad_s(problem, i_rad)[0] * start_s)
    catalog = replace(mission.catalog, bodies=tuple(bodies), kind=problem.motion.kind)
    is_high = problem.motion.gravity == "deep-space"  # else a high target may yet call for it
    return replace(
        mission,
        catalog=replace(catalog, older=(), warnings=(), attributes=()),
        gravity="deep-space" if is_high else mission.gravity,
        keep_station=False,  # The bodies are slots already.
        attributes=[_later(stop, start_s) for stop in whole.rules.stops if stop.id in own],
        start_node_deg=node_deg and node_deg % 360.0,
        minimize=objective_of(mission, whole),
        epoch=epoch and epoch + timedelta(seconds=start_s),
        duration_days=(max(end_s - start_s, 0.0) + _ROUNDING_S) / DAY_S,
        start=whole.rules.start,
        order=assignment.targets,
        **_CHOSEN,
    )


def _later(stop: Stop, start_s: float) -> TargetRules:
    """A target's own rules, for a time zero that much later."""
    early_s, late_s = stop.earliest_s - start_s, stop.latest_s
    return TargetRules(
        str(stop.id),
        mass_kg=stop.mass_kg,
        stay_days=stop.stay_s / DAY_S,
        earliest=early_s / DAY_S if early_s > 0.0 else None,
        latest=None if late_s is None else (late_s - start_s) / DAY_S,
        required=stop.required,
    )


def _advanced(body: Body, t_s: float) -> Body:
    """A circular table has no dates, so a later time zero is a later phase."""
    phase_deg = body.mean_anomaly_deg + 360.0 * t_s / body.period_s
    return replace(body, mean_anomaly_deg=math.remainder(phase_deg, 360.0)) if t_s else body
