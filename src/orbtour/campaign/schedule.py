"""A campaign as the search holds it: orders and times, with no burns."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise


@dataclass(frozen=True)
class Tour:
    """One vehicle's part. Objects are numbered from 1, and times count from time zero."""

    order: tuple[int, ...] = ()
    arrivals_s: tuple[float, ...] = ()
    opens_s: float = 0.0  # from here to the next tour's opening, the calendar is this one's
    start_s: float = 0.0

    def keeping(self, kept: list[bool]) -> "Tour":
        places = [place for place, keep in enumerate(kept) if keep]
        order = tuple(self.order[place] for place in places)
        arrivals_s = tuple(self.arrivals_s[place] for place in places)
        return Tour(order, arrivals_s, self.opens_s, self.start_s)


@dataclass(frozen=True)
class Schedule:
    """Tours, and their estimated cost. Until it has been annealed, a schedule lacks everything."""

    tours: tuple[Tour, ...]
    lack: int = 1 << 30  # visits that did not fit
    cost: float = 0.0  # among objects that differ in value, for each unit of their mean worth

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better."""
        return self.lack, self.cost

    @property
    def flies(self) -> bool:
        """Whether every tour is within the rules, even if some objects are left over."""
        return self.lack < Schedule.lack and math.isfinite(self.cost)

    @cached_property
    def links(self) -> frozenset[tuple[int, int]]:
        """The pairs of objects that follow one another, either way. 0 is a tour's end."""
        pairs = (pair for tour in self.tours for pair in pairwise((0, *tour.order, 0)))
        return frozenset((min(pair), max(pair)) for pair in pairs)

    def distance(self, other: "Schedule") -> float:
        """The share of this one's links that the other lacks."""
        return 1.0 - len(self.links & other.links) / len(self.links)
