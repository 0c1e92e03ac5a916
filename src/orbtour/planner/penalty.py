"""A user's penalty on legs, with the numbers of the objects and the clock that it goes by."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from orbtour.analysis.plan import Plan
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.catalog import Catalog
from orbtour.mission.mission import Mission
from orbtour.mission.plan import Leg
from orbtour.mission.plan_ranges import MOST_PENALTY_KM_S
from orbtour.mission.settings import Settings
from orbtour.routing.user_cost import CostFunction, UserCost
from orbtour.runtime.kernels import Floats, Ints


@dataclass(frozen=True, eq=False)
class Penalty:
    """What a user's function adds to the ΔV of each leg, in km/s.

    The function knows an object by its index in the user's catalogue. The next number stands for
    no object: a launch, a start orbit or state, or an end orbit.
    """

    cost: UserCost
    ids: tuple[str, ...]
    """Those of the user's whole catalogue. A problem or a campaign's mission holds only some."""
    start_s: float = 0.0
    """The function's clock shows this at the mission's time zero."""
    weight: float = 1.0
    """The share of the penalty that counts. A leg that is forbidden stays so at any weight."""

    @classmethod
    def of(cls, function: CostFunction, catalog: Catalog) -> "Penalty":
        """A sweep wraps its function once for all its cases, so that their threads take turns."""
        cost = function if isinstance(function, UserCost) else UserCost(function, role="penalty")
        return cls(cost, tuple(body.id for body in catalog.bodies))

    @property
    def name(self) -> str:
        return self.cost.name

    def numbers(self, ids: Iterable[str | None]) -> Ints:
        """The numbers by which the function knows these objects."""
        return np.array([self._numbers[id] for id in ids], np.int64)

    def km_s(
        self, origins: ArrayLike, targets: ArrayLike, departs_s: ArrayLike, arrives_s: ArrayLike
    ) -> Floats:
        """The penalty of legs between these `numbers`. The arguments broadcast.

        It is infinite for a leg that is forbidden, or that arrives at NaN.
        """
        penalties_km_s = self.cost(
            origins,
            targets,
            np.add(departs_s, self.start_s),
            np.add(arrives_s, self.start_s),
            describe=self._describe,
        )
        # Some users write the largest float for infinity, and sums of that would overflow.
        is_forbidden = penalties_km_s >= MOST_PENALTY_KM_S
        np.multiply(penalties_km_s, self.weight, out=penalties_km_s, where=~is_forbidden)
        penalties_km_s[is_forbidden] = math.inf
        return penalties_km_s

    def of_legs_km_s(self, legs: tuple[Leg, ...]) -> Floats:
        """The penalty of designed legs, at the times that they are flown."""
        return self.km_s(
            origins=self.numbers(leg.origin for leg in legs),
            targets=self.numbers(leg.target for leg in legs),
            departs_s=[leg.depart_s for leg in legs],
            arrives_s=[leg.arrive_s for leg in legs],
        )

    def of_launch_km_s(self, target: str) -> float:
        """A launch to a first target counts as a leg from no object that takes no time."""
        return float(self.km_s(self.numbers([None]), self.numbers([target]), 0.0, 0.0)[0])

    def listed_in(self, plan: Plan) -> Plan:
        """The plan with this penalty stated. Raises InfeasibleError if it forbids the plan."""
        legs_km_s = self.of_legs_km_s(plan.legs).tolist()
        legs = zip(plan.legs, legs_km_s, strict=True)
        plan = replace(
            plan,
            legs=tuple(replace(leg, penalty_km_s=km_s) for leg, km_s in legs),
            penalty_function=self.name,
            launch_penalty_km_s=self.of_launch_km_s(plan.route[0]) if plan.rules.launched else None,
        )
        if plan.total_penalty_km_s == math.inf:
            raise InfeasibleError(
                f"the penalty function {self.name!r} forbids the best plan found, at the times "
                "that its legs are flown"
            )
        return plan

    def is_stated_by(self, plan: Plan) -> bool:
        """Whether the function still gives the penalties that a stored plan lists."""
        stated_km_s = [leg.penalty_km_s or 0.0 for leg in plan.legs]
        given_km_s = self.of_legs_km_s(plan.legs).tolist()
        if plan.rules.launched:
            stated_km_s.append(plan.launch_penalty_km_s or 0.0)
            given_km_s.append(self.of_launch_km_s(plan.route[0]))
        return all(map(math.isclose, stated_km_s, given_km_s))

    @cached_property
    def _numbers(self) -> dict[str | None, int]:
        return {id: number for number, id in enumerate((*self.ids, None))}

    def _describe(self, origin: int, target: int, depart_s: float, arrive_s: float) -> str:
        ends = (
            f"from {self._name(origin, 'the beginning')} to {self._name(target, 'the end orbit')}"
        )
        return f"{ends} that departs at {depart_s:.10g} s and arrives at {arrive_s:.10g} s"

    def _name(self, number: int, otherwise: str) -> str:
        if number == len(self.ids):
            return f"{otherwise} (index {number}, one past the last object)"
        return f"{self.ids[number]!r} (index {number})"


def check_takes_penalty(mission: Mission, settings: Settings) -> None:
    """Refuse the options that a penalty cannot go with."""
    if mission.minimize not in ("default", "dv", "propellant"):
        raise InputError(
            f"a penalty is added to ΔV or propellant, so it cannot go with --minimize "
            f"{mission.minimize}; to hurry, give a penalty on the arrivals instead"
        )
    if settings.method != "default":
        raise InputError(
            f"--method {settings.method} minimises ΔV alone, as its paper does, so it takes no "
            "penalty: use --method default"
        )
    if settings.bound:
        raise InputError(
            "a bound (--bound) needs the least cost over whole spans of time, which a penalty "
            "function does not tell: drop one of the two"
        )
