"""A new stretch of one tour, grown by beam search.

Annealing keeps a tour within the stream of planes that it has settled in. A regrown tour may
follow quite another. Each object has a multiplier, as in a Lagrangian relaxation: a ΔV that is
credited to the tour for visiting it. The multipliers draw the tour to the objects that the other
tours find dear.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.campaign.costs.fleet_problem import FleetProblem, SearchRules, guess_km_s
from orbtour.planner.search.cost_table import STRIDE, LegCostTable
from orbtour.runtime.kernels import Floats, Ints, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S

BARRED = -math.inf
"""The multiplier of a node that may not be visited."""

_BEAM_WIDTH = 200
_SPREAD_LEGS = 1.5  # A leg is tried if its guess is within this many mean legs of the best one's.
# The legs still to come cost more the less time they have. The power of that is not known, so each
# growth draws it from this range.
_HURRY_POWERS = (0.2, 0.8)


class Growth(NamedTuple):
    """What to grow. A stretch may also grow backward in time, toward the tour's beginning."""

    root: int
    """The node that it grows from."""
    root_step: int
    end: int
    """The node that it grows toward, which is the tour's finish or its beginning."""
    limit_step: int
    """The farthest step at which that may be reached."""
    visits: int
    direction: int
    """1 for forward in time, and -1 for backward."""


class _Labels(NamedTuple):
    """The partial stretches in the beam. Each path and its steps begin at the root."""

    paths: Ints
    steps: Ints
    net_km_s: Floats
    """The ΔV of each, less the multipliers that it has earned."""


def grow_stretch(
    problem: FleetProblem,
    growth: Growth,
    multipliers_km_s: Floats,
    leg_km_s: float,
    rng: np.random.Generator,
) -> tuple[list[int], list[int]]:
    """Return objects and their steps, in the order of growth. There are fewer if no more fit."""
    table = problem.table
    span = abs(growth.limit_step - growth.root_step)
    labels = _Labels(
        paths=np.array([[growth.root]]),
        steps=np.array([[growth.root_step]]),
        net_km_s=np.zeros(1),
    )
    hurry_power = rng.uniform(*_HURRY_POWERS)
    is_whole_tour = growth.root >= problem.beginning_node(0)
    steps_left = span - np.arange(span + 1.0) - table.shortest  # Indexed by steps from the root.
    even_pace = min(span / (growth.visits + 1), table.longest)

    for visit in range(growth.visits):
        legs_left = growth.visits - 1 - visit
        pace = np.clip(steps_left / max(legs_left, 1), 1e-3, table.longest)
        to_go_km_s = legs_left * leg_km_s * (even_pace / pace) ** hurry_power
        to_go_km_s[steps_left < legs_left * table.shortest] += NO_LEG_KM_S
        if is_whole_tour and visit == 0:
            offered_km_s = _bar_most_at_random(multipliers_km_s, rng)
            spread_km_s = NO_LEG_KM_S
        else:
            offered_km_s = multipliers_km_s
            spread_km_s = _SPREAD_LEGS * leg_km_s
        longer = _advance(problem, growth, labels, offered_km_s, spread_km_s, to_go_km_s)
        if len(longer.paths) == 0:
            break
        labels = longer

    only_end_km_s = np.full(len(multipliers_km_s), BARRED)
    only_end_km_s[growth.end] = 0.0
    closed = _advance(problem, growth, labels, only_end_km_s, NO_LEG_KM_S, np.zeros(span + 1))
    objects = slice(1, labels.paths.shape[1])
    if len(closed.paths) > 0:  # If none reaches the end, the annealing has to mend the tour.
        labels = closed
    best = labels.net_km_s.argmin()
    return labels.paths[best, objects].tolist(), labels.steps[best, objects].tolist()


def _bar_most_at_random(multipliers_km_s: Floats, rng: np.random.Generator) -> Floats:
    """Leave at most half of the objects open. Growths differ if few objects may come first."""
    is_open = multipliers_km_s > BARRED
    lots = np.where(is_open, rng.random(len(multipliers_km_s)), 0.0)
    least_lot = np.quantile(lots[is_open], rng.uniform(0.5, 1.0))
    return np.where(lots >= least_lot, multipliers_km_s, BARRED)


def _advance(
    problem: FleetProblem,
    growth: Growth,
    labels: _Labels,
    multipliers_km_s: Floats,
    spread_km_s: float,
    to_go_km_s: Floats,
) -> _Labels:
    """Return the best labels that are one node longer. A node keeps one label at each step.

    `to_go_km_s` guesses the cost of the rest, by the number of steps from the root.
    """
    steps_gone = growth.direction * (labels.steps[:, -1] - growth.root_step)
    least_gone = steps_gone.min()
    width = min(steps_gone.max() + problem.table.longest + 1, len(to_go_km_s)) - least_gone
    first_step = growth.root_step + growth.direction * least_gone
    net_km_s = np.full((len(multipliers_km_s), width), np.inf)
    parents = np.zeros(net_km_s.shape, np.int64)
    _extend(
        table=problem.table,
        rules=problem.rules,
        labels=labels,
        multipliers_km_s=multipliers_km_s,
        spread_km_s=spread_km_s,
        direction=growth.direction,
        first_step=first_step,
        net_km_s=net_km_s,
        parents=parents,
    )
    nodes, columns = np.nonzero(net_km_s < np.inf)
    if len(nodes) > _BEAM_WIDTH:
        ranks_km_s = net_km_s[nodes, columns] + to_go_km_s[least_gone + columns]
        best = np.argpartition(ranks_km_s, _BEAM_WIDTH)[:_BEAM_WIDTH]
        nodes = nodes[best]
        columns = columns[best]
    extended = parents[nodes, columns]
    return _Labels(
        paths=np.column_stack([labels.paths[extended], nodes]),
        steps=np.column_stack([labels.steps[extended], first_step + growth.direction * columns]),
        net_km_s=net_km_s[nodes, columns],
    )


@kernel
def _extend(
    table: LegCostTable,
    rules: SearchRules,
    labels: _Labels,
    multipliers_km_s: Floats,
    spread_km_s: float,
    direction: int,
    first_step: int,
    net_km_s: Floats,
    parents: Ints,
) -> None:
    """Fill `net_km_s` with the least cost to reach each node, and `parents` with its label.

    Both are indexed by [node, steps from `first_step`].
    """
    nodes = len(multipliers_km_s)
    guesses_km_s = np.empty(nodes)
    for label in range(len(labels.paths)):
        here = labels.paths[label, -1]
        step = labels.steps[label, -1]
        for node in range(nodes):
            guesses_km_s[node] = guess_km_s(rules, here, step, node) - multipliers_km_s[node]
        for node in labels.paths[label]:
            guesses_km_s[node] = math.inf
        most_km_s = NO_LEG_KM_S
        for node in range(nodes):
            most_km_s = min(most_km_s, guesses_km_s[node] + spread_km_s)

        for node in range(nodes):
            if guesses_km_s[node] > most_km_s:
                continue
            origin = here if direction > 0 else node
            target = node if direction > 0 else here
            for steps in range(table.shortest, table.longest + 1):
                column = direction * (step - first_step) + steps
                if column >= net_km_s.shape[1]:
                    break
                departure = min(step, step + direction * steps)
                block = min(departure // STRIDE, len(table.slots) - 1)
                slot = table.slots[block, origin, target]
                bits = table.costs_km_s[slot, steps - table.shortest, departure - block * STRIDE]
                leg_km_s = np.uint32(bits << 16).view(np.float32)  # It stores the upper half.
                total_km_s = labels.net_km_s[label] + leg_km_s - multipliers_km_s[node]
                if leg_km_s < 0.5 * NO_LEG_KM_S and total_km_s < net_km_s[node, column]:
                    net_km_s[node, column] = total_km_s
                    parents[node, column] = label
