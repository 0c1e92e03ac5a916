"""Which of two finished tours is better.

The routing engine steers by an approximate objective, which `prices.py` makes. This ranking weighs
the chaser leg by leg, and has the last word on the tours that the engine finds.
"""

import math
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from orbtour.astro.constants import STANDARD_GRAVITY_KM_S2
from orbtour.mission.masses import Manoeuvre, Masses
from orbtour.mission.weighing import LegLoad, masses_of
from orbtour.planner.problem import END_ORBIT, LAUNCH, Problem
from orbtour.runtime.kernels import Floats

NEGLIGIBLE_KM_S = 1e-4
"""A ΔV too small to matter. It probes slopes, and keeps ratios finite where legs cost nothing."""

# A tour that breaks a rule ranks below all that keep it.
_OVER_LIMIT_RANK = 1e6
_MISSING_TARGET_RANK = 1e12


class TourRanking:
    """Ranks tours by their ΔV or their propellant.

    Where objects differ in value, that cost is divided by the value. Where a budget or a tank
    decides how many are visited, the most value wins instead.

    An order is a sequence of the problem's places. Leg n leaves from the place at index n.
    """

    def __init__(self, problem: Problem, by_value: bool = True) -> None:
        self.problem = problem
        self.is_by_value = by_value and problem.is_choice and problem.has_values
        self._is_by_propellant = problem.rules.minimize == "propellant"

        model = problem.leg_model
        self._tow_km_s = cache(lambda place: model.tow_km_s(problem.at(place)))
        self._dated_tow_km_s = cache(lambda place, t_s: model.tow_km_s(problem.at(place), t_s))
        self._second_engine_burns = cache(
            lambda place, is_closing: model.second_engine_burns(problem.at(place), is_closing)
        )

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
        spent_km_s = cost_km_s
        if self._is_by_propellant:
            legs_km_s = legs_km_s or self.shared_out_km_s(order, cost_km_s)
            spent_km_s = self._as_km_s(self.propellant_kg(order, legs_km_s, departs_s))
        spent_km_s += penalty_km_s

        missing = set(self.problem.required).difference(order)
        if missing:
            return _MISSING_TARGET_RANK * len(missing) + spent_km_s
        share = self.share_of_limits(order, cost_km_s, legs_km_s, departs_s)
        if share > 1.0:
            return _OVER_LIMIT_RANK * (1.0 + math.log(share))
        if not self.is_by_value:
            return spent_km_s
        value = float(self._relative_worths[list(order)].sum())
        if self.problem.most_visits:
            # The cost only breaks ties. Its offset keeps the rank negative even with no value.
            return 1e-9 * (spent_km_s - 1e3) - value
        return (spent_km_s + self.problem.overhead_km_s) / (value + 1e-9)

    def launch_penalty_km_s(self, order: Sequence[int]) -> float:
        """Return the user's penalty of a launch to the first of these places, if there is one."""
        if self.problem.penalty is None or self.problem.has_start:
            return 0.0
        return float(self._launch_penalties_km_s[order[0]])

    def share_of_limits(
        self,
        order: Sequence[int],
        cost_km_s: float,
        legs_km_s: Sequence[float] = (),
        departs_s: Sequence[float] = (),
    ) -> float:
        """Return the share of the budget or of the tank that a tour takes, whichever is greater."""
        share = cost_km_s / (self.problem.rules.budget_km_s or math.inf)
        craft = self.problem.spacecraft
        if craft is None or craft.propellant_kg is None:
            return share
        legs_km_s = legs_km_s or self.shared_out_km_s(order, cost_km_s)
        return max(share, self.propellant_kg(order, legs_km_s, departs_s) / craft.propellant_kg)

    def shared_out_km_s(self, order: Sequence[int], cost_km_s: float) -> list[float]:
        """Guess each leg's ΔV from the tour's total.

        A leg pays for its own tow. The rest is shared in proportion to the legs' climbs, each of
        which is about as dear as the tow from the leg's target.
        """
        tows_km_s = self._tows_km_s(order)
        climbs_km_s = [tow_km_s + NEGLIGIBLE_KM_S for tow_km_s in tows_km_s[1:]]
        if self.problem.end == END_ORBIT:
            climbs_km_s.append(1e-9)  # This leg climbs to nothing, but it may be the only one.
        elif self.problem.end is not None:
            climbs_km_s.append(max(climbs_km_s, default=1.0))

        tows_km_s = tows_km_s[: len(climbs_km_s)]
        rest_km_s = max(cost_km_s - sum(tows_km_s), 0.0)
        per_climb = rest_km_s / (sum(climbs_km_s) or 1.0)
        return [
            tow_km_s + per_climb * climb_km_s
            for tow_km_s, climb_km_s in zip(tows_km_s, climbs_km_s, strict=True)
        ]

    def propellant_kg(
        self, order: Sequence[int], legs_km_s: Sequence[float], departs_s: Sequence[float] = ()
    ) -> float:
        return self._propellant_kg(order, legs_km_s, self._tows_km_s(order, departs_s))

    def masses(self, order: Sequence[int], legs_km_s: Sequence[float]) -> Masses:
        return self._masses(order, legs_km_s, self._tows_km_s(order))

    # The slopes of the rank, by which the refinement adds up the legs of one order

    def weights(self, order: Sequence[int], legs_km_s: Sequence[float]) -> list[float]:
        """Return what a little more ΔV on each leg adds to the rank, relative to the first leg."""
        if not self._has_unequal_weights(legs_km_s):
            return [1.0] * len(legs_km_s)
        base_kg = self.propellant_kg(order, legs_km_s)
        added_kg = [
            self.propellant_kg(order, _probed(legs_km_s, leg)) - base_kg
            for leg in range(len(legs_km_s))
        ]
        return [leg_kg / added_kg[0] for leg_kg in added_kg]

    def tow_weights(self, order: Sequence[int], legs_km_s: Sequence[float]) -> list[float]:
        """Return what more that ΔV adds if it is flown in tow."""
        # Only a tow that depends on its date can change while the epochs move.
        if not (self._has_unequal_weights(legs_km_s) and self.problem.leg_model.has_dated_tows):
            return [0.0] * len(legs_km_s)
        tows_km_s = np.minimum(self._tows_km_s(order)[: len(legs_km_s)], legs_km_s).tolist()
        base_kg = self._propellant_kg(order, legs_km_s, tows_km_s)
        first_leg_kg = self._propellant_kg(order, _probed(legs_km_s, 0), tows_km_s) - base_kg
        weights = []
        for leg in range(len(legs_km_s)):
            probed_km_s = _probed(legs_km_s, leg)
            alone_kg = self._propellant_kg(order, probed_km_s, tows_km_s)
            in_tow_kg = self._propellant_kg(order, probed_km_s, _probed(tows_km_s, leg))
            weights.append((in_tow_kg - alone_kg) / first_leg_kg)
        return weights

    def penalty_weight(self, order: Sequence[int], legs_km_s: Sequence[float]) -> float:
        """Return what a little more penalty adds to the rank, relative to ΔV on the first leg."""
        if self.problem.penalty is None or not self._has_unequal_weights(legs_km_s):
            return 1.0
        base_kg = self.propellant_kg(order, legs_km_s)
        added_kg = self.propellant_kg(order, _probed(legs_km_s, 0)) - base_kg
        return NEGLIGIBLE_KM_S / self._as_km_s(added_kg)

    def _has_unequal_weights(self, legs_km_s: Sequence[float]) -> bool:
        """Legs differ in the propellant that their ΔV takes, if the tour can be flown at all."""
        return self._is_by_propellant and math.isfinite(sum(legs_km_s))

    @cached_property
    def _relative_worths(self) -> Floats:
        """The worth of each place, over the greatest. A start is worth nothing."""
        worths = [body.worth for body in self.problem.targets]
        if self.problem.has_start:
            worths.insert(0, 0.0)
        return np.asarray(np.divide(worths, max(worths)))

    @cached_property
    def _launch_penalties_km_s(self) -> Floats:
        return self.problem.penalty_km_s(LAUNCH, np.arange(len(self.problem.places)), 0.0, 0.0)

    def _tows_km_s(self, order: Sequence[int], departs_s: Sequence[float] = ()) -> list[float]:
        """Return what each place's tow costs. Departures that are not given are evenly spread."""
        if not self.problem.leg_model.has_dated_tows:
            return [self._tow_km_s(place) for place in order]
        dates_s = np.linspace(0.0, self.problem.rules.duration_s, len(order)).tolist()
        dates_s[: len(departs_s)] = departs_s
        tows_km_s = map(self._dated_tow_km_s, order, dates_s)
        # A tow that is out of reach has no estimate, and the cost of its leg says so already.
        return [0.0 if math.isnan(tow_km_s) else tow_km_s for tow_km_s in tows_km_s]

    def _propellant_kg(
        self, order: Sequence[int], legs_km_s: Sequence[float], tows_km_s: Sequence[float]
    ) -> float:
        return self._masses(order, legs_km_s, tows_km_s).total_propellant_kg

    def _masses(
        self, order: Sequence[int], legs_km_s: Sequence[float], tows_km_s: Sequence[float]
    ) -> Masses:
        problem = self.problem
        assert problem.spacecraft is not None
        loads = []
        for leg, (place, leg_km_s) in enumerate(zip(order, legs_km_s, strict=False)):
            leaves_last_target = leg == len(order) - 1
            is_closing = leaves_last_target and problem.end == END_ORBIT
            tow_km_s = min(tows_km_s[leg], leg_km_s)
            # A second engine's burns end the tow, and begin the rest of the leg.
            burns = self._second_engine_burns(place, is_closing)
            burns_in_tow_km_s = sum(burn.dv_km_s for burn in burns if burn.towed_kg)
            burns_alone_km_s = sum(burn.dv_km_s for burn in burns if not burn.towed_kg)
            manoeuvres = [
                Manoeuvre(tow_km_s - burns_in_tow_km_s, problem.services[place].towed_kg),
                *burns,
                Manoeuvre(leg_km_s - tow_km_s - burns_alone_km_s),
            ]
            loads.append(LegLoad(manoeuvres, reaches_target=not leaves_last_target))
        return masses_of(problem.spacecraft, problem.rules, loads)

    def _as_km_s(self, propellant_kg: float) -> float:
        """Return the ΔV that this propellant would give the dry chaser, to first order."""
        craft = self.problem.spacecraft
        assert craft is not None
        exhaust_km_s = craft.isp_s * STANDARD_GRAVITY_KM_S2
        return min(exhaust_km_s * propellant_kg / craft.dry_mass_kg, _OVER_LIMIT_RANK)


def _probed(legs_km_s: Sequence[float], leg: int) -> list[float]:
    """Return the legs' ΔVs with a little more on one."""
    probed_km_s = list(legs_km_s)
    probed_km_s[leg] += NEGLIGIBLE_KM_S
    return probed_km_s
