"""Find where to thrust, in mean elements, by convex steps.

At first the count of revolutions is free, which lets the drift orbit find its height. Then the
two nearest whole counts are tried, as the chaser must meet its target in phase.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbtour.astro.elements import TURN_RAD
from orbtour.runtime.kernels import Floats
from orbtour.transfers.finite_thrust.course import Course
from orbtour.transfers.finite_thrust.goals import Meeting
from orbtour.transfers.finite_thrust.model import ANGLE, SPEED
from orbtour.transfers.finite_thrust.step import POOR_ERROR, Survey, stepped
from orbtour.transfers.finite_thrust.windows import Grain, windows_along

_MOST_STEPS = 40
_FIRST_SOFTNESS = 0.08
_LEAST_SOFTNESS = 0.004
_MOST_SOFTNESS = 0.5
_FREE_SHARPNESS = 60.0  # The count of revolutions is chosen at this sharpness.
_FEWEST_FREE_TURNS = 6
_SLOWEST_FREE_KM_S = 4.0  # A slower, higher orbit may resonate with the Earth's turning.
_HOPELESS = 0.02  # A survey stops if this share of its ΔV is beyond the engine twice in a row.
_NUDGE = 0.4  # A favoured window gains up to this much in the logarithm of its odds.
_NEGLIGIBLE = 0.002  # This share of the cost is not worth more work.


class Aim(NamedTuple):
    """How well a survey is to be done."""

    grain: Grain
    sharpness: float
    """The sum of 1/softness over the steps. The cost is then right to a few parts in this many."""
    tolerance: float
    """The largest error that the survey may end with."""
    thrust_share: float
    """The share of the thrust that the survey may use. The rest is kept for the correction."""


def surveyed(course: Course, coast: Floats, aim: Aim) -> list[Survey]:
    """The best ways to a goal. `coast` has the first and the last mean state of a likely path."""
    windows = windows_along(course, aim.grain, coast, np.zeros(len(coast)))
    dv_km_s = np.zeros((len(windows.edges_rad), 3))
    first = Survey(course, windows, dv_km_s, course.path(windows.stages, dv_km_s))
    if not isinstance(course.goal, Meeting):
        return [improved(first, aim)]
    turns = (first.path[-1, ANGLE] - course.start[ANGLE]) / TURN_RAD
    spare_turns = (coast[-1, ANGLE] - first.path[-1, ANGLE]) / TURN_RAD
    is_high = course.start[SPEED] < _SLOWEST_FREE_KM_S
    may_resonate = course.dynamics.forces.resonates_with_earth and is_high
    if turns > _FEWEST_FREE_TURNS and not may_resonate:
        first = improved(first, aim._replace(sharpness=_FREE_SHARPNESS, tolerance=0.03), free=True)
        spare_turns = first.spare_turns
        if not first.overdrive < _HOPELESS:
            return [first]
    nearest = _in_phase(first, 0, aim, math.inf)
    best_km_s = nearest.cost_km_s if nearest.flies else math.inf
    other = 1 if spare_turns > 0 else -1
    # One revolution more changes the speed of the drift orbit by this much.
    turn_km_s = course.start[SPEED] / (3.0 * turns)
    if turn_km_s < _NEGLIGIBLE * best_km_s < math.inf or turns + other < 0.05:
        return [nearest]
    return [nearest, _in_phase(first, other, aim, best_km_s)]


def _in_phase(free: Survey, turns: int, aim: Aim, rival_km_s: float) -> Survey:
    assert isinstance(free.course.goal, Meeting)
    course = replace(free.course, goal=free.course.goal.turned(turns))
    return improved(replace(free, course=course), aim, rival_km_s=rival_km_s)


def improved(survey: Survey, aim: Aim, free: bool = False, rival_km_s: float = math.inf) -> Survey:
    """Take steps until the aim is met, or there is no hope of it or of beating a rival."""
    softness = _FIRST_SOFTNESS
    sharpness = 0.0
    survey = replace(survey, leanings=0.0, error=math.inf)
    soundest = survey
    for number in range(_MOST_STEPS):
        before = _refitted(survey, aim.grain) if free or survey.error > 0.01 else survey
        survey = stepped(before, aim.thrust_share, softness, free)
        if not survey.error < math.inf:
            break
        if survey.error < soundest.error and survey.flies:
            soundest = survey
        sharpness += 1.0 / softness
        if survey.error > POOR_ERROR:
            survey = replace(survey, leanings=0.0)
            sharpness = 0.0
        settled = survey.error < 0.05 and number > 0
        if settled and survey.cost_km_s > rival_km_s * (1.0 + 3.0 / sharpness):
            return replace(survey, error=math.inf)
        # While a long spiral is still growing, its windows are those of a shorter one.
        hopeless = _HOPELESS if settled and before.error < POOR_ERROR else 0.3
        if number > 1 and min(survey.overdrive, before.overdrive) > hopeless:
            break
        sharp = sharpness >= aim.sharpness
        if sharp and survey.error < aim.tolerance and (free or survey.above_floor):
            break
        if survey.error < 0.02 and not sharp:
            softness = max(0.45 * softness, _LEAST_SOFTNESS)
        elif survey.error > 0.6 * before.error:
            softness = min(2.0 * softness, _MOST_SOFTNESS)
    else:
        # The large burns of a strong engine can make sharp steps swing to and fro for ever.
        if soundest.flies and not (survey.flies or free):
            return soundest
    return survey


def thinned(survey: Survey, aim: Aim, rounds: int) -> Survey:
    """Favour the windows that are used most, so that ties end in few burns rather than many."""
    # A pure change of height is as cheap anywhere. A nudge makes it Hohmann's, at the leg's ends.
    cos = survey.windows.stages.places[:, 0]
    along = np.linspace(-1.0, 1.0, len(survey.dv_km_s))
    leanings: Floats | float = survey.leanings + _NUDGE * (cos * cos + along * along)
    for _ in range(rounds):
        trial = stepped(replace(survey, leanings=2.0 * leanings), aim.thrust_share, 0.01)
        for _ in range(3):
            if trial.error > aim.tolerance or not trial.flies:
                trial = stepped(trial, aim.thrust_share, 0.05)
        if not (trial.flies and trial.cost_km_s < (1.0 + _NEGLIGIBLE) * survey.cost_km_s):
            break
        survey = trial
        leanings = trial.leanings
    return survey


def _refitted(survey: Survey, grain: Grain) -> Survey:
    """The same thrust, in windows that suit its path and the count of revolutions."""
    course = survey.course
    old = survey.windows
    dv_km_s = survey.dv_km_s
    leanings = survey.leanings
    if not np.isfinite(survey.path).all():
        return survey
    spent_km_s = np.cumsum(np.append(0.0, np.linalg.norm(dv_km_s, axis=1)))
    windows = windows_along(course, grain, survey.path, spent_km_s[old.stages.firsts])
    if len(windows.turns) != len(old.turns):
        by_block = np.zeros((len(windows.turns), grain.windows, 3))
        blocks = np.linspace(0, len(windows.turns) - 1, len(old.turns)).round().astype(np.int64)
        np.add.at(by_block, blocks, dv_km_s.reshape(len(old.turns), -1, 3))
        dv_km_s = by_block.reshape(-1, 3)
        leanings = 0.0
    path = course.path(windows.stages, dv_km_s)
    return replace(survey, windows=windows, dv_km_s=dv_km_s, path=path, leanings=leanings)
