"""What the rest of a tour will cost, if it may visit some objects again: the beam's guide.

This is the ng-route relaxation of Baldacci, Mingozzi and Roberti. Each object has a few
companions. A path remembers a visit for as long as it stays among objects that have the visited
one as a companion, and may not repeat what it remembers.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.planner.search.graph import Graph
from orbtour.runtime.kernels import Floats, Ints, Singles, bare_kernel, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S

# Without prizes a path gains little by coming back, and a short memory guides a beam as well.
_BOUND_ENTRIES, _ENTRIES_WITH_PRIZES = 5e6, 30e6
_MOST_COMPANIONS = 8


class Memory(NamedTuple):
    """A path's memory at an object is a mask, with a bit for each of its companions."""

    companions: Ints  # [object, bit]
    masks: NDArray[np.int16]  # [object, other]: the bit of `other`, or 0 if it is no companion

    @classmethod
    def of(cls, graph: Graph, prizes_km_s: Singles) -> "Memory":
        """An object's companions are those to which it has cheap legs most often."""
        grid = graph.grid
        states = len(graph.members) * grid.legs * len(max(grid.windows, key=len))
        entries = _ENTRIES_WITH_PRIZES if prizes_km_s.any() else _BOUND_ENTRIES
        bits = int(np.clip(np.log2(entries / states), 2, _MOST_COMPANIONS))
        closeness = _closeness(graph.neighbours, graph.costs_km_s)
        closeness += closeness.T
        closeness[:, graph.required] = np.inf  # or a path would earn their prizes again and again
        np.fill_diagonal(closeness, -1.0)
        companions = np.argsort(-closeness, kind="stable")[
            :, : min(bits, len(closeness) - 1)
        ].copy()
        masks = np.zeros((len(closeness), len(closeness)), np.int16)
        np.put_along_axis(masks, companions, 1 << np.arange(companions.shape[1]), axis=1)
        return cls(companions, masks)


class NgBound(NamedTuple):
    """The cost to go from each object, at each step of a window, with each memory."""

    first: int  # step
    to_go_km_s: Singles  # [object, step - first, memory]
    least_km_s: Singles  # that with an empty memory, which is the least; apart, to be read quickly

    @classmethod
    def flat(cls, memory: Memory, steps: range, km_s: float) -> "NgBound":
        objects, bits = memory.companions.shape
        to_go_km_s = np.full((objects, len(steps), 1 << bits), km_s, np.float32)
        return cls(steps.start, to_go_km_s, to_go_km_s[..., 0].copy())


def ng_bounds(graph: Graph, memory: Memory, prizes_km_s: Singles) -> list[NgBound]:
    """The bound after each number of legs flown, from none to all."""
    grid = graph.grid
    ahead = [NgBound.flat(memory, grid.windows[-1], 0.0)]
    ahead[0].to_go_km_s[:] += graph.finish_km_s[:, grid.windows[-1], None]
    ahead[0].least_km_s[:] = ahead[0].to_go_km_s[..., 0]
    for flown in reversed(range(grid.legs)):
        ahead.append(NgBound.flat(memory, grid.windows[flown], NO_LEG_KM_S))
        _relax(*graph.arrays(flown), memory, prizes_km_s, ahead[-2], ahead[-1])
    return ahead[::-1]


@kernel(fastmath=True)
def _closeness(neighbours: Ints, costs_km_s: Singles) -> Floats:
    steps, objects, fan, width = costs_km_s.shape
    closeness = np.zeros((objects, objects))
    for step in range(steps):
        for origin in range(objects):
            for n in range(fan):
                leg_km_s = costs_km_s[step, origin, n, width // 4]
                closeness[origin, neighbours[step, origin, n]] += 1.0 / (leg_km_s + 1e-4) ** 2
    return closeness


@kernel(fastmath=True)
def _relax(
    neighbours: Ints,
    costs_km_s: Singles,
    shortest: int,
    memory: Memory,
    prizes_km_s: Singles,
    ahead: NgBound,
    here: NgBound,
) -> None:
    """Lower `here` by every leg into `ahead`.

    A full memory has the greatest cost to go. So the targets are taken from the most promising on,
    until one cannot lower even that.
    """
    (_, columns, size), fan = here.to_go_km_s.shape, neighbours.shape[2]
    through_km_s, becomes = np.empty(size, np.float32), np.empty(size, np.uint64)
    promise_km_s = np.empty(fan, np.float32)
    for column in range(columns):
        step = here.first + column
        offset = step + shortest - ahead.first
        first, stop = max(-offset, 0), min(costs_km_s.shape[3], ahead.to_go_km_s.shape[1] - offset)
        for origin in range(neighbours.shape[1] if first < stop else 0):
            to_go_km_s, near = here.to_go_km_s[origin, column], neighbours[step, origin]
            for n in range(fan):
                legs_km_s = costs_km_s[step, origin, n, first:stop]
                least_km_s = ahead.least_km_s[near[n], offset + first :]
                promise_km_s[n] = _least_sum(legs_km_s, least_km_s) - prizes_km_s[near[n]]
            for _ in range(fan):
                n = _lowest(promise_km_s)
                if promise_km_s[n] >= to_go_km_s[size - 1]:
                    break
                target, promise_km_s[n] = near[n], 2 * NO_LEG_KM_S
                _carry(memory, origin, target, becomes)
                for mask in range(size):
                    through_km_s[mask] = NO_LEG_KM_S
                carried: Any = np.int64(becomes[size - 1] ^ becomes[0])
                for m in range(first, stop):
                    leg_km_s = costs_km_s[step, origin, n, m] - prizes_km_s[target]
                    worst_km_s = min(to_go_km_s[size - 1], through_km_s[becomes[size - 1]])
                    if leg_km_s + ahead.least_km_s[target, offset + m] < worst_km_s:
                        onward_km_s = ahead.to_go_km_s[target, offset + m]
                        mask = carried  # and its subsets: no other memory can arrive
                        while mask >= 0:
                            at = becomes[0] | np.uint64(mask)
                            through_km_s[at] = min(through_km_s[at], leg_km_s + onward_km_s[at])
                            mask = (mask - 1) & carried if mask else -1
                barred = memory.masks[origin, target]
                for mask in range(size):
                    if not mask & barred:
                        to_go_km_s[mask] = min(to_go_km_s[mask], through_km_s[becomes[mask]])
            here.least_km_s[origin, column] = to_go_km_s[0]


@bare_kernel(fastmath=True)
def _least_sum(legs_km_s: Singles, onward_km_s: Singles) -> float:
    least_km_s = np.float32(2 * NO_LEG_KM_S)
    for m in range(len(legs_km_s)):
        total_km_s = legs_km_s[m] + onward_km_s[m]
        least_km_s = total_km_s if total_km_s < least_km_s else least_km_s
    return least_km_s  # type: ignore[return-value]


@bare_kernel
def _lowest(values: Singles) -> int:
    lowest = 0
    for n in range(1, len(values)):
        lowest = n if values[n] < values[lowest] else lowest
    return lowest


@kernel
def _carry(memory: Memory, origin: int, target: int, becomes: NDArray[np.uint64]) -> None:
    """Write what each memory at `origin` becomes at `target`."""
    becomes[0] = memory.masks[target, origin]
    for bit in range(memory.companions.shape[1]):
        kept, upper = (
            np.uint64(memory.masks[target, memory.companions[origin, bit]]),
            becomes[1 << bit :],
        )
        for mask in range(1 << bit):
            upper[mask] = becomes[mask] | kept
