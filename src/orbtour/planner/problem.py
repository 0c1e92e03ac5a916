"""What a planning method is given, and what it gives back."""

from dataclasses import dataclass, replace
from functools import cached_property

from orbtour.mission.catalog import Body
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Leg, Search, Stage
from orbtour.mission.rules import Rules
from orbtour.planner.leg_model import LegModel


@dataclass(frozen=True)
class Problem:
    """A mission with its filters applied, its defaults filled in and its rules found consistent."""

    bodies: tuple[Body, ...]  # the start first, if the rules name one; then in any fixed order
    rules: Rules
    motion: Motion
    warnings: tuple[str, ...] = ()

    @cached_property
    def leg_model(self) -> LegModel:
        return LegModel.of(self.motion, self.rules)

    @property
    def has_start(self) -> bool:
        return self.rules.start is not None

    @property
    def targets(self) -> tuple[Body, ...]:
        return self.bodies[self.has_start :]

    @property
    def is_choice(self) -> bool:
        return self.rules.visit < len(self.targets)

    @property
    def has_values(self) -> bool:
        return len({body.worth for body in self.targets}) > 1

    def route(self, draft: "Draft") -> tuple[str, ...]:
        """The ids on a tour. One with no leg is a launch to the target that is worth most."""
        if not draft.legs:
            return (max(self.targets, key=lambda body: body.worth).id,)
        return (draft.legs[0].origin, *(leg.target for leg in draft.legs))

    def visiting(self, visit: int) -> "Problem":
        return replace(self, rules=replace(self.rules, visit=visit))


@dataclass(frozen=True)
class Draft:
    """A tour with burns that has not been flown again yet."""

    legs: tuple[Leg, ...]
    stages: tuple[Stage, ...]
    search: Search
