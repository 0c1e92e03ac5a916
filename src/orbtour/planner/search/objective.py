"""What makes one tour better than another."""

import math
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from orbtour.astro.constants import STANDARD_GRAVITY_KM_S2
from orbtour.mission.masses import Manoeuvre, Masses
from orbtour.mission.weighing import LegLoad, masses_of
from orbtour.planner.problem import END_ORBIT, LAUNCH, Problem
from orbtour.runtime.kernels import Floats

_FREE_KM_S = 1e-4  # keeps ratios finite where legs cost nothing
_OVER_LIMIT, _MISSING = 1e6, 1e12  # ranks of tours that break a rule
_PROBE_KM_S = 1e-4


class Objective:
    """The least ΔV or propellant. Among objects that differ in value: the least for each unit of
    value, or with as many visits as a budget or a tank allows, the most value.

    It is exact, and has the last word on the tours that the routing engine finds by `prices.py`.
    """

    def __init__(self, problem: Problem, by_value: bool = True) -> None:
        worths = np.array([0.0] * problem.has_start + [body.worth for body in problem.targets])
        self.problem, self.valued = problem, by_value and problem.is_choice and problem.has_values
        self.worths = worths / worths.max() if self.valued else np.zeros(len(worths))
        craft, model = problem.spacecraft, problem.leg_model
        self._tank_kg = craft.propellant_kg if craft else None
        self._exhaust_km_s = craft.isp_s * STANDARD_GRAVITY_KM_S2 if craft else math.inf
        self._by_propellant = problem.rules.minimize == "propellant"
        self._tow_km_s = cache(lambda place: model.tow_km_s(problem.at(place)))
        self._dated_tow_km_s = cache(lambda place, t_s: model.tow_km_s(problem.at(place), t_s))
        self._second_engine_burns = cache(
            lambda place, is_closing: model.second_engine_burns(problem.at(place), is_closing)
        )
        self._second_engine_extra = cache(problem.second_engine_extra)

    def rank(
        self,
        order: Sequence[int],
        cost_km_s: float,
        legs_km_s: Sequence[float] = (),
        departs_s: Sequence[float] = (),
        *,
        penalty_km_s: float = 0.0,
    ) -> float:
        """Lower is better. Without the cost of each leg, the total is shared out among them.

        `penalty_km_s` is the user's penalty of the legs. That of a launch is added here.
        """
        penalty_km_s += self.launch_penalty_km_s(order)
        if not math.isfinite(cost_km_s + penalty_km_s):
            return math.inf
        spent, load = cost_km_s, self.load(order, cost_km_s, legs_km_s, departs_s)
        if self._by_propellant:
            spent = self._as_km_s(
                self.propellant_kg(order, legs_km_s or self.shared(order, cost_km_s), departs_s)
            )
        spent += penalty_km_s
        if missing := len(set(self.problem.required).difference(order)):
            return _MISSING * missing + spent
        if load > 1.0:
            return _OVER_LIMIT * (1.0 + math.log(load))
        if not self.valued:
            return spent
        value = float(self.worths[list(order)].sum())
        if self.problem.most_visits:
            return 1e-9 * (spent - 1e3) - value
        return (spent + self.problem.overhead_km_s) / (value + 1e-9)

    def launch_penalty_km_s(self, order: Sequence[int]) -> float:
        """The user's penalty of being launched to the first of these places, if the chaser is."""
        if self.problem.penalty is None or self.problem.has_start:
            return 0.0
        return float(self._launch_penalties_km_s[order[0]])

    @cached_property
    def _launch_penalties_km_s(self) -> Floats:
        return self.problem.penalty_km_s(LAUNCH, np.arange(len(self.problem.places)), 0.0, 0.0)

    def load(
        self,
        order: Sequence[int],
        cost_km_s: float,
        legs_km_s: Sequence[float] = (),
        departs_s: Sequence[float] = (),
    ) -> float:
        """The share of the budget or of the tank that a tour takes, whichever is greater."""
        load = cost_km_s / (self.problem.rules.budget_km_s or math.inf)
        if self._tank_kg is None:
            return load
        legs_km_s = legs_km_s or self.shared(order, cost_km_s)
        return max(load, self.propellant_kg(order, legs_km_s, departs_s) / self._tank_kg)

    def propellant_kg(
        self, order: Sequence[int], legs_km_s: Sequence[float], departs_s: Sequence[float] = ()
    ) -> float:
        return self._propellant_kg(order, legs_km_s, self._tows_km_s(order, departs_s))

    def _tows_km_s(self, order: Sequence[int], departs_s: Sequence[float] = ()) -> list[float]:
        """What each place's tow costs. Without their dates, the departures are evenly spread."""
        if not self.problem.leg_model.has_dated_tows:
            return [self._tow_km_s(place) for place in order]
        dates_s = np.linspace(0.0, self.problem.rules.duration_s, len(order)).tolist()
        dates_s[: len(departs_s)] = departs_s
        tows_km_s = [self._dated_tow_km_s(*tow) for tow in zip(order, dates_s, strict=True)]
        # A tow that is out of reach has no estimate, and the cost of its leg says so already.
        return [0.0 if math.isnan(km_s) else km_s for km_s in tows_km_s]

    def masses(self, order: Sequence[int], legs_km_s: Sequence[float]) -> Masses:
        return self._masses(order, legs_km_s, self._tows_km_s(order))

    def _propellant_kg(
        self, order: Sequence[int], legs_km_s: Sequence[float], tows_km_s: Sequence[float]
    ) -> float:
        return self._masses(order, legs_km_s, tows_km_s).total_propellant_kg

    def _masses(
        self, order: Sequence[int], legs_km_s: Sequence[float], tows_km_s: Sequence[float]
    ) -> Masses:
        problem, loads = self.problem, []
        assert problem.spacecraft is not None
        for number, (place, leg_km_s) in enumerate(zip(order, legs_km_s, strict=False), 1):
            tow_km_s = min(tows_km_s[number - 1], leg_km_s)
            towed_kg = problem.services[place].towed_kg
            # A second engine's burns end the tow, and begin the rest of the leg.
            is_closing = number == len(order) and problem.end == END_ORBIT
            burns = self._second_engine_burns(place, is_closing)
            in_tow_km_s = sum(burn.dv_km_s for burn in burns if burn.towed_kg)
            alone_km_s = sum(burn.dv_km_s for burn in burns if not burn.towed_kg)
            parts = [
                Manoeuvre(tow_km_s - in_tow_km_s, towed_kg),
                *burns,
                Manoeuvre(leg_km_s - tow_km_s - alone_km_s),
            ]
            loads.append(LegLoad(parts, reaches_target=number < len(order)))
        return masses_of(problem.spacecraft, problem.rules, loads)

    def weights(self, order: Sequence[int], legs_km_s: Sequence[float]) -> list[float]:
        """What a little more ΔV on each leg adds to the objective, relative to the first leg."""
        if not self._by_propellant or not math.isfinite(sum(legs_km_s)):
            return [1.0] * len(legs_km_s)
        probed = (legs_km_s + _PROBE_KM_S * np.eye(len(legs_km_s))).tolist()
        added_kg = [
            self.propellant_kg(order, each) - self.propellant_kg(order, legs_km_s)
            for each in probed
        ]
        return [kg / added_kg[0] for kg in added_kg]

    def penalty_weight(self, order: Sequence[int], legs_km_s: Sequence[float]) -> float:
        """What a little more penalty adds to the objective, relative to ΔV on the first leg."""
        if not self._by_propellant or self.problem.penalty is None:
            return 1.0
        if not math.isfinite(sum(legs_km_s)):
            return 1.0
        probed_km_s = [legs_km_s[0] + _PROBE_KM_S, *legs_km_s[1:]]
        added_kg = self.propellant_kg(order, probed_km_s) - self.propellant_kg(order, legs_km_s)
        return _PROBE_KM_S / self._as_km_s(added_kg)

    def tow_weights(self, order: Sequence[int], legs_km_s: Sequence[float]) -> list[float]:
        """What more it adds if that ΔV is flown in tow. Only a tow that has a date can change."""
        is_weighed = self._by_propellant and self.problem.leg_model.has_dated_tows
        if not is_weighed or not math.isfinite(sum(legs_km_s)):
            return [0.0] * len(legs_km_s)
        tows_km_s = self._tows_km_s(order)[: len(legs_km_s)]
        tows_km_s = np.minimum(tows_km_s, legs_km_s).tolist()
        base_kg = self._propellant_kg(order, legs_km_s, tows_km_s)
        probes_km_s = _PROBE_KM_S * np.eye(len(legs_km_s))
        unit_kg = self._propellant_kg(order, legs_km_s + probes_km_s[0], tows_km_s) - base_kg
        weights = []
        for probe_km_s in probes_km_s:
            alone_kg = self._propellant_kg(order, legs_km_s + probe_km_s, tows_km_s)
            in_tow_kg = self._propellant_kg(order, legs_km_s + probe_km_s, tows_km_s + probe_km_s)
            weights.append((in_tow_kg - alone_kg) / unit_kg)
        return weights

    def _as_km_s(self, propellant_kg: float) -> float:
        """Propellant as the ΔV that it would give the dry chaser, to first order."""
        assert self.problem.spacecraft is not None
        return min(
            self._exhaust_km_s * propellant_kg / self.problem.spacecraft.dry_mass_kg, _OVER_LIMIT
        )

    def shared(self, order: Sequence[int], cost_km_s: float) -> list[float]:
        """Each leg pays for its own tow, and for a share of the rest by its climb to the next."""
        end = self.problem.end
        tows_km_s = self._tows_km_s(order)
        climbs = [tow_km_s + _FREE_KM_S for tow_km_s in tows_km_s[1:]]
        climbs += [] if end is None else [1e-9 if end == END_ORBIT else max(climbs, default=1.0)]
        tows_km_s = tows_km_s[: len(climbs)]
        each = max(cost_km_s - sum(tows_km_s), 0.0) / (sum(climbs) or 1.0)
        return [tow_km_s + each * climb for tow_km_s, climb in zip(tows_km_s, climbs, strict=True)]
