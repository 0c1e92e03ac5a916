"""New schedules: from nothing, from one with a tour regrown, or from two that are crossed."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbtour.campaign.annealing import anneal
from orbtour.campaign.board import Board, BoardPlan
from orbtour.campaign.regrowth import BARRED, Growth, regrown
from orbtour.campaign.schedule import Schedule, Tour
from orbtour.runtime.kernels import Floats

_FOUNDER_LEGS = 10.0  # a first schedule's first temperature, in legs
_HOT_LEGS = 0.6, 4.0  # a child's is drawn between these
_CROSSED, _REGROWN = 0.25, 0.65  # shares of the children; the rest are only annealed again
_WHOLE = 0.5  # the share of regrowths that keep nothing of the tour
_MOST_PRIZE_LEGS = 3.0
_NOISE_LEGS = 0.15  # of a prize


@dataclass(frozen=True)
class Birth:
    """A task for any worker: make one schedule, and anneal it."""

    board: BoardPlan
    vehicles: int
    parents: tuple[Schedule, ...]  # none; one, which is only annealed; or two
    trials: int
    seed: tuple[int, ...]

    def __call__(self) -> Schedule:
        board, rng = self.board.built(self.vehicles), np.random.default_rng(self.seed)
        hot_legs = float(np.exp(rng.uniform(*np.log(_HOT_LEGS))))
        if not self.parents:
            tours, hot_legs = _founded(board, rng), _FOUNDER_LEGS
            leg_km_s = board.leg_km_s(tours)
        else:
            tours, luck = list(self.parents[0].tours), rng.random()
            leg_km_s, donor = board.leg_km_s(tours), self.parents[-1]
            if len(self.parents) == 2 and luck < _CROSSED + _REGROWN:
                if luck < _CROSSED and self.vehicles > 1 and donor.links != self.parents[0].links:
                    tours = _crossed(board, tours, donor.tours, rng)
                else:
                    tours = _mutated(board, tours, leg_km_s, rng)
        return anneal(board, Schedule(tuple(tours)), self.trials, hot_legs, leg_km_s, rng)


def _founded(board: Board, rng: np.random.Generator) -> list[Tour]:
    """Grow the tours one by one, each through objects that the others have left."""
    tours, terms = board.empty_tours(), board.terms
    leg_km_s = board.table.typical_km_s
    for left, vehicle in zip(
        range(board.vehicles, 0, -1), rng.permutation(board.vehicles).tolist(), strict=True
    ):
        used = [target for tour in tours for target in tour.order]
        prizes_km_s = _prizes_km_s(board, np.zeros(len(terms.worths)), leg_km_s, rng)
        prizes_km_s[used] = BARRED
        count = (terms.visit - len(used)) // left
        tours[vehicle] = _grown(board, tours, vehicle, 0, count, prizes_km_s, leg_km_s, rng)
    return _reconciled(board, tours, (), rng)


def _mutated(
    board: Board, tours: list[Tour], leg_km_s: float, rng: np.random.Generator
) -> list[Tour]:
    """Regrow a tour, or one end of it. It may take objects from the others."""
    vehicle = int(rng.integers(board.vehicles))
    length, others = len(tours[vehicle].order), tours[:vehicle] + tours[vehicle + 1 :]
    kept = 0 if rng.random() < _WHOLE else int(rng.integers(max(length - 2, 1)))
    usual = rng.choice([length, max(length, board.terms.visit // board.vehicles)])
    count = max(int(usual + rng.integers(-1, 3)) - kept, 1)
    if board.is_choice:  # an object that another tour gives up has to be replaced
        costs_km_s = np.zeros(len(board.terms.worths))
        costs_km_s[[target for tour in others for target in tour.order]] = -2.0 * leg_km_s
    else:
        costs_km_s = np.minimum(board.detours_km_s(others), _MOST_PRIZE_LEGS * leg_km_s)
    prizes_km_s = _prizes_km_s(board, rng.uniform(0.3, 1.0) * costs_km_s, leg_km_s, rng)
    tours[vehicle] = _grown(board, tours, vehicle, kept, count, prizes_km_s, leg_km_s, rng)
    return _reconciled(board, tours, [vehicle], rng)


def _prizes_km_s(
    board: Board, costs_km_s: Floats, leg_km_s: float, rng: np.random.Generator
) -> Floats:
    """For each node: what the object would cost elsewhere, its worth, and some noise."""
    terms, prizes_km_s = board.terms, np.full(board.table.slots.shape[1], BARRED)
    legs = rng.normal(0.0, _NOISE_LEGS, len(costs_km_s)) + terms.worths / terms.worths.mean()
    legs += _MOST_PRIZE_LEGS * terms.required * board.is_choice
    prizes_km_s[1 : len(costs_km_s)] = (costs_km_s + leg_km_s * legs)[1:]
    return prizes_km_s


def _grown(
    board: Board,
    tours: Sequence[Tour],
    vehicle: int,
    kept: int,
    count: int,
    prizes_km_s: Floats,
    leg_km_s: float,
    rng: np.random.Generator,
) -> Tour:
    """A tour that keeps some objects at one end, and has `count` new ones at the other."""
    tour, table, dated = tours[vehicle], board.table, board.calendar.dated
    sense = 1 if dated else int(rng.choice([1, -1]))
    order, steps = list(tour.order[::sense][:kept]), board.steps(tour)[::sense][:kept]
    begin, (opens, closes) = board.beginning(vehicle), board.limits(tours)[vehicle]
    (root, step), (end, limit) = [(begin, opens), (begin + 1, closes)][::sense]
    if kept:
        root, step = order[-1], steps[-1]
    elif not dated:  # a tour that cannot fill its time may lie anywhere in it
        step += sense * int(rng.integers(max(closes - opens - count * table.longest, 0) + 1))
    prizes_km_s[order] = BARRED
    inside = min(step, limit) >= 0 and max(step, limit) <= table.last
    if not inside or sense * (limit - step) <= 0 or prizes_km_s.max() == BARRED:
        return tour
    growth = Growth(root, step, end, limit, count, sense > 0)
    new, new_steps = regrown(board, growth, prizes_km_s, leg_km_s, rng)
    arrivals_s = board.calendar.arrivals_s(np.array((steps + new_steps)[::sense], np.int64))
    return replace(tour, order=tuple((order + new)[::sense]), arrivals_s=tuple(arrivals_s.tolist()))


def _crossed(
    board: Board, tours: list[Tour], donor: Sequence[Tour], rng: np.random.Generator
) -> list[Tour]:
    """Take up to half of the tours from the donor: those of a span of dates, if they follow one
    another, and else any, each in place of the tour that is most like it."""
    count = int(rng.integers(1, board.vehicles // 2 + 1))
    if board.terms.consecutive:
        first = int(rng.integers(board.vehicles - count + 1))
        new = list(range(first, first + count))
        crossed = [donor[k] if k in new else tour for k, tour in enumerate(tours)]
        for k in new[-1:] if new[-1] + 1 < board.vehicles else ():
            crossed[k + 1] = replace(crossed[k + 1], opens_s=donor[k + 1].opens_s)
        in_order = all(opens < closes for opens, closes in board.limits(crossed))
        return _reconciled(board, crossed, new, rng) if in_order else tours
    new = []
    for given in (donor[k] for k in rng.choice(board.vehicles, count, replace=False)):
        free = [k for k in rng.permutation(board.vehicles).tolist() if k not in new]
        new.append(max(free, key=lambda k: len(set(tours[k].order) & set(given.order))))
        tours[new[-1]] = given
    return _reconciled(board, tours, new, rng)


def _reconciled(
    board: Board, tours: list[Tour], new: Collection[int], rng: np.random.Generator
) -> list[Tour]:
    """Take from the old tours what the new ones hold, and what no longer lies in their dates.

    If there are then too many optional objects, those nearest the ends of some tours go.
    """
    used = {target for vehicle in new for target in tours[vehicle].order}
    for vehicle, (tour, (opens, closes)) in enumerate(zip(tours, board.limits(tours), strict=True)):
        if vehicle not in new:
            visits = zip(tour.order, board.steps(tour), strict=True)
            tours[vehicle] = tour.keeping([i not in used and opens < s < closes for i, s in visits])
    spare = Counter[int]()
    for vehicle, tour in enumerate(tours):
        lead = rng.uniform(0, 2) + 2 * (vehicle in new)
        for place, target in enumerate(tour.order[:: rng.choice([1, -1])]):
            if not board.terms.required[target]:
                spare[target] = round(-100 * (lead + place))
    gone = dict(spare.most_common(max(len(spare) - board.terms.optional, 0)))
    return [tour.keeping([target not in gone for target in tour.order]) for tour in tours]
