"""Simulated annealing on the permutation with blanks: many restarts, cooled side by side.

The restarts form teams, each of which is one task for a worker. Work is counted in moves and each
restart has its own random stream, so the result depends on the seed alone, unless a time limit
hurries the cooling.
"""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from orbtour.runtime.kernels import Floats, Ints, Stream
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import CityTour, CostGrid
from orbtour.tsp.metropolis import Landscape, walk
from orbtour.tsp.moves import OPERATORS

Cooling = Literal["geometric", "logarithmic"]

MOVES = 70_000_000  # in all, for 20 targets at an effort of 1
RESTART_MOVES = 400  # times the square of the number of targets
TEAMS = 16
ROUND_LEGS = 100_000_000  # legs costed between two looks at the clock: some tenths of a second
LEVELS = 40  # steps of temperature, at least
HOT_ACCEPTANCE = 0.125  # of the uphill moves from a good tour, at the first temperature
COOLING_RATIO = 25.0  # of the first temperature to the last, in geometric cooling
SELECTION = 0.03  # mild: the best tour often lies in a basin that looks poor while it is hot
NEIGHBOURS = 8


@dataclass(frozen=True)
class Annealed:
    """The outcome of all restarts."""

    best: CityTour | None  # None if every tour met had a forbidden leg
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
    energy: float = math.inf
    best_energy: float = math.inf
    improvements: Ints = field(default_factory=lambda: np.zeros(len(OPERATORS), np.int64))

    def walk(self, land: Landscape, temperature: float, moves: int, sample: bool = False) -> Floats:
        """Try moves. With `sample`, return the change of energy of each."""
        rises = np.zeros(moves if sample else 0)
        self.energy, self.best_energy = walk(
            land, self.slots, self.stream, temperature, moves,
            self.best_slots, self.best_energy, self.improvements, rises,
        )  # fmt: skip
        return rises


def anneal(
    grid: CostGrid,
    executor: Executor,
    budget: Budget,
    *,
    seed: int,
    effort: float,
    cooling: Cooling,
    operators: Sequence[str],
) -> Annealed:
    """Cool every restart in rounds, between which the clock is read and progress is reported."""
    rng = np.random.default_rng(seed)
    land = _landscape(grid, operators)
    greedy = _greedy_order(grid)
    probe = _random_chain(grid, rng, greedy)
    hot = _start_temperature(land, probe, budget)
    restarts, team_count, rounds, round_moves = _workload(grid, effort)
    chains = [_random_chain(grid, rng, None if k % 3 else greedy) for k in range(restarts)]
    teams = [chains[k::team_count] for k in range(team_count)]

    best, moves, hurried = _tour(grid, probe.best_slots), 0, False
    trace, started_s = [(moves, best.cost)], time.monotonic()
    for done, levels in enumerate(_temperatures(hot, cooling, rounds)):
        # The first round is short, to learn the pace before much of a time limit is spent.
        wanted = round_moves if done else round_moves / 4
        remaining_s, spent_s = budget.remaining_s, max(time.monotonic() - started_s, 1e-6)
        affordable = moves / spent_s * remaining_s / (rounds - done) if done else math.inf
        hurried |= affordable < wanted or not remaining_s
        if not remaining_s:
            break
        if done == 1 and hurried:  # a few restarts that end cold beat many that are cut off
            teams = [team[: math.ceil(len(team) * affordable / wanted)] for team in teams]
        walks = len(levels) * sum(map(len, teams))
        level_moves = math.ceil(min(wanted, affordable) / walks)
        teams = list(executor.map(partial(_cool, land, levels, level_moves), teams))
        chains = [chain for team in teams for chain in team]
        leader = _tour(grid, min(chains, key=lambda chain: chain.best_energy).best_slots)
        best, moves = leader if leader.cost < best.cost else best, moves + walks * level_moves
        trace.append((moves, best.cost))
        budget.report((done + 1) / rounds, best.cost)

    counts = np.sum([chain.improvements for chain in chains], axis=0)
    return Annealed(
        best=best if best.cost < math.inf else None,
        hurried=hurried,
        moves=moves,
        improvements={name: int(counts[OPERATORS.index(name)]) for name in operators},
        trace=tuple(point for point in trace if point[1] < math.inf),
    )


def _cool(land: Landscape, levels: list[float], moves: int, team: list[_Chain]) -> list[_Chain]:
    """One task of a round. It returns its team, since a worker may have been sent a copy."""
    for temperature in levels:
        for chain in team:
            chain.walk(land, temperature, moves)
        if temperature > 0:
            _select(team, temperature)
    return team


def _select(team: list[_Chain], temperature: float) -> None:
    """Restart the chains that have fallen far behind from the states of those ahead."""
    energies = np.array([chain.energy for chain in team])
    shares = np.cumsum(np.exp(SELECTION * (energies.min() - energies) / temperature))
    parents = shares.searchsorted((np.arange(len(team)) + 0.5) * shares[-1] / len(team))
    for chain, slots in zip(team, [team[k].slots.copy() for k in parents], strict=True):
        chain.slots = slots


def _workload(grid: CostGrid, effort: float) -> tuple[int, int, int, int]:
    """The numbers of restarts, teams and rounds, and the moves in a round.

    Small problems get many short restarts, and large ones a few long ones. Effort goes in equal
    parts to their number and their length.
    """
    size, scale = grid.targets / 20, math.sqrt(effort)
    total = effort * MOVES * min(size**3, size, max(2.0, size / 10), 5.0)
    restarts = max(4, round(total / (scale * RESTART_MOVES * grid.targets**2)))
    teams = min(restarts, math.ceil(TEAMS * scale))
    legs_a_move = 10 + grid.targets / (10 if grid.timeless else 2)
    rounds = max(10, math.ceil(total * legs_a_move / ROUND_LEGS))
    return restarts, teams, rounds, math.ceil(total / rounds)


def _temperatures(hot: float, cooling: Cooling, rounds: int) -> list[list[float]]:
    """The levels of each round. The very last is a plain descent."""
    shares = np.linspace(0, 1, rounds * math.ceil(LEVELS / rounds))
    fall = COOLING_RATIO**shares if cooling == "geometric" else np.log2(2 + shares * (LEVELS - 1))
    levels = np.append(hot / fall[:-1], 0.0)
    return [part.tolist() for part in np.split(levels, rounds)]


def _start_temperature(land: Landscape, probe: _Chain, budget: Budget) -> float:
    """Find the heat at which a set share of the uphill moves from a good tour would be taken.

    The first such tour comes from a descent, and the next from short coolings.
    """
    acceptance, (n, _, departures, _) = HOT_ACCEPTANCE, land.costs.shape
    if departures == 1:  # a long plain tour melts while fewer of its moves are taken
        acceptance *= min(1.0, 20 / n) ** 0.3
    hot, rises = 0.0, np.empty(0)
    for _ in range(4):
        for temperature in _temperatures(hot, "geometric", 1)[0]:
            probe.walk(land, temperature, 10 * len(probe.slots))
            if not budget.remaining_s:
                return hot
        sample = probe.walk(land, 0.0, 5000, sample=True)
        rises = np.append(rises, sample[sample > 1e-12 * probe.energy])
        # Forbidden legs, and huge costs that stand for them, say nothing of the scale.
        rises = rises[rises < min(land.penalty / 2, 10 * probe.best_energy)]
        if not len(rises):  # each move is level, or makes a forbidden leg
            return float(land.penalty / n)
        trials = np.geomspace(rises.min() / 10, rises.max(), 40)
        taken = [np.exp(-rises / trial).mean() for trial in trials]
        hot = float(np.interp(acceptance, taken, trials))
    return hot


def _landscape(grid: CostGrid, operators: Sequence[str]) -> Landscape:
    return Landscape(
        costs=grid.costs,
        finish=grid.finish,
        least=grid.least,
        penalty=2 * (grid.span or 1.0) * (grid.targets + 1),
        stride=round(grid.last_step / grid.targets),
        near=np.array([row[1:].argsort(kind="stable")[:NEIGHBOURS] + 1 for row in grid.floor]),
        operators=np.array([OPERATORS.index(name) for name in operators], np.int64),
    )


def _greedy_order(grid: CostGrid) -> Ints:
    """Always the nearest target next. This finds its way where most arcs are forbidden."""
    cities = np.arange(grid.targets + 1)
    for place in range(1, len(cities)):
        nearest = place + grid.floor[cities[place - 1], cities[place:]].argmin()
        cities[place], cities[nearest] = cities[nearest], cities[place]
    return cities[1:]


def _random_chain(grid: CostGrid, rng: np.random.Generator, order: Ints | None) -> _Chain:
    """Start at random steps, and in a random order unless one is given."""
    slots = np.zeros(grid.last_step + 1, np.int64)
    steps = np.sort(rng.choice(grid.last_step, grid.targets, replace=False)) + 1
    slots[steps] = rng.permutation(grid.targets) + 1 if order is None else order
    return _Chain(slots, rng.integers(2**64, size=1, dtype=np.uint64), slots.copy())


def _tour(grid: CostGrid, slots: Ints) -> CityTour:
    steps = np.concatenate(([0], np.flatnonzero(slots)))
    return grid.tour(slots[steps], steps)
