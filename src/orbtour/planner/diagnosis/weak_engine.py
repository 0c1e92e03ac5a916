"""Whether it is the engine that leaves no tour or no leg, and which thrust or time would do.

Rough designs tell the first, and suggest the second. Near the least thrust that will do, the
planner may disagree with them. So a value is advised only once it has given a verified plan.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.errors import InfeasibleError, OrbtourError
from orbtour.mission.limits import MAX_DURATION_DAYS
from orbtour.mission.mission import Mission
from orbtour.mission.settings import Settings
from orbtour.planner.problem import PlannedLeg, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.rough_costs import RoughCosts
from orbtour.planner.search.thrust_masses import with_leg_mass, with_tour_mass

_STRONGEST_N = 1e4  # An engine this strong is as good as impulses.
_FINEST_RATIO = 1.08  # The least value that will do is narrowed down to within this ratio.
_CLOSE_CALL = 1.25  # An engine with less than this factor to spare may be what the planner lacked.
_MARGINS = (1.0, 1.08, 1.25, 1.6, 2.5)  # These multiples of a rough value are planned in turn.

RoughTest = Callable[[Run, float, float], bool]
"""Whether rough designs fly with a thrust in newtons, in a number of days."""

Replan = Callable[[Mission, float, Settings], Plan]
"""Plans a mission as the user asked for it, but in a number of days."""


class WeakEngineError(InfeasibleError):
    """There is no plan, but rough designs fly with a stronger engine. `advice` says what to do."""

    def __init__(
        self, thrust_n: float, days: float, flies: RoughTest, time_text: str, run: Run
    ) -> None:
        super().__init__(f"an engine of {thrust_n:g} N is too weak for {days:.6g} days")
        self.thrust_n = thrust_n
        self.days = days
        self.flies = flies
        self.time_text = time_text  # A format that asks for a number of days.
        self.started_s = run.started_s  # The advice counts against the same time limit.


def check_engine_for_tour(problem: Problem, run: Run) -> None:
    """Raise WeakEngineError if the engine is why a search found no tour."""
    days = problem.rules.duration_s / DAY_S
    flies = partial(_tour_flies, problem)
    _check_engine(problem, run, flies, days, time_text="a --duration of {:g}d")


def check_engine_for_leg(problem: Problem, leg: PlannedLeg, run: Run) -> None:
    """The same for one leg that has no design. Its departure stays."""
    days = (leg.arrive_s - leg.depart_s) / DAY_S
    flies = partial(_leg_flies, problem, leg)
    _check_engine(problem, run, flies, days, time_text="a flight of {:g} days")


def advice(weak: WeakEngineError, mission: Mission, replan: Replan, run: Run) -> str:
    """The refusal, with a thrust and a time that have each given a plan."""
    run = replace(run, started_s=weak.started_s)
    run.report("advice")
    spacecraft = mission.spacecraft
    assert spacecraft is not None

    def plans(thrust_n: float, days: float) -> bool:
        if run.is_past(1.0):
            return False
        trial = replace(mission, spacecraft=replace(spacecraft, thrust_n=thrust_n))
        try:
            replan(trial, days, run.part(0.6).settings)
        except OrbtourError:  # A longer mission may also be bad input, as when a target decays.
            return False
        return True

    remedies = []
    rough_n = _least(
        lambda thrust_n: weak.flies(run, thrust_n, weak.days),
        low=weak.thrust_n,
        most=_strongest_n(weak.thrust_n),
        growth=4.0,
    )
    enough_n = _first_proven(lambda thrust_n: plans(thrust_n, weak.days), rough_n)
    if enough_n:
        remedies.append(f"a --thrust of {enough_n:g} N")
    run.report("advice", 0.5)
    rough_days = _least(
        lambda days: weak.flies(run, weak.thrust_n, days),
        low=weak.days,
        most=MAX_DURATION_DAYS,
        growth=2.0,
    )
    enough_days = _first_proven(lambda days: plans(weak.thrust_n, days), rough_days)
    if enough_days:
        remedies.append(weak.time_text.format(enough_days))

    if len(remedies) == 2:
        return f"{weak}: {remedies[0]}, or {remedies[1]}, would do"
    if remedies:
        return f"{weak}: {remedies[0]} would do"
    if run.is_past(1.0):
        return f"{weak}; time ran out before a thrust that would do was found (--time-limit)"
    return f"{weak}; more thrust or more time alone gave no plan either"


def _check_engine(
    problem: Problem, run: Run, flies: RoughTest, days: float, time_text: str
) -> None:
    assert problem.engine is not None
    thrust_n = problem.engine.thrust_n
    if flies(run, thrust_n / _CLOSE_CALL, days):
        return
    if flies(run, _strongest_n(thrust_n), days):
        raise WeakEngineError(thrust_n, days, flies, time_text, run)


def _strongest_n(thrust_n: float) -> float:
    return max(_STRONGEST_N, 4.0 * thrust_n)


def _tour_flies(problem: Problem, run: Run, thrust_n: float, days: float) -> bool:
    if run.is_past(1.0):
        return False
    trial = _with_thrust(problem, thrust_n).lasting(days * DAY_S)
    trial, tours = with_tour_mass(trial, run)
    if not trial.rules.legs:  # The one target's stay and any last leg from it must fit.
        windows_s = (trial.window_s(place) for place in range(len(trial.targets)))
        return any(latest_s >= 0.0 for _, latest_s in windows_s)
    costs = RoughCosts(trial.leg_model)
    for tour in tours:
        route = [trial.at(place) for place in tour.places]
        if math.isfinite(costs.costed(route, tour).cost_km_s):
            return True
    return False


def _leg_flies(problem: Problem, leg: PlannedLeg, run: Run, thrust_n: float, days: float) -> bool:
    leg = leg._replace(arrive_s=leg.depart_s + days * DAY_S)
    trial = with_leg_mass(_with_thrust(problem, thrust_n), leg)
    return math.isfinite(trial.leg_model.rough_km_s(*leg))


def _least(works: Callable[[float], bool], low: float, most: float, growth: float) -> float | None:
    """About the least number of two digits that works, above one that does not."""
    while True:
        high = _two_digits(min(growth * low, most))
        if works(high):
            break
        if growth * low >= most:
            return None
        low = high
    while high > _FINEST_RATIO * low:
        middle = _two_digits(math.sqrt(low * high))
        if not low < middle < high:
            break
        if works(middle):
            high = middle
        else:
            low = middle
    return high


def _first_proven(plans: Callable[[float], bool], rough: float | None) -> float | None:
    """The first number of two digits, from a rough one upward, that gives a plan."""
    if rough is None:
        return None
    for value in sorted({_two_digits(margin * rough) for margin in _MARGINS}):
        if plans(value):
            return value
    return None


def _two_digits(number: float) -> float:
    return float(f"{number:.2g}")


def _with_thrust(problem: Problem, thrust_n: float) -> Problem:
    assert problem.spacecraft is not None
    return replace(problem, spacecraft=replace(problem.spacecraft, thrust_n=thrust_n), mass_kg=None)
