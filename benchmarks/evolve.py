"""The evolution beside SciPy's and pygmo's, and what each of its mechanisms adds.

    python benchmarks/evolve.py [--seeds N] [peers] [mechanisms]

peers: CPU time to come within 0.2 % of the best known cost of the paper's single legs. All use the
same compiled objective and bounds, and start again when a run ends short of that.
mechanisms: runs that reach 1e-6 within two million evaluations, and the median count of those.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numba
import numpy as np
import pygmo
from common import COPLANAR, print_table, read_rows
from scipy.optimize import differential_evolution, rosen

from orbtour.evolve import Params, Stop, minimize
from orbtour.runtime.kernels import Floats
from orbtour.transfers.coplanar.four_burn import PARAMS, STOP, shape_bounds
from orbtour.transfers.coplanar.four_burn_cost import leg_costs
from orbtour.transfers.coplanar.hohmann import hohmann_fits, waiting_orbit

Leg = tuple[float, float, float, float, float]
Solver = Callable[[Leg, Floats, float, int], float]

ATTEMPTS = 5
PARTS = ("peers", "mechanisms")


def with_orbtour(leg: Leg, bounds: Floats, target: float, seed: int) -> float:
    stop = replace(STOP, target=target)
    return minimize(partial(leg_costs, *leg), bounds, seed=seed, params=PARAMS, stop=stop).cost


def with_scipy(strategy: str, leg: Leg, bounds: Floats, target: float, seed: int) -> float:
    return differential_evolution(
        lambda columns: leg_costs(*leg, np.ascontiguousarray(columns.T)),
        bounds,
        strategy=strategy,
        seed=seed,
        tol=1e-5,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=lambda intermediate_result: intermediate_result.fun <= target,
    ).fun


@numba.njit
def one_cost(leg: Leg, shape: Floats) -> tuple[float]:
    return (leg_costs(*leg, shape.reshape(1, 6))[0],)


class PygmoLeg:
    def __init__(self, leg: Leg, bounds: Floats) -> None:
        self.fitness, self.bounds = partial(one_cost, leg), bounds

    def get_bounds(self) -> tuple[Floats, Floats]:
        return self.bounds[:, 0], self.bounds[:, 1]


def with_pygmo(kind: type, leg: Leg, bounds: Floats, target: float, seed: int) -> float:
    algorithm = pygmo.algorithm(kind(gen=25, memory=True, ftol=0, xtol=0, seed=seed))
    population = pygmo.population(PygmoLeg(leg, bounds), 40, seed=seed)
    while population.champion_f[0] > target and population.problem.get_fevals() < STOP.evaluations:
        if np.ptp(population.get_f()) < 1e-5 * target:
            break
        population = algorithm.evolve(population)
    return population.champion_f[0]


SOLVERS: dict[str, Solver] = {
    "orbtour": with_orbtour,
    "SciPy, best1bin": partial(with_scipy, "best1bin"),
    "SciPy, rand1bin": partial(with_scipy, "rand1bin"),
    "pygmo, sade": partial(with_pygmo, pygmo.sade),
    "pygmo, de1220": partial(with_pygmo, pygmo.de1220),
}


def peer_rows(seeds: int) -> Iterator[list[str]]:
    cases = []
    for row in read_rows(COPLANAR / "single-legs.csv"):
        radii_km = float(row["from_radius_km"]), float(row["to_radius_km"])
        leg = *radii_km, math.radians(float(row["target_lead_deg"])), float(row["duration_s"]), 0.0
        if not hohmann_fits(*leg[:4]):
            bounds = shape_bounds(*radii_km, leg[3], waiting_orbit(*leg)[0])
            cases.append((leg, bounds, 1.002 * float(row["best_known_km_s"])))
    own_s = None
    for name, solver in SOLVERS.items():
        solver(*cases[0], 0)  # compiles
        times_s, reached = [], 0
        for case in cases:
            for first in range(0, seeds * ATTEMPTS, ATTEMPTS):
                started_s = time.process_time()
                reached += any(solver(*case, first + k) <= case[2] for k in range(ATTEMPTS))
                times_s.append(time.process_time() - started_s)
        mean_s, median_s = np.mean(times_s), np.median(times_s)
        own_s = own_s or mean_s
        times = f"{1e3 * median_s:.0f}", f"{1e3 * mean_s:.0f}", f"{mean_s / own_s:.1f}×"
        yield [name, f"{reached}/{len(times_s)}", *times]


def rastrigin(x: Floats) -> Floats:
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


FUNCTIONS = {"Rastrigin": (rastrigin, 5.12), "Rosenbrock": (lambda x: rosen(x.T), 30.0)}
VARIANTS = {
    "Everything": Params(),
    "No self-adaptation": Params(adapt=False),
    "No epidemic": Params(epidemic=None),
    "No tides": Params(migrants=0),
    "One rand/1 island of 384": Params(islands=1, size=384),
    "One best/1 island of 24": Params(islands=1, rings=("best/1",)),
    "The same, no epidemic": Params(islands=1, rings=("best/1",), epidemic=None),
}


def mechanism_cell(params: Params, function: str, variables: int, seeds: int) -> str:
    objective, reach = FUNCTIONS[function]
    stop = Stop(evaluations=2_000_000, target=1e-6, patience=None)
    bounds = [(-reach, reach)] * variables
    runs = [minimize(objective, bounds, seed=s, params=params, stop=stop) for s in range(seeds)]
    counts = [run.evaluations for run in runs if run.stopped == "target"]
    if not counts:
        return f"0/{seeds}, ends at {np.median([run.cost for run in runs]):.2g}"
    return f"{len(counts)}/{seeds}, {np.median(counts) / 1e3:.0f}k"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; default: both")
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    parts = set(args.parts or PARTS)
    if unknown := parts - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")
    if "peers" in parts:
        header = ["Solver", "Reached", "Median, ms", "Mean, ms", "Mean over orbtour's"]
        print_table(header, peer_rows(args.seeds))
    if "mechanisms" in parts:
        cases = [(function, variables) for function in FUNCTIONS for variables in (10, 30)]
        print_table(
            ["Variant", *(f"{function} {variables}" for function, variables in cases)],
            (
                [name, *(mechanism_cell(params, *case, args.seeds) for case in cases)]
                for name, params in VARIANTS.items()
            ),
        )


if __name__ == "__main__":
    main()
