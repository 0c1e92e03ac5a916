"""Which objects to visit, when there are more than visits: by beams on coarse grids."""

import math
from itertools import chain

import numpy as np

from orbtour.planner.search.beam import beam_search
from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.evaluator import OrderEvaluator
from orbtour.planner.search.graph import Graph, build_graph, most_promising
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.timetable import Order
from orbtour.runtime.kernels import Ints

_LEEWAYS = (0.15, 0.4)  # a beam for each, whatever the number of workers
_SHORTLIST = 120  # objects of a large catalogue, after its first round
_NARROWER = 80, 16, 4, 1  # than the widest beam; on most grids the first two agree
_REPRICINGS = 5
_FAN, _LEAST_FAN = 24, 8  # neighbours of an object
_FEWEST_STEPS = 3  # in the mean leg


def shortlist(
    context: SearchContext, evaluator: OrderEvaluator, rng: np.random.Generator
) -> tuple[Ints, list[Order]]:
    """All objects; or of many, those in the best tours that a first round finds, and the tours."""
    length, grid = max(_SHORTLIST, 3 * context.problem.rules.visit), _grid(context, _FEWEST_STEPS)
    fitting = int(2 * context.effort.beam.entries / (grid.last * grid.width * _FAN))
    most = max(min(context.effort.beam.members, fitting), length)
    members = most_promising(context.problem, most, context.run.threads)
    if len(members) <= 1.5 * length:
        return members, []
    orders = beam_orders(context, evaluator, members, 5000, rng)
    best = evaluator.ranked(evaluator.costs_km_s(orders[: context.effort.designed], "beam"))
    # Short tours may hold too few objects; any other members fill the list.
    chosen = dict.fromkeys(chain(context.problem.required, *best[:10], *orders, members.tolist()))
    return np.sort(list(chosen)[:length]), best


def beam_orders(
    context: SearchContext,
    evaluator: OrderEvaluator,
    members: Ints,
    count: int,
    rng: np.random.Generator,
) -> list[Order]:
    """`count` orders of each beam, the best first. They may be short."""
    rngs = rng.spawn(len(_LEEWAYS))
    graphs = [_graph(context, members, _LEEWAYS[0], rng)]
    graphs += (_graph(context, members, share, rng) for share in _LEEWAYS[1:] if not context.stop())
    priced = _settle_price(context, evaluator, graphs[0], rng) if context.objective.valued else []
    widths = [context.effort.beam.width // share for share in _NARROWER]

    def beam(graph: Graph, rng: np.random.Generator) -> list[Order]:
        return beam_search(
            graph, context.objective.prizes_km_s(members), widths, count, rng, context.stop
        )

    found = context.run.threads.map(beam, graphs, rngs)
    by_rank = sorted((rank, order) for orders in found for rank, order in enumerate(orders))
    return [*priced, *(order for _, order in by_rank)]


def _settle_price(
    context: SearchContext, evaluator: OrderEvaluator, graph: Graph, rng: np.random.Generator
) -> list[Order]:
    """Find what a unit of value is worth in ΔV. Returns the orders met on the way."""
    met = []
    for _ in range(_REPRICINGS):
        prizes_km_s = context.objective.prizes_km_s(graph.members)
        best = beam_search(
            graph, prizes_km_s, [context.effort.beam.width // 8], 1, rng, context.stop
        )
        for order, cost_km_s in evaluator.costs_km_s(best, "beam").items():
            if math.isfinite(cost_km_s):
                context.objective.reprice(order, cost_km_s)
                met.append(order)
    return met


def _graph(context: SearchContext, members: Ints, leeway: float, rng: np.random.Generator) -> Graph:
    """A graph on the finest grid that fits, or by chance a coarser one, so beams differ."""
    fan, per_leg = min(len(members) - 1, _FAN), context.effort.beam.per_leg * rng.uniform(0.75, 1.0)
    while True:
        grid = _grid(context, per_leg)
        room = context.effort.beam.entries / (len(members) * grid.last * grid.width)
        if per_leg < _FEWEST_STEPS or fan <= room:
            break
        per_leg *= rng.uniform(0.75, 0.95)
    fan = min(fan, max(int(2 * room), _LEAST_FAN))
    return build_graph(context.costs(grid, leeway), members, fan, context.run.threads)


def _grid(context: SearchContext, per_leg: float) -> TimeGrid:
    """The coarser a grid, the tighter its memory, so the shorter its longest leg."""
    return context.grid(per_leg, min(0.5 + per_leg / 12, 1.0))
