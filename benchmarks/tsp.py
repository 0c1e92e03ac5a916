"""The tour solvers against known optima, and the annealer beside the simanneal package.

python benchmarks/tsp.py [--seeds N] [exact] [seeds] [speed] [moves] [milp] [anneal] [latency]
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from common import measure, print_table, read_rows, reference_data
from simanneal import Annealer

from orbtour.formats.tsp.cost_file import read_problem
from orbtour.tsp import TSP, solve
from orbtour.tsp.moves import PAPER_OPERATORS

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from salesman import paper_grid, tsplib_optima

CASES = [f"{targets}x{grid}" for targets in (10, 15, 20) for grid in (1, 2, 3)]
Table = Iterator[list[object]]  # the header, then the rows


def command(*words: object) -> tuple[dict[str, Any], str, str]:
    """Run `orbtour tsp`. Return its result, its seconds and its peak memory in MB."""
    seconds, peak_mb, done = measure([sys.executable, "-m", "orbtour", "tsp", "--json", *words])
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout), f"{seconds:.1f}", f"{peak_mb:.0f}"


def exact(_: int | None) -> Table:
    yield ["Grid", "Optimum, km/s", "exact", "Proven", "Time, s", "Memory, MB"]
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            problem, optimum = paper_grid(case)
            np.save(path := Path(folder, "costs.npy"), problem.costs)
            result, *use = command(path, "--open", "--solver", "exact")
            assert result["proven_optimal"] and abs(result["cost"] - optimum) < 1e-5, case
            yield [case, f"{optimum:.5f}", f"{result['cost']:.5f}", result["proven_optimal"], *use]


def seeds(count: int | None) -> Table:
    yield ["Grid", "Seeds at the optimum, 5 s each at most", "Worst excess", "Mean time, s"]
    problem, optimum = paper_grid("20x3")
    count, started_s = count or 25, time.perf_counter()
    costs = [solve(problem, solver="anneal", seed=k, time_limit_s=5).cost for k in range(count)]
    yield [
        "20x3",
        f"{sum(cost < optimum + 1e-5 for cost in costs)} of {count}",
        f"{max(costs) / optimum - 1:.2%}",
        f"{(time.perf_counter() - started_s) / count:.1f}",
    ]


class Peer(Annealer):
    """The paper's four moves on the permutation with blanks, with simanneal's quickest copy."""

    copy_strategy, updates = "slice", 0
    Tmax, Tmin, steps = 0.05, 0.002, 300_000

    def __init__(self, costs: np.ndarray) -> None:
        targets, slots = len(costs) - 1, costs.shape[2]
        self.costs = costs
        super().__init__(random.sample([*range(1, targets + 1), *[0] * (slots - targets)], slots))

    def move(self) -> None:
        state, operator = self.state, random.randrange(4)
        a, b = random.randrange(len(state)), random.randrange(len(state))
        low, high = min(a, b), max(a, b) + 1
        if operator == 0:
            state.insert(a, state.pop(b))
        elif operator == 1:
            state[a], state[b] = state[b], state[a]
        elif operator == 2:
            state[low:high] = state[low:high][::-1]
        else:
            window = state[a : a + 5]
            random.shuffle(window)
            state[a : a + 5] = window

    def energy(self) -> float:
        costs, total, here, left = self.costs, 0.0, 0, 0
        for step, city in enumerate(self.state, 1):
            if city:
                total += costs[here, city, left, step - left - 1]
                here, left = city, step
        return total


class ListPeer(Peer):
    """The same on a copy of the tensor as nested lists, which Python indexes sooner."""

    def __init__(self, costs: np.ndarray) -> None:
        super().__init__(costs)
        self.costs = costs.tolist()

    def energy(self) -> float:
        costs, total, here, left = self.costs, 0.0, 0, 0
        for step, city in enumerate(self.state, 1):
            if city:
                total += costs[here][city][left][step - left - 1]
                here, left = city, step
        return total


def speed(_: int | None) -> Table:
    yield ["20x3", "Million moves a second", "× simanneal", "× simanneal on lists", "Best, km/s"]
    problem, runs = paper_grid("20x3")[0], {}
    for name, kind in (("simanneal", Peer), ("simanneal on lists", ListPeer)):
        random.seed(0)
        peer = kind(np.minimum(problem.costs, 100.0))  # it cannot subtract infinities
        started_s = time.process_time()
        best = peer.anneal()[1]
        runs[name] = peer.steps / (time.process_time() - started_s), best
    theirs = [rate for rate, _ in runs.values()]
    with ThreadPoolExecutor(1) as one:
        for name, clock, executor in (
            ("orbtour, one core", time.process_time, one),
            ("orbtour, all cores", time.perf_counter, None),
        ):
            started_s = clock()
            solution = solve(problem, solver="anneal", executor=executor)
            runs[name] = solution.moves / (clock() - started_s), solution.cost
    for name, (rate, best) in runs.items():
        yield [name, f"{rate / 1e6:.3g}", *(f"{rate / peer:.3g}" for peer in theirs), f"{best:.5f}"]


def moves(count: int | None) -> Table:
    yield ["Share of improving moves", *PAPER_OPERATORS]
    for case in CASES:
        problem, counts = paper_grid(case)[0], Counter[str]()
        for seed in range(count or 25):
            found = solve(
                problem, solver="anneal", seed=seed, effort=0.05, operators=PAPER_OPERATORS
            )
            counts.update(found.improvements)
        yield [case, *(f"{counts[name] / counts.total():.1%}" for name in PAPER_OPERATORS)]


def milp(_: int | None) -> Table:
    yield ["TSPLIB", "Optimum", "milp", "Proven", "Time, s", "Memory, MB"]
    for path, optimum in tsplib_optima(reference_data() / "tsplib").items():
        if read_problem(path).cities <= 100:
            result, *use = command(path, "--solver", "milp", "--time-limit", "60s")
            yield [path.stem, optimum, result["cost"], result["proven_optimal"], *use]


def annealed(optima: dict[Path, int], count: int, *, latency: bool) -> Table:
    title = "Minimum latency" if latency else "TSPLIB"
    yield [title, "Optimum", "Mean excess of anneal", "Worst", "Mean time, s"]
    for path, optimum in optima.items():
        problem, started_s = read_problem(path, latency=latency), time.perf_counter()
        excess = [solve(problem, solver="anneal", seed=k).cost / optimum - 1 for k in range(count)]
        cells = [f"{statistics.mean(excess):.2%}", f"{max(excess):.2%}"]
        yield [path.stem, optimum, *cells, f"{(time.perf_counter() - started_s) / count:.1f}"]


def anneal(count: int | None) -> Table:
    return annealed(tsplib_optima(reference_data() / "tsplib"), count or 1, latency=False)


def latency(count: int | None) -> Table:
    folder = reference_data() / "tsplib"
    optima = {
        path: int(row["latency_closed_tour"])
        for row in read_rows(folder / "optima-minimum-latency.csv")
        if (path := folder / f"{row['instance']}.tsp").exists()
    }
    return annealed(optima, count or 1, latency=True)


def main() -> None:
    parts = {part.__name__: part for part in (exact, seeds, speed, moves, milp, anneal, latency)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    parser.add_argument("--seeds", type=int, help="default: 25 on the grids, and 1 on TSPLIB")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is named {unknown.pop()}")
    solve(TSP(np.random.default_rng(0).random((9, 9))), solver="exact")  # compile before timing
    for name in arguments.parts or parts:
        table = parts[name](arguments.seeds)
        print_table(next(table), table)


if __name__ == "__main__":
    main()
