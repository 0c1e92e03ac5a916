"""Simulated annealing on the permutation with blanks: independent restarts, cooled side by side.

Work is counted in moves and each restart has its own random stream, so the result depends on the
seed alone, unless a time limit hurries the cooling.
"""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from orbtour.jit import Floats, Ints
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import Grid, Tour
from orbtour.tsp.metropolis import Landscape, walk
from orbtour.tsp.moves import OPERATORS, Stream

Cooling = Literal["geometric", "logarithmic"]

P = dict(hot=0.08, ratio=30, length=500, total=7e7, near=8)
LEVELS = 40  # steps of temperature, at least
TASKS = 8  # in a round, at an effort of 1
ROUND_LEGS = 50_000_000  # legs costed between two looks at the clock: some tenths of a second


@dataclass(frozen=True)
class Annealed:
    """The outcome of all restarts."""

    best: Tour | None  # None if every tour met had a forbidden leg
    hurried: bool  # by the time limit
    moves: int
    improvements: dict[str, int]
    trace: tuple[tuple[int, float], ...]


@dataclass
class _Chain:
    """One restart."""

    slots: Ints
    stream: Stream
    best_slots: Ints
    best_energy: float = math.inf
    improvements: Ints = field(default_factory=lambda: np.zeros(len(OPERATORS), np.int64))

    def walk(self, land: Landscape, temperature: float, moves: int, sample: bool = False) -> Floats:
        """Try moves. With `sample`, return the change of energy of each."""
        rises = np.zeros(moves if sample else 0)
        self.best_energy = walk(
            land, self.slots, self.stream, temperature, moves,
            self.best_slots, self.best_energy, self.improvements, rises,
        )  # fmt: skip
        return rises


def anneal(
    grid: Grid,
    budget: Budget,
    executor: Executor,
    *,
    seed: int,
    effort: float,
    cooling: Cooling,
    operators: Sequence[str],
) -> Annealed:
    """Cool every restart in rounds, between which the clock is read and progress is reported."""
    rng = np.random.default_rng(seed)
    land = _landscape(grid, operators)
    probe = _random_chain(grid, rng, greedy=True)
    hot = _start_temperature(land, probe)
    P["T"] = hot
    restarts, tasks, rounds, round_moves = _workload(grid, effort)
    chains = [_random_chain(grid, rng, greedy=k % 2 == 0) for k in range(restarts)]
    groups = [chains[k::tasks] for k in range(tasks)]

    best, moves, cooled, hurried = _tour(grid, probe.best_slots), 0, 0.0, False
    trace, pace_s, started_s = [(moves, best.cost)], 0.0, time.monotonic()
    for done in range(rounds):
        rounds_left = rounds - done
        if pace_s * rounds_left >= (remaining_s := budget.remaining_s):
            # Cool faster to end cold: a chain that is cut off while hot is of no use.
            hurried, rounds_left = True, max(1, int(remaining_s / (pace_s or 1.0)))
            if not remaining_s:
                break
        before, cooled = cooled, cooled + (1 - cooled) / rounds_left
        levels = _temperatures(hot, cooling, before, cooled, last=rounds_left == 1)
        level_moves = math.ceil(round_moves / len(levels))
        groups = list(executor.map(partial(_cool, land, levels, level_moves), groups))
        chains = [chain for group in groups for chain in group]
        leader = _tour(grid, min(chains, key=lambda chain: chain.best_energy).best_slots)
        best = leader if leader.cost < best.cost else best
        moves += level_moves * len(levels) * restarts
        trace.append((moves, best.cost))
        budget.report(cooled, best.cost)
        if rounds_left == 1:
            break
        pace_s = (time.monotonic() - started_s) / (done + 1)

    counts = np.sum([chain.improvements for chain in chains], axis=0)
    return Annealed(
        best=best if best.cost < math.inf else None,
        hurried=hurried,
        moves=moves,
        improvements={name: int(counts[OPERATORS.index(name)]) for name in operators},
        trace=tuple(point for point in trace if point[1] < math.inf),
    )


def _cool(land: Landscape, levels: list[float], moves: int, chains: list[_Chain]) -> list[_Chain]:
    """One task of a round. It returns its chains, since a worker may have been sent copies."""
    for chain in chains:
        for temperature in levels:
            chain.walk(land, temperature, moves)
    return chains


def _workload(grid: Grid, effort: float) -> tuple[int, int, int, int]:
    """The numbers of restarts, tasks and rounds, and the moves of a restart in a round.

    Small problems get many short restarts, and large ones a few long ones.
    """
    size = grid.targets / 20
    total = effort * P["total"] * min(size**3, size, max(2.0, size / 10))
    length = math.sqrt(effort) * P["length"] * grid.targets**2
    restarts = min(max(round(total / length), 4), 4096)
    tasks = min(restarts, math.ceil(TASKS * math.sqrt(max(effort, 1.0))))
    legs_a_move = 10 + grid.targets / (10 if grid.timeless else 4)
    rounds = max(10, math.ceil(total * legs_a_move / ROUND_LEGS / math.sqrt(max(effort, 1.0))))
    return restarts, tasks, rounds, math.ceil(total / restarts / rounds)


def _temperatures(
    hot: float, cooling: Cooling, start: float, end: float, last: bool
) -> list[float]:
    """The levels for the part of the cooling from share `start` to share `end`."""
    shares = np.linspace(start, end, math.ceil((end - start) * LEVELS), endpoint=False)
    if cooling == "geometric":
        levels = hot * P["ratio"] ** -shares
    else:
        levels = hot / np.log2(2 + shares * LEVELS)
    return [*levels.tolist(), *[0.0] * last]  # a final descent


def _start_temperature(land: Landscape, probe: _Chain) -> float:
    """Descend to a local optimum, and find the heat at which a set share of its moves is taken."""
    for _ in range(20):
        probe.walk(land, 0.0, 20 * len(probe.slots))
    rises = probe.walk(land, 0.0, 20_000, sample=True)
    rises = rises[(rises > 1e-12 * probe.best_energy) & (rises < math.inf)]
    allowed = rises[rises < land.penalty / 2]
    rises = allowed if len(allowed) else np.array([land.penalty / len(land.costs)])
    trials = np.geomspace(rises.min() / 10, rises.max(), 60)
    return float(np.interp(P["hot"], [np.exp(-rises / trial).mean() for trial in trials], trials))


def _landscape(grid: Grid, operators: Sequence[str]) -> Landscape:
    count = min(P["near"], grid.targets)
    return Landscape(
        costs=grid.costs,
        finish=grid.finish,
        least=grid.least,
        penalty=2 * (grid.span or 1.0) * (grid.targets + 1),
        stride=round(grid.last_step / grid.targets),
        near=np.array([np.argsort(row[1:], kind="stable")[:count] + 1 for row in grid.floor]),
        operators=np.array([OPERATORS.index(name) for name in operators], np.int64),
    )


def _random_chain(grid: Grid, rng: np.random.Generator, *, greedy: bool) -> _Chain:
    """Start from random steps. A greedy order finds its way where most arcs are forbidden."""
    cities = rng.permutation(grid.targets) + 1
    if greedy:
        for place in range(grid.targets):
            here = cities[place - 1] if place else 0
            nearest = place + grid.floor[here, cities[place:]].argmin()
            cities[place], cities[nearest] = cities[nearest], cities[place]
    slots = np.zeros(grid.last_step + 1, np.int64)
    slots[np.sort(rng.choice(grid.last_step, grid.targets, replace=False)) + 1] = cities
    return _Chain(slots, rng.integers(2**64, size=1, dtype=np.uint64), slots.copy())


def _tour(grid: Grid, slots: Ints) -> Tour:
    steps = np.concatenate(([0], np.flatnonzero(slots)))
    return grid.tour(slots[steps], steps)
