"""What the rough designs of legs cost. Good tours share most legs, so each is designed once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial

from orbtour.dynamics.ephemerides.body import Body
from orbtour.planner.legs.model import LegModel
from orbtour.planner.problem import PlannedLeg
from orbtour.planner.run import Map
from orbtour.planner.search.timetable import Tour

Bodies = Sequence[Body | None]
"""What is at each of a tour's places. None stands for an orbit."""

_Key = tuple[str | None, str | None, float, float]


class RoughCosts:
    """The costs of legs that are designed in mean elements, and not flown."""

    def __init__(self, model: LegModel) -> None:
        self.model = model
        self._legs_km_s: dict[_Key, float] = {}
        self._tows_km_s: dict[tuple[str | None, float], float] = {}

    def prepare(self, legs: Iterable[PlannedLeg], each: Map) -> None:
        """Design those of the legs that are new, side by side, so that `leg_km_s` knows them."""
        # One design is too short a task, so a task has all the legs between two objects.
        by_ends: dict[tuple[str | None, str | None], dict[_Key, PlannedLeg]] = defaultdict(dict)
        for leg in legs:
            key = _key(leg)
            if key not in self._legs_km_s:
                by_ends[key[:2]][key] = leg
        for designed_km_s in each(partial(_designed_km_s, self.model), by_ends.values()):
            self._legs_km_s.update(designed_km_s)

    def leg_km_s(self, leg: PlannedLeg) -> float:
        """The cost of one leg. It is infinite if the leg has no design."""
        key = _key(leg)
        if key not in self._legs_km_s:
            self._legs_km_s.update(_designed_km_s(self.model, {key: leg}))
        return self._legs_km_s[key]

    def tow_km_s(self, origin: Body | None, depart_s: float) -> float:
        """The part of a leg's cost that is flown in tow."""
        depart_s = rounded_s(depart_s)
        key = (_id_of(origin), depart_s)
        if key not in self._tows_km_s:
            self._tows_km_s[key] = self.model.tow_km_s(origin, depart_s)
        return self._tows_km_s[key]

    def costed(self, bodies: Bodies, tour: Tour) -> Tour:
        """The tour with the rough cost of each leg."""
        return tour.costing(map(self.leg_km_s, planned_legs(bodies, tour)))


def planned_legs(bodies: Bodies, tour: Tour) -> list[PlannedLeg]:
    """The ends and the epochs of each leg of a tour."""
    return list(map(PlannedLeg, bodies, bodies[1:], tour.departs_s, tour.arrives_s))


def rounded_s(t_s: float) -> float:
    """An epoch to the microsecond, so that two ways of working it out give the same leg."""
    return round(t_s, 6)


def _designed_km_s(model: LegModel, legs: dict[_Key, PlannedLeg]) -> dict[_Key, float]:
    costs_km_s = {}
    for key, leg in legs.items():
        _, _, depart_s, arrive_s = key
        costs_km_s[key] = model.rough_km_s(leg.origin, leg.target, depart_s, arrive_s)
    return costs_km_s


def _key(leg: PlannedLeg) -> _Key:
    return _id_of(leg.origin), _id_of(leg.target), rounded_s(leg.depart_s), rounded_s(leg.arrive_s)


def _id_of(body: Body | None) -> str | None:
    return body.id if body else None
