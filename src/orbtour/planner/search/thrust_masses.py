"""Planning for an engine of finite thrust, whose pace depends on the propellant for later legs.

The tour is found for a chaser of one mass, which no departure is expected to exceed. Then each
leg, from the last to the first, is designed again for the mass that it really leaves with.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from orbtour.analysis.thrust_rules import duty_faults
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body, by_id
from orbtour.mission.arc_masses import flown_with
from orbtour.mission.engine import LegPropulsion
from orbtour.mission.plan import Leg, total_km_s
from orbtour.mission.weighing import masses_of
from orbtour.planner.problem import Draft, NoTourError, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.objective import Objective
from orbtour.planner.search.timetable import Tour
from orbtour.planner.search.tours import TourSearch

_SCOUTING_EFFORT = 0.1
_MOST_GUESSES = 4
_SPARE_PROPELLANT = 1.1  # on a scout's, so that the tour that is then found is not too heavy
_SAME_MASS = 0.005  # a leg is not designed again for a smaller share of its mass
_SPARE_MASS = 1.0005  # on a leg's own mass, as its new design may need a little more


def plan_powered(problem: Problem, run: Run, method: Callable[[Problem, Run], Draft]) -> Draft:
    """Plan with a method that knows one mass, until the masses close."""
    for _ in range(_MOST_GUESSES):
        draft = method(problem, run)
        if legs := closed(problem, draft.legs):
            stages = [*draft.stages[:-1], replace(draft.stages[-1], dv_km_s=total_km_s(legs))]
            return replace(draft, legs=legs, stages=tuple(stages))
        if not draft.legs:
            return draft
        needed_kg = max(_departure_kg(problem, draft.legs), problem.chaser_kg)
        problem = replace(problem, mass_kg=(1.0 + _SAME_MASS) * needed_kg)
    raise NoTourError("no tour was found that the engine can fly with the propellant that it needs")


def weighed(problem: Problem, run: Run) -> tuple[Problem, list[Tour]]:
    """The problem with the mass that a quick search finds it to need, and that search's tours."""
    tours: list[Tour] = []
    for _ in range(_MOST_GUESSES if problem.rules.legs else 0):
        objective = Objective(problem)
        search = TourSearch(problem, objective, run, _SCOUTING_EFFORT)
        if not (tours := search.next_round(3)):
            break
        legs_km_s = objective.shared(tours[0].order, tours[0].cost_km_s)
        propellant_kg = objective.propellant_kg(tours[0].order, legs_km_s)
        if problem.empty_kg + propellant_kg <= problem.chaser_kg:
            break
        problem = replace(problem, mass_kg=problem.empty_kg + _SPARE_PROPELLANT * propellant_kg)
    return problem, tours


def weighed_for_leg(
    problem: Problem, origin: Body, target: Body, depart_s: float, arrive_s: float
) -> Problem:
    """The problem with the mass that a rough design of its one leg needs."""
    for _ in range(_MOST_GUESSES):
        cost_km_s = problem.leg_model.rough_km_s(origin, target, depart_s, arrive_s)
        if math.isinf(cost_km_s):
            break
        mass_kg = problem.empty_kg + Objective(problem).propellant_kg((0, 1), [cost_km_s])
        if mass_kg <= problem.chaser_kg:
            break
        problem = replace(problem, mass_kg=_SPARE_MASS * mass_kg)
    return problem


def closed(problem: Problem, legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
    """The legs with the masses that the later ones give them. Nothing if one is then too heavy."""
    done: list[Leg] = []
    for index, leg in reversed(list(enumerate(legs))):
        fitted = _fitted(problem, leg, done, legs[index - 1].arrive_s if index else 0.0)
        if fitted is None:
            return ()
        done.insert(0, fitted)
    return tuple(done)


def _fitted(problem: Problem, leg: Leg, after: list[Leg], arrived_s: float) -> Leg | None:
    """The best design of a leg for its own mass, and for the duty that later legs leave it."""
    engine, rules, bodies = problem.engine, problem.rules, by_id(problem.bodies)
    assert engine is not None
    later = tuple(a for each in after for a in each.thrust_arcs if a.start_s < leg.arrive_s + DAY_S)
    ends, arrivals_s = (bodies.get(leg.origin), bodies.get(leg.target)), [leg.arrive_s]
    if leg.target is None:  # it takes as long as it needs
        arrivals_s = [min(rules.duration_s, arrived_s + (rules.max_leg_s or math.inf))]
    elif later:  # failing all else, the engine rests at the target
        rested_s = later[0].start_s - engine.rest_s
        arrivals_s += [rested_s] * (rules.stop(leg.target).earliest_s <= rested_s < leg.arrive_s)
    trial: Leg | None = leg
    fitting: list[Leg] = []
    for number in range(_MOST_GUESSES, -1, -1):
        if trial is None:
            break
        mass_kg = _departure_kg(problem, [trial, *after])
        fitted = flown_with(trial, LegPropulsion(engine.thrust_n, engine.isp_s, mass_kg))
        arcs = fitted.thrust_arcs
        if all(arc.throttle <= 1.0 for arc in arcs) and not any(duty_faults(arcs + later, engine)):
            fitting.append(replace(fitted, estimate_km_s=leg.estimate_km_s))
            if mass_kg > (1.0 - _SAME_MASS) * _flown_kg(trial):
                break
        model: Any = replace(problem, mass_kg=_SPARE_MASS * mass_kg).leg_model  # a ThrustLegModel
        design = partial(replace(model, later=later).design, *ends)
        trial = next(
            filter(None, (design(leg.depart_s, t_s) for t_s in arrivals_s if number)), None
        )
    return min(fitting, key=_flown_kg, default=None)


def _departure_kg(problem: Problem, legs: Sequence[Leg]) -> float:
    assert problem.spacecraft is not None
    loads = [leg.load(problem.rules) for leg in legs]
    return masses_of(problem.spacecraft, problem.rules, loads).departure_kg[0]


def _flown_kg(leg: Leg) -> float:
    assert leg.propulsion is not None
    return leg.propulsion.mass_kg
