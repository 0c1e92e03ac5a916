"""A campaign's question: the objects, the rules and the fleet, found to be consistent."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

import numpy as np

from orbtour.analysis.drag import raan_rate_rad_s
from orbtour.astro.constants import DAY_S
from orbtour.errors import InfeasibleError, InputError, counted
from orbtour.mission.campaign import Fleet
from orbtour.mission.checks import check_haste_is_limited
from orbtour.mission.mission import Mission, Spacecraft
from orbtour.mission.rules import ROUNDING_S, Rules, Stop
from orbtour.mission.service import Service
from orbtour.planner.diagnosis.weak_last_burn import check_last_burns_of_fleet
from orbtour.planner.problem import Problem
from orbtour.planner.setup.from_mission import set_up
from orbtour.routing.objective import LEAST_WORTH
from orbtour.routing.schedule import Route
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats
from orbtour.transfers.estimates.apsides import mean_radius_km


@dataclass(frozen=True)
class CampaignProblem:
    """The objects and the rules of all missions together."""

    problem: Problem
    """The planner's problem, with no tank and no budget. Its `visit` counts over all vehicles."""
    fleet: Fleet
    spacecraft: Spacecraft | None
    budget_km_s: float | None
    """The most ΔV that each vehicle may spend."""
    reserve: float = 0.0
    """The share of the tank and of the budget that the search leaves unused."""

    @classmethod
    def of(cls, mission: Mission, fleet: Fleet) -> "CampaignProblem":
        """Raise InputError if the rules contradict each other or the catalogue."""
        _check_options(mission, fleet)
        craft = mission.spacecraft
        # The planner would visit as many objects as one tank or budget allows, so it gets neither.
        unlimited = replace(mission, budget_km_s=None)
        if craft is not None:
            unlimited = replace(unlimited, spacecraft=replace(craft, propellant_kg=None))
        campaign = cls(
            problem=set_up(unlimited, shared=True),
            fleet=fleet,
            spacecraft=craft,
            budget_km_s=mission.budget_km_s,
        )

        visits = campaign.rules.visit
        fewest_vehicles = 1 if fleet.vehicles == "auto" else fleet.vehicles
        if fleet.vehicles != "auto" and fleet.vehicles > visits:
            raise InputError(f"{fleet.vehicles} vehicles are more than the {visits} visits")
        if campaign.rules.min_leg_s:
            _check_least_flights(campaign)
        if campaign.most_vehicles < fewest_vehicles:
            raise InfeasibleError(
                f"the calendar of {mission.duration_days:g} days has room for only "
                f"{campaign.most_vehicles} missions, even if each visits a single object"
            )
        if craft and craft.propulsion.depends_on_mass:
            # The first guess is the mass without propellant. The search raises it as it must.
            kits_kg = craft.kit_mass_kg * math.ceil(visits / campaign.first_fleet_size)
            check_last_burns_of_fleet(campaign.with_chaser_mass(craft.dry_mass_kg).problem)
            return campaign.with_chaser_mass(craft.dry_mass_kg + kits_kg)
        return campaign

    @property
    def rules(self) -> Rules:
        return self.problem.rules

    @property
    def stops(self) -> list[Stop]:
        """The rules at each target."""
        return self.problem.stops[self.first_target_place :]

    @property
    def first_target_place(self) -> int:
        """The planner's number for the first target. Its place 0 is the start, if there is one."""
        return 1 if self.problem.has_start else 0

    @property
    def services(self) -> list[Service]:
        """What the chaser does at each target."""
        return self.problem.services[self.first_target_place :]

    def place_of(self, site: int) -> int:
        """Return the planner's number for a target that routes number from 0."""
        return self.first_target_place + site

    def start_s(self, route: Route) -> float:
        """Return when a route's mission begins."""
        if self.rules.launched:
            return route.arrivals[0] if route.arrivals else route.start
        # The grid puts a start's arrival one stay before its departure.
        return max(round(route.start + min(stop.stay_s for stop in self.stops), 6), 0.0)

    @property
    def overhead(self) -> float:
        """What is added to a cost before it is divided by the worth. Prices make their own."""
        is_by_worth = self.problem.is_choice and self.problem.has_values
        return self.problem.overhead_km_s if is_by_worth and not self.fleet.is_priced else 0.0

    @cached_property
    def closings_s(self) -> list[float]:
        """How long the last leg to an end orbit takes, from the heaviest target and some others."""
        if not self.rules.ends_on_orbit:
            return [0.0]
        targets = self.problem.targets
        heaviest = max(targets, key=lambda body: self.rules.stop(body.id).mass_kg or 0.0)
        stride = len(targets) // TUNING.sampled_targets + 1
        sample = [heaviest, *targets[::stride]]
        closings_s = [self.problem.leg_model.closing_s(body) for body in sample]
        return [t_s for t_s in closings_s if t_s < self.rules.duration_s] or [0.0]

    @property
    def gap_s(self) -> float | None:
        """The least time between two missions, or None if they may fly at the same time."""
        return None if self.fleet.gap_days is None else self.fleet.gap_days * DAY_S

    @property
    def most_vehicles(self) -> int:
        """How many missions fit into the calendar if each visits a single object."""
        rules = self.rules
        least_s = rules.least_duration_s([min(stop.stay_s for stop in self.stops)])
        calendar_s = rules.duration_s + ROUNDING_S
        if self.gap_s is None or least_s + self.gap_s == 0.0:
            return rules.visit if least_s <= calendar_s else 0
        missions = math.floor((calendar_s + self.gap_s) / (least_s + self.gap_s))
        return min(missions, rules.visit)

    @property
    def first_fleet_size(self) -> int:
        """How many vehicles to try first."""
        if self.fleet.vehicles != "auto":
            return self.fleet.vehicles
        usual = max(round(self.rules.visit / TUNING.usual_visits), 2)
        return min(usual, max(self.most_vehicles // 2, 1))

    def share_s(self, vehicles: int) -> float:
        """Return the time that each vehicle has if all have the same."""
        if self.gap_s is None:
            return self.rules.duration_s
        return (self.rules.duration_s + self.gap_s) / vehicles - self.gap_s

    def least_calendar_s(self, vehicles: int) -> float:
        """Return the time that this many vehicles need for their stays, least flights and gaps."""
        rules = self.rules
        stays_s = sorted(stop.stay_s for stop in self.stops)[: rules.visit]
        if self.gap_s is None:
            return rules.least_duration_s(stays_s[: math.ceil(rules.visit / vehicles)])
        # The total is the same however the visits are shared.
        others_s = sum(rules.least_duration_s([stay_s]) for stay_s in stays_s[: vehicles - 1])
        last_s = rules.least_duration_s(stays_s[vehicles - 1 :])
        return others_s + last_s + (vehicles - 1) * self.gap_s

    def mean_worth(self, targets: Collection[str]) -> float:
        """Return the mean worth of these targets, relative to that of all.

        Campaigns are ranked by their cost divided by this. It is 1 unless objects are chosen for
        their value.
        """
        problem = self.problem
        if not (problem.is_choice and problem.has_values and targets):
            return 1.0
        worths = {body.id: body.worth for body in problem.targets}
        return fmean(worths[id] for id in targets) / fmean(worths.values()) + LEAST_WORTH

    def with_chaser_mass(self, mass_kg: float | None) -> "CampaignProblem":
        """Return the problem with legs estimated for a chaser of this mass."""
        return replace(self, problem=replace(self.problem, mass_kg=mass_kg))

    def with_targets(self, ids: Collection[str]) -> "CampaignProblem":
        """Return the problem with only these targets."""
        kept = frozenset(ids)
        bodies = tuple(body for body in self.problem.targets if body.id in kept)
        if self.rules.start is not None:
            bodies = (self.problem.bodies[0], *bodies)
        stops = tuple(stop for stop in self.rules.stops if stop.id in kept)
        problem = replace(self.problem, bodies=bodies, rules=replace(self.rules, stops=stops))
        return replace(self, problem=problem)


def start_node_rate_rad_s(problem: Problem, first_i_rad: Floats) -> Floats:
    """Return how fast the start orbit's node drifts while a later mission waits to begin.

    There is one rate for each inclination of a first target, since a start orbit with no
    inclination of its own takes that one. The rates are zero unless the node was given.
    """
    orbit = problem.rules.start_orbit
    if orbit is None or orbit.node_deg is None:
        return np.zeros(len(first_i_rad))
    zonals = problem.motion.zonals
    mean = np.zeros((len(first_i_rad), 6))
    mean[:, 3] = first_i_rad if orbit.inclination_deg is None else np.radians(orbit.inclination_deg)
    mean[:, 0] = mean_radius_km(orbit.altitude_km, float(mean[0, 3]), zonals)
    return raan_rate_rad_s(mean, zonals)


def _check_least_flights(campaign: CampaignProblem) -> None:
    """Refuse a least flight for which no fleet that is allowed has the time."""
    rules = campaign.rules
    if rules.min_leg_s > rules.duration_s:
        raise InputError("--min-leg is longer than the whole calendar (--duration)")
    vehicles = campaign.fleet.vehicles
    if vehicles == "auto":
        # The time only rises or only falls with the number of vehicles.
        vehicles = min(1, rules.visit, key=campaign.least_calendar_s)
    needed_s = campaign.least_calendar_s(vehicles)
    if needed_s > rules.duration_s + ROUNDING_S:
        raise InputError(
            f"with flights of at least {rules.min_leg_s / DAY_S:g} days, "
            f"{counted(rules.visit, 'visit')} by {counted(vehicles, 'vehicle')} would take "
            f"{needed_s / DAY_S:.9g} days, and the calendar has {rules.duration_s / DAY_S:.9g}; "
            "shorten --min-leg or lengthen --duration"
        )


def _check_options(mission: Mission, fleet: Fleet) -> None:
    if mission.order is not None:
        raise InputError("a campaign chooses each vehicle's order, so it takes no order")
    if fleet.prices_mass and mission.spacecraft is None:
        raise InputError("a cost per kg needs the launch mass: give --dry-mass and --isp")
    if mission.minimize == "propellant" and not fleet.prices_mass:
        raise InputError("a campaign minimises ΔV or cost; for propellant, give --cost-per-kg 1")
    check_haste_is_limited(mission)
    if mission.minimize == "time" and fleet.vehicles == "auto":
        raise InputError(
            "--minimize time does not weigh costs, so it cannot choose the number of vehicles: "
            "give it, as in --vehicles 3"
        )
    if mission.start_state and fleet.gap_days is not None and fleet.vehicles != 1:
        raise InputError(
            "--start-state holds at one date, so missions cannot follow one another from it: "
            "drop --gap, or give --start or --start-altitude"
        )
