"""The ng-route relaxation (Baldacci, Mingozzi and Roberti, 2011), with a prize for each target.

A walk has as many legs as a tour, but may come back to a target once it has been out of that
target's neighbourhood. Prizes are Lagrange multipliers: whatever they are, the cheapest walk less
the prizes that it collects, plus all the prizes, costs no more than any tour.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from orbtour.planner.bound.min_plus import NEVER_MM_S, Costs, allow_waiting, least_sum, lower_to
from orbtour.routing.memories import carry_memories
from orbtour.runtime.kernels import Ints, bare_kernel, kernel

Flags = NDArray[np.bool_]

_PATIENCE = 4  # rounds without a better bound, after which the prizes take shorter steps
_SHORTER = 0.7
_MOMENTUM = 0.6  # the share of the last direction that is kept, which damps zigzags


@dataclass(frozen=True)
class Relaxation:
    """A tour over cells of time, as arrays. It knows no orbits."""

    legs_mm_s: Costs  # [origin, target, departure cell, arrival cell]
    finish_mm_s: Costs  # [place, departure cell]
    allowed: Flags  # [legs flown, place]
    required: Flags  # [place]

    def coarser(self) -> "Relaxation":
        """With each two cells made one."""
        legs_mm_s = np.minimum(self.legs_mm_s[:, :, ::2], self.legs_mm_s[:, :, 1::2])
        return Relaxation(
            np.minimum(legs_mm_s[..., ::2], legs_mm_s[..., 1::2]),
            np.minimum(self.finish_mm_s[:, ::2], self.finish_mm_s[:, 1::2]),
            self.allowed,
            self.required,
        )

    def nearest(self, count: int) -> Ints:
        """For each place, the targets to which a walk would most gladly go and come back."""
        mean_leg = self.legs_mm_s.shape[2] // len(self.allowed)
        legs_mm_s = np.sort(self.legs_mm_s.diagonal(mean_leg, 2, 3), axis=2)
        cheap_mm_s = legs_mm_s[..., : legs_mm_s.shape[2] // 4 + 1].mean(axis=2)
        both_ways_mm_s = cheap_mm_s + cheap_mm_s.T
        np.fill_diagonal(both_ways_mm_s, np.inf)
        return np.ascontiguousarray(both_ways_mm_s.argsort(axis=1, kind="stable")[:, :count])


class Walks:
    """The cheapest walks to the end. A memory has a bit for each neighbour known to be visited."""

    def __init__(self, tour: Relaxation, neighbours: Ints) -> None:
        self.tour, self.neighbours = tour, neighbours
        places, count = neighbours.shape
        self.prizes_mm_s = np.zeros(places, np.int64)
        shape = len(tour.allowed), places, 2**count, tour.finish_mm_s.shape[1]
        self.to_go_mm_s = np.empty(shape, np.int32)  # [legs flown, place, memory, cell]
        self._memories = np.empty((places, places, 2**count), np.int16)
        _fill_memories(neighbours, np.empty(2**count, np.int64), self._memories)

    def solve(self, prizes_mm_s: Ints, check_time: Callable[[], None]) -> int:
        """Fill in the costs to go under these prizes, and return the bound on a whole tour."""
        tour, to_go = self.tour, self.to_go_mm_s
        self.prizes_mm_s = prizes_mm_s
        to_go[:-1] = NEVER_MM_S
        to_go[-1] = np.minimum.accumulate(tour.finish_mm_s[:, ::-1], axis=1)[:, None, ::-1]
        for flown in reversed(range(len(to_go) - 1)):
            check_time()
            origins, targets = map(np.flatnonzero, tour.allowed[flown : flown + 2])
            _step_back(
                tour.legs_mm_s, origins, targets, self._memories, prizes_mm_s,
                to_go[flown + 1], to_go[flown],
            )  # fmt: skip
        return int(self._from_starts_mm_s().min() + prizes_mm_s.sum())

    def best_prizes_mm_s(self, goal_mm_s: int, rounds: int, check_time: Callable[[], None]) -> Ints:
        """Raise the bound towards a goal by subgradient steps of Polyak's length."""
        prizes, direction = np.zeros((2, len(self.neighbours)))
        best, best_mm_s, pace, idle = prizes.astype(np.int64), -NEVER_MM_S, 1.0, 0
        for _ in range(rounds):
            bound_mm_s, idle = self.solve(prizes.astype(np.int64), check_time), idle + 1
            if bound_mm_s > best_mm_s:
                best, best_mm_s, idle = self.prizes_mm_s, bound_mm_s, 0
            if bound_mm_s >= goal_mm_s:
                break
            if idle == _PATIENCE:
                pace, idle = _SHORTER * pace, 0
            missed = 1.0 - np.bincount(self._cheapest(), minlength=len(prizes))
            # A target that may be left out can only be fined for a second visit.
            missed[~self.tour.required & (prizes >= 0.0) & (missed > 0.0)] = 0.0
            if not missed.any():
                break
            direction = _MOMENTUM * direction + (1.0 - _MOMENTUM) * missed
            length = pace * (goal_mm_s - best_mm_s) / max(missed @ missed, direction @ direction)
            prizes = prizes + length * direction
            prizes = np.where(self.tour.required, prizes, np.minimum(prizes, 0.0))
        return best

    def _from_starts_mm_s(self) -> Ints:
        costs_mm_s = self.to_go_mm_s[0, :, 0, 0] - self.prizes_mm_s
        return np.where(self.tour.allowed[0], costs_mm_s, NEVER_MM_S)

    def _cheapest(self) -> list[int]:
        """The places of the cheapest walk."""
        walk, memory, cell = [int(self._from_starts_mm_s().argmin())], 0, 0
        for flown, allowed in enumerate(self.tour.allowed[1:]):
            here_mm_s = self.to_go_mm_s[flown, walk[-1], memory]
            leaves = np.flatnonzero(here_mm_s == here_mm_s[cell])[-1]
            memories = self._memories[walk[-1], :, memory]
            targets = np.flatnonzero(allowed & (memories >= 0))
            totals_mm_s = self.to_go_mm_s[flown + 1, targets, memories[targets], leaves:]
            totals_mm_s = totals_mm_s + self.tour.legs_mm_s[walk[-1], targets, leaves, leaves:]
            best = (totals_mm_s - self.prizes_mm_s[targets, None]).argmin()
            n, later = divmod(int(best), totals_mm_s.shape[1])
            walk.append(int(targets[n]))
            memory, cell = memories[targets[n]], leaves + later
        return walk


@kernel(allocates=False)
def _fill_memories(neighbours: Ints, becomes: Ints, after: NDArray[np.int16]) -> None:
    """Write the memory on arrival at [origin, target, memory], or -1 if the leg is barred."""
    for origin in range(len(neighbours)):
        for target in range(len(neighbours)):
            barring_bit = carry_memories(neighbours, origin, target, becomes)
            for memory in range(len(becomes)):
                is_barred = target == origin or (memory & barring_bit) != 0
                after[origin, target, memory] = -1 if is_barred else becomes[memory]


@bare_kernel
def by_way_of(leg_mm_s: Costs, ahead_mm_s: Costs, out_mm_s: Costs) -> None:
    """For each departure cell, the least cost of this leg and all that follows it."""
    for cell in range(len(out_mm_s)):
        first = cell & -16  # whole vectors are faster, and no leg goes back in time
        out_mm_s[cell] = least_sum(leg_mm_s[cell, first:], ahead_mm_s[first:])


@kernel
def _step_back(
    legs_mm_s: Costs,
    origins: Ints,
    targets: Ints,
    memories: NDArray[np.int16],
    prizes_mm_s: Ints,
    ahead_mm_s: Costs,
    here_mm_s: Costs,
) -> None:
    count, cells = here_mm_s.shape[1:]
    via_mm_s, known_for = np.empty((count, cells), np.int32), np.empty(count, np.int32)
    for origin in origins:
        for memory in range(count):
            known_for[memory] = -1
        for target in targets:
            for memory in range(count):
                after = memories[origin, target, memory]
                if after < 0:
                    continue
                if known_for[after] != target:
                    known_for[after] = target
                    by_way_of(legs_mm_s[origin, target], ahead_mm_s[target, after], via_mm_s[after])
                lower_to(here_mm_s[origin, memory], via_mm_s[after], -prizes_mm_s[target])
        for memory in range(count):
            allow_waiting(here_mm_s[origin, memory, ::-1])
