"""What a planning method is given, and what it gives back."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.dynamics.motion import Motion
from orbtour.errors import InfeasibleError
from orbtour.mission.engine import Engine
from orbtour.mission.mission import Spacecraft, propulsion_of
from orbtour.mission.plan import Leg, Search, Stage
from orbtour.mission.propulsion import Propulsion, needs_last_burn
from orbtour.mission.rules import Rules, Stop
from orbtour.mission.service import Service, service_at, usual_service
from orbtour.mission.value import overhead_km_s
from orbtour.planner.legs.choice import USUAL_LOWERING_SHARE, leg_model_for
from orbtour.planner.legs.model import LegModel
from orbtour.planner.penalty import Penalty
from orbtour.planner.run import Run
from orbtour.runtime.kernels import Floats, Ints

NO_TOUR = "no tour was found"


class PlannedLeg(NamedTuple):
    """A leg's ends and times, before it has a design. An end of None is an orbit."""

    origin: Body | None
    target: Body | None
    depart_s: float
    arrive_s: float


class ExtraDv(NamedTuple):
    """How much more ΔV the main engine would get from the propellant of a second engine's burns."""

    all_km_s: float
    towing_km_s: float


class NoTourError(InfeasibleError):
    """The search found no tour that fits the times and the limits on a leg.

    `failed_leg` is the leg of its best attempt that could not be designed, if it made an attempt.
    """

    def __init__(self, cause: str = NO_TOUR, failed_leg: PlannedLeg | None = None) -> None:
        super().__init__(cause)
        self.failed_leg = failed_leg


END_ORBIT = -1
"""The place of an end orbit. The other places count through `Problem.places`."""
LAUNCH = -1
"""The place from which a launch to the first target comes, where a penalty needs one."""


@dataclass(frozen=True)
class Problem:
    """A mission with its filters applied, its defaults filled in and its rules found consistent."""

    bodies: tuple[Body, ...]
    """The start comes first, if the rules name one. Targets follow any order that they fix."""
    rules: Rules
    motion: Motion
    warnings: tuple[str, ...] = ()
    spacecraft: Spacecraft | None = None
    most_visits: bool = False
    """Whether to visit as many as the budget or the tank allows, up to `rules.visit`."""
    mass_kg: float | None = None
    """The mass that legs are designed for, where that matters and a guess has been made."""
    lowering_share: float = USUAL_LOWERING_SHARE
    """The share of a mean flight in which a main engine lowers a perigee for a second engine."""
    penalty: Penalty | None = None
    """What the user adds to the ΔV of each leg. No budget, tank or mass feels it."""

    @cached_property
    def leg_model(self) -> LegModel:
        mass_kg = self.chaser_kg if self.spacecraft else math.nan
        return leg_model_for(
            self.propulsion, mass_kg, self.motion, self.rules, self.bodies, self.lowering_share
        )

    @property
    def engine(self) -> Engine | None:
        return self.propulsion.engine

    @property
    def propulsion(self) -> Propulsion:
        return propulsion_of(self.spacecraft)

    @cached_property
    def service(self) -> Service:
        """What the chaser does at a target that has no rules of its own."""
        return usual_service(self.rules, self._kit_kg)

    @cached_property
    def services(self) -> list[Service]:
        """What the chaser does at each place."""
        return [service_at(self.rules, stop.id, self._kit_kg) for stop in self.stops]

    @property
    def _kit_kg(self) -> float:
        return self.spacecraft.kit_mass_kg if self.spacecraft else 0.0

    @property
    def empty_kg(self) -> float:
        """The chaser as it first departs, without its propellant."""
        assert self.spacecraft is not None
        return self.spacecraft.dry_mass_kg + self.rules.legs * self.spacecraft.kit_mass_kg

    @property
    def chaser_kg(self) -> float:
        """The mass that legs are designed for."""
        return self.mass_kg or self.empty_kg

    @cached_property
    def places(self) -> tuple[Body | None, ...]:
        """What the search numbers: the bodies, after None for a start orbit or state."""
        if self.rules.begins_on_orbit:
            return (None, *self.bodies)
        return self.bodies

    @cached_property
    def stops(self) -> list[Stop]:
        """The rules at each place."""
        return [self.rules.stop(body.id if body else None) for body in self.places]

    @property
    def has_start(self) -> bool:
        """Whether every tour begins at place 0, which is no target."""
        return not self.rules.launched

    @property
    def end(self) -> int | None:
        """The place to which a leg leads after the last target, if one does."""
        if self.rules.returns:
            return 0
        if self.rules.ends_on_orbit:
            return END_ORBIT
        return None

    @property
    def targets(self) -> tuple[Body, ...]:
        return self.bodies if self.rules.start is None else self.bodies[1:]

    @cached_property
    def required(self) -> list[int]:
        return [place for place, stop in enumerate(self.stops) if stop.required]

    @cached_property
    def makes_last_burns(self) -> bool:
        """Whether the engine is strong enough for the re-entries of some tour, at this mass."""
        model = self.leg_model
        if not model.has_last_arcs:
            return True
        served = filter(model.makes_last_burn, self.targets)
        if not needs_last_burn(self.rules.tow):  # The chaser falls from its last target's orbit.
            return any(served)
        has_enough = len(list(islice(served, self.rules.visit))) == self.rules.visit
        required = filter(None, map(self.at, self.required))
        return has_enough and all(map(model.makes_last_burn, required))

    @property
    def is_choice(self) -> bool:
        return self.rules.visit < len(self.targets)

    @property
    def has_values(self) -> bool:
        return len({body.worth for body in self.targets}) > 1

    @property
    def overhead_km_s(self) -> float:
        """What is added to a tour's ΔV before that is divided by its value."""
        return overhead_km_s(self.rules.value, self.rules.visit)

    @property
    def has_windows(self) -> bool:
        return any(stop.earliest_s or stop.latest_s is not None for stop in self.rules.stops)

    @property
    def is_plain(self) -> bool:
        """Whether it is a tour from target to target, all under the same rules."""
        return not (self.rules.stops or self.rules.begins_on_orbit or self.end is not None)

    def at(self, place: int) -> Body | None:
        return None if place == END_ORBIT else self.places[place]

    def window_s(self, place: int) -> tuple[float, float]:
        """When a target may be reached, so that its stay and any last leg to an orbit fit too."""
        stop = self.stops[place]
        body = self.places[place]
        latest_s = self.rules.duration_s - stop.stay_s
        if body and self.end == END_ORBIT:
            latest_s -= self.leg_model.closing_s(body)
        if stop.latest_s is not None:
            latest_s = min(latest_s, stop.latest_s)
        return stop.earliest_s, latest_s

    def second_engine_extra(self, place: int) -> ExtraDv:
        """For the burns of a leg from here to another target. It is zero with one engine."""
        all_km_s = towing_km_s = 0.0
        for burn in self.leg_model.second_engine_burns(self.at(place), is_closing=False):
            assert self.spacecraft is not None and burn.isp_s is not None
            extra_km_s = burn.dv_km_s * (self.spacecraft.isp_s / burn.isp_s - 1.0)
            all_km_s += extra_km_s
            if burn.towed_kg:
                towing_km_s += extra_km_s
        return ExtraDv(all_km_s, towing_km_s)

    def penalty_km_s(
        self, origins: Ints | int, targets: Ints | int, departs_s: ArrayLike, arrives_s: ArrayLike
    ) -> Floats:
        """The penalty of legs between places, which is zero if there is none. They broadcast.

        A launch is a leg from LAUNCH that departs as it arrives. A forbidden leg has infinity.
        """
        if self.penalty is None:
            return np.zeros(np.broadcast(origins, targets, departs_s, arrives_s).shape)
        numbers = self._penalty_numbers
        return self.penalty.km_s(numbers[origins], numbers[targets], departs_s, arrives_s)

    @cached_property
    def _penalty_numbers(self) -> Ints:
        """The penalty's number for each place. LAUNCH and END_ORBIT index the one after those."""
        assert self.penalty is not None
        return self.penalty.numbers([*(body.id if body else None for body in self.places), None])

    def visiting(self, visit: int) -> "Problem":
        return replace(self, rules=replace(self.rules, visit=visit))

    def lasting(self, duration_s: float) -> "Problem":
        return replace(self, rules=replace(self.rules, duration_s=duration_s))

    def along(self, route: Iterable[str]) -> "Problem":
        """The problem with only the objects of a route, in that order."""
        known = by_id(self.bodies)
        ids = tuple(dict.fromkeys(route))  # A route that returns names its start twice.
        rules = replace(self.rules, order=tuple(filter(self.rules.is_target, ids)))
        return replace(self, bodies=tuple(known[id] for id in ids), rules=rules, most_visits=False)


@dataclass(frozen=True)
class Draft:
    """A tour with burns that has not been flown again yet."""

    legs: tuple[Leg, ...]
    stages: tuple[Stage, ...]
    search: Search
    only: str | None = None  # The target, if the chaser is launched to one and stays there.

    @property
    def route(self) -> tuple[str, ...]:
        stops = [leg.origin for leg in self.legs[:1]] + [leg.target for leg in self.legs]
        return tuple(id for id in (*stops, self.only) if id is not None)


Method = Callable[[Problem, Run], Draft]
"""A way to plan. It raises InfeasibleError if it finds no tour."""
