"""A campaign as the search holds it: orders and times, with no burns.

Checkpoints store these records under the names of their fields, so those names must stay.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

_NEVER_FLOWN = 1 << 30
"""The `lack` of a schedule that is not yet known to keep the rules. It ranks below all others."""


@dataclass(frozen=True)
class VehicleTour:
    """One vehicle's part of a schedule. Times count from the campaign's time zero."""

    order: tuple[int, ...] = ()
    """The objects that it visits, numbered from 1."""
    arrivals_s: tuple[float, ...] = ()
    opens_s: float = 0.0
    """Where missions follow one another, this vehicle's share of the calendar begins here."""
    start_s: float = 0.0

    def keeping(self, is_kept: Sequence[bool]) -> "VehicleTour":
        """Return the tour with only the visits that are marked."""
        places = [place for place, keep in enumerate(is_kept) if keep]
        return replace(
            self,
            order=tuple(self.order[place] for place in places),
            arrivals_s=tuple(self.arrivals_s[place] for place in places),
        )


@dataclass(frozen=True)
class Schedule:
    """A tour for each vehicle, and their estimated cost."""

    tours: tuple[VehicleTour, ...]
    lack: int = _NEVER_FLOWN
    """How many of the visits that were asked for did not fit."""
    cost: float = 0.0
    """If objects are chosen for their value, this is divided by the mean worth of those visited."""

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better. A schedule with more visits beats any that is cheaper."""
        return self.lack, self.cost

    @property
    def flies(self) -> bool:
        """Whether every tour is within the rules, even if some objects are left over."""
        return self.lack < _NEVER_FLOWN and math.isfinite(self.cost)

    @cached_property
    def links(self) -> frozenset[tuple[int, int]]:
        """The pairs of objects that follow one another, in either order. 0 is a tour's end."""
        pairs = set()
        for tour in self.tours:
            for one, other in pairwise((0, *tour.order, 0)):
                pairs.add((min(one, other), max(one, other)))
        return frozenset(pairs)

    def distance(self, other: "Schedule") -> float:
        """Return the share of this schedule's links that the other does not have."""
        return 1.0 - len(self.links & other.links) / len(self.links)
