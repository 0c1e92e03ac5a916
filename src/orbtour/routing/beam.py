"""Beam search: grow a stretch of a route one visit at a time, and keep the most promising paths.

A path is ranked by its cost so far, plus the guide's cost to go. Paths that have visited the same
targets, and have reached the same one at about the same time, are one state. Only its best is kept.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbtour.routing.beam_guide import NO_SLOT_LEFT, Guide, Stretch, locate
from orbtour.routing.guesses import period_steps_of
from orbtour.routing.network import NO_LEG
from orbtour.routing.schedule import Route
from orbtour.routing.table import CHUNK, LegTable, to_single
from orbtour.runtime.kernels import Ints, kernel
from orbtour.runtime.random_streams import split_mix

_LABEL = np.dtype(
    [
        ("rank", np.float32),
        ("spent", np.float32),
        ("parent", np.int32),
        ("step", np.int32),
        ("site", np.int64),
        ("set_hash", np.uint64),
        ("state", np.uint64),
    ]
)
Labels = NDArray[Any]


def beam_search(
    table: LegTable, guide: Guide, stretch: Stretch, width: int, count: int, is_narrow: bool = False
) -> list[Route]:
    """Return up to `count` routes in different orders, the best first.

    Each starts at the stretch's root. It is shorter than was asked if no more visits fitted. Its
    travel includes the best leg to the stretch's end, but its `end` is only its last arrival.

    A narrow beam would fill up with variants of one path. So there, paths that have reached one
    target at about one time are one state, whatever they have visited.
    """
    labels = np.zeros(len(stretch.root_steps), _LABEL)
    labels["site"] = stretch.root
    labels["step"] = stretch.root_steps
    orders = np.empty((len(labels), 0), np.int64)
    steps = labels["step"][:, None]
    for level in range(stretch.visits):
        longer = _advance(table, guide, level, labels, orders, width, is_narrow)
        if len(longer) == 0:
            break
        labels = longer
        orders = np.column_stack([orders[labels["parent"]], labels["site"]])
        steps = np.column_stack([steps[labels["parent"]], labels["step"]])

    routes: dict[tuple[int, ...], Route] = {}
    travels = np.maximum(labels["rank"] - guide.charges[orders].sum(axis=1), 0.0).tolist()
    times = table.layout.times(steps)
    for label, order in enumerate(map(tuple, orders.tolist())):
        if order not in routes:
            start, *arrivals = own_times = times[label].tolist()
            routes[order] = Route(order, tuple(arrivals), start, own_times[-1], travels[label])
            if len(routes) == count:
                break
    return list(routes.values())


def _advance(
    table: LegTable,
    guide: Guide,
    level: int,
    parents: Labels,
    orders: Ints,
    width: int,
    is_narrow: bool,
) -> Labels:
    """Return the best labels that have one more visit, the best first."""
    most_of_one_parent = table.layout.width * table.layout.targets
    children = np.empty(3 * width + most_of_one_parent, _LABEL)
    worst = math.inf
    done = count = 0
    # A child never ranks better than its parent, so parents beyond the worst cannot matter.
    while done < len(parents) and parents["rank"][done] < worst:
        done, count = _expand(
            table=table,
            guide=guide,
            level=level,
            parents=parents,
            orders=orders,
            done=done,
            children=children,
            count=count,
            enough=3 * width,
            worst=worst,
            tells_sets_apart=not is_narrow,
            cell_steps=table.layout.pace if is_narrow else period_steps_of(table.layout),
        )
        kept = _best(children[:count], width)
        count = len(kept)
        children[:count] = kept
        if count == width:
            worst = float(kept["rank"][-1])
    return children[:count].copy()


def _best(labels: Labels, width: int) -> Labels:
    by_rank = np.argsort(labels["rank"], kind="stable")
    _, firsts = np.unique(labels["state"][by_rank], return_index=True)
    return labels.take(by_rank[np.sort(firsts)[:width]])


@kernel(fastmath=True)
def _expand(
    table: LegTable,
    guide: Guide,
    level: int,
    parents: Labels,
    orders: Ints,
    done: int,
    children: Labels,
    count: int,
    enough: int,
    worst: float,
    cell_steps: int,
    tells_sets_apart: bool,
) -> tuple[int, int]:
    """Add children of the parents from `done` on, until there are enough. Return both counts.

    Arrivals within one cell of steps count as the same.
    """
    layout = table.layout
    visited_by = np.full(layout.targets, -1)
    while done < len(parents) and count < enough and parents[done].rank < worst:
        parent = parents[done]
        for target in orders[done]:
            visited_by[target] = done
        block, column = locate(table, np.int64(parent.step))  # type: ignore[arg-type]
        shortest, longest = layout.middle_leg
        if parent.site == layout.beginning:
            shortest, longest = layout.first_leg
        first_slot = table.first_slots[block, parent.site]
        # From the root every leg is tried, since the guide has chosen none there.
        legs = (
            guide.slots.shape[2]
            if level
            else table.first_slots[block, parent.site + 1] - first_slot
        )

        for leg in range(legs):
            slot = (
                guide.slots[parent.step // CHUNK, parent.site, leg] if level else first_slot + leg
            )
            if slot == NO_SLOT_LEFT:
                break
            target = table.targets[slot]
            if guide.charges[target] >= NO_LEG or visited_by[target] == done:
                continue
            memory = 0
            for bit in range(guide.companions.shape[1]):
                memory |= (visited_by[guide.companions[target, bit]] == done) << bit
            to_go = guide.to_go[level, target, memory]
            charged = parent.spent + guide.charges[target]
            least = charged + table.least[slot, column // CHUNK]

            own_first = count
            first_step = max(parent.step + shortest, guide.firsts[level])
            for step in range(first_step, min(parent.step + longest + 1, guide.stops[level])):
                rest = to_go[np.uint64(CHUNK + step - guide.firsts[level])]
                if least + rest >= worst:
                    continue
                cost = to_single(
                    table.costs[slot, np.uint64(step - parent.step - shortest), column]
                )
                rank = charged + cost + rest
                if rank >= worst or cost >= NO_LEG:
                    continue
                if count > own_first:
                    earlier = children[count - 1]
                    is_same_cell = step // cell_steps == earlier.step // cell_steps
                    # A later arrival with a worse rank must be cheaper, and not much the same.
                    if rank >= earlier.rank and (is_same_cell or charged + cost >= earlier.spent):
                        continue
                    if is_same_cell:
                        count -= 1
                child = children[count]
                child.rank = rank
                child.spent = charged + cost
                child.parent = done
                child.step = step
                child.site = target
                child.set_hash = parent.set_hash ^ split_mix(np.uint64(target))[1]
                child.state = np.uint64((target << 32) + step // cell_steps)
                if tells_sets_apart:
                    child.state += child.set_hash
                count += 1
        done += 1
    return done, count
