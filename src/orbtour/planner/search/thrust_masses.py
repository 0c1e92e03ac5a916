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
from orbtour.planner.search.mass_guess import with_enough_mass
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.timetable import Tour
from orbtour.planner.search.tours import TourSearch
from orbtour.routing.tuning import TUNING


def plan_until_masses_agree(problem: Problem, run: Run, method: Method) -> Draft:
    """Plan with a method that knows one mass, and raise that mass until every leg can be flown."""
    flyable: Draft | None = None

    def next_guess_kg(weighed: Problem) -> float | None:
        nonlocal flyable
        draft = method(weighed, run)
        flyable = _with_own_masses(weighed, draft)
        if flyable is not None:
            return None
        needed_kg = max(_departure_kg(weighed, draft.legs), weighed.chaser_kg)
        return (1.0 + TUNING.mass_tolerance) * needed_kg

    with_enough_mass(problem, next_guess_kg)
    if flyable is None:
        raise NoTourError(
            "no tour was found that the engine can fly with the propellant that it needs"
        )
    return flyable


def with_tour_mass(problem: Problem, run: Run) -> tuple[Problem, list[Tour]]:
    """Return the problem with the mass that a quick search finds it to need, and those tours."""
    tours: list[Tour] = []

    def next_guess_kg(weighed: Problem) -> float | None:
        nonlocal tours
        tours = []
        if not weighed.makes_last_burns:
            return None
        ranking = TourRanking(weighed)
        search = TourSearch(weighed, ranking, run, TUNING.quick_effort)
        tours = [without_penalty(weighed, tour) for tour in search.next_round(TUNING.rival_tours)]
        return _heavier_for_tour_kg(ranking, tours[0]) if tours else None

    if not problem.rules.legs:
        return _with_reentry_mass(problem), []
    weighed = with_enough_mass(problem, next_guess_kg)
    return weighed, tours


def with_leg_mass(problem: Problem, leg: PlannedLeg) -> Problem:
    """Return the problem with the mass that a rough design of its one leg needs."""

    def next_guess_kg(weighed: Problem) -> float | None:
        cost_km_s = weighed.leg_model.rough_km_s(*leg)
        if math.isinf(cost_km_s):
            return None
        propellant_kg = TourRanking(weighed).propellant_kg(order=(0, 1), legs_km_s=[cost_km_s])
        mass_kg = weighed.empty_kg + propellant_kg
        if mass_kg <= weighed.chaser_kg:
            return None
        return (1.0 + TUNING.redesign_mass_margin) * mass_kg

    return with_enough_mass(problem, next_guess_kg)


def _heavier_for_tour_kg(ranking: TourRanking, tour: Tour) -> float | None:
    """Return the mass to guess for an estimated tour, or None if the problem's is enough."""
    problem = ranking.problem
    legs_km_s = ranking.shared_out_km_s(tour.order, tour.cost_km_s)
    propellant_kg = ranking.propellant_kg(tour.order, legs_km_s)
    if problem.empty_kg + propellant_kg <= problem.chaser_kg:
        return None
    # The full search may find a tour that needs more propellant than the quick one's does.
    mass_kg = problem.empty_kg + (1.0 + TUNING.quick_error) * propellant_kg
    has_last_arcs = problem.leg_model.has_last_arcs and needs_last_burn(problem.rules.tow)
    if not has_last_arcs and replace(problem, mass_kg=mass_kg).makes_last_burns:
        return mass_kg

    # A last arc has little thrust to spare, so no more mass is assumed than it will push. An
    # earlier leg is designed again for its own mass, as every leg is.
    reentry_kg = _mass_at_first_reentry_kg(ranking, tour.order, legs_km_s)
    return (1.0 + TUNING.mass_tolerance) * reentry_kg if reentry_kg > problem.chaser_kg else None


def _mass_at_first_reentry_kg(
    ranking: TourRanking, order: Sequence[int], legs_km_s: Sequence[float]
) -> float:
    """Estimate the mass with which the first leg that has a last burn departs."""
    problem = ranking.problem
    first = len(order) - 1
    if needs_last_burn(problem.rules.tow):
        first = 1 if problem.has_start else 0
    return ranking.masses(order, legs_km_s).departure_kg[first]


def _with_reentry_mass(problem: Problem) -> Problem:
    """If the only leg has a last burn, return the problem with the least mass that it needs."""
    rules = problem.rules
    if not (problem.leg_model.has_last_arcs and rules.ends_on_orbit):
        return problem

    def next_guess_kg(weighed: Problem) -> float | None:
        model = weighed.leg_model
        ranking = TourRanking(weighed)
        targets = weighed.targets
        served = (place for place, body in enumerate(targets) if model.makes_last_burn(body))
        masses_kg = []
        for place in islice(served, TUNING.rival_tours):
            cost_km_s = model.rough_km_s(targets[place], None, rules.stay_s, rules.duration_s)
            if math.isfinite(cost_km_s):
                masses_kg.append(ranking.masses([place], [cost_km_s]).departure_kg[0])
        least_kg = min(masses_kg, default=0.0)
        return (1.0 + TUNING.mass_tolerance) * least_kg if least_kg > weighed.chaser_kg else None

    return with_enough_mass(problem, next_guess_kg)


def _with_own_masses(problem: Problem, draft: Draft) -> Draft | None:
    """Give each leg the mass that the later ones leave it. Returns None if one is too heavy."""
    legs = draft.legs
    if not legs:
        return draft
    later_legs: list[Leg] = []
    for index in reversed(range(len(legs))):
        arrived_s = legs[index - 1].arrive_s if index > 0 else 0.0
        fitted = _fitted(problem, legs[index], later_legs, arrived_s)
        if fitted is None:
            return None
        later_legs.insert(0, fitted)
    last_stage = replace(draft.stages[-1], dv_km_s=total_km_s(later_legs))
    return replace(draft, legs=tuple(later_legs), stages=(*draft.stages[:-1], last_stage))


def _fitted(problem: Problem, leg: Leg, later_legs: list[Leg], arrived_s: float) -> Leg | None:
    """Return a leg's best design for its own mass, and for the duty that later legs leave it."""
    engine = problem.engine
    assert engine is not None
    later_arcs = _arcs_before(later_legs, leg.arrive_s + DAY_S)
    arrivals_s = _arrivals_to_try_s(problem, engine, leg, later_arcs, arrived_s)
    flyable: list[Leg] = []

    def better_mass_kg(design: Leg) -> float | None:
        """Keep a design if it flies with its true mass. Return any mass to design for instead."""
        mass_kg = _departure_kg(problem, [design, *later_legs])
        throttled = flown_with(design, LegPropulsion(engine.thrust_n, engine.isp_s, mass_kg))
        if _engine_can_fly(engine, throttled.thrust_arcs, later_arcs):
            flyable.append(replace(throttled, estimate_km_s=leg.estimate_km_s))
            if mass_kg > (1.0 - TUNING.mass_tolerance) * _flown_kg(design):
                return None
        return (1.0 + TUNING.redesign_mass_margin) * mass_kg

    def next_guess_kg(weighed: Problem) -> float | None:
        design = _redesigned(weighed, leg, later_arcs, arrivals_s)
        return None if design is None else better_mass_kg(design)

    first_guess_kg = better_mass_kg(leg)
    if first_guess_kg is not None:
        with_enough_mass(replace(problem, mass_kg=first_guess_kg), next_guess_kg)
    return min(flyable, key=_flown_kg, default=None)


def _arcs_before(legs: Sequence[Leg], t_s: float) -> tuple[ThrustArc, ...]:
    return tuple(arc for leg in legs for arc in leg.thrust_arcs if arc.start_s < t_s)


def _arrivals_to_try_s(
    problem: Problem, engine: Engine, leg: Leg, later_arcs: Sequence[ThrustArc], arrived_s: float
) -> list[float]:
    """Return when a new design of a leg may arrive, in order of preference."""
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
    problem: Problem, leg: Leg, later_arcs: tuple[ThrustArc, ...], arrivals_s: Sequence[float]
) -> Leg | None:
    """Design a leg for the problem's mass, with the first of these arrivals that has a design."""
    # This is a ThrustLegModel. To import that class would load its kernels for every plan.
    model: Any = problem.leg_model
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
    """Return the mass with which the first of a tour's last legs departs."""
    assert problem.spacecraft is not None
    loads = [leg.load(problem.rules) for leg in legs]
    return masses_of(problem.spacecraft, problem.rules, loads).departure_kg[0]


def _flown_kg(leg: Leg) -> float:
    """Return the mass that a leg's throttles are set for."""
    assert leg.propulsion is not None
    return leg.propulsion.mass_kg
