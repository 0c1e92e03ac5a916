"""Planning for an engine of finite thrust, whose pace depends on the propellant for later legs.

The tour is found for a chaser of one mass, which no departure is expected to exceed. Then each
leg, from the last to the first, is designed again for the mass that it really leaves with.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from orbtour.analysis.propulsion.finite_thrust import duty_faults
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import by_id
from orbtour.mission.arc_masses import flown_with
from orbtour.mission.engine import Engine, LegPropulsion, ThrustArc
from orbtour.mission.plan import Leg, total_km_s
from orbtour.mission.propulsion import needs_last_burn
from orbtour.mission.weighing import masses_of
from orbtour.planner.problem import Draft, Method, NoTourError, PlannedLeg, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.leg_penalties import without_penalty
from orbtour.planner.search.objective import Objective
from orbtour.planner.search.timetable import Tour
from orbtour.planner.search.tours import TourSearch
from orbtour.routing.tuning import TUNING

_QUICK_SEARCH_TOURS = 3
_MOST_GUESSES = 4
# The full search may find a tour that needs more propellant than the quick search's does.
_PROPELLANT_FACTOR = 1.1
# A leg is not designed again if its mass has fallen by less than this share.
_SAME_MASS_SHARE = 0.005
# A leg is designed for a little more than its mass, as the new design may burn a little more.
_MASS_FACTOR = 1.0005


def plan_until_masses_agree(problem: Problem, run: Run, method: Method) -> Draft:
    """Plan with a method that knows one mass, and raise that mass until every leg can be flown."""
    for _ in range(_MOST_GUESSES):
        draft = method(problem, run)
        if not draft.legs:
            return draft
        legs = _with_own_masses(problem, draft.legs)
        if legs is not None:
            last_stage = replace(draft.stages[-1], dv_km_s=total_km_s(legs))
            return replace(draft, legs=legs, stages=(*draft.stages[:-1], last_stage))
        needed_kg = max(_departure_kg(problem, draft.legs), problem.chaser_kg)
        problem = replace(problem, mass_kg=(1.0 + _SAME_MASS_SHARE) * needed_kg)
    raise NoTourError("no tour was found that the engine can fly with the propellant that it needs")


def with_tour_mass(problem: Problem, run: Run) -> tuple[Problem, list[Tour]]:
    """The problem with the mass that a quick search finds it to need, and that search's tours."""
    tours: list[Tour] = []
    if not problem.rules.legs:
        return _with_reentry_mass(problem), tours
    for _ in range(_MOST_GUESSES):
        if not problem.makes_last_burns:
            return problem, []
        objective = Objective(problem)
        search = TourSearch(problem, objective, run, TUNING.quick_effort)
        tours = [without_penalty(problem, tour) for tour in search.next_round(_QUICK_SEARCH_TOURS)]
        if not tours:
            break
        best = tours[0]
        legs_km_s = objective.shared(best.order, best.cost_km_s)
        propellant_kg = objective.propellant_kg(best.order, legs_km_s)
        if problem.empty_kg + propellant_kg <= problem.chaser_kg:
            break
        heavier = replace(problem, mass_kg=problem.empty_kg + _PROPELLANT_FACTOR * propellant_kg)
        has_last_arcs = problem.leg_model.has_last_arcs and needs_last_burn(problem.rules.tow)
        if has_last_arcs or not heavier.makes_last_burns:
            # A last arc has little thrust to spare, so no more mass is assumed than it will push.
            # An earlier leg is designed again for its own mass, as every leg is.
            reentry_kg = _mass_at_first_reentry_kg(objective, best.order, legs_km_s)
            if reentry_kg <= problem.chaser_kg:
                break
            heavier = replace(problem, mass_kg=(1.0 + _SAME_MASS_SHARE) * reentry_kg)
        problem = heavier
    return problem, tours


def _with_reentry_mass(problem: Problem) -> Problem:
    """If the only leg has a last burn, the problem with the least mass that such a leg needs."""
    rules = problem.rules
    if not (problem.leg_model.has_last_arcs and rules.ends_on_orbit):
        return problem
    for _ in range(_MOST_GUESSES):
        model, objective = problem.leg_model, Objective(problem)
        served = (each for each in enumerate(problem.targets) if model.makes_last_burn(each[1]))
        masses_kg = []
        for place, body in islice(served, _QUICK_SEARCH_TOURS):
            cost_km_s = model.rough_km_s(body, None, rules.stay_s, rules.duration_s)
            if math.isfinite(cost_km_s):
                masses_kg.append(objective.masses([place], [cost_km_s]).departure_kg[0])
        if min(masses_kg, default=0.0) <= problem.chaser_kg:
            break
        problem = replace(problem, mass_kg=(1.0 + _SAME_MASS_SHARE) * min(masses_kg))
    return problem


def _mass_at_first_reentry_kg(
    objective: Objective, order: Sequence[int], legs_km_s: Sequence[float]
) -> float:
    """The estimate of the mass with which the first leg that has a last burn departs."""
    problem = objective.problem
    first = len(order) - 1
    if needs_last_burn(problem.rules.tow):
        first = 1 if problem.has_start else 0
    return objective.masses(order, legs_km_s).departure_kg[first]


def with_leg_mass(problem: Problem, leg: PlannedLeg) -> Problem:
    """The problem with the mass that a rough design of its one leg needs."""
    for _ in range(_MOST_GUESSES):
        cost_km_s = problem.leg_model.rough_km_s(*leg)
        if math.isinf(cost_km_s):
            break
        propellant_kg = Objective(problem).propellant_kg(order=(0, 1), legs_km_s=[cost_km_s])
        mass_kg = problem.empty_kg + propellant_kg
        if mass_kg <= problem.chaser_kg:
            break
        problem = replace(problem, mass_kg=_MASS_FACTOR * mass_kg)
    return problem


def _with_own_masses(problem: Problem, legs: tuple[Leg, ...]) -> tuple[Leg, ...] | None:
    """The legs with the masses that the later ones give them. None if one is then too heavy."""
    later_legs: list[Leg] = []
    for index in reversed(range(len(legs))):
        arrived_s = legs[index - 1].arrive_s if index > 0 else 0.0
        fitted = _fitted(problem, legs[index], later_legs, arrived_s)
        if fitted is None:
            return None
        later_legs.insert(0, fitted)
    return tuple(later_legs)


def _fitted(problem: Problem, leg: Leg, later_legs: list[Leg], arrived_s: float) -> Leg | None:
    """The best design of a leg for its own mass, and for the duty that later legs leave it."""
    engine = problem.engine
    assert engine is not None
    later_arcs = _arcs_before(later_legs, leg.arrive_s + DAY_S)
    arrivals_s = _arrivals_to_try_s(problem, engine, leg, later_arcs, arrived_s)

    flyable: list[Leg] = []
    trial = leg
    for redesigns in range(_MOST_GUESSES + 1):
        mass_kg = _departure_kg(problem, [trial, *later_legs])
        throttled = flown_with(trial, LegPropulsion(engine.thrust_n, engine.isp_s, mass_kg))
        if _engine_can_fly(engine, throttled.thrust_arcs, later_arcs):
            flyable.append(replace(throttled, estimate_km_s=leg.estimate_km_s))
            if mass_kg > (1.0 - _SAME_MASS_SHARE) * _flown_kg(trial):
                break
        if redesigns == _MOST_GUESSES:
            break
        redesigned = _redesigned(problem, leg, _MASS_FACTOR * mass_kg, later_arcs, arrivals_s)
        if redesigned is None:
            break
        trial = redesigned
    return min(flyable, key=_flown_kg, default=None)


def _arcs_before(legs: Sequence[Leg], t_s: float) -> tuple[ThrustArc, ...]:
    return tuple(arc for leg in legs for arc in leg.thrust_arcs if arc.start_s < t_s)


def _arrivals_to_try_s(
    problem: Problem, engine: Engine, leg: Leg, later_arcs: Sequence[ThrustArc], arrived_s: float
) -> list[float]:
    """When a new design of a leg may arrive, in order of preference."""
    rules = problem.rules
    if leg.target is None:  # A leg to an orbit takes as long as it needs.
        return [min(rules.duration_s, arrived_s + (rules.max_leg_s or math.inf))]
    arrivals_s = [leg.arrive_s]
    if later_arcs:
        # If all else fails, the chaser arrives early, so that the engine rests at the target.
        early_s = later_arcs[0].start_s - engine.rest_s
        is_in_window = rules.stop(leg.target).earliest_s <= early_s < leg.arrive_s
        if is_in_window and rules.allows_flight(leg.depart_s, early_s):
            arrivals_s.append(early_s)
    return arrivals_s


def _engine_can_fly(
    engine: Engine, arcs: tuple[ThrustArc, ...], later_arcs: tuple[ThrustArc, ...]
) -> bool:
    is_strong_enough = all(arc.throttle <= 1.0 for arc in arcs)
    return is_strong_enough and not any(duty_faults(arcs + later_arcs, engine))


def _redesigned(
    problem: Problem,
    leg: Leg,
    mass_kg: float,
    later_arcs: tuple[ThrustArc, ...],
    arrivals_s: Sequence[float],
) -> Leg | None:
    """The leg designed for another mass, with the first of these arrivals that has a design."""
    # This is a ThrustLegModel. To import that class would load its kernels for every plan.
    model: Any = replace(problem, mass_kg=mass_kg).leg_model
    model = replace(model, later_arcs=later_arcs)
    bodies = by_id(problem.bodies)
    origin = bodies.get(leg.origin)
    target = bodies.get(leg.target)
    for arrive_s in arrivals_s:
        design: Leg | None = model.design(origin, target, leg.depart_s, arrive_s)
        if design is not None:
            return design
    return None


def _departure_kg(problem: Problem, legs: Sequence[Leg]) -> float:
    """The mass with which the first of a tour's last legs departs."""
    assert problem.spacecraft is not None
    loads = [leg.load(problem.rules) for leg in legs]
    return masses_of(problem.spacecraft, problem.rules, loads).departure_kg[0]


def _flown_kg(leg: Leg) -> float:
    """The mass that a leg's throttles are set for."""
    assert leg.propulsion is not None
    return leg.propulsion.mass_kg
