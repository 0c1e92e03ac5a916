"""All that the search for one number of vehicles works on, and how any worker comes by it."""

import math
import threading
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from orbtour.astro.constants import STANDARD_GRAVITY_KM_S2
from orbtour.campaign.calendar import Calendar
from orbtour.campaign.problem import CampaignProblem
from orbtour.campaign.routes import Terms
from orbtour.campaign.schedule import Tour
from orbtour.campaign.table import CampaignTable, Each, build_table
from orbtour.campaign.tariff import MOST_KM_S, Load, Tariff, bill
from orbtour.planner.search.corrections import CostCorrections
from orbtour.planner.search.cost_table import LegCostTable, to_singles
from orbtour.planner.search.leg_costs import LegCosts
from orbtour.runtime.kernels import Floats
from orbtour.transfers.estimates.base import NO_LEG_KM_S

_TABLES_KEPT = 4  # by each process: for a number of vehicles, its two neighbours, and polishing
_LEEWAY = 0.3  # of a step, on a coarse grid between circles: see `LegCosts`
_TIE_BREAK = 1e-3  # the price of 1 km/s in launches, where only launches have a price
_LEAST_LEG = 0.05  # of a typical one, so that free legs leave some temperature

_lock = threading.Lock()
_built: dict[str, tuple[CampaignTable, dict[int, "Board"]]] = {}


@dataclass(frozen=True)
class Board:
    """The cost table with two nodes for each vehicle, and the rules as kernels read them."""

    calendar: Calendar
    table: LegCostTable
    terms: Terms
    vehicles: int
    tows_km_s: Floats  # [object]: the part of any leg from it that no choice changes

    @property
    def is_choice(self) -> bool:
        return self.terms.visit < len(self.terms.worths) - 1

    def beginning(self, vehicle: int) -> int:
        return len(self.terms.worths) + 2 * vehicle

    def steps(self, tour: Tour) -> list[int]:
        steps = self.calendar.steps(np.array(tour.arrivals_s))
        return np.clip(steps, 0, self.table.last).tolist()  # type: ignore[no-any-return]

    def limits(self, tours: Sequence[Tour]) -> list[tuple[int, int]]:
        """The first step at which each tour may begin, and the last at which it may finish."""
        calendar = self.calendar
        if not self.terms.consecutive:
            return [(0, calendar.closes)] * len(tours)
        opens = [0, *(calendar.opening(tour.opens_s) for tour in tours[1:])]
        closes = [*(step - calendar.gap for step in opens[1:]), calendar.closes]
        return list(zip(opens, closes, strict=True))

    def empty_tours(self) -> list[Tour]:
        """They share the calendar equally."""
        calendar = self.calendar
        share = self.terms.consecutive * (calendar.closes + calendar.gap) / self.vehicles
        opens_s = (calendar.grid.step_s * round(k * share) for k in range(self.vehicles))
        return [Tour(opens_s=t_s, start_s=t_s) for t_s in opens_s]

    def leg_km_s(self, tours: Sequence[Tour]) -> float:
        """About what a leg of these tours costs: the scale of temperatures and prizes."""
        legs_km_s = [
            guess_km_s[tour.order[place + 1]] - self.tows_km_s[tour.order[place]]
            for tour in tours
            for place, guess_km_s in enumerate(self._guesses_km_s(tour)[:-1])
        ]
        flown_km_s = [km_s for km_s in legs_km_s if km_s < 0.5 * NO_LEG_KM_S]
        typical_km_s = self.table.typical_km_s
        return max(float(np.mean(flown_km_s or [typical_km_s])), _LEAST_LEG * typical_km_s)

    def cost_per_km_s(self, leg_km_s: float) -> float:
        """What more ΔV costs a mission of the mean length and of such legs."""
        tariff, visits = self.terms.tariff, math.ceil(self.terms.visit / self.vehicles)
        load = Load(visits, visits * float(tariff.shed_kg[1:].mean()), 0.0)
        dv_km_s = visits * (leg_km_s + float(self.tows_km_s[1:].mean()))
        return bill(tariff, load, min(dv_km_s, tariff.exhaust_km_s)).per_km_s

    def detours_km_s(self, tours: Sequence[Tour]) -> Floats:
        """For each object, a guess at the least that it adds, or would add, to any of the tours."""
        least_km_s = np.full(len(self.terms.worths), np.inf)
        for tour in (tour for tour in tours if len(tour.order) > 1):
            order, near_km_s = list(tour.order), self._guesses_km_s(tour)
            legs_km_s, skips_km_s = (np.diagonal(near_km_s[:, order], k) for k in (1, 2))
            between_km_s = near_km_s[:-1] + near_km_s[1:] - legs_km_s[:, None]
            detours_km_s = np.vstack([between_km_s, near_km_s[[0, -1]]]).min(axis=0)
            around_km_s = legs_km_s[:-1] + legs_km_s[1:]
            detours_km_s[order] = [legs_km_s[0], *(around_km_s - skips_km_s), legs_km_s[-1]]
            least_km_s = np.minimum(least_km_s, detours_km_s)
        return np.asarray(np.maximum(least_km_s - self.tows_km_s, 0.0))

    def launch_kg(self, tour: Tour) -> float:
        """A guess at a tour's launch mass; 0 if it cannot be flown."""
        tariff, begin, order = self.terms.tariff, self.beginning(0), list(tour.order)
        times = np.array(self.steps(tour), np.int64) >> self.terms.coarsening
        near = self.terms.nearness_km_s
        ends = near[order[:1], times[:1], begin], near[order, times, [*order[1:], begin + 1]]
        dv_km_s = sum(float(to_singles(each).sum()) for each in ends)
        shed_kg, allowance_km_s = tariff.shed_kg[order].sum(), tariff.allowance_km_s[order].sum()
        by_mass = tariff._replace(per_launch=tariff.dry_kg, per_km_s=0.0, per_kg=1.0, per_kg2=0.0)
        mass_kg = bill(by_mass, Load(len(order), shed_kg, allowance_km_s), dv_km_s).cost
        return mass_kg if dv_km_s < MOST_KM_S else 0.0

    def beyond_reach(self) -> list[int]:
        """The objects that a vehicle cannot take even if it takes no other."""
        table, tariff, begin = self.table, self.terms.tariff, self.beginning(0)

        def is_beyond(node: int) -> bool:
            ends = table.slots[:, begin, node], table.slots[:, node, begin + 1]
            dv_km_s = sum(float(to_singles(table.costs_km_s[slots]).min()) for slots in ends)
            load = Load(1, float(tariff.shed_kg[node]), float(tariff.allowance_km_s[node]))
            return bill(tariff, load, dv_km_s).excess_km_s > 0.0

        return list(filter(is_beyond, range(1, begin)))

    def _guesses_km_s(self, tour: Tour) -> Floats:
        """At [place, object]."""
        times = np.array(self.steps(tour), np.int64) >> self.terms.coarsening
        rows = self.terms.nearness_km_s[list(tour.order), times, : len(self.terms.worths)]
        return to_singles(rows).astype(np.float64)


@dataclass(frozen=True)
class BoardPlan:
    """How to build a board. It is small, and each process that meets it builds the table once."""

    whole: CampaignProblem
    calendar: Calendar
    corrections: CostCorrections
    around: tuple[Tour, ...] = ()  # for a fine calendar: the tours to be polished
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    def built(self, vehicles: int, each: Each = map) -> Board:
        with _lock:
            table, boards = _built.pop(self.key) if self.key in _built else (self._table(each), {})
            _built[self.key] = table, boards  # now the last to be dropped
            for key in list(_built)[:-_TABLES_KEPT]:
                del _built[key]
            if vehicles not in boards:
                for old in list(boards)[: 1 - _TABLES_KEPT]:
                    del boards[old]
                boards[vehicles] = self._board(table, vehicles)
            return boards[vehicles]

    def forget(self) -> None:
        """Free this process's table."""
        _built.pop(self.key, None)

    def _table(self, each: Each) -> CampaignTable:
        problem = self.whole.problem
        leeway = _LEEWAY if problem.motion.ephemeris.is_coplanar and not self.around else 0.0
        costs = LegCosts(problem, self.calendar.grid, self.corrections, leeway)
        return build_table(costs, self.calendar, self.around, each)

    def _board(self, table: CampaignTable, vehicles: int) -> Board:
        whole, problem = self.whole, self.whole.problem
        count, rules = len(problem.targets), whole.rules
        nodes = np.array([*range(count + 1), *[count + 1, count + 2] * vehicles])
        legs = table.legs._replace(slots=table.legs.slots.take(nodes, 1).take(nodes, 2))
        worths = np.ones(count + 1)
        if problem.is_choice and problem.has_values:
            worths[1:] = [body.worth for body in problem.targets]
            worths = worths / worths[1:].mean() + 1e-6
        required = np.array([0, *(stop.required or not problem.is_choice for stop in whole.stops)])
        tows_km_s = np.zeros(count + 1)
        if rules.tow:
            tows_km_s[1:] = np.nan_to_num([problem.leg_model.tow_km_s(b) for b in problem.targets])
        terms = Terms(
            _tariff(whole, tows_km_s), table.nearness_km_s.take(nodes, 0).take(nodes, 2),
            table.coarsening, worths, required, rules.visit, rules.visit - int(required.sum()),
            whole.gap_s is not None, self.calendar.gap, np.zeros(2),
        )  # fmt: skip
        return Board(self.calendar, legs, terms, vehicles, tows_km_s)


def _tariff(whole: CampaignProblem, tows_km_s: Floats) -> Tariff:
    fleet, rules, craft, usable = whole.fleet, whole.rules, whole.spacecraft, 1.0 - whole.reserve
    dry_kg, kit_kg, exhaust_km_s, tank_kg = 1.0, 0.0, MOST_KM_S, math.inf
    if craft:
        dry_kg, kit_kg = craft.dry_mass_kg, craft.kit_mass_kg
        exhaust_km_s = craft.isp_s * STANDARD_GRAVITY_KM_S2 / (1.0 + rules.margin_percent / 100)
        tank_kg = math.inf if craft.propellant_kg is None else usable * craft.propellant_kg
    towed_kg = np.array([0.0, *(stop.mass_kg or 0.0 for stop in whole.stops)])
    per_km_s = 0.0 if fleet.prices_mass else _TIE_BREAK * fleet.launch_cost or 1.0
    prices = fleet.launch_cost, per_km_s, fleet.cost_per_kg, fleet.cost_per_kg2
    budget_km_s = min(usable * (whole.budget_km_s or math.inf), MOST_KM_S)
    return Tariff._make([
        *map(float, (*prices, dry_kg, kit_kg, exhaust_km_s, tank_kg, budget_km_s)),
        kit_kg + towed_kg * np.expm1(tows_km_s / exhaust_km_s),
        np.full(len(towed_kg), float(rules.stay_dv_km_s)),
    ])  # fmt: skip
