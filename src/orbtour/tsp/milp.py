"""Solves an integer program: tighten its relaxation, drop the arcs it rules out, then branch."""

import math

import numpy as np

from orbtour.errors import OrbtourError
from orbtour.runtime.kernels import Floats
from orbtour.tsp.bound import priced_walks
from orbtour.tsp.budget import Budget
from orbtour.tsp.grid import CityTour, CostGrid
from orbtour.tsp.highs import Model
from orbtour.tsp.programs import Arcs, Formulation, directed_arcs, formulate, ordering_rows
from orbtour.tsp.solution import Proof
from orbtour.tsp.subtours import broken_sets, subtour_rows

_SLACK = 1e-4  # in the model's units, above what HiGHS's tolerances can add up to


def solve_milp(
    grid: CostGrid, best: CityTour | None, budget: Budget, formulation: Formulation
) -> Proof:
    """Find a tour that beats `best`, or prove that none does."""
    n, program = grid.targets + 1, formulate(grid, formulation)
    # HiGHS's tolerances are absolute, so the model counts from the least cost, in a fitting unit.
    base, excess = n * grid.least, grid.to_beat(best) - n * grid.least
    if excess < 0:
        return Proof(best, math.inf, "optimal")
    unit = 1.0 if grid.whole and excess < 1e9 else excess / 1e6 or 1.0
    arcs, cutoff = program.arcs, excess / unit
    costs = np.minimum((arcs.costs - grid.least) / unit, math.ceil(2 * cutoff) + 1)
    model, bound = Model(costs, program.rows), -math.inf
    # A time limit may come before the first relaxation of a timed program is solved.
    early = program.timed and budget.remaining_s < math.inf
    fallback = priced_walks(grid, grid.to_beat(best), budget).bound if early else -math.inf

    while (status := model.run(budget)) == "solved":
        bound, values, reduced = model.relaxed()
        budget.report(None, best.cost if best else math.inf)
        if bound > cutoff + _SLACK:
            return Proof(best, math.inf, "optimal")
        if not (sets := broken_sets(arcs, values, n) if program.cuts else []):
            useful = bound + reduced <= cutoff + _SLACK
            model.delete(np.flatnonzero(~useful))
            arcs = arcs.only(np.flatnonzero(useful))
            model.make_whole(len(arcs.costs))
            break
        model.add(subtour_rows(arcs, sets))

    while status == "solved" and budget.remaining_s:
        status = model.run(budget, cutoff + _SLACK)
        proven, solutions = model.whole()
        bound, sets = max(bound, proven), []
        for values in solutions:
            sets += (subtours := broken_sets(arcs, values, n))
            tour = None if subtours else _tour(grid, arcs, values, program.timed)
            if tour and (best is None or tour.cost < best.cost):
                best, cutoff = tour, (grid.to_beat(tour) - base) / unit
        budget.report(None, best.cost if best else math.inf)
        if status == "solved" and (bound > cutoff or not subtours):
            return Proof(best, math.inf, "optimal")
        if sets and not program.cuts:
            raise OrbtourError(f"HiGHS gave a solution of {formulation!r} that is no tour")
        if sets:
            model.add(subtour_rows(arcs, sets))

    if status == "infeasible":
        return Proof(best, math.inf, "optimal")
    return Proof(best, max(fallback, base + unit * (bound - _SLACK)), "time-limit")


def program_text(grid: CostGrid, formulation: Formulation) -> str:
    """The program in MPS format. It stands alone: no cut need be added to it."""
    n = grid.targets + 1
    if formulation == "subtour":
        arcs = directed_arcs(grid)
        upper = np.append(np.ones(len(arcs.costs)), np.full(n, n - 2))
        model = Model(np.append(arcs.costs, np.zeros(n)), ordering_rows(arcs, n), upper)
        names = [f"x_{i + 1}_{j + 1}" for i, j, *_ in zip(*arcs, strict=True)]
        names += [f"place_{city + 1}" for city in range(n)]
    else:
        program = formulate(grid, formulation)
        arcs, model = program.arcs, Model(program.arcs.costs, program.rows)
        names = [f"x_{i + 1}_{j + 1}_{t}_{u - t}" for i, j, t, u, _ in zip(*arcs, strict=True)]
    model.make_whole(len(arcs.costs))
    return model.mps_text(names)


def _tour(grid: CostGrid, arcs: Arcs, values: Floats, timed: bool) -> CityTour:
    """Read the tour from a solution that has no subtour."""
    chosen = arcs.only(np.flatnonzero(values))
    if timed:
        chosen = chosen.only(chosen.departs.argsort())
        return grid.tour(chosen.origins, chosen.departs)
    # An arc that stands for both directions may point against the tour.
    links = list(zip(chosen.origins.tolist(), chosen.ends.tolist(), strict=True))
    cities = [0]
    while len(links) > 1:
        here = cities[-1]
        link = min((link for link in links if here in link), key=lambda link: link[0] != here)
        links.remove(link)
        cities.append(sum(link) - here)
    return grid.tour(np.array(cities), np.arange(len(cities)))
