"""The cases of a sweep compared with each other."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.formats.config.cases import Case
from orbtour.formats.sweep_table import Outcome, ranked_by
from orbtour.mission.mission import Mission

_TIME_ALLOWED = ("duration_days", "deadline")  # more of either forbids no plan


def _rank(outcome: Outcome, mission: Mission) -> tuple[float, float]:
    """Lower is better: as in planning, the most worth for a budget, else the least cost of it."""
    has_tank = mission.spacecraft is not None and mission.spacecraft.propellant_kg is not None
    if mission.budget_km_s or (has_tank and mission.visit is None):
        return -outcome._worth, outcome._cost
    return 0.0, outcome._cost / (outcome._worth or 1.0)


def pass_plans_on(
    cases: Sequence[Case], outcomes: Sequence[Outcome], mission_of: Callable[[Case], Mission]
) -> list[Outcome]:
    """Give each case the best plan among those that differ from it only by less time.

    Such a plan meets the longer case's rules too. Nothing is stored, so the result depends neither
    on the order in which the cases finished nor on how often the sweep was resumed.
    """
    rows, curves = list(outcomes), defaultdict(list)
    for place, case in enumerate(cases):
        if outcomes[place].status in ("ok", "infeasible"):
            others = tuple(value for key, value in case.values.items() if key not in _TIME_ALLOWED)
            curves[others].append(place)
    for places in (places for places in curves.values() if len(places) > 1):
        best: Outcome | None = None
        missions = {place: mission_of(cases[place]) for place in places}
        for place in sorted(places, key=lambda place: missions[place].duration_s):
            own, mission = outcomes[place], missions[place]
            if best is None or _rank(own, mission) <= _rank(best, mission):
                best = own
            else:
                days = mission.duration_s / DAY_S
                rows[place] = replace(
                    best,
                    options=own.options,
                    duration_days=days,
                    passed_from=best.label(),
                    estimated_bound_km_s=own.estimated_bound_km_s,
                )
    return rows


def unbeaten_places(outcomes: Sequence[Outcome]) -> Iterator[int]:
    """Yield the places of the Pareto front in cost, duration and number of targets."""
    cost = ranked_by(outcomes)
    scores = [
        ((getattr(each, cost), each.duration_days, -each.targets), place)
        for place, each in enumerate(outcomes)
        if each.total_dv_km_s is not None and each.duration_days and each.targets
    ]
    front: set[tuple[float, float, int]] = set()
    for score, place in sorted(scores):  # only an earlier score can beat a later one
        if score in front or not any(best[1] <= score[1] and best[2] <= score[2] for best in front):
            front.add(score)
            yield place
