"""What a campaign's search is given."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

from orbtour.astro.constants import DAY_S
from orbtour.errors import InfeasibleError, InputError
from orbtour.mission.campaign import Fleet
from orbtour.mission.mission import Mission, Spacecraft
from orbtour.mission.rules import Rules, Stop
from orbtour.planner.problem import Problem
from orbtour.planner.setup.from_mission import set_up

_USUAL_VISITS = 10  # of one vehicle: where the search for their number begins
_SAMPLED = 30


@dataclass(frozen=True)
class CampaignProblem:
    """The objects and the rules of all missions together. `rules.visit` counts over the fleet."""

    problem: Problem
    fleet: Fleet
    spacecraft: Spacecraft | None
    budget_km_s: float | None  # of each vehicle
    reserve: float = 0.0  # the share of the tank and of the budget that the search leaves unused

    @classmethod
    def of(cls, mission: Mission, fleet: Fleet) -> "CampaignProblem":
        """Raise InputError if the rules contradict each other or the catalogue."""
        craft = mission.spacecraft
        if mission.order is not None:
            raise InputError("a campaign chooses each vehicle's order, so it takes no order")
        if fleet.prices_mass and craft is None:
            raise InputError("a cost per kg needs the launch mass: give --dry-mass and --isp")
        if mission.minimize == "propellant" and not fleet.prices_mass:
            raise InputError(
                "a campaign minimises ΔV or cost; for propellant, give --cost-per-kg 1"
            )
        if mission.start_state and fleet.gap_days is not None and fleet.vehicles != 1:
            raise InputError(
                "--start-state holds at one date, so missions cannot follow one another from it: "
                "drop --gap, or give --start or --start-altitude"
            )
        unlimited = craft and replace(craft, propellant_kg=None)
        problem = set_up(replace(mission, budget_km_s=None, spacecraft=unlimited), shared=True)
        whole = cls(problem, fleet, craft, mission.budget_km_s)
        if fleet.vehicles != "auto" and fleet.vehicles > whole.rules.visit:
            visit = whole.rules.visit
            raise InputError(f"{fleet.vehicles} vehicles are more than the {visit} visits")
        if whole.most_vehicles < (1 if fleet.vehicles == "auto" else fleet.vehicles):
            raise InfeasibleError(
                f"the calendar of {mission.duration_days:g} days has room for only "
                f"{whole.most_vehicles} missions, even if each visits a single object"
            )
        if craft and craft.engine:
            kits_kg = craft.kit_mass_kg * math.ceil(whole.rules.visit / whole.first_guess)
            return whole.weighing(craft.dry_mass_kg + kits_kg)
        return whole

    @property
    def rules(self) -> Rules:
        return self.problem.rules

    @property
    def stops(self) -> list[Stop]:
        """The rules at each target."""
        return self.problem.stops[self.problem.has_start :]

    @cached_property
    def closings_s(self) -> list[float]:
        """How long a last leg to an orbit takes, from some targets and from the heaviest."""
        if not self.rules.ends_on_orbit:
            return [0.0]
        targets = self.problem.targets
        heaviest = max(targets, key=lambda body: self.rules.stop(body.id).mass_kg or 0.0)
        sample = heaviest, *targets[:: len(targets) // _SAMPLED + 1]
        closings_s = map(self.problem.leg_model.closing_s, sample)
        return [t_s for t_s in closings_s if t_s < self.rules.duration_s] or [0.0]

    @property
    def gap_s(self) -> float | None:
        return None if self.fleet.gap_days is None else self.fleet.gap_days * DAY_S

    @property
    def most_vehicles(self) -> int:
        rules, gap_s = self.rules, self.gap_s
        stay_s = min(stop.stay_s for stop in self.stops)
        if gap_s is None or not stay_s + gap_s:
            return rules.visit if stay_s <= rules.duration_s else 0
        return min(math.floor((rules.duration_s + gap_s) / (stay_s + gap_s)), rules.visit)

    @property
    def first_guess(self) -> int:
        """How many vehicles to try first."""
        if self.fleet.vehicles != "auto":
            return self.fleet.vehicles
        return min(max(round(self.rules.visit / _USUAL_VISITS), 2), max(self.most_vehicles // 2, 1))

    def share_s(self, vehicles: int) -> float:
        """The time that each vehicle has if all have the same."""
        if self.gap_s is None:
            return self.rules.duration_s
        return (self.rules.duration_s + self.gap_s) / vehicles - self.gap_s

    def mean_worth(self, targets: Collection[str]) -> float:
        """What a cost is divided by to rank it: 1, unless objects are chosen for their value."""
        problem = self.problem
        if not (problem.is_choice and problem.has_values and targets):
            return 1.0
        worths = {body.id: body.worth for body in problem.targets}
        return fmean(worths[i] for i in targets) / fmean(worths.values()) + 1e-6

    def weighing(self, mass_kg: float | None) -> "CampaignProblem":
        """The same for an engine of finite thrust that pushes this mass."""
        return replace(self, problem=replace(self.problem, mass_kg=mass_kg))

    def among(self, ids: frozenset[str]) -> "CampaignProblem":
        """The same with only these targets."""
        problem = self.problem
        kept = (body for body in problem.targets if body.id in ids)
        bodies = *problem.bodies[: self.rules.start is not None], *kept
        rules = replace(self.rules, stops=tuple(s for s in self.rules.stops if s.id in ids))
        return replace(self, problem=replace(problem, bodies=bodies, rules=rules))
