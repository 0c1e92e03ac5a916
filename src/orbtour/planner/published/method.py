"""The method of Federici, Zavoli and Colasurdo, AAS 19-701: search a grid, then refine twice."""

import math
from dataclasses import replace
from itertools import pairwise

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.plan import Search, Stage
from orbtour.mission.rules import Rules
from orbtour.planner.problem import Draft, Problem
from orbtour.planner.published.grid import UniformGrid
from orbtour.planner.published.refine import FourBurnLeg, fix_epochs, free_epochs, total_km_s
from orbtour.planner.published.search import GridTour, search_grid
from orbtour.planner.run import Run
from orbtour.transfers.coplanar.hohmann import estimate_burns


def plan_published(problem: Problem, run: Run) -> Draft:
    """Plan a tour of every target. Each stage leaves a tour that flies, and none a dearer one."""
    rules, settings = problem.rules, run.settings
    _check_burns(rules)
    if len(problem.bodies) == 1:  # launched to the only target
        return Draft(
            (), (Stage("search", 0.0, 0.0),), Search(proven_optimal=True), problem.bodies[0].id
        )

    started_s = run.elapsed_s
    grid = UniformGrid.of(problem, settings.grid, settings.cap)
    found = search_grid(grid, run)
    tour, search = _transfers(found), found.search
    stages = [Stage("search", found.estimate_km_s, run.elapsed_s - started_s)]

    if settings.refine != "none" and run.remaining_s > 0.0:
        started_s, tour = run.elapsed_s, fix_epochs(tour, rules, run)
        stages.append(Stage("fixed-epochs", total_km_s(tour), run.elapsed_s - started_s))
    if settings.refine == "free" and run.remaining_s > 0.0:
        started_s, tour = run.elapsed_s, free_epochs(tour, rules, run)
        stages.append(Stage("free-epochs", total_km_s(tour), run.elapsed_s - started_s))
    if settings.refine != "none" and run.remaining_s <= 0.0:
        search = replace(search, stopped="time-limit")
    return Draft(tuple(transfer.leg() for transfer in tour), tuple(stages), search)


def published_leg(
    problem: Problem, origin: Body, target: Body, depart_s: float, arrive_s: float, run: Run
) -> Draft:
    """Design one leg at fixed epochs. It may be too short for the estimate, and still be flown."""
    rules = problem.rules
    _check_burns(rules)
    started_s = run.elapsed_s
    transfer = _estimated(origin, target, depart_s, arrive_s, arrive_s, rules)
    stages = []
    if transfer.estimate_km_s is not None:
        stages.append(Stage("search", transfer.estimate_km_s, run.elapsed_s - started_s))
    if run.settings.refine != "none":
        started_s, [transfer] = run.elapsed_s, fix_epochs([transfer], rules, run)
        stages.append(Stage("fixed-epochs", transfer.dv_km_s, run.elapsed_s - started_s))
    if math.isinf(transfer.dv_km_s):
        kind = "of the estimate" if run.settings.refine == "none" else "on bound orbits"
        floor = "" if rules.min_altitude_km is None else f" above {rules.min_altitude_km:g} km"
        cause = "the time limit passed" if run.remaining_s <= 0.0 else "the leg is too short"
        lift = "raise --time-limit" if run.remaining_s <= 0.0 else "give a later --arrive"
        lift += ", or lower --min-altitude" * bool(floor and run.remaining_s > 0.0)
        raise InfeasibleError(
            f"{cause}: no transfer {kind}{floor} was found from {origin.id!r} to {target.id!r}; "
            + lift
        )
    return Draft((transfer.leg(),), tuple(stages), Search())


def _check_burns(rules: Rules) -> None:
    if rules.max_burns is not None and rules.max_burns < 4:
        raise InputError(
            f"the published method makes up to 4 burns a leg, but --max-burns is {rules.max_burns}"
            "; raise that, or use --method default"
        )


def _transfers(found: GridTour) -> list[FourBurnLeg]:
    """The legs of a grid tour, flown as the estimate flies them."""
    grid, tour = found.grid, []
    for (i, start), (j, end) in pairwise(zip(found.cities, found.steps, strict=True)):
        origin, target = grid.cities[i], grid.cities[j]
        if origin and target:
            times_s = grid.leg_s(start, end)
            charged_s = grid.leg_s(start, min(end, start + grid.charged))[1]
            tour.append(_estimated(origin, target, *times_s, charged_s, grid.rules))
    return tour


def _estimated(
    origin: Body, target: Body, depart_s: float, arrive_s: float, charged_s: float, rules: Rules
) -> FourBurnLeg:
    """The estimate's transfer that meets the target at `charged_s`, and flies on with it."""
    burns = estimate_burns(origin, target, depart_s, charged_s, rules.min_radius_km)
    transfer = FourBurnLeg(origin, target, depart_s, arrive_s, burns, None)
    return transfer if burns is None else replace(transfer, estimate_km_s=transfer.dv_km_s)
