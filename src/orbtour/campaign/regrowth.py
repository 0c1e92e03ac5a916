"""A new stretch of one tour, grown by beam search through objects that each carry a prize.

Annealing keeps a tour within the stream of planes that it has settled in. A regrown tour may
follow quite another, and the prizes draw it to the objects that the other tours find dear.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.campaign.board import Board
from orbtour.campaign.routes import Terms, guess_km_s
from orbtour.planner.search.cost_table import STRIDE, LegCostTable
from orbtour.runtime.kernels import Floats, Ints, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S

BARRED = -math.inf
"""The prize of a node that may not be visited."""

_WIDTH = 200
_SPREAD_LEGS = 1.5  # a leg is tried if its guess is within so many legs of the best from there


class Growth(NamedTuple):
    """What to grow. Backward, it runs against time, from `root` to the tour's beginning."""

    root: int  # a node
    step: int  # at which the root is reached
    end: int  # the node at which the tour finishes, or begins
    limit: int  # the farthest step of that
    visits: int
    forward: bool


class _Labels(NamedTuple):
    paths: Ints  # [label, place], from the root
    steps: Ints
    spent_km_s: Floats  # [label], prizes deducted


def regrown(
    board: Board, growth: Growth, prizes_km_s: Floats, leg_km_s: float, rng: np.random.Generator
) -> tuple[list[int], list[int]]:
    """Objects and their steps, in the order of growth. There are fewer if no more fit."""
    table, span = board.table, abs(growth.limit - growth.step)
    labels = _Labels(np.array([[growth.root]]), np.array([[growth.step]]), np.zeros(1))
    # What is still to come costs more the less time it has, by a power that is not known.
    haste, from_end = rng.uniform(0.2, 0.8), growth.root >= board.beginning(0)
    steps_left = span - np.arange(span + 1.0) - table.shortest
    pace = min(span / (growth.visits + 1), table.longest)
    for left in reversed(range(growth.visits)):
        each = np.clip(steps_left / max(left, 1), 1e-3, table.longest)
        to_go_km_s = left * leg_km_s * (pace / each) ** haste
        to_go_km_s[steps_left < left * table.shortest] += NO_LEG_KM_S
        offered_km_s, spread_km_s = prizes_km_s, _SPREAD_LEGS * leg_km_s
        if from_end and left == growth.visits - 1:  # few first objects, so that growths differ
            lots = rng.random(len(prizes_km_s)) * (prizes_km_s > BARRED)
            shown = lots >= np.quantile(lots[prizes_km_s > BARRED], rng.uniform(0.5, 1.0))
            offered_km_s, spread_km_s = np.where(shown, prizes_km_s, BARRED), NO_LEG_KM_S
        longer = _advanced(board, growth, labels, offered_km_s, spread_km_s, to_go_km_s)
        if not len(longer.paths):
            break
        labels = longer
    closing_km_s = np.full(len(prizes_km_s), BARRED)
    closing_km_s[growth.end] = 0.0
    closed = _advanced(board, growth, labels, closing_km_s, NO_LEG_KM_S, np.zeros(span + 1))
    labels, stop = (closed, -1) if len(closed.paths) else (labels, None)
    best = labels.spent_km_s.argmin()
    return labels.paths[best, 1:stop].tolist(), labels.steps[best, 1:stop].tolist()


def _advanced(
    board: Board,
    growth: Growth,
    labels: _Labels,
    prizes_km_s: Floats,
    spread_km_s: float,
    to_go_km_s: Floats,
) -> _Labels:
    """The best labels that are one node longer. A node keeps one label at each step."""
    sense = 1 if growth.forward else -1
    gone = sense * (labels.steps[:, -1] - growth.step)
    first = gone.min()
    span = min(gone.max() + board.table.longest + 1, len(to_go_km_s)) - first
    spent_km_s = np.full((len(prizes_km_s), span), np.inf)
    parents = np.zeros(spent_km_s.shape, np.int64)
    _extend(
        board.table, board.terms, labels, prizes_km_s.copy(), spread_km_s,
        sense, growth.step + sense * first, spent_km_s, parents,
    )  # fmt: skip
    nodes, columns = np.nonzero(spent_km_s < np.inf)
    if len(nodes) > _WIDTH:
        ranks = spent_km_s[nodes, columns] + to_go_km_s[first + columns]
        best = np.argpartition(ranks, _WIDTH)[:_WIDTH]
        nodes, columns = nodes[best], columns[best]
    parents, steps = parents[nodes, columns], growth.step + sense * (first + columns)
    return _Labels(
        np.column_stack([labels.paths[parents], nodes]),
        np.column_stack([labels.steps[parents], steps]),
        spent_km_s[nodes, columns],
    )


@kernel
def _extend(
    table: LegCostTable,
    terms: Terms,
    labels: _Labels,
    prizes_km_s: Floats,
    spread_km_s: float,
    sense: int,
    first: int,
    spent_km_s: Floats,
    parents: Ints,
) -> None:
    """Fill [node, steps from `first`] with the least that a label spends to get there."""
    net_km_s = np.empty(len(prizes_km_s))
    for label in range(len(labels.paths)):
        here, step = labels.paths[label, -1], labels.steps[label, -1]
        for node in range(len(net_km_s)):
            net_km_s[node] = guess_km_s(terms, here, step, node) - prizes_km_s[node]
        for node in labels.paths[label]:
            net_km_s[node] = math.inf
        most_km_s = NO_LEG_KM_S
        for node in range(len(net_km_s)):
            most_km_s = min(most_km_s, net_km_s[node] + spread_km_s)
        for node in range(len(net_km_s)):
            if net_km_s[node] > most_km_s:
                continue
            origin, target = (here, node) if sense > 0 else (node, here)
            for steps in range(table.shortest, table.longest + 1):
                column, leaves = sense * (step - first) + steps, min(step, step + sense * steps)
                if column >= spent_km_s.shape[1]:
                    break
                block = min(leaves // STRIDE, len(table.slots) - 1)
                slot = table.slots[block, origin, target]
                bits = table.costs_km_s[slot, steps - table.shortest, leaves - block * STRIDE]
                leg_km_s = np.uint32(bits << 16).view(np.float32)
                total_km_s = labels.spent_km_s[label] + leg_km_s - prizes_km_s[node]
                if leg_km_s < 0.5 * NO_LEG_KM_S and total_km_s < spent_km_s[node, column]:
                    spent_km_s[node, column], parents[node, column] = total_km_s, label
