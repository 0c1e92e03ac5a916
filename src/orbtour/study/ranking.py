"""The cases of a sweep compared with each other."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from orbtour.astro.constants import DAY_S
from orbtour.formats.config.cases import Case
from orbtour.formats.config.variations import identity_of
from orbtour.formats.sweep_table import Outcome, minimizes_time, ranked_by
from orbtour.mission.mission import Mission

# A plan that meets one value of these options meets any later value too.
_TIME_ALLOWED = ("duration_days", "deadline")


class _Score(NamedTuple):
    """What the Pareto front compares. Less of each is better."""

    cost: float
    duration_days: float
    negated_targets: int
    negated_value: float
    penalty_km_s: float


def pass_plans_on(
    cases: Sequence[Case], outcomes: Sequence[Outcome], mission_of: Callable[[Case], Mission]
) -> list[Outcome]:
    """Give each case the best plan among those that differ from it only by less time.

    Such a plan meets the longer case's rules too. Nothing is stored, so the result depends neither
    on the order in which the cases finished nor on how often the sweep was resumed.
    """
    rows = list(outcomes)
    for places in _differing_only_in_time(cases, outcomes):
        missions = {place: mission_of(cases[place]) for place in places}
        best: Outcome | None = None
        for place in sorted(places, key=lambda place: missions[place].duration_s):
            own = outcomes[place]
            mission = missions[place]
            if best is None or own._rank(mission) <= best._rank(mission):
                best = own
            else:
                rows[place] = replace(
                    best,
                    options=own.options,
                    duration_days=mission.duration_s / DAY_S,
                    passed_from=best.label(),
                    estimated_bound_km_s=own.estimated_bound_km_s,
                )
    return rows


def _differing_only_in_time(cases: Sequence[Case], outcomes: Sequence[Outcome]) -> list[list[int]]:
    """Groups of two or more cases that could share a plan, by their places in the sweep."""
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for place, case in enumerate(cases):
        if outcomes[place].status in ("ok", "infeasible"):
            others = tuple(
                identity_of(value) for key, value in case.values.items() if key not in _TIME_ALLOWED
            )
            groups[others].append(place)
    return [places for places in groups.values() if len(places) > 1]


def unbeaten_places(outcomes: Sequence[Outcome]) -> Iterator[int]:
    """Yield the places of the Pareto front in cost, duration, number of targets, value and penalty.

    A risk cannot be weighed against a mass, so each measure of value has a front of its own.
    """
    cost = ranked_by(outcomes)
    by_time_used = minimizes_time(outcomes)
    scores = []
    for place, each in enumerate(outcomes):
        days = each.end_days if by_time_used else each.duration_days
        if each.total_dv_km_s is not None and days is not None and each.targets:
            score = _Score(
                getattr(each, cost),
                days,
                -each.targets,
                -each._worth,
                each.total_penalty_km_s or 0.0,
            )
            scores.append((score, place))
    # In sorted order, only an earlier score can beat a later one, and it costs no more.
    fronts: dict[str | None, set[_Score]] = defaultdict(set)
    for score, place in sorted(scores):
        front = fronts[outcomes[place].valued_by]
        is_beaten = score not in front and any(
            best.duration_days <= score.duration_days
            and best.negated_targets <= score.negated_targets
            and best.negated_value <= score.negated_value
            and best.penalty_km_s <= score.penalty_km_s
            for best in front
        )
        if not is_beaten:
            front.add(score)
            yield place
