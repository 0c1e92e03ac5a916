"""Quick guesses at the costs of legs, by which the annealing picks the places to time exactly.

A guess is the cheapest leg at about a time, with a price on the time that it takes. It leaves out
what every leg from its origin, or to its target, costs anyway. That part is the same in any order,
so it must not decide which sites count as near.
"""

from typing import NamedTuple

import numpy as np

from orbtour.routing.network import NO_LEG, Layout, Map
from orbtour.routing.table import Halves, LegTable, kinds_of_legs, to_halves, to_singles
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats, Ints, Singles

_SLOTS_AT_ONCE = 256
_TINY_COST = 1e-6  # It keeps scales above zero where all legs are free.


class Guesses(NamedTuple):
    """A row stands for one site in one period, which is a run of steps."""

    leaving: Halves
    """At [row, other]: the leg to the other site, if the row's site is reached in that period."""
    reaching: Halves
    """At [row, other]: the leg from the other site that reaches the row's site in that period."""
    periods: int
    period_steps: int
    unavoidable: Floats
    """For each target, the part of a visit's cost that the guesses leave out."""
    typical: float
    """What a leg to a near target costs beyond that."""
    time_price: float
    """What a guess pays for each step of its leg."""

    def rows(self, sites: Ints | int, steps: Ints | int) -> Ints:
        return np.asarray(sites * self.periods + steps // self.period_steps)


def period_steps_of(layout: Layout) -> int:
    """Return how many steps in a row count as about the same time."""
    return max(round(TUNING.guess_period_legs * layout.pace), 1)


def guesses_of(table: LegTable, each: Map = map) -> Guesses:
    layout = table.layout
    sites = layout.sites
    blocks, origins = table.owners
    slots = np.arange(len(table.costs))[table.real_slots]
    targets = table.targets[slots]
    is_middle = (origins < layout.targets) & (targets < layout.targets)

    least = table.least[slots].min(axis=1)
    to_leave = _least_by_site(least[is_middle], origins[is_middle], sites)
    to_reach = _least_by_site((least - to_leave[origins])[is_middle], targets[is_middle], sites)
    left_out = (to_leave[origins] + to_reach[targets]).astype(np.float32)
    typical = _typical(
        table, slots[is_middle], (blocks * sites + origins)[is_middle], left_out[is_middle]
    )
    flying_steps = layout.pace - layout.middle_leg.shortest + 1
    time_price = TUNING.time_price_legs * typical / max(flying_steps, 1)

    period_steps = period_steps_of(layout)
    while sites * sites * (layout.last // period_steps) > TUNING.table_entries / 2:
        period_steps *= 2
    periods = layout.last // period_steps + 1
    # These are indexed by [origin, target, period] while they are filled.
    no_leg = to_halves(np.array([NO_LEG], np.float32))[0]
    leaving, reaching = np.full((2, sites, sites, periods), no_leg)

    kinds = kinds_of_legs(layout, origins, targets)

    def fill(first_origin: int) -> None:
        # No two tasks share an origin, so none overwrites what another writes.
        is_own = (origins - first_origin) // origins_at_once == 0
        for block in np.unique(blocks[is_own]).tolist():
            for shortest, is_of_kind in kinds:
                chosen = np.flatnonzero(is_own & (blocks == block) & is_of_kind)
                costs = to_singles(table.costs[slots[chosen]])
                first_step = block * table.blocks.stride
                sides = _by_departure_and_arrival(costs, shortest, time_price)
                for guesses, by_step in zip((leaving, reaching), sides, strict=True):
                    span, sampled = _by_period(
                        by_step, first_step, period_steps, periods, time_price
                    )
                    # A leg from the beginning or to the finish may cost less than any other.
                    halves = to_halves(np.minimum(sampled - left_out[chosen, None], NO_LEG))
                    at = (origins[chosen], targets[chosen], span)
                    guesses[at] = _lesser(guesses[at], halves)

    origins_at_once = max(_SLOTS_AT_ONCE * sites * table.blocks.count // max(len(slots), 1), 1)
    list(each(fill, range(0, sites, origins_at_once)))
    return Guesses(
        leaving=np.ascontiguousarray(leaving.transpose(0, 2, 1)).reshape(-1, sites),
        reaching=np.ascontiguousarray(reaching.transpose(1, 2, 0)).reshape(-1, sites),
        periods=periods,
        period_steps=period_steps,
        unavoidable=(to_leave + to_reach)[: layout.targets],
        typical=typical,
        time_price=time_price,
    )


def _lesser(one: Halves, other: Halves) -> Halves:
    return np.where(to_singles(one) < to_singles(other), one, other)


def _least_by_site(costs: Singles | Floats, owners: Ints, sites: int) -> Floats:
    """Return the least cost that each site owns, or 0 if it has no possible leg."""
    least = np.full(sites, np.inf)
    np.minimum.at(least, owners, costs.astype(float))
    return np.where(least < NO_LEG / 2, least, 0.0)


def _typical(table: LegTable, slots: Ints, groups: Ints, left_out: Singles) -> float:
    """Return the median of the few cheapest legs of the mean duration from each target.

    `groups` is the same for the slots of one origin in one block, and is sorted.
    """
    layout = table.layout
    durations = layout.middle_leg
    extra = min(max(layout.pace, durations.shortest), durations.longest) - durations.shortest
    costs = to_singles(table.costs[slots, extra, ::8]) - left_out[:, None]
    # Sorting by group first leaves each group where it was, with its cheapest legs in front.
    order = np.argsort(costs + 2.0 * NO_LEG * groups[:, None], axis=0)
    is_near = np.arange(len(groups)) - np.searchsorted(groups, groups) < 3
    near = np.take_along_axis(costs, order[is_near], axis=0)
    possible = near[near < NO_LEG / 2]
    if possible.size == 0:
        return 1.0
    return max(float(np.median(possible)), 0.0) + _TINY_COST


def _by_departure_and_arrival(
    costs: Singles, shortest: int, time_price: float
) -> tuple[Singles, Singles]:
    """Return the best leg of each slot that leaves at each column, and the best that arrives."""
    count, width, columns = costs.shape
    costs += (time_price * np.arange(width, dtype=np.float32))[:, None]
    by_arrival = np.full((count, shortest + width - 1 + columns), NO_LEG, np.float32)
    for extra in range(width):
        reached = by_arrival[:, shortest + extra : shortest + extra + columns]
        np.minimum(reached, costs[:, extra], out=reached)
    return costs.min(axis=1), by_arrival


def _by_period(
    by_step: Singles, first_step: int, period_steps: int, periods: int, time_price: float
) -> tuple[slice, Singles]:
    """Return some periods, and the least cost in each if a shift in time has its price too."""
    steps = np.arange(by_step.shape[1])
    ramp = (time_price * TUNING.shift_price_legs / TUNING.time_price_legs * steps).astype(
        np.float32
    )
    from_earlier = np.minimum.accumulate(by_step - ramp, axis=1) + ramp
    from_later = np.minimum.accumulate((by_step + ramp)[:, ::-1], axis=1)[:, ::-1] - ramp
    first = first_step // period_steps
    stop = min((first_step + steps[-1]) // period_steps + 1, periods)
    middles = np.arange(first, stop) * period_steps + period_steps // 2 - first_step
    middles = middles.clip(0, steps[-1])
    return slice(first, stop), np.minimum(from_earlier[:, middles], from_later[:, middles])
