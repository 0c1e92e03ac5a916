"""The three kinds of travelling salesman problem. City 0 is home, and infinity forbids an arc."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orbtour.errors import InputError
from orbtour.runtime.kernels import Floats

MAX_COSTS = 250_000_000  # entries of one array: 2 GB
MAX_STEPS = 50_000
LARGEST_COST = 1e100  # sums of costs, and penalties above them, must not overflow


@dataclass(frozen=True, eq=False)
class _Costs:
    costs: Floats
    _: KW_ONLY
    closed: bool = True  # whether the tour returns home

    @property
    def cities(self) -> int:
        return len(self.costs)

    @property
    def legs(self) -> int:
        return self.cities if self.closed else self.cities - 1


class TSP(_Costs):
    """The plain travelling salesman problem.

    Parameters
    ----------
    costs
        Shape (n, n). `costs[i, j]` is the cost from city i to city j. Infinity forbids an arc.
    closed
        Whether the tour returns home, to city 0.

    Raises
    ------
    InputError
        If the shape is wrong, there are under 2 cities or too many costs, or a cost is NaN.
    """

    def __init__(self, costs: ArrayLike, *, closed: bool = True) -> None:
        super().__init__(_checked(costs, ("n", "n")), closed=closed)


class TDTSPA(_Costs):
    """The time-dependent problem in which a cost depends on the leg's place in the tour.

    Parameters
    ----------
    costs
        Shape (n, n, legs). `costs[i, j, k]` is the cost from city i to city j as leg k, counted
        from 0. An open tour has n - 1 legs, and ignores the costs of an n-th.
    closed
        Whether the tour returns home, to city 0.

    Raises
    ------
    InputError
        If the shape does not fit the tour, there are too many costs, or a cost is NaN.
    """

    def __init__(self, costs: ArrayLike, *, closed: bool = True) -> None:
        super().__init__(_checked(costs, ("n", "n", "legs")), closed=closed)
        if not self.legs <= self.costs.shape[2] <= self.cities:
            raise InputError(
                f"the costs have shape {self.costs.shape}, but {_kind(self)} has {self.legs} legs"
            )


class TDTSPB(_Costs):
    """The time-dependent problem in which a cost depends on departure and duration.

    Time is a grid of steps. The tour leaves home at step 0, leaves each city at the step it
    arrives, and ends at step `costs.shape[2]` or sooner.

    Parameters
    ----------
    costs
        Shape (n, n, steps, durations). `costs[i, j, t, m - 1]` is the cost of leaving city i at
        step t and reaching city j at step t + m. A leg longer than the last axis costs as much as
        the longest listed.
    closed
        Whether the tour returns home, to city 0.

    Raises
    ------
    InputError
        If there are fewer steps than legs, too many steps or costs, or a cost is NaN.
    """

    def __init__(self, costs: ArrayLike, *, closed: bool = True) -> None:
        super().__init__(_checked(costs, ("n", "n", "steps", "durations")), closed=closed)
        if not self.legs <= self.costs.shape[2] <= MAX_STEPS:
            raise InputError(
                f"the costs have shape {self.costs.shape}, but {_kind(self)} "
                f"needs from {self.legs} to {MAX_STEPS:,} steps"
            )


Problem = TSP | TDTSPA | TDTSPB


def minimum_latency(distances: ArrayLike, *, closed: bool = True) -> TDTSPA:
    """Pose the problem of the least sum of arrival times.

    Parameters
    ----------
    distances
        Shape (n, n): the time from city i to city j.
    closed
        Whether the tour returns home, which then counts as an arrival.

    Returns
    -------
    TDTSPA
        The problem in which a leg counts once for each arrival still to come.

    Raises
    ------
    InputError
        If the distances are no valid `TSP`, or the result would have too many costs.
    """
    plain = TSP(distances, closed=closed)
    if plain.cities**2 * plain.legs > MAX_COSTS:
        raise InputError(
            f"the minimum-latency problem of {plain.cities:,} cities has more than "
            f"{MAX_COSTS:,} costs"
        )
    return TDTSPA(plain.costs[:, :, None] * np.arange(plain.legs, 0, -1), closed=closed)


def _kind(problem: Problem) -> str:
    return f"{'a closed' if problem.closed else 'an open'} tour of {problem.cities} cities"


def _checked(costs: ArrayLike, axes: tuple[str, ...]) -> Floats:
    """Return the costs as a read-only array, with no copy if they are doubles in C order."""
    try:
        given: Any = np.asarray(costs)
    except ValueError:
        raise InputError("the rows of the costs differ in length") from None
    if given.dtype.kind not in "biuf":
        raise InputError(f"the costs must be real numbers, not of type {given.dtype}")
    if given.ndim != len(axes) or given.shape[0] != given.shape[1]:
        raise InputError(f"the costs have shape {given.shape}, not ({', '.join(axes)})")
    if len(given) < 2:
        raise InputError(f"a tour needs at least 2 cities, not {len(given)}")
    if not 0 < given.size <= MAX_COSTS:
        raise InputError(f"the costs have shape {given.shape}: from 1 to {MAX_COSTS:,} are allowed")
    array = np.ascontiguousarray(given, dtype=np.float64).view()
    for city, block in enumerate(array):
        sound = (np.abs(block) <= LARGEST_COST) | (block == np.inf)
        if not sound.all():
            index = (city, *np.argwhere(~sound)[0].tolist())
            raise InputError(
                f"the cost at index {list(index)} is {str(array[index]).replace('nan', 'NaN')}; "
                f"a cost is a number within ±{LARGEST_COST:g}, or inf for a forbidden arc"
            )
    array.flags.writeable = False
    return array
