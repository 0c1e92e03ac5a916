"""The schedules that a search keeps: for each number of vehicles, the cheapest that differ enough.

The distance that they must keep shrinks to nothing as the search's work runs out, as in the
replacement strategy of Segura and others. So a search of any length explores first and converges
last.

Checkpoints store these records under the names of their fields, so those names must stay.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.campaign.schedule import Schedule

# Unrelated schedules are about 0.9 apart, and those through the same streams of planes up to 0.6.
# Only a large population has the work to follow up unrelated ones. So the distance that members
# must keep at first is interpolated between these sizes.
_SIZES = (8, 40)
_FIRST_DISTANCES = (0.6, 0.85)
_CONVERGED_SHARE = 0.92  # After this share of the work, only exact copies are turned away.
_LEARNING_POWER = 0.06  # The cost, launches aside, falls about as the work to this power.


@dataclass(frozen=True)
class FleetPopulation:
    """The schedules for one number of vehicles. The first member is the best."""

    vehicles: int
    members: tuple[Schedule, ...] = ()
    births: int = 0
    """How many schedules have been bred for it so far."""

    @property
    def best(self) -> Schedule:
        return self.members[0]

    def with_children(
        self, children: Sequence[Schedule], size: int, share_done: float
    ) -> "FleetPopulation":
        """Return the survivors among members and children, when this share of the work is done."""
        # Little is gained among close relatives, so the distance falls slowly at first.
        first_distance = float(np.interp(size, _SIZES, _FIRST_DISTANCES))
        least_distance = first_distance * math.sqrt(max(1.0 - share_done / _CONVERGED_SHARE, 0.0))

        waiting = sorted([*self.members, *children], key=lambda schedule: schedule.rank)
        distances = [1.0] * len(waiting)  # Each one's distance from the nearest survivor.
        survivors: list[Schedule] = []
        while waiting and len(survivors) < size and max(distances) > 0.0:
            # The best that is far enough survives. If none is far enough, the farthest does.
            far_enough = (place for place, apart in enumerate(distances) if apart > least_distance)
            place = next(far_enough, int(np.argmax(distances)))
            survivor = waiting.pop(place)
            del distances[place]
            survivors.append(survivor)
            distances = [
                min(distance, survivor.distance(other))
                for distance, other in zip(distances, waiting, strict=True)
            ]
        return FleetPopulation(self.vehicles, tuple(survivors), self.births + len(children))

    def draw_parents(self, rng: np.random.Generator) -> tuple[Schedule, Schedule]:
        """Return the better of two random members, and a third."""
        first, second, third = rng.integers(len(self.members), size=3).tolist()
        return self.members[min(first, second)], self.members[third]

    def projected_rank(self, launch_cost: float, births_left: float) -> tuple[int, float]:
        """Return the rank that its best may reach if it gets all the work that is left.

        Fewer vehicles are harder to plan for, so they look worse at first than they will prove.
        """
        launches_cost = self.vehicles * launch_cost
        remaining_share = (1.0 + births_left / self.births) ** -_LEARNING_POWER
        return self.best.lack, launches_cost + (self.best.cost - launches_cost) * remaining_share


@dataclass(frozen=True)
class SearchState:
    """All that a search needs to go on where it was."""

    targets: tuple[str, ...]
    """The ids of the shortlist. Schedules number them from 1."""
    populations: tuple[FleetPopulation, ...] = ()
    generation: int = 0
    trials: int = 0
    seconds: float = 0.0
    mass_kg: float | None = None
    """The chaser's mass for which legs are estimated, if they depend on it."""

    @property
    def leader(self) -> FleetPopulation:
        """The population that has the best schedule."""
        return min(self.populations, key=lambda population: population.best.rank)

    @property
    def births(self) -> int:
        return sum(population.births for population in self.populations)
