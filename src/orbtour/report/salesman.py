"""A solved travelling salesman problem, as text and as JSON. Cities are numbered from 1."""

import json
import math
import textwrap

from orbtour.tsp import TDTSPA, TDTSPB, TSP, Solution
from orbtour.tsp.problems import Problem

_KINDS = {TSP: "TSP", TDTSPA: "TDTSP-A", TDTSPB: "TDTSP-B"}
_REASONS = {
    "finished": "not proven optimal",
    "time-limit": "stopped by the time limit, not proven optimal",
    "memory-limit": "stopped by the memory limit, not proven optimal",
}


def cost_verdict(solution: Solution) -> str:
    """The cost, and how good it is known to be."""
    if solution.proven_optimal:
        return f"{solution.cost:.12g}, proven optimal"
    gap = f", gap {solution.gap:.2%}" if solution.gap < math.inf else ""
    bound = f"lower bound {solution.lower_bound:.12g}{gap}"
    return f"{solution.cost:.12g}, {_REASONS[solution.stopped]} ({bound})"


def solution_summary(problem: Problem, solution: Solution) -> str:
    shape = "closed" if problem.closed else "open"
    facts = {
        "Problem": f"{_KINDS[type(problem)]}, {problem.cities} cities, {shape}",
        "Solver": solution.solver,
        "Cost": cost_verdict(solution),
        "Tour": " ".join(str(city + 1) for city in solution.tour),
    }
    if isinstance(problem, TDTSPB):
        facts["Steps"] = " ".join(map(str, solution.times))
    return "\n".join(
        textwrap.fill(text, 100, initial_indent=f"{title:9}", subsequent_indent=" " * 9)
        for title, text in facts.items()
    )


def solution_json(solution: Solution) -> str:
    return json.dumps(
        {
            "cost": _plain(solution.cost),
            "tour": [city + 1 for city in solution.tour],
            "proven_optimal": solution.proven_optimal,
            "times": solution.times,
            "lower_bound": _plain(solution.lower_bound),
            "gap": solution.gap if solution.gap < math.inf else None,
            "stopped": solution.stopped,
            "solver": solution.solver,
        }
    )


def _plain(number: float) -> float:
    """7542, as TSPLIB has it, and not 7542.0."""
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
