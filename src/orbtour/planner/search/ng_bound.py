"""What the rest of a tour will cost, if it may visit some objects again: the beam's guide.

This is the ng-route relaxation of Baldacci, Mingozzi and Roberti. Each object has a few
companions. A path remembers a visit for as long as it stays among objects that have the visited
one as a companion, and may not repeat what it remembers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.jit import Floats, Ints, Singles, kernel
from orbtour.planner.search.graph import Graph
from orbtour.transfers.estimates.base import NO_LEG_KM_S

_BOUND_ENTRIES = 30e6
_MOST_COMPANIONS = 8


class Memory(NamedTuple):
    """A path's memory at an object is a mask, with a bit for each of its companions."""

    companions: Ints  # [object, bit]
    masks: NDArray[np.int16]  # [object, other]: the bit of `other`, or 0 if it is no companion

    @classmethod
    def of(cls, graph: Graph) -> "Memory":
        """An object's companions are those to which it has cheap legs most often."""
        grid = graph.grid
        states = len(graph.members) * grid.legs * len(max(grid.windows, key=len))
        bits = int(np.clip(np.log2(_BOUND_ENTRIES / states), 2, _MOST_COMPANIONS))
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

    @classmethod
    def flat(cls, memory: Memory, steps: range, km_s: float) -> "NgBound":
        objects, bits = memory.companions.shape
        return cls(steps.start, np.full((objects, len(steps), 1 << bits), km_s, np.float32))


def ng_bounds(graph: Graph, memory: Memory, prizes_km_s: Singles) -> list[NgBound]:
    """The bound after each number of legs flown, from none to all."""
    grid = graph.grid
    ahead = [NgBound.flat(memory, grid.windows[-1], 0.0)]
    ahead[0].to_go_km_s[:] += graph.finish_km_s[:, grid.windows[-1], None]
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
    """Lower `here` by every leg into `ahead`."""
    _, columns, size = here.to_go_km_s.shape
    through_km_s, becomes = np.empty(size, np.float32), np.empty(size, np.uint64)
    for column in range(columns):
        step = here.first + column
        offset = step + shortest - ahead.first
        most = min(costs_km_s.shape[3], ahead.to_go_km_s.shape[1] - offset)
        for origin in range(neighbours.shape[1]):
            to_go_km_s = here.to_go_km_s[origin, column]
            for n in range(neighbours.shape[2]):
                target, useful = neighbours[step, origin, n], False
                for m in range(max(-offset, 0), most):
                    leg_km_s = costs_km_s[step, origin, n, m] - prizes_km_s[target]
                    # An empty memory has the least cost to go, and a full one the worst.
                    if leg_km_s + ahead.to_go_km_s[target, offset + m, 0] >= to_go_km_s[size - 1]:
                        continue
                    onward_km_s = ahead.to_go_km_s[target, offset + m]
                    for mask in range(size):
                        known_km_s = through_km_s[mask] if useful else np.float32(NO_LEG_KM_S)
                        through_km_s[mask] = min(known_km_s, leg_km_s + onward_km_s[mask])
                    useful = True
                if useful:
                    _carry(memory, origin, target, becomes)
                    barred = memory.masks[origin, target]
                    for mask in range(size):
                        onward = (
                            np.float32(NO_LEG_KM_S)
                            if mask & barred
                            else through_km_s[becomes[mask]]
                        )
                        to_go_km_s[mask] = min(to_go_km_s[mask], onward)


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
