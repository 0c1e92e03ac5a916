"""Whether it is the engine that leaves no tour or no leg, and which thrust or time would do."""

import math
from collections.abc import Callable
from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.mission.catalog import Body
from orbtour.mission.limits import MAX_DURATION_DAYS
from orbtour.planner.problem import Problem
from orbtour.planner.propulsion import weighed, weighed_for_leg
from orbtour.planner.run import Run
from orbtour.planner.search.refine import RoughCosts

_STRONGEST_N = 1e4  # at which an engine is as good as impulses
_FINEST = 1.08  # the ratio to which the least value that will do is narrowed down


def too_weak_for_tour(problem: Problem, run: Run) -> str | None:
    """The cause in words, or None if a strong engine would find no tour either."""

    def flies(thrust_n: float, days: float) -> bool:
        if run.is_past(1.0):
            return False
        trial = _with_thrust(problem, thrust_n)
        trial = replace(trial, rules=replace(trial.rules, duration_s=days * DAY_S))
        trial, tours = weighed(trial, run)
        if not trial.rules.legs:
            return any(trial.window_s(place)[1] >= 0.0 for place in range(len(trial.targets)))
        costs = RoughCosts(trial.leg_model)
        routes = (([trial.at(place) for place in tour.places], tour) for tour in tours)
        return any(math.isfinite(costs.costed(*each).cost_km_s) for each in routes)

    return _advice(problem, flies, problem.rules.duration_s, "a --duration of {:g}d")


def too_weak_for_leg(
    problem: Problem, origin: Body, target: Body, depart_s: float, arrive_s: float
) -> str | None:
    """The same for one leg, whose departure stays."""

    def flies(thrust_n: float, days: float) -> bool:
        leg = origin, target, depart_s, depart_s + days * DAY_S
        trial = weighed_for_leg(_with_thrust(problem, thrust_n), *leg)
        return math.isfinite(trial.leg_model.rough_km_s(*leg))

    return _advice(problem, flies, arrive_s - depart_s, "a flight of {:g} days")


def _advice(
    problem: Problem, flies: Callable[[float, float], bool], given_s: float, time_text: str
) -> str | None:
    if problem.engine is None:
        return None
    thrust_n, days = problem.engine.thrust_n, given_s / DAY_S
    if flies(thrust_n, days):
        return None
    enough_n = _least(lambda trial_n: flies(trial_n, days), thrust_n, _STRONGEST_N, 4.0)
    if enough_n is None:
        return None
    enough_days = _least(lambda trial: flies(thrust_n, trial), days, MAX_DURATION_DAYS, 2.0)
    longer = f", or {time_text.format(enough_days)}," if enough_days else ""
    return (
        f"an engine of {thrust_n:g} N is too weak for {days:.6g} days: by a rough design, "
        f"a --thrust of {enough_n:g} N{longer} would do"
    )


def _least(works: Callable[[float], bool], low: float, most: float, growth: float) -> float | None:
    """About the least number of two digits that works, above one that does not."""
    while not works(high := _two_digits(growth * low)):
        if growth * high > most:
            return None
        low = high
    while high > _FINEST * low and low < (middle := _two_digits(math.sqrt(low * high))) < high:
        low, high = (low, middle) if works(middle) else (middle, high)
    return high


def _two_digits(number: float) -> float:
    return float(f"{number:.2g}")


def _with_thrust(problem: Problem, thrust_n: float) -> Problem:
    assert problem.spacecraft is not None
    return replace(problem, spacecraft=replace(problem.spacecraft, thrust_n=thrust_n), mass_kg=None)
