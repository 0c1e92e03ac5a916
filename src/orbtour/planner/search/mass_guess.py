"""The loop by which a tour and the mass that flies it are made to agree.

A leg's pace depends on the chaser's mass, and that mass on the propellant for the later legs. So
the mass is guessed, something is planned for it, and the guess is corrected until it will do.
"""

from collections.abc import Callable
from dataclasses import replace

from orbtour.planner.problem import Problem
from orbtour.routing.tuning import TUNING


def with_enough_mass(problem: Problem, next_guess_kg: Callable[[Problem], float | None]) -> Problem:
    """Return the problem with the last mass that was guessed.

    `next_guess_kg` plans for a problem's mass, and returns a better one. It returns None if that
    mass will do, or if no other would help.
    """
    for _ in range(TUNING.most_guesses):
        mass_kg = next_guess_kg(problem)
        if mass_kg is None:
            break
        problem = replace(problem, mass_kg=mass_kg)
    return problem
