"""The cases of a sweep compared with each other."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from orbtour.astro.constants import DAY_S
from orbtour.formats.config.cases import Case
from orbtour.formats.sweep_table import Outcome, ranked_by
from orbtour.mission.mission import Mission

# A plan that meets one value of these options meets any later value too.
_TIME_ALLOWED = ("duration_days", "deadline")


class _Score(NamedTuple):
    """What the Pareto front compares. Less of each is better."""

    cost: float
    duration_days: float
    negated_targets: int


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
            others = tuple(value for key, value in case.values.items() if key not in _TIME_ALLOWED)
            groups[others].append(place)
    return [places for places in groups.values() if len(places) > 1]


def unbeaten_places(outcomes: Sequence[Outcome]) -> Iterator[int]:
    """Yield the places of the Pareto front in cost, duration and number of targets."""
    cost = ranked_by(outcomes)
    scores = []
    for place, each in enumerate(outcomes):
        if each.total_dv_km_s is not None and each.duration_days and each.targets:
            score = _Score(getattr(each, cost), each.duration_days, -each.targets)
            scores.append((score, place))
    # In sorted order, only an earlier score can beat a later one, and it costs no more.
    front: set[_Score] = set()
    for score, place in sorted(scores):
        is_beaten = score not in front and any(
            best.duration_days <= score.duration_days
            and best.negated_targets <= score.negated_targets
            for best in front
        )
        if not is_beaten:
            front.add(score)
            yield place
