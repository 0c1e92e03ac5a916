"""The default method: search by the estimate, learn from designed legs, refine, and fly."""

import math
from typing import Literal, NamedTuple

from orbtour.errors import InfeasibleError
from orbtour.mission.plan import Leg, Search, Stage, total_km_s
from orbtour.planner.problem import Draft, NoTourError, PlannedLeg, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.corrections import Pair
from orbtour.planner.search.one_target import plan_one_target
from orbtour.planner.search.ranking import NEGLIGIBLE_KM_S, TourRanking
from orbtour.planner.search.refine import Refiner
from orbtour.planner.search.rough_costs import planned_legs
from orbtour.planner.search.timetable import Order, Tour
from orbtour.planner.search.tours import TourSearch
from orbtour.routing.tuning import TUNING

_StageName = Literal["search", "fixed-epochs", "free-epochs"]


def plan_at_one_mass(problem: Problem, run: Run) -> Draft:
    """The best tour of `problem.rules.visit` targets, with all legs designed for the same mass."""
    if problem.rules.legs:
        return _Planner(problem, run).draft()
    return plan_one_target(problem, run)


def working_effort(problem: Problem, run: Run) -> float:
    """The effort asked for, or less under a time limit too short for one round of it."""
    # A round at an effort of 1 takes about this long on two cores.
    needed_s = 0.6 * problem.rules.legs + 0.02 * min(len(problem.bodies), 2500)
    affordable = (run.settings.time_limit_s or math.inf) / needed_s
    # A round is never larger than at an effort of 4, and further rounds can be skipped.
    if affordable >= 4:
        return run.settings.effort
    return min(run.settings.effort, max(affordable, 0.02))


class _Flight(NamedTuple):
    """A tour whose legs are all designed in full. Its costs are theirs."""

    tour: Tour
    legs: tuple[Leg, ...]


class _Planner:
    """Searches in rounds, and then makes a draft of the best tour that flies."""

    def __init__(self, problem: Problem, run: Run) -> None:
        ranking = TourRanking(problem)
        self._problem = problem
        self._run = run
        self._effort = working_effort(problem, run)
        self._search = TourSearch(problem, ranking, run, self._effort)
        # The estimate cannot tell so many of the best tours apart. A short tour has few rivals.
        designed = TUNING.designed_legs / max(problem.rules.legs, TUNING.usual_visits)
        self._designed = max(round(min(self._effort, 4.0) * designed), 2)
        self._refiner = Refiner(problem, ranking, run)
        # Each order is kept at its best epochs of the grid, with the costs of rough designs.
        self._on_grid: dict[Order, Tour] = {}
        # The first round's best tour is kept as it was estimated, and as it was designed.
        self._favourite: tuple[Tour, Tour] | None = None
        self._first_failed_leg: PlannedLeg | None = None
        self._seconds = {"search": 0.0, "fixed-epochs": 0.0, "free-epochs": 0.0}
        self._counted_until_s = run.elapsed_s

    def draft(self) -> Draft:
        # A slow estimate is of real orbits, where it errs more and has corrections to learn.
        is_slow = self._problem.leg_model.relative_cost > 1.0
        rounds = 2 if is_slow and self._effort >= 1.0 else 1
        # A search that was misled or cramped looks again, unless its tours are long.
        most_rounds = rounds + min(TUNING.designed_legs // (10 * self._problem.rules.legs), 2)
        for number in range(1, rounds + TUNING.spare_rounds + 1):
            self._report_search(min((number - 1) / rounds, 1.0))
            is_settled = self._search_round()
            is_done = number >= (rounds if is_settled else most_rounds)
            if not is_done and not self._run.is_past(TUNING.searching_until):
                continue
            draft = self._finish()
            if draft is not None:
                return draft
            if self._run.is_past(1.0):
                raise InfeasibleError("no tour was found before the time limit (--time-limit)")
            self._search.widen()
        raise NoTourError(failed_leg=self._first_failed_leg)

    def _report_search(self, fraction: float) -> None:
        best_km_s = min((tour.cost_km_s for tour in self._on_grid.values()), default=math.inf)
        self._run.report("search", fraction, best_km_s if math.isfinite(best_km_s) else None)

    def _search_round(self) -> bool:
        """Find good orders, design their legs roughly, and tell the search where it was wrong.

        Returns False if what it was told is reason to search again.
        """
        estimated = self._search.next_round(self._designed)
        self._count_time("search")
        if self._run.is_past(TUNING.searching_until):
            estimated = estimated[:2]  # There is time only for the best tour and a spare.

        designed = self._refiner.costed(estimated)
        legs_km_s: dict[tuple[Pair, float, float], float] = {}
        for tour in designed:
            legs_km_s.update(zip(tour.legs, tour.legs_km_s, strict=True))
            known = self._on_grid.get(tour.order, tour)
            self._on_grid[tour.order] = min(known, tour, key=self._refiner.rank)
        for leg, cost_km_s in legs_km_s.items():
            self._learn(*leg, cost_km_s)
        self._count_time("fixed-epochs")

        if not estimated:
            return True
        if self._favourite is None:
            self._favourite = (estimated[0], designed[0])
        if self._search.is_cramped(estimated[0]):
            self._search.widen()
            return False
        tolerated_km_s = (1.0 + TUNING.misleading_error) * estimated[0].cost_km_s
        least_km_s = min(map(self._refiner.with_penalty_km_s, designed))
        return least_km_s <= tolerated_km_s + NEGLIGIBLE_KM_S

    def _finish(self) -> Draft | None:
        """Refine the best tours and fly them. Returns None if none flies."""
        rank = self._refiner.rank
        best_on_grid = sorted(self._on_grid.values(), key=rank)[: max(self._designed // 4, 2)]
        refined = self._refiner.refined(best_on_grid, self._search.step_s)
        refined = self._with_favourite(refined)
        free = self._best_flight(refined)
        self._count_time("free-epochs")
        if not refined:
            return None

        # The same order at the grid's epochs shows what the refinement gained, and is a fallback.
        on_grid = self._on_grid[free.tour.order if free else refined[0].order]
        fixed = None
        if free is None or not self._run.is_past(TUNING.refining_until):
            fixed = self._fly(on_grid)
        self._count_time("fixed-epochs")

        flights = [flight for flight in (free, fixed) if flight]
        if not flights:
            self._on_grid.clear()
            return None
        best = min(flights, key=lambda flight: rank(flight.tour))
        stages = [self._stage("search", self._estimated_km_s(on_grid))]
        if fixed is not None:
            stages.append(self._stage("fixed-epochs", total_km_s(fixed.legs)))
        stages.append(self._stage("free-epochs", total_km_s(best.legs)))
        return Draft(best.legs, tuple(stages), self._search_record())

    def _with_favourite(self, refined: list[Tour]) -> list[Tour]:
        """Also refine the tour with the least estimate, if that promises more than was reached.

        A design at a grid's epochs may be out of phase, so it can rank a good tour too low.
        """
        if self._favourite is None or not refined:
            return refined
        estimated, designed = self._favourite
        reached_km_s = self._refiner.with_penalty_km_s(refined[0])
        is_promising = estimated.cost_km_s < (1.0 - TUNING.rough_error) * reached_km_s
        is_rival = self._refiner.may_beat(designed, refined[0], TUNING.rival_error)
        if not (is_promising and is_rival and designed.order in self._on_grid):
            return refined
        others = self._refiner.refined([designed], self._search.step_s)
        return sorted(dict.fromkeys([*refined, *others]), key=self._refiner.rank)

    def _best_flight(self, tours: list[Tour]) -> _Flight | None:
        """Fly the first tour that flies, and the next one too if rough designs cannot part them."""
        first = None
        for tour in tours:
            if first is None:
                first = self._fly(tour)
                continue
            is_rival = self._refiner.may_beat(tour, first.tour, TUNING.rough_error)
            if not is_rival or self._run.is_past(TUNING.refining_until):
                break
            second = self._fly(tour)
            if second is not None:
                return min(first, second, key=lambda flight: self._refiner.rank(flight.tour))
        return first

    def _fly(self, tour: Tour) -> _Flight | None:
        """Design and check every leg in full. If one fails, tell the search and return None."""
        if self._refiner.is_forbidden(tour):
            return None
        bodies = self._refiner.bodies(tour)
        design = self._problem.leg_model.design
        designs = self._run.map(design, bodies[:-1], bodies[1:], tour.departs_s, tour.arrives_s)
        legs = []
        for planned, leg in zip(tour.legs, designs, strict=True):
            if leg is None:
                self._learn(*planned, math.inf)
            else:
                legs.append(leg)
        if len(legs) < len(designs):
            return None
        return _Flight(tour.costing(leg.dv_km_s + leg.drag_km_s for leg in legs), tuple(legs))

    def _learn(self, pair: Pair, depart_s: float, arrive_s: float, cost_km_s: float) -> None:
        """Tell the search what a design costs, so that it can correct its estimate."""
        origin, target = map(self._problem.at, pair)
        # The first failure is the one to explain, since it is of the most promising tour.
        if math.isinf(cost_km_s) and self._first_failed_leg is None:
            self._first_failed_leg = PlannedLeg(origin, target, depart_s, arrive_s)
        if target is None:
            return
        estimate_km_s = self._problem.leg_model.estimated_km_s(origin, target, depart_s, arrive_s)
        if estimate_km_s is not None:
            self._search.learn(pair, depart_s, arrive_s, estimate_km_s, cost_km_s)

    def _estimated_km_s(self, tour: Tour) -> float:
        """The estimate of a tour, with no corrections and no allowance for drag."""
        model = self._problem.leg_model.without_drag
        legs = planned_legs(self._refiner.bodies(tour), tour)
        return math.fsum(model.estimated_km_s(*leg) or 0.0 for leg in legs)

    def _search_record(self) -> Search:
        is_hurried = self._effort < self._run.settings.effort or self._run.is_past(
            TUNING.searching_until
        )
        return Search(
            stopped="time-limit" if is_hurried else "finished",
            trace=self._search.trace,
            trace_unit="orders timed",
            moves=dict(+self._search.improvements),
        )

    def _stage(self, name: _StageName, dv_km_s: float) -> Stage:
        return Stage(name, dv_km_s, self._seconds[name])

    def _count_time(self, stage: _StageName) -> None:
        """Put the time since the last call down to this stage."""
        now_s = self._run.elapsed_s
        self._seconds[stage] += now_s - self._counted_until_s
        self._counted_until_s = now_s
