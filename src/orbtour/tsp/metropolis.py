"""One chain of Metropolis moves at one temperature: the annealer's inner loop."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from orbtour.runtime.kernels import Floats, Ints, Stream, bare_kernel, kernel, random_bits
from orbtour.tsp.grid import finish_cost
from orbtour.tsp.moves import MAX_BLOCKS, draw_move, pick

BURST = 32  # moves of one kind in a row, so that the processor can foresee their branches


class Landscape(NamedTuple):
    """What a chain walks on. A tour's energy is the sum of its legs' energies."""

    costs: Floats
    finish: Floats
    least: float  # taken from every cost, so that a partial sum never exceeds the whole
    penalty: float  # the energy of a forbidden leg: more than that of any allowed tour
    stride: int  # slots for each target
    near: Ints  # [city, k]: the targets that are cheapest to reach from it
    operators: Ints


class _Index(NamedTuple):
    """A permutation, with the tables that let a move be costed without reading all of it."""

    slots: Ints  # [step]: the city reached then; 0 for a blank, and for home at step 0
    places: Ints  # [step]: the place in the tour of the last city reached by then
    cities: Ints  # [place]
    steps: Ints  # [place]
    step_of: Ints  # [city]
    legs: Floats  # [place]: the energy of the leg from there, or of the finish
    back_legs: Floats  # the same, flown backwards; kept only if the costs ignore time
    ahead: Floats  # [place]: the sum of `legs` before it, with one more place for the total
    back: Floats  # the same of `back_legs`
    blocks: Ints  # scratch: the move being tried
    window: Ints  # scratch: the slots that it makes


@intrinsic  # type: ignore[untyped-decorator]
def _raw(_: Any, array: Any = None) -> Any:
    """An array's data as a C pointer. Numba's tests for negative indices cost a third of a move."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), build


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
    n = len(land.costs)
    by_step, by_city = np.zeros((2, len(slots)), np.int64), np.zeros((3, n), np.int64)
    sums, blocks = np.zeros((4, n + 1)), np.zeros((MAX_BLOCKS, 2), np.int64)
    index = _Index(
        slots, by_step[0], by_city[0], by_city[1], by_city[2],
        sums[0], sums[1], sums[2], sums[3], blocks, by_step[1],
    )  # fmt: skip
    best_energy = _walk(
        land, index, stream, temperature, moves, best_slots, best_energy, improvements, rises
    )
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
) -> float:
    n, last_step = len(index.cities), len(index.slots) - 1
    _reindex(land, index, 1, last_step)
    best_energy = _keep_best(index, best_slots, best_energy)
    operator, guided = 0, False
    for move in range(moves):
        if move & (BURST - 1) == 0:
            bits = random_bits(stream)
            operator = land.operators[pick(bits, 0, len(land.operators))]
            guided = pick(bits, 1, 4) > 0
        bits = random_bits(stream)
        a, b = _draw_slots(land, index, bits, guided)
        start, end, count = draw_move(operator, a, b, last_step, land.stride, stream, index.blocks)
        if count == 0:
            continue
        # With the dice thrown first, costing can stop early, at just above -T log(luck).
        luck = (pick(bits, 2, 1 << 21) + 0.5) * 0.5**21
        limit = math.inf if len(rises) else temperature * (1 - luck) / math.sqrt(luck)
        rise = _rise(land, index, start, end, count, limit)
        if len(rises):
            rises[move] = rise
        if rise <= limit and (rise <= 0.0 or luck < math.exp(-rise / temperature)):
            improvements[operator] += rise < -1e-12 * index.ahead[n]  # not just a tie, rounded
            _rearrange(index, start, count)
            _reindex(land, index, start, end)
            best_energy = _keep_best(index, best_slots, best_energy)
    return best_energy


@bare_kernel
def _draw_slots(land: Landscape, index: _Index, bits: int, guided: bool) -> tuple[int, int]:
    """Draw two slots: any two, or the one after a city and that of a target near that city."""
    last_step, choices = len(index.slots) - 1, land.near.shape[1]
    a = 1 + pick(bits, 0, last_step)
    if not guided:
        return a, 1 + pick(bits, 1, last_step)
    city = _raw(index.cities)[_raw(index.places)[a - 1]]
    b = _raw(index.step_of)[_raw(land.near)[city * choices + pick(bits, 1, choices)]]
    behind = b + 1 < a  # then the move must end at the city, not after it
    return a - behind, b + (behind & bits)


@bare_kernel
def _energy(land: Landscape, origin: int, end: int, depart: int, arrive: int) -> float:
    n, _, departures, durations = land.costs.shape
    row = (origin * n + end) * departures + (depart if departures > 1 else 0)
    energy = _raw(land.costs)[row * durations + min(arrive - depart, durations) - 1] - land.least
    return energy if energy < land.penalty else land.penalty


@bare_kernel
def _finish_energy(land: Landscape, city: int, step: int) -> float:
    return min(finish_cost(land.finish, city, step) - land.least, land.penalty)


@bare_kernel
def _rise(land: Landscape, index: _Index, start: int, end: int, count: int, limit: float) -> float:
    """The change of energy by a move, from the legs it changes; infinite once it passes `limit`."""
    cities, steps, places = _raw(index.cities), _raw(index.steps), _raw(index.places)
    ahead, blocks = _raw(index.ahead), _raw(index.blocks)
    before, after = places[start - 1], places[end] + 1
    if after == before + 1:  # only blanks
        return math.inf
    rise: float = ahead[before] - ahead[after]
    city, step, slot = cities[before], steps[before], start
    for block in range(count):
        a, b = blocks[2 * block], blocks[2 * block + 1]
        low, high = places[min(a, b) - 1] + 1, places[max(a, b)]
        if low <= high:
            place, last, way = (low, high, 1) if a <= b else (high, low, -1)
            # The legs inside a block cost as before, unless they move in time and that matters.
            known = land.costs.shape[2] == 1 or (way == 1 and slot == a)
            for _ in range(1 if known else high - low + 1):
                arrive = slot + way * (steps[place] - a)
                rise += _energy(land, city, cities[place], step, arrive)
                if rise > limit:
                    return math.inf
                city, step, place = cities[place], arrive, place + way
            if known:
                sums = ahead if way == 1 else _raw(index.back)
                rise += sums[high] - sums[low]
                city, step = cities[last], slot + way * (steps[last] - a)
        slot += abs(a - b) + 1
    if after == len(index.cities):
        return rise + _finish_energy(land, city, step)
    return rise + _energy(land, city, cities[after], step, steps[after])


@bare_kernel
def _rearrange(index: _Index, start: int, count: int) -> None:
    """Make the move."""
    slots, window, end = _raw(index.slots), _raw(index.window), start
    for block in range(count):
        a, b = index.blocks[block, 0], index.blocks[block, 1]
        way = 1 if a <= b else -1
        for offset in range(abs(a - b) + 1):
            window[end] = slots[a + way * offset]
            end += 1
    for slot in range(start, end):
        slots[slot] = window[slot]


@bare_kernel
def _reindex(land: Landscape, index: _Index, start: int, end: int) -> None:
    """Bring the tables up to date after slots `start` to `end` have changed."""
    cities, steps, places = _raw(index.cities), _raw(index.steps), _raw(index.places)
    legs, back_legs, n = _raw(index.legs), _raw(index.back_legs), len(index.cities)
    first = place = places[start - 1]
    city, step = cities[place], steps[place]
    for slot in range(start, end + 1):
        here = _raw(index.slots)[slot]
        found = here > 0  # at a blank the last city is written again, which spares a branch
        place, city, step = place + found, city + found * (here - city), max(step, found * slot)
        places[slot], cities[place], steps[place] = place, city, step
        _raw(index.step_of)[city] = step
    for k in range(first, min(place + 1, n - 1)):
        legs[k] = _energy(land, cities[k], cities[k + 1], steps[k], steps[k + 1])
        if land.costs.shape[2] == 1 and k > 0:
            back_legs[k] = _energy(land, cities[k + 1], cities[k], 0, 1)
    legs[n - 1] = _finish_energy(land, cities[n - 1], steps[n - 1])
    forwards, backwards = index.ahead[first], index.back[first]
    for k in range(first, n):
        forwards, backwards = forwards + legs[k], backwards + back_legs[k]
        _raw(index.ahead)[k + 1], _raw(index.back)[k + 1] = forwards, backwards


@bare_kernel
def _keep_best(index: _Index, best_slots: Ints, best_energy: float) -> float:
    energy: float = index.ahead[len(index.cities)]
    if energy < best_energy:
        for slot in range(len(best_slots)):
            best_slots[slot] = index.slots[slot]
    return min(energy, best_energy)
