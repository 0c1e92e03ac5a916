"""The schedules kept for one number of vehicles: the cheapest that are not too like each other.

The distance that they must keep shrinks to nothing as the search's work runs out, as in the
replacement of Segura and others. So a search of any length explores first and converges last.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.campaign.schedule import Schedule

# Unrelated schedules are about 0.9 apart, and those through the same streams of planes up to 0.6.
# Only a large population has the work to follow up unrelated ones.
_SIZES, _FIRST_DISTANCES = (8, 40), (0.6, 0.85)
_CONVERGED = 0.92  # the share of the work after which only copies are turned away
_LEARNING = 0.06  # the part of the cost that is no launch falls about as the work to this power


@dataclass(frozen=True)
class Population:
    """Its first member is its best."""

    vehicles: int
    members: tuple[Schedule, ...] = ()
    births: int = 0

    @property
    def best(self) -> Schedule:
        return self.members[0]

    def with_children(self, children: Sequence[Schedule], size: int, done: float) -> "Population":
        """`done` is the share of the search's work that is behind it."""
        # Little is gained among close relatives, so the distance falls slowly at first.
        first = float(np.interp(size, _SIZES, _FIRST_DISTANCES))
        least = first * math.sqrt(max(1.0 - done / _CONVERGED, 0.0))
        waiting = sorted([*self.members, *children], key=lambda each: each.rank)
        distances, members = [1.0] * len(waiting), list[Schedule]()
        while waiting and len(members) < size and max(distances) > 0.0:
            apart = (place for place, distance in enumerate(distances) if distance > least)
            place = next(apart, int(np.argmax(distances)))
            members.append(waiting.pop(place))
            del distances[place]
            distances = list(map(min, distances, map(members[-1].distance, waiting)))
        return Population(self.vehicles, tuple(members), self.births + len(children))

    def parents(self, rng: np.random.Generator) -> tuple[Schedule, Schedule]:
        """The better of two, and any."""
        first, second, any_one = rng.integers(len(self.members), size=3).tolist()
        return self.members[min(first, second)], self.members[any_one]

    def outlook(self, launch_cost: float, births_left: float) -> tuple[int, float]:
        """The rank that its best may reach if it gets all the work that is left.

        Fewer vehicles are harder to plan for, so they look worse at first than they will prove.
        """
        launches = self.vehicles * launch_cost
        gain = (1.0 + births_left / self.births) ** -_LEARNING
        return self.best.lack, launches + (self.best.cost - launches) * gain
