"""Move the epochs of the best tours off the search's grid, by ever smaller spans.

The tours are refined side by side. At each halving of the span, those that cannot catch up with
the best are left behind.
"""

import math
from collections.abc import Sequence
from itertools import chain

from orbtour.planner.problem import Problem
from orbtour.planner.run import Run
from orbtour.planner.search.epoch_sweep import EpochProblem, Sweep
from orbtour.planner.search.leg_penalties import LegPenalties
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.rough_costs import Bodies, RoughCosts, planned_legs
from orbtour.planner.search.timetable import Tour
from orbtour.routing.tuning import TUNING


class Refiner:
    """Costs, ranks and improves tours by the rough designs of their legs."""

    def __init__(self, problem: Problem, ranking: TourRanking, run: Run) -> None:
        self._problem = problem
        self._ranking = ranking
        self._run = run
        self._costs = RoughCosts(problem.leg_model)
        self._penalties = LegPenalties(problem)

    def bodies(self, tour: Tour) -> Bodies:
        return [self._problem.at(place) for place in tour.places]

    def rank(self, tour: Tour, penalty_share: float = 1.0) -> float:
        """Lower is better."""
        return self._ranking.rank(
            tour.order,
            tour.cost_km_s,
            tour.legs_km_s,
            tour.departs_s,
            penalty_km_s=penalty_share * self._penalties.tour_km_s(tour),
        )

    def with_penalty_km_s(self, tour: Tour) -> float:
        """The ΔV of a costed tour and the penalty of its legs, as the search adds them up."""
        return tour.cost_km_s + self._penalties.tour_km_s(tour)

    def is_forbidden(self, tour: Tour) -> bool:
        """Whether the user's penalty rules the tour out."""
        launch_km_s = self._ranking.launch_penalty_km_s(tour.order)
        return math.isinf(launch_km_s + self._penalties.tour_km_s(tour))

    def may_beat(self, tour: Tour, other: Tour, hope: float) -> bool:
        """Whether a tour would rank better than another if it saved this share of its cost."""
        if hope >= 1.0:
            return True
        hoped = tour.costing((1.0 - hope) * km_s for km_s in tour.legs_km_s)
        return self.rank(hoped, penalty_share=1.0 - hope) < self.rank(other)

    def costed(self, tours: Sequence[Tour]) -> list[Tour]:
        """The tours at their own epochs, with the rough cost of each leg."""
        tours = [self._penalties.ended_in_good_time(tour) for tour in tours]
        legs = chain.from_iterable(planned_legs(self.bodies(tour), tour) for tour in tours)
        self._costs.prepare(legs, self._run.map)
        return [self._costs.costed(self.bodies(tour), tour) for tour in tours]

    def refined(self, tours: Sequence[Tour], step_s: float) -> list[Tour]:
        """The best of these costed tours at better epochs, and a spare. The best comes first.

        `step_s` is that of the grid on which the tours were timed.
        """
        if not tours:
            return []
        spans_s = self._spans_s(tours[0], step_s)
        left_behind: list[Tour] = []
        for halvings, span_s in enumerate(spans_s):
            if self._run.is_past(TUNING.refining_until):
                break
            self._run.report("free-epochs", halvings / len(spans_s), tours[0].cost_km_s)
            moved = self._moved(tours, span_s)

            # If each halving of the span gains half as much, the gains add up to twice the first.
            before_km_s = map(self.with_penalty_km_s, tours)
            after_km_s = map(self.with_penalty_km_s, moved)
            hope = 2.0 * max(map(_gain, before_km_s, after_km_s))
            hope = max(hope, TUNING.least_hope * TUNING.hope_fading**halvings)
            ranked = sorted(moved, key=self.rank)
            rivals = sum(self.may_beat(tour, ranked[0], hope) for tour in ranked[1:])
            most_kept = max(math.ceil(TUNING.kept_share * len(ranked)), 2)
            kept = min(1 + rivals, most_kept)
            tours = ranked[:kept]
            left_behind = ranked[kept:] + left_behind
        return [tour for tour in [*tours, *left_behind[:1]] if math.isfinite(tour.cost_km_s)]

    def _spans_s(self, tour: Tour, step_s: float) -> list[float]:
        """Spans that halve, from a part of the grid's step to a small part of a revolution."""
        period_s = next(body for body in self.bodies(tour) if body).period_s
        finest_s = self._problem.leg_model.finest_span_turns * period_s
        widest_s = TUNING.widest_span_steps * step_s
        most_halvings = max(math.ceil(math.log2(widest_s / finest_s)), TUNING.fewest_halvings)
        return [widest_s / 2**halvings for halvings in range(most_halvings + 1)]

    def _moved(self, tours: Sequence[Tour], span_s: float) -> list[Tour]:
        """Each tour with its epochs moved by multiples of one span, for as long as that pays.

        The tours take each sweep together, so that the workers share all its designs evenly.
        """
        problems = [self._epoch_problem(tour) for tour in tours]
        moved = list(tours)
        gaining = list(range(len(tours)))
        for _ in range(TUNING.most_sweeps):
            sweeps = {n: Sweep(problems[n], moved[n], span_s) for n in gaining}
            trial_legs = chain.from_iterable(sweep.trial_legs() for sweep in sweeps.values())
            self._costs.prepare(trial_legs, self._run.map)
            for n, sweep in sweeps.items():
                swept = sweep.best_tour()
                before_km_s = problems[n].total_km_s(moved[n])
                after_km_s = problems[n].total_km_s(swept)
                if after_km_s < before_km_s:
                    moved[n] = swept
                if not after_km_s < (1.0 - TUNING.least_gain) * before_km_s:
                    gaining.remove(n)
        return moved

    def _epoch_problem(self, tour: Tour) -> EpochProblem:
        windows_s = [self._problem.window_s(place) for place in tour.order[1:]]
        if tour.end is not None:
            windows_s.append((0.0, self._problem.rules.duration_s))
        return EpochProblem(
            costs=self._costs,
            bodies=self.bodies(tour),
            windows_s=windows_s,
            weights=self._ranking.weights(tour.order, tour.legs_km_s),
            tow_weights=self._ranking.tow_weights(tour.order, tour.legs_km_s),
            penalties=self._penalties,
            penalty_weight=self._ranking.penalty_weight(tour.order, tour.legs_km_s),
        )


def _gain(before_km_s: float, after_km_s: float) -> float:
    """The share of its cost that a tour has saved. If only now it has a design, that is all."""
    if math.isinf(before_km_s):
        return 1.0 if math.isfinite(after_km_s) else 0.0
    if before_km_s == 0.0:
        return 0.0
    return 1.0 - after_km_s / before_km_s
