"""Ruin and recreate: take related targets out of a tour, and put each back where it costs least.

Every trial has its best epochs, and is taken by Metropolis's rule. The ruin is that of Christiaens
and Vanden Berghe: a few strings of the tour, around targets that are near to one another.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.planner.search.cost_table import BUCKET, STRIDE, LegCostTable
from orbtour.planner.search.windowed_dp import (
    Route,
    back,
    best_step,
    expect,
    forth,
    retimed_km_s,
    through_km_s,
)
from orbtour.runtime.kernels import Floats, Ints, Singles, Stream, bare_kernel
from orbtour.runtime.random_streams import random_bits
from orbtour.transfers.estimates.base import NO_LEG_KM_S

_MOST_TAKEN = 12
_LONGEST_STRING = 5
_SQUEEZED_LEGS = 3  # whose flights may make room for a stay
_RETIMED_LEGS = 1  # each way from an insertion; further ones wait until the trial is whole
_PLACES = 4  # that are timed for each target, of those with the best guesses


class Chain(NamedTuple):
    """The present tour, the best ones so far, and room for the work on a trial."""

    order: Ints
    steps: Ints  # [object]
    best_orders: Ints
    best_km_s: Floats  # prizes deducted
    stream: Stream
    places: Ints  # [object]: in the trial; -1 if it is not there
    taken: Ints
    likely: Ints  # places
    guesses_km_s: Singles  # [place]

    @classmethod
    def of(cls, table: LegCostTable, order: Ints, count: int, rng: np.random.Generator) -> "Chain":
        """A chain at an order, evenly paced, that remembers `count` orders."""
        steps, places = np.zeros((2, len(table.related)), np.int64)
        steps[order[1:]] = np.linspace(table.pace * (table.first == 0), table.last, len(order) - 1)
        return cls(
            order, steps, np.tile(order, (count, 1)), np.full(count, np.inf),
            rng.integers(2**64, size=1, dtype=np.uint64), places,
            np.zeros(_MOST_TAKEN, np.int64), np.zeros(_PLACES, np.int64),
            np.zeros(len(order), np.float32),
        )  # fmt: skip


@bare_kernel
def walk(
    table: LegCostTable,
    prizes_km_s: Singles,
    chain: Chain,
    route: Route,
    energy_km_s: float,
    heat_km_s: float,
    trials: int,
) -> tuple[float, float]:
    """Make trials at one temperature. Returns the last energy, and the sum of all that it had.

    The energy of a tour is its cost less its prizes.
    """
    sum_km_s = 0.0
    for _ in range(trials):
        length = _ruin(table, chain, route)
        if len(prizes_km_s) > len(chain.order):
            _substitute(table, prizes_km_s, chain, route, length)
        paid_km_s = 0.0
        for place in range(len(chain.order)):
            target = route.order[place] if place < length else chain.taken[place - length]
            paid_km_s -= prizes_km_s[target]
        luck = (below(chain.stream, 1 << 30) + 1) * 0.5**30
        limit_km_s = energy_km_s - paid_km_s - heat_km_s * math.log(luck)
        cost_km_s = _recreated_km_s(table, chain, route, length, limit_km_s)
        if cost_km_s < limit_km_s:
            energy_km_s = cost_km_s + paid_km_s
            for place in range(1, len(chain.order)):
                target = chain.order[place] = route.order[place]
                chain.steps[target] = best_step(table, route, target)
            _remember(chain, energy_km_s)
        sum_km_s += energy_km_s
    return energy_km_s, sum_km_s


@bare_kernel
def below(stream: Stream, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return ((random_bits(stream) >> 32) * count) >> 31


@bare_kernel
def _ruin(table: LegCostTable, chain: Chain, route: Route) -> int:
    """Copy the tour to the route, but for some targets. Returns the length of what is left."""
    order, places, stream = chain.order, chain.places, chain.stream
    for target in range(len(places)):
        places[target] = -1
    for place in range(len(order)):
        places[order[place]] = place
    wanted = 1 + below(stream, min(_MOST_TAKEN, len(order) - 1))
    longest = 1 + below(stream, _LONGEST_STRING)
    seed, count = order[1 + below(stream, len(order) - 1)], 0
    for n in range(-1, table.related.shape[1]):
        centre = places[seed if n < 0 else table.related[seed, n]]
        if centre > 0:
            size = min(1 + below(stream, longest), wanted - count)
            start = max(centre - below(stream, size), 1)
            for at in range(start, min(start + size, len(order))):
                if places[order[at]] > 0:
                    places[order[at]], chain.taken[count] = 0, order[at]
                    count += 1
            if count == wanted:
                break
    length = 1
    for target in order:
        if places[target] > 0:
            route.order[length] = target
            length += 1
            expect(table, route, target, chain.steps[target])
    return length


@bare_kernel
def _substitute(
    table: LegCostTable, prizes_km_s: Singles, chain: Chain, route: Route, length: int
) -> None:
    """Exchange some of the targets taken for objects that are not on the tour."""
    count = len(chain.order) - length
    for n in range(below(chain.stream, min(count, 3) + 1)):
        place, best_km_s = below(chain.stream, length), math.inf
        for other in range(1, len(prizes_km_s)):
            if chain.places[other] < 0 and below(chain.stream, 3) == 0:
                guess_km_s = _detour_km_s(table, route, length, place, other) - prizes_km_s[other]
                if guess_km_s < best_km_s:
                    best_km_s, chain.taken[n] = guess_km_s, other
        chain.places[chain.taken[n]] = 0


@bare_kernel
def _recreated_km_s(
    table: LegCostTable, chain: Chain, route: Route, length: int, limit_km_s: float
) -> float:
    """Insert the targets taken, in a random order. Gives up when the cost passes the limit."""
    order, taken = route.order, chain.taken
    cost_km_s = retimed_km_s(table, route, length, 0, length, False)
    for left in range(len(order) - length, 0, -1):
        # A detour never saves, but it may make a leg possible.
        if limit_km_s < cost_km_s < NO_LEG_KM_S:
            return math.inf
        drawn = below(chain.stream, left)
        target, taken[drawn] = taken[drawn], taken[left - 1]
        after, detour_km_s = _best_place(table, chain, route, length, target)
        for at in range(length, after + 1, -1):
            order[at] = order[at - 1]
        order[after + 1], length, cost_km_s = target, length + 1, cost_km_s + detour_km_s
        if left > 1:
            retimed_km_s(table, route, length, after + 1, _RETIMED_LEGS, False)
    if limit_km_s < cost_km_s < NO_LEG_KM_S:
        return math.inf
    if limit_km_s < NO_LEG_KM_S and _are_alike(order, chain.order):  # as a third of all trials are
        return math.inf
    return retimed_km_s(table, route, length, 0, length, True)


@bare_kernel
def _best_place(
    table: LegCostTable, chain: Chain, route: Route, length: int, target: int
) -> tuple[int, float]:
    """Where a target adds least, and what it adds. Its window is left at its best step there."""
    count = _likely_places(table, chain, route, length, target)
    best_km_s, best, step = math.inf, 0, 0
    for place in chain.likely[:count]:
        origin, onward = route.order[place], route.order[place + 1] if place + 1 < length else 0
        # In a gap of several legs it takes one of the spots, so that the others still fit.
        gap = (route.steps[onward] if onward else table.last + table.pace) - route.steps[origin]
        legs = max((gap + table.pace // 2) // table.pace, 2)
        spot = 1 + below(chain.stream, min(legs - 1, 2))
        expect(table, route, target, route.steps[origin] + gap * spot // legs)
        forth(table, route, origin, target, False)
        back(table, route, target, onward, False)
        back(table, route, origin, onward, False)
        cost_km_s = through_km_s(table, route, target) - through_km_s(table, route, origin)
        if cost_km_s < best_km_s:
            best_km_s, best, step = cost_km_s, place, best_step(table, route, target)
    expect(table, route, target, step)
    return best, best_km_s


@bare_kernel
def _likely_places(
    table: LegCostTable, chain: Chain, route: Route, length: int, target: int
) -> int:
    """Note the places after which a target is guessed to add least. Returns how many."""
    order, likely, guesses_km_s = route.order, chain.likely, chain.guesses_km_s
    # The leg to the target rules most places out. A short loop fetches these from memory together.
    for place in range(length):
        guesses_km_s[place] = _guess_km_s(table, order[place], target, route.steps[order[place]])
    count, worst_km_s = 0, math.inf
    for place in range(length):
        origin = order[place]
        if place + 1 < length:
            saved_km_s = _guess_km_s(table, origin, order[place + 1], route.steps[origin])
            if guesses_km_s[place] - saved_km_s >= worst_km_s:
                continue
        guesses_km_s[place] = _detour_km_s(table, route, length, place, target)
        if guesses_km_s[place] < worst_km_s:
            count = min(count + 1, _PLACES)
            n = count - 1
            while n and guesses_km_s[place] < guesses_km_s[likely[n - 1]]:
                likely[n], n = likely[n - 1], n - 1
            likely[n] = place
            if count == _PLACES:
                worst_km_s = guesses_km_s[likely[_PLACES - 1]]
    return count


@bare_kernel
def _detour_km_s(table: LegCostTable, route: Route, length: int, place: int, target: int) -> float:
    """A guess at what a target would add after a place."""
    origin = route.order[place]
    step = route.steps[origin]
    onward = route.order[place + 1] if place + 1 < length else 0
    gap = (route.steps[onward] if onward else table.last + table.pace) - step
    if gap + _SQUEEZED_LEGS * (table.pace + 1 - table.shortest) < 2 * table.shortest:
        return 3 * NO_LEG_KM_S  # no room for another stay
    detour_km_s = _guess_km_s(table, origin, target, step)
    if onward:
        detour_km_s += _guess_km_s(table, target, onward, step + gap // 2)
        detour_km_s -= _guess_km_s(table, origin, onward, step)
    else:
        step = max(step, 0)
        detour_km_s += table.finish_km_s[target, step] - table.finish_km_s[origin, step]
    return detour_km_s


@bare_kernel
def _guess_km_s(table: LegCostTable, origin: int, target: int, step: int) -> float:
    # Unsigned, so that no index is checked for wrapping and no quotient for its sign.
    at, stride = np.uint64(max(step, 0)), np.uint64(STRIDE)
    block = min(at // stride, np.uint64(len(table.slots) - 1))
    slot = np.uint64(table.slots[block, np.uint64(origin), np.uint64(target)])
    return float(table.guesses_km_s[(at - block * stride) // np.uint64(BUCKET), slot])


@bare_kernel
def _are_alike(order: Ints, other: Ints) -> bool:
    alike = 0
    for place in range(len(order)):
        alike += order[place] == other[place]
    return alike == len(order)


@bare_kernel
def _remember(chain: Chain, energy_km_s: float) -> None:
    """Keep the present tour in place of its earlier record or of the worst, if it is better."""
    row = 0
    for other in range(len(chain.best_km_s)):
        row = other if chain.best_km_s[other] > chain.best_km_s[row] else row
    for other in range(len(chain.best_km_s) if energy_km_s < chain.best_km_s[row] else 0):
        if _are_alike(chain.best_orders[other], chain.order):
            row = other
            break
    if energy_km_s < chain.best_km_s[row]:
        chain.best_km_s[row] = energy_km_s
        for place in range(len(chain.order)):
            chain.best_orders[row, place] = chain.order[place]
