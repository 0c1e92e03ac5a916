"""The loop by which a tour and the mass that flies it are made to agree.

A leg's pace depends on the chaser's mass, and that mass on the propellant for the later legs. So
the mass is guessed, something is planned for it, and the guess is raised until it is enough.
"""

from collections.abc import Callable
from dataclasses import replace

from orbtour.planner.problem import Problem

MOST_GUESSES = 4


def with_enough_mass(problem: Problem, heavier_kg: Callable[[Problem], float | None]) -> Problem:
    """Return the problem with the last mass that was guessed.

    `heavier_kg` plans for a problem's mass. It returns the next guess, or None if it will do.
    """
    for _ in range(MOST_GUESSES):
        mass_kg = heavier_kg(problem)
        if mass_kg is None:
            break
        problem = replace(problem, mass_kg=mass_kg)
    return problem
