"""One chain of Metropolis moves at one temperature: the annealer's inner loop."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.runtime.compiler import COMPILER
from orbtour.runtime.kernels import Floats, Ints, Stream, bare_kernel, kernel
from orbtour.runtime.random_streams import random_bits
from orbtour.tsp.grid import finish_cost
from orbtour.tsp.moves import MAX_BLOCKS, draw_move, pick

# This many moves of one kind are tried in a row, so that the processor can foresee their branches.
BURST = 32

# Arrays are indexed through this, since tests for negative indices would cost a third of a move.
_flat = COMPILER.flat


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
    by_step = np.zeros((2, len(slots)), np.int64)
    by_city = np.zeros((3, n), np.int64)
    energies = np.zeros((4, n + 1))
    index = _Index(
        slots=slots,
        places=by_step[0],
        cities=by_city[0],
        steps=by_city[1],
        step_of=by_city[2],
        legs=energies[0],
        back_legs=energies[1],
        ahead=energies[2],
        back=energies[3],
        blocks=np.zeros((MAX_BLOCKS, 2), np.int64),
        window=by_step[1],
    )
    best_energy = _walk(
        land, index, stream, temperature, moves, best_slots, best_energy, improvements, rises
    )
    return index.ahead[n], best_energy


@kernel(allocates=False)  # Counting references to the arrays would take longer than the moves.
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
    n = len(index.cities)
    last_step = len(index.slots) - 1
    _reindex(land, index, 1, last_step)
    best_energy = _keep_best(index, best_slots, best_energy)
    operator = 0
    guided = False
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
        # A move is accepted if its rise is below -T log(luck). By drawing that number first, we
        # can stop costing a move at `limit`, which is a little higher and needs no logarithm.
        luck = (pick(bits, 2, 1 << 21) + 0.5) * 0.5**21
        limit = math.inf if len(rises) else temperature * (1 - luck) / math.sqrt(luck)
        rise = _rise(land, index, start, end, count, limit)
        if len(rises):
            rises[move] = rise
        if rise <= limit and (rise <= 0.0 or luck < math.exp(-rise / temperature)):
            if rise < -1e-12 * index.ahead[n]:  # A smaller gain is only a tie that was rounded.
                improvements[operator] += 1
            _rearrange(index, start, count)
            _reindex(land, index, start, end)
            best_energy = _keep_best(index, best_slots, best_energy)
    return best_energy


@bare_kernel
def _draw_slots(land: Landscape, index: _Index, bits: int, guided: bool) -> tuple[int, int]:
    """Draw two slots: any two, or the one after a city and that of a target near that city."""
    last_step = len(index.slots) - 1
    choices = land.near.shape[1]
    a = 1 + pick(bits, 0, last_step)
    if not guided:
        return a, 1 + pick(bits, 1, last_step)
    city = _flat(index.cities)[_flat(index.places)[a - 1]]
    b = _flat(index.step_of)[_flat(land.near)[city * choices + pick(bits, 1, choices)]]
    # If the target comes earlier, the move must end at the city and not after it. A random bit
    # then picks the target's slot or the next. This is arithmetic, as a branch is hard to foresee.
    behind = b + 1 < a
    return a - behind, b + (behind & bits)


@bare_kernel
def _energy(land: Landscape, origin: int, end: int, depart: int, arrive: int) -> float:
    n, _, departures, durations = land.costs.shape
    row = (origin * n + end) * departures + (depart if departures > 1 else 0)
    energy = _flat(land.costs)[row * durations + min(arrive - depart, durations) - 1] - land.least
    return energy if energy < land.penalty else land.penalty


@bare_kernel
def _finish_energy(land: Landscape, city: int, step: int) -> float:
    return min(finish_cost(land.finish, city, step) - land.least, land.penalty)


@bare_kernel
def _rise(land: Landscape, index: _Index, start: int, end: int, count: int, limit: float) -> float:
    """The change of energy by a move, from the legs it changes; infinite once it passes `limit`."""
    cities = _flat(index.cities)
    steps = _flat(index.steps)
    places = _flat(index.places)
    ahead = _flat(index.ahead)
    blocks = _flat(index.blocks)
    before = places[start - 1]
    after = places[end] + 1
    if after == before + 1:  # The window holds only blanks.
        return math.inf
    rise: float = ahead[before] - ahead[after]
    city = cities[before]
    step = steps[before]
    slot = start
    for block in range(count):
        a = blocks[2 * block]
        b = blocks[2 * block + 1]
        low = places[min(a, b) - 1] + 1
        high = places[max(a, b)]
        if low <= high:
            way = 1 if a <= b else -1
            place = low if a <= b else high
            last = high if a <= b else low
            # The legs inside a block cost as before, unless they move in time and that matters.
            known = land.costs.shape[2] == 1 or (way == 1 and slot == a)
            for _ in range(1 if known else high - low + 1):
                arrive = slot + way * (steps[place] - a)
                rise += _energy(land, city, cities[place], step, arrive)
                if rise > limit:
                    return math.inf
                city = cities[place]
                step = arrive
                place = place + way
            if known:
                sums = ahead if way == 1 else _flat(index.back)
                rise += sums[high] - sums[low]
                city = cities[last]
                step = slot + way * (steps[last] - a)
        slot += abs(a - b) + 1
    if after == len(index.cities):
        return rise + _finish_energy(land, city, step)
    return rise + _energy(land, city, cities[after], step, steps[after])


@bare_kernel
def _rearrange(index: _Index, start: int, count: int) -> None:
    """Make the move."""
    slots = _flat(index.slots)
    window = _flat(index.window)
    end = start
    for block in range(count):
        a = index.blocks[block, 0]
        b = index.blocks[block, 1]
        way = 1 if a <= b else -1
        for offset in range(abs(a - b) + 1):
            window[end] = slots[a + way * offset]
            end += 1
    for slot in range(start, end):
        slots[slot] = window[slot]


@bare_kernel
def _reindex(land: Landscape, index: _Index, start: int, end: int) -> None:
    """Bring the tables up to date after slots `start` to `end` have changed."""
    cities = _flat(index.cities)
    steps = _flat(index.steps)
    places = _flat(index.places)
    legs = _flat(index.legs)
    back_legs = _flat(index.back_legs)
    n = len(index.cities)
    first = place = places[start - 1]
    city = cities[place]
    step = steps[place]
    for slot in range(start, end + 1):
        here = _flat(index.slots)[slot]
        # At a blank the last city is written again, which spares a branch that is hard to foresee.
        found = here > 0
        place = place + found
        city = city + found * (here - city)
        step = max(step, found * slot)
        places[slot] = place
        cities[place] = city
        steps[place] = step
        _flat(index.step_of)[city] = step
    for k in range(first, min(place + 1, n - 1)):
        legs[k] = _energy(land, cities[k], cities[k + 1], steps[k], steps[k + 1])
        if land.costs.shape[2] == 1 and k > 0:
            back_legs[k] = _energy(land, cities[k + 1], cities[k], 0, 1)
    legs[n - 1] = _finish_energy(land, cities[n - 1], steps[n - 1])
    forwards = index.ahead[first]
    backwards = index.back[first]
    for k in range(first, n):
        forwards = forwards + legs[k]
        backwards = backwards + back_legs[k]
        _flat(index.ahead)[k + 1] = forwards
        _flat(index.back)[k + 1] = backwards


@bare_kernel
def _keep_best(index: _Index, best_slots: Ints, best_energy: float) -> float:
    energy: float = index.ahead[len(index.cities)]
    if energy < best_energy:
        for slot in range(len(best_slots)):
            best_slots[slot] = index.slots[slot]
    return min(energy, best_energy)
