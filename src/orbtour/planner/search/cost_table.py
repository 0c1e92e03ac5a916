"""The legs that an annealed tour may use: blocks of costs between near objects, in plain arrays."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orbtour.planner.run import Map
from orbtour.planner.search.context import SearchContext
from orbtour.planner.search.grid import TimeGrid
from orbtour.planner.search.leg_costs import LegCosts, points_of
from orbtour.runtime.kernels import Floats, Ints, Singles, kernel
from orbtour.transfers.estimates.base import NO_LEG_KM_S, Estimate

LANES = 32  # steps that are worked on at once
STRIDE = 96  # steps from one block of a pair to the next
BUCKET = 4  # steps that share a guess
NO_SLOT = 1  # holds no leg. Slot 0 and the last are padding, as rows are read past their ends.
_LAUNCH_SLOT = 2

_WINDOW_LEGS = 5  # mean legs in a window, at least
_MOST_WINDOW = 4 * LANES
_GLANCES = 12  # times at which a block's objects are compared
TIME_PRICE = 0.35  # what a guess pays for the time of a mean leg, in typical legs

BFloat16 = NDArray[np.uint16]
"""The upper halves of single floats. They are good to 0.2 %, far better than a coarse grid is."""


class LegCostTable(NamedTuple):
    """Object 0 is the start, or a dummy depot that reaches any target at step 0 for nothing.

    Blocks overlap by a window, so the departures of any window lie in one block.
    """

    slots: NDArray[np.int32]  # [block, origin, target]
    costs_km_s: BFloat16  # [slot, m, column]: at step block·STRIDE + column, in shortest + m steps
    guesses_km_s: Singles  # [column // BUCKET, slot]: the best leg about then, with its time priced
    finish_km_s: Singles  # [object, step], with a window to spare
    related: Ints  # [object, n]: the targets, the nearest first
    typical_km_s: float  # the cost of a good leg
    first: int  # the step at which object 0 is left
    last: int
    shortest: int
    longest: int
    pace: int  # steps in the mean leg
    window: int  # steps among which an arrival is chosen
    stretch: int  # steps by which one timing may lengthen a leg


def build_cost_table(
    context: SearchContext, costs: LegCosts, members: Ints, each: Map = map
) -> LegCostTable:
    """Cost the legs from each of `members` to as many of the nearest as there is room for."""
    problem, grid = context.problem, costs.grid
    pace, depot = round(grid.last / grid.legs), int(not problem.has_start)
    window, steps = block_layout(pace, grid.last)
    columns, steps = steps.shape[1], np.minimum(steps, grid.last)
    tracks = costs.tracks(members, each)

    seekers, rows = costs.seekers(tracks), tracks.reaching.rows
    distances = np.array(
        [distances_km_s(context.estimate, seekers[:, at], rows[:, at], grid) for at in steps]
    )
    distances[:, :, : 1 - depot] = np.inf  # no leg leads to the start
    room = int(context.effort.annealing.entries / (steps.size * grid.width * len(members)))
    fan = min(max(room, context.effort.annealing.least_fan), len(members) - 1)
    required = np.isin(members, problem.required) & np.isfinite(distances)  # in reach of all
    targets = np.argsort(np.where(required, -1.0, distances), kind="stable")[..., :fan]
    numbers = _LAUNCH_SLOT + 1 + np.arange(targets.size).reshape(targets.shape)
    everyone = np.arange(len(members) if problem.rules.start_orbit else 0)  # is near a start orbit
    launches = numbers.max() + 1 + everyone
    costs_km_s = np.empty((numbers.max() + len(launches) + 2, grid.width, columns), np.uint16)
    costs_km_s[: _LAUNCH_SLOT + 1] = costs_km_s[-1] = to_bfloat16(
        np.array([NO_LEG_KM_S], np.float32)
    )
    costs_km_s[_LAUNCH_SLOT, 0] = 0

    def fill(place: tuple[int, ...]) -> None:
        ends = np.full(fan * columns, place[1]), np.repeat(targets[place], columns)
        legs_km_s = costs.block_km_s(
            tracks, ends[0], tracks, ends[1], np.tile(steps[place[0]], fan)
        )
        costs_km_s[numbers[place]] = to_bfloat16(legs_km_s).reshape(fan, columns, -1).mT

    list(each(fill, np.ndindex(targets.shape[:2])))
    slots = np.full((len(steps), depot + len(members), depot + len(members)), NO_SLOT, np.int32)
    slots[:, :depot] = _LAUNCH_SLOT
    np.put_along_axis(slots[:, depot:, depot:], targets, numbers, axis=2)
    if len(launches):
        slots[:, 0], zeros = launches, np.zeros_like(everyone)
        costs_km_s[launches] = costs_km_s[NO_SLOT]
        costs_km_s[launches, :, 0] = to_bfloat16(
            costs.block_km_s(tracks, zeros, tracks, everyone, zeros)
        )
    slots[:, :, 0] = NO_SLOT
    related = np.zeros((depot + len(members), len(members) - 2 + depot), np.int64)
    related[depot:] = (
        depot + np.argsort(distances.sum(axis=0), kind="stable")[:, : related.shape[1]]
    )
    mean_leg = min(max(pace - grid.shortest, 0), grid.width - 1)
    typical_km_s = _typical_km_s(to_singles(costs_km_s[numbers, mean_leg, ::BUCKET]))
    guesses_km_s = slot_guesses_km_s(costs_km_s, TIME_PRICE * typical_km_s / pace, pace)
    finish_km_s = np.pad(costs.finish_km_s(tracks), ((depot, 0), (0, window)), "edge")
    stretch = math.ceil(min(context.effort.annealing.stretch_legs * pace, grid.width))
    return LegCostTable(
        slots, costs_km_s, guesses_km_s, finish_km_s, related, typical_km_s, -depot * grid.shortest,
        grid.last, grid.shortest, grid.shortest + grid.later_width - 1, pace, window, stretch,
    )  # fmt: skip


def block_layout(pace: int, last: int) -> tuple[int, Ints]:
    """The steps in a window, and the step at each [block, column]. Some may lie past the last."""
    window = min(LANES * math.ceil(min(_WINDOW_LEGS * pace, last + 1) / LANES), _MOST_WINDOW)
    columns = min(STRIDE + window, max(last + 1, window))
    return window, np.add.outer(range(0, max(last + 2 - window, 1), STRIDE), np.arange(columns))


def guesses_km_s(table: LegCostTable, origin: int, step: int) -> Singles:
    """The guess of the leg to each object."""
    block = min(step // STRIDE, len(table.slots) - 1)
    slots, bucket = table.slots[block, origin], (step - block * STRIDE) // BUCKET
    return np.asarray(table.guesses_km_s[bucket, slots])


def distances_km_s(estimate: Estimate, seekers: Floats, tracks: Floats, grid: TimeGrid) -> Singles:
    """How near each object comes to each other along these tracks."""
    least = np.full((len(tracks), len(tracks)), np.inf, np.float32)
    for step in np.linspace(0, tracks.shape[1] - 1, _GLANCES).astype(int):
        sought, points = (
            points_of(estimate, rows[:, step], grid.mean_leg_s) for rows in (seekers, tracks)
        )
        np.minimum(least, np.linalg.norm(sought[:, None] - points, axis=-1), out=least)
    np.fill_diagonal(least, np.inf)
    return least


def _typical_km_s(costs_km_s: Singles) -> float:
    """The median of the few cheapest legs from each object. Axis 2 runs over the targets."""
    cheapest_km_s = np.sort(costs_km_s, axis=2)[:, :, :3]
    possible_km_s = cheapest_km_s[cheapest_km_s < NO_LEG_KM_S]
    return float(np.median(possible_km_s)) + 1e-5 if possible_km_s.size else 1.0


def to_bfloat16(singles: Singles) -> BFloat16:
    return ((singles.view(np.uint32) + np.uint32(0x8000)) >> np.uint32(16)).astype(np.uint16)


def to_singles(halves: BFloat16) -> Singles:
    return (halves.astype(np.uint32) << np.uint32(16)).view(np.float32)


@kernel(fastmath=True)
def slot_guesses_km_s(costs_km_s: BFloat16, step_km_s: float, reach: int) -> Singles:
    slots, width, columns = costs_km_s.shape
    guesses_km_s = np.empty((-(-columns // BUCKET), slots), np.float32)
    least_km_s = np.empty(columns, np.float32)
    for slot in range(slots):
        for m in range(width):
            for column in range(columns):
                leg_km_s = np.uint32(costs_km_s[slot, m, column] << 16).view(np.float32)
                leg_km_s += np.float32(m * step_km_s)
                least_km_s[column] = min(least_km_s[column], leg_km_s) if m else leg_km_s
        for bucket in range(len(guesses_km_s)):
            start, guess_km_s = bucket * BUCKET, np.float32(NO_LEG_KM_S)
            for column in range(max(start - reach, 0), min(start + BUCKET + reach, columns)):
                guess_km_s = min(guess_km_s, least_km_s[column])
            guesses_km_s[bucket, slot] = guess_km_s
    return guesses_km_s
