"""One chain of Metropolis moves at one temperature: the annealer's inner loop."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.jit import Floats, Ints, kernel
from orbtour.tsp.grid import finish_cost, leg_cost
from orbtour.tsp.moves import MAX_BLOCKS, Stream, draw_move, pick, random_bits

HOPELESS = 14.0  # temperatures uphill: such a move would be taken once in a million times


class Landscape(NamedTuple):
    """What a chain walks on. A tour's energy is the sum of its legs' energies."""

    costs: Floats
    finish: Floats
    least: float  # taken from every cost, so that a partial sum never exceeds the whole
    penalty: float  # the energy of a forbidden leg: more than that of any allowed tour
    stride: int  # slots for each target
    near: Ints  # [city, k]: the targets that most often follow it well
    operators: Ints  # used in turn


class _Index(NamedTuple):
    """A permutation, with the tables that let a move be costed without reading all of it."""

    slots: Ints  # [step]: the city reached then; 0 for a blank, and for home at step 0
    cities: Ints  # [place in the tour]
    steps: Ints  # [place]
    places: Ints  # [step]: the place of the last city reached by then
    step_of: Ints  # [city]
    ahead: Floats  # [place]: the energy of the legs up to there; one more place for the finish
    back: Floats  # [place]: the same with each leg flown backwards, if costs ignore time


@kernel
def walk(
    land: Landscape,
    slots: Ints,
    stream: Stream,
    temperature: float,
    moves: int,
    best_slots: Ints,
    best_energy: float,
    improvements: Ints,
    rises: Floats,
) -> tuple[float, float]:
    """Try moves on `slots`, in place. Return the last energy and the best.

    A state below `best_energy` is copied to `best_slots`. Downhill moves are counted by operator.
    If `rises` is not empty, it gets each move's change of energy.
    """
    n, last_step = len(land.costs), len(slots) - 1
    index = _Index(
        slots,
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros(last_step + 1, np.int64),
        np.zeros(n, np.int64),
        np.zeros(n + 1),
        np.zeros(n + 1),
    )
    blocks, window = np.zeros((MAX_BLOCKS, 2), np.int64), np.zeros(last_step + 1, np.int64)
    best_energy = _walk(
        land, index, stream, temperature, moves, best_slots, best_energy, improvements, rises,
        blocks, window,
    )  # fmt: skip
    return index.ahead[n], best_energy


@kernel(_nrt=False)  # counting references to the arrays would take longer than the moves
def _walk(
    land: Landscape,
    index: _Index,
    stream: Stream,
    temperature: float,
    moves: int,
    best_slots: Ints,
    best_energy: float,
    improvements: Ints,
    rises: Floats,
    blocks: Ints,
    window: Ints,
) -> float:
    n, last_step = len(index.cities), len(index.slots) - 1
    _reindex(land, index, 1, last_step)
    best_energy = _keep_best(index, best_slots, best_energy)
    limit = math.inf if len(rises) else HOPELESS * temperature
    turn = 0
    for move in range(moves):
        turn = turn + 1 if turn + 1 < len(land.operators) else 0
        operator = land.operators[turn]
        a, b = _draw_slots(land, index, stream)
        start, count = draw_move(operator, a, b, last_step, land.stride, stream, blocks)
        if count == 0:
            continue
        rise = _rise(land, index, start, blocks, count, limit)
        if len(rises):
            rises[move] = rise
        if rise > HOPELESS * temperature:
            continue
        if rise <= 0.0 or random_bits(stream) * 0.5**63 < math.exp(-rise / temperature):
            if rise < -1e-12 * index.ahead[n]:  # not just a tie, rounded
                improvements[operator] += 1
            end = _rearrange(index.slots, start, blocks, count, window)
            if end:
                _reindex(land, index, start, end)
                best_energy = _keep_best(index, best_slots, best_energy)
    return best_energy


@kernel(forceinline=True, _nrt=False)
def _draw_slots(land: Landscape, index: _Index, stream: Stream) -> tuple[int, int]:
    """Draw two slots: any two, or the one after a city and that of a target near that city."""
    bits, last_step = random_bits(stream), len(index.slots) - 1
    a = 1 + pick(bits, 0, last_step)
    if pick(bits, 2, 4) == 0:
        return a, 1 + pick(bits, 1, last_step)
    city = index.cities[index.places[a - 1]]
    b = index.step_of[land.near[city, pick(bits, 1, land.near.shape[1])]]
    if b + 1 < a:  # the target comes first, so the move must end at the city, not after it
        return a - 1, b + (bits >> 42 & 1)
    return a, b


@kernel(forceinline=True, _nrt=False)
def _energy(land: Landscape, origin: int, end: int, depart: int, arrive: int) -> float:
    return min(leg_cost(land.costs, origin, end, depart, arrive) - land.least, land.penalty)


@kernel(forceinline=True, _nrt=False)
def _finish_energy(land: Landscape, city: int, step: int) -> float:
    return min(finish_cost(land.finish, city, step) - land.least, land.penalty)


@kernel(forceinline=True, _nrt=False)
def _rise(
    land: Landscape, index: _Index, start: int, blocks: Ints, count: int, limit: float
) -> float:
    """The change of energy by a move, from the legs it changes; infinite once it passes `limit`."""
    cities, steps, places, ahead = index.cities, index.steps, index.places, index.ahead
    timeless = land.costs.shape[2] == 1
    end = start - 1
    for block in range(count):
        end += abs(blocks[block, 0] - blocks[block, 1]) + 1
    before, after = places[start - 1], places[end] + 1
    if after == before + 1:  # only blanks
        return math.inf
    rise = ahead[before] - ahead[after]
    city, step, slot = cities[before], steps[before], start
    for block in range(count):
        a, b = blocks[block, 0], blocks[block, 1]
        low, high = places[min(a, b) - 1] + 1, places[max(a, b)]
        if low <= high:
            first, last, way = (low, high, 1) if a <= b else (high, low, -1)
            arrive = slot + abs(steps[first] - a)
            rise += _energy(land, city, cities[first], step, arrive)
            city, step = cities[first], arrive
            if timeless or (way == 1 and slot == a):  # the legs inside the block cost as before
                sums = ahead if way == 1 else index.back
                rise += sums[high] - sums[low]
                city, step = cities[last], slot + abs(steps[last] - a)
            else:
                while first != last and rise <= limit:
                    first += way
                    arrive = slot + abs(steps[first] - a)
                    rise += _energy(land, city, cities[first], step, arrive)
                    city, step = cities[first], arrive
            if rise > limit:
                return math.inf
        slot += abs(a - b) + 1
    if after == len(cities):
        return rise + _finish_energy(land, city, step)  # type: ignore[no-any-return]
    return rise + _energy(land, city, cities[after], step, steps[after])  # type: ignore[no-any-return]


@kernel(_nrt=False)
def _rearrange(slots: Ints, start: int, blocks: Ints, count: int, window: Ints) -> int:
    """Make a move. Return the last slot that it changes, or 0 if it changes none."""
    end = start
    for block in range(count):
        a, b = blocks[block, 0], blocks[block, 1]
        way = 1 if a <= b else -1
        for offset in range(abs(a - b) + 1):
            window[end] = slots[a + way * offset]
            end += 1
    changed = 0
    for slot in range(start, end):
        changed = slot if slots[slot] != window[slot] else changed
        slots[slot] = window[slot]
    return changed


@kernel(_nrt=False)
def _reindex(land: Landscape, index: _Index, start: int, end: int) -> None:
    """Bring the tables up to date after slots `start` to `end` have changed."""
    cities, steps, ahead, back = index.cities, index.steps, index.ahead, index.back
    n = len(cities)
    first = place = index.places[start - 1]
    for slot in range(start, end + 1):
        city = index.slots[slot]
        if city:
            place += 1
            cities[place], steps[place], index.step_of[city] = city, slot, slot
        index.places[slot] = place
    for k in range(first, n - 1):
        ahead[k + 1] = ahead[k] + _energy(land, cities[k], cities[k + 1], steps[k], steps[k + 1])
    ahead[n] = ahead[n - 1] + _finish_energy(land, cities[n - 1], steps[n - 1])
    if land.costs.shape[2] == 1:
        for k in range(max(first, 1), n - 1):
            back[k + 1] = back[k] + _energy(land, cities[k + 1], cities[k], 0, 1)


@kernel(forceinline=True, _nrt=False)
def _keep_best(index: _Index, best_slots: Ints, best_energy: float) -> float:
    energy = index.ahead[len(index.cities)]
    if energy >= best_energy:
        return best_energy
    for slot in range(len(best_slots)):
        best_slots[slot] = index.slots[slot]
    return energy  # type: ignore[no-any-return]
