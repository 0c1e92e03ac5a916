"""The schedules that a search keeps: for each number of vehicles, the cheapest that differ enough.

The distance that they must keep shrinks to nothing as the search's work runs out, as in the
replacement strategy of Segura and others. So a search of any length explores first and converges
last.

Checkpoints store these records under the names of their fields, so those names must stay.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orbtour.routing.schedule import Schedule
from orbtour.routing.tuning import TUNING


@dataclass(frozen=True)
class Population:
    """The schedules for one number of vehicles. The first member is the best."""

    vehicles: int
    members: tuple[Schedule, ...] = ()
    births: int = 0
    """How many schedules have been bred for it so far."""

    @property
    def best(self) -> Schedule:
        return self.members[0]

    def with_children(
        self, children: Sequence[Schedule], size: int, progress: float
    ) -> "Population":
        """Return the survivors among members and children, when this share of the work is done."""
        least_distance = 0.0
        if progress < TUNING.converged_at:
            # Crossing gains most between relatives, so the distance falls quickly at first.
            first, last = TUNING.distances
            least_distance = first * (last / first) ** (progress / TUNING.converged_at)
        survivors = unlike([*self.members, *children], size, least_distance)
        return Population(self.vehicles, survivors, self.births + len(children))

    def draw_parents(self, rng: np.random.Generator) -> tuple[Schedule, Schedule]:
        """Return the better of two random members, and the most like it of a few others."""
        first, second, *others = rng.integers(len(self.members), size=2 + TUNING.mates).tolist()
        parent = self.members[min(first, second)]
        mates = [self.members[other] for other in others if self.members[other] is not parent]
        return parent, max(mates, key=lambda mate: len(mate.links & parent.links), default=parent)


def unlike(
    schedules: Sequence[Schedule], count: int, least_distance: float
) -> tuple[Schedule, ...]:
    """Pick the best that are this far from those picked before. If none is, pick the farthest.

    A schedule's distance from another is the share of its links that the other does not have.
    """
    ranked = sorted(schedules, key=lambda schedule: schedule.rank)
    sizes = np.array([len(schedule.links) for schedule in ranked])
    firsts = np.cumsum(sizes) - sizes
    codes = np.fromiter((link for schedule in ranked for link in schedule.links), np.int64)
    _, links = np.unique(codes, return_inverse=True)

    distances = np.ones(len(ranked))
    picked: list[Schedule] = []
    while len(picked) < count and distances.max() > 0.0:
        is_far = distances > least_distance
        place = int(is_far.argmax() if is_far.any() else distances.argmax())
        picked.append(ranked[place])
        has_link = np.zeros(len(links), np.int64)
        has_link[links[firsts[place] : firsts[place] + sizes[place]]] = 1
        distances = np.minimum(distances, 1.0 - np.add.reduceat(has_link[links], firsts) / sizes)
    return tuple(picked)
