"""Simulated annealing: many restarts that cool side by side."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from orbtour.jit import Floats, Ints
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import Grid, Tour
from orbtour.tsp.metropolis import Landscape, walk
from orbtour.tsp.moves import OPERATORS, Stream

Cooling = Literal["geometric", "logarithmic"]

LEVELS = 40
TASKS = 8
P = dict(hot=0.05, cold=0.002, chains=64, moves=4e7, near=0, sel=1.0, nearfrom=30)


@dataclass
class _Chain:
    slots: Ints
    stream: Stream
    best_slots: Ints
    energy: float = math.inf
    best_energy: float = math.inf
    improvements: Ints = field(default_factory=lambda: np.zeros(len(OPERATORS), np.int64))

    def advance(self, land: Landscape, temperature: float, moves: int, rises: Floats) -> None:
        self.energy, self.best_energy = walk(
            land, self.slots, self.stream, temperature, moves,
            self.best_slots, self.best_energy, self.improvements, rises,
        )  # fmt: skip


@dataclass(frozen=True)
class Annealed:
    best: Tour | None
    cut_short: bool
    moves: int
    improvements: dict[str, int]
    trace: tuple[tuple[int, float], ...]


def anneal(
    grid: Grid, budget: Budget, executor: Executor, *, seed: int, effort: float,
    cooling: Cooling, operators: Sequence[str],
) -> Annealed:
    rng = np.random.default_rng(seed)
    land = _landscape(grid, operators)
    chains = [_start(grid, rng, greedy=k % 2 == 0) for k in range(P["chains"])]
    temperatures = _temperatures(land, _start(grid, rng, greedy=True), cooling)
    P["T"] = temperatures[[0, -1]]
    total = effort * P["moves"] * min(1, (grid.targets / 20) ** 3)
    moves = math.ceil(total / LEVELS / len(chains))
    trace, done, cut = [], 0, False
    for level, temperature in enumerate(temperatures):
        size = -(-len(chains) // TASKS)
        futures = [executor.submit(_advance, land, chains[k:k + size], temperature, moves) for k in range(0, len(chains), size)]
        chains = [chain for future in futures for chain in future.result()]
        done += moves * len(chains)
        best = _tour(grid, min(chains, key=lambda chain: chain.best_energy).best_slots)
        if best.cost < math.inf:
            trace.append((done, best.cost))
        budget.report((level + 1) / LEVELS, best.cost)
        if not budget.remaining_s:
            cut = True
            break
        if level + 1 < LEVELS and P["sel"]:
            _resample(chains, P["sel"] * (1 / temperatures[level + 1] - 1 / temperature), rng)
    counts = sum(chain.improvements for chain in chains)
    improvements = {name: int(counts[OPERATORS.index(name)]) for name in operators}
    return Annealed(best if best.cost < math.inf else None, cut, done, improvements, tuple(trace))


def _advance(land, chains, temperature, moves):
    for chain in chains:
        chain.advance(land, temperature, moves, np.empty(0))
    return chains


def _resample(chains, coldness, rng):
    energies = np.array([chain.energy for chain in chains])
    weights = np.cumsum(np.exp(-coldness * (energies - energies.min())))
    parents = np.searchsorted(weights, (np.arange(len(chains)) + rng.random()) * weights[-1] / len(chains))
    states = [chains[parent].slots.copy() for parent in parents]
    for chain, slots in zip(chains, states):
        chain.slots = slots


def _landscape(grid, operators):
    span = grid.most - grid.least or 1.0
    near = np.argsort(grid.floor[:, 1:], axis=1, kind="stable")[:, : min(8, grid.targets - 1) if grid.targets >= P["nearfrom"] else 0] + 1
    return Landscape(grid.costs, grid.finish, grid.least, span * (grid.targets + 2), round(grid.last_step / grid.targets),
        np.ascontiguousarray(near), np.array([OPERATORS.index(name) for name in operators]))


def _start(grid, rng, greedy):
    cities = rng.permutation(grid.targets) + 1
    if greedy:
        left, city = list(cities), 0
        for place in range(grid.targets):
            city = cities[place] = left.pop(int(np.argmin(grid.floor[city, left])))
    slots = np.zeros(grid.last_step + 1, np.int64)
    slots[np.sort(rng.choice(grid.last_step, grid.targets, replace=False)) + 1] = cities
    return _Chain(slots, rng.integers(2**63, size=1, dtype=np.uint64), slots.copy())


def _temperatures(land, probe, cooling):
    probe.advance(land, 0.0, 1000 * len(probe.slots), np.empty(0))
    rises = np.zeros(20000)
    probe.advance(land, 0.0, len(rises), rises)
    rises = rises[(rises > 1e-9 * probe.energy) & (rises < land.penalty / 2)]
    if not len(rises):
        rises = np.array([land.penalty])
    trials = np.geomspace(rises.min() / 10, rises.max(), 100)
    taken = [np.exp(-rises / trial).mean() for trial in trials]
    hot, cold = np.interp([P["hot"], P["cold"]], taken, trials)
    if "fix" in P: hot, cold = P["fix"]
    if cooling == "geometric":
        return np.geomspace(hot, cold, LEVELS)
    return 1 / np.linspace(1 / hot, 1 / cold, LEVELS)


def _tour(grid, slots):
    steps = np.concatenate(([0], np.flatnonzero(slots)))
    return grid.tour(slots[steps], steps)
