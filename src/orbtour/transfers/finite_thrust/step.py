"""One convex step of a survey: linearise the mean model, and solve the cone program."""

import math
from dataclasses import dataclass, replace

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD
from orbtour.runtime.kernels import Floats
from orbtour.transfers.finite_thrust.course import Course
from orbtour.transfers.finite_thrust.goals import Meeting, miss_and_slopes
from orbtour.transfers.finite_thrust.model import (
    ANGLE,
    SPEED,
    TIME,
    F,
    G,
    drift_rad_s,
    periapses_km,
    pulled_back,
)
from orbtour.transfers.finite_thrust.program import Answer, Program, solved
from orbtour.transfers.finite_thrust.windows import Windows

FLOOR_SLACK_KM = 3.0  # by which a survey may dip below its floor
POOR_ERROR = 0.15  # a step that errs by more has taught nothing about the next

# A little ΔV is had anywhere at a quadratic cost, so every program has an answer. It is this
# share of the whole for each unit of the primer's length.
_OVERDRIVE = 3e-4
_MOST_OVERDRIVE = 0.006  # of the ΔV, in a leg that the engine can fly
_MOST_ERROR = 0.03  # that the correction can be trusted to mend
_LEAST_ODDS, _MOST_ODDS = -10.0, 6.0  # so that a window can still change its mind
_STRIDE = 0.12  # of the orbital speed: the most that one step changes the path
_CUTS_A_STEP, _MOST_CUTS = 3, 14
_STRETCH_PROBE = 1e-6

Cut = tuple[float, complex]
"""Where on the leg the periapsis is held above the floor, and on which side of the orbit."""


@dataclass(frozen=True)
class Survey:
    """Thrust in windows, the path that it gives, and what the next step can learn from it."""

    course: Course
    windows: Windows
    dv_km_s: Floats  # [window, axis]
    path: Floats  # mean states
    cost_km_s: float = math.inf
    error: float = math.inf  # the ΔV that would mend the miss, as a share of the cost
    overdrive: float = 0.0  # the share of the cost that is beyond the engine
    spare_turns: float = 0.0  # the share of a revolution by which a longer path would be best
    prices: Floats | None = None
    cuts: tuple[Cut, ...] = ()
    leanings: Floats | float = 0.0  # [window]: what the steps so far add to its odds

    @property
    def above_floor(self) -> bool:
        return bool(periapses_km(self.path).min() > self.course.floor_km - FLOOR_SLACK_KM)

    @property
    def flies(self) -> bool:
        """Whether it meets the goal above the floor, with the thrust that there is."""
        return self.error < _MOST_ERROR and self.overdrive < _MOST_OVERDRIVE and self.above_floor

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.flies, self.cost_km_s if self.flies else self.overdrive


def stepped(survey: Survey, thrust_share: float, softness: float, free: bool = False) -> Survey:
    """The next survey. If `free`, the count of revolutions changes too.

    Its error is infinite if the step led nowhere.
    """
    if not np.isfinite(survey.path).all():
        return replace(survey, error=math.inf)
    step = _Step(survey, thrust_share, softness, free)
    for number in range(_CUTS_A_STEP + 1):
        trial = step.taken()
        lows_km = periapses_km(trial.path[1:-1])
        lowest = int(np.argmin(lows_km))
        if (
            number == _CUTS_A_STEP
            or not lows_km[lowest] < survey.course.floor_km - 0.5 * FLOOR_SLACK_KM
        ):
            break
        e = complex(*trial.path[lowest + 1, F : G + 1])
        step.cut([(lowest / len(lows_km), e / (abs(e) + 1e-300))])
    return trial


class _Step:
    def __init__(self, survey: Survey, thrust_share: float, softness: float, free: bool) -> None:
        self.survey, self.thrust_share, self.softness = survey, thrust_share, softness
        course, stages, path = survey.course, survey.windows.stages, survey.path
        self.model = course.dynamics.linearised(path, stages, survey.dv_km_s)
        miss, slopes = miss_and_slopes(course.goal, path[-1])
        self.effects = pulled_back(slopes, np.full(len(miss), len(path) - 2), stages, *self.model)
        flat = self.effects.reshape(len(miss), -1)
        self.wanted = flat @ survey.dv_km_s.ravel() - miss - course.bias
        # With thrust spread evenly, a miss m takes a ΔV of about √(m · ease · m).
        self.ease = np.linalg.inv(flat @ flat.T / len(survey.dv_km_s) + 1e-14 * np.eye(len(miss)))
        # The miss from a longer path, for each km/s by which that makes the drift orbit faster.
        self.by_pace = np.zeros(len(miss))
        if free:
            longer = course.path(stages, survey.dv_km_s, 1.0 + _STRETCH_PROBE)
            self.by_pace = (course.goal.misses(longer[-1:])[0] - miss) / _STRETCH_PROBE
            self.by_pace *= 3.0 / path[-1, SPEED]
        pull, eased = self.ease @ self.wanted, self.ease @ self.by_pace
        pull -= eased * (self.by_pace @ pull) / (1.0 + self.by_pace @ eased)
        self.scale_km_s = math.sqrt(max(float(pull @ self.wanted), 1e-18))
        self.looseness_km_s = free / (2.0 * softness / self.scale_km_s + _apsidal_curvature(survey))
        if survey.prices is None or survey.error > POOR_ERROR:
            longest = np.linalg.norm((pull @ flat).reshape(-1, 3), axis=1).max()
            self.prices: Floats = pull / (longest + 1e-300)
        else:
            self.prices = survey.prices
        self.cuts: list[Cut] = []
        if survey.cuts:
            self.cut(list(survey.cuts))

    def cut(self, cuts: list[Cut]) -> None:
        """Add a row for each: the speed may not exceed that of an orbit which grazes the floor."""
        survey, sides = self.survey, np.array([side for _, side in cuts])
        after = np.array([round(share * (len(survey.path) - 2)) for share, _ in cuts])
        states = survey.path[after + 1]
        flatness = 1.0 - states[:, F] * sides.real - states[:, G] * sides.imag
        speeds_km_s = np.sqrt(MU_KM3_S2 / survey.course.floor_km * flatness)
        slopes, by_e = np.zeros((len(cuts), 7)), -0.5 * speeds_km_s / flatness * sides
        slopes[:, SPEED], slopes[:, F], slopes[:, G] = -1.0, by_e.real, by_e.imag
        effects = pulled_back(slopes, after, survey.windows.stages, *self.model)
        present_km_s = effects.reshape(len(cuts), -1) @ survey.dv_km_s.ravel()
        self.effects, self.cuts = np.concatenate([self.effects, effects]), self.cuts + cuts
        self.wanted = np.append(self.wanted, present_km_s - speeds_km_s + states[:, SPEED])
        self.prices = np.append(self.prices, np.zeros(len(self.wanted) - len(self.prices)))

    def taken(self) -> Survey:
        survey, course, rows = self.survey, self.survey.course, len(self.ease)
        answer, leanings, beyond_km_s = self._solved()
        self.prices = answer.prices
        change_km_s = answer.dv_km_s + beyond_km_s - survey.dv_km_s
        stride_km_s = max(np.abs(np.cumsum(change_km_s, axis=0)).max(), 0.25 * _total(change_km_s))
        share = min(_STRIDE * survey.path[:, SPEED].max() / (stride_km_s + 1e-300), 1.0)
        dv_km_s = survey.dv_km_s + share * change_km_s
        faster_km_s = share * self.looseness_km_s * float(self.by_pace @ answer.prices[:rows])
        longer = 3.0 * faster_km_s / survey.path[-1, SPEED]
        path = course.path(survey.windows.stages, dv_km_s, 1.0 + longer)
        left, cost_km_s = course.goal.misses(path[-1:])[0] + course.bias, _total(dv_km_s)
        error = math.sqrt(abs(left @ self.ease @ left)) / (cost_km_s + 1e-7)
        if not math.isfinite(error):
            return replace(survey, error=math.inf)
        turns = longer * (path[-1, ANGLE] - path[0, ANGLE]) / TURN_RAD
        if isinstance(course.goal, Meeting) and round(turns):
            course = replace(course, goal=course.goal.turned(round(turns)))
        idle = np.flatnonzero(answer.prices[rows:] == 0.0)[: max(len(self.cuts) - _MOST_CUTS, 0)]
        return Survey(
            course, survey.windows, dv_km_s, path, cost_km_s, error,
            overdrive=share * _total(beyond_km_s) / (cost_km_s + 1e-7),
            spare_turns=turns - round(turns),
            prices=np.delete(answer.prices, rows + idle) if len(idle) else answer.prices,
            cuts=tuple(cut for n, cut in enumerate(self.cuts) if n not in idle),
            leanings=leanings,
        )  # fmt: skip

    def _solved(self) -> tuple[Answer, Floats, Floats]:
        """The program's answer, the leanings that it leaves, and its overdrive."""
        windows, rows = self.survey.windows, len(self.ease)
        caps_km_s = self.thrust_share * windows.caps_km_s
        even_km_s = np.minimum(caps_km_s, self.scale_km_s / len(caps_km_s))
        prior = np.log((even_km_s + 1e-300) / (caps_km_s + 1e-300))
        odds = np.minimum(prior + np.maximum(self.survey.leanings, _LEAST_ODDS), _MOST_ODDS)
        overdrives_km_s = _OVERDRIVE * self.scale_km_s * even_km_s / (even_km_s.sum() + 1e-300)
        flat = self.effects.reshape(len(self.effects), -1)
        give = (flat * np.repeat(overdrives_km_s, 3)) @ flat.T
        give.flat[:: len(give) + 1] *= 1.0 + 1e-9  # two cuts may be alike
        give[:rows, :rows] += self.looseness_km_s * np.outer(self.by_pace, self.by_pace)
        budgets_km_s = self.thrust_share * windows.budgets_km_s
        program = Program(
            self.effects, self.wanted, rows, caps_km_s, odds, budgets_km_s, give, self.softness
        )
        answer = solved(program, self.prices, 1e-8 * self.scale_km_s)
        return answer, answer.odds - prior, overdrives_km_s[:, None] * answer.primers


def _total(dv_km_s: Floats) -> float:
    return float(np.sqrt(np.einsum("na,na->n", dv_km_s, dv_km_s)).sum())


def _apsidal_curvature(survey: Survey) -> float:
    """How the cost bends with the drift orbit's speed, which changes how far the apsides turn."""
    path = survey.path
    argp_rad_s = drift_rad_s(path[0], survey.course.dynamics.forces.zonals)[1]
    turned_rad = 7.0 * argp_rad_s * (path[-1, TIME] - path[0, TIME])
    return float(0.5 * np.hypot(path[:, F], path[:, G]).min() * turned_rad**2 / path[0, SPEED])
