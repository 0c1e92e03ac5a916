"""The times at which a survey lets the engine run.

A leg is cut into blocks of whole revolutions: single ones at its ends, where a strong engine does
its work, and longer ones between. Each block's revolution is cut into equal windows, which the
shadow may shorten. All revolutions of a block thrust alike.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import TURN_RAD
from orbtour.dynamics.shadow import SUN_RAD_S, lit_parts_rad, shadow_rad
from orbtour.mission.arc_tables import share_of_turn
from orbtour.runtime.kernels import Floats, Ints
from orbtour.transfers.finite_thrust.course import Course
from orbtour.transfers.finite_thrust.goals import Meeting
from orbtour.transfers.finite_thrust.model import ANGLE, FRAME, SPEED, TIME, Stages, drift_rad_s

_STAGES_A_TURN = 4  # in a block of one revolution, where a burn may be large
_MOST_BLOCKS = 240
_SHADOW_MARGIN = 0.005  # of the radius: for the wobble that mean elements lack, and for corrections
_END_MARGIN_RAD = 0.004


class Grain(NamedTuple):
    """How finely a leg is cut."""

    windows: int  # in a revolution
    growth: float  # of the blocks, from the ends inwards
    blocks: int  # the fewest of the longest kind that would fill the leg
    apsides_rad: float  # the most that the line of apsides turns in one block
    shadow_rad: float  # the same for the shadow
    shadow_times: tuple[float, ...]  # shares of a block at which a window must be in sunlight


ROUGH = Grain(16, 3.0, 6, 1.0, 1.0, (0.5,))
FINE = Grain(32, 1.7, 24, 0.35, 0.1, (0.0, 0.5, 1.0))


class Windows(NamedTuple):
    """The windows of a leg, in order, and the stages of the mean model that hold them."""

    turns: Ints  # [block]
    edges_rad: Floats  # [window]: its first and last angle in the block's first revolution
    stages: Stages
    rates_km_s: Floats  # [window]: the ΔV of full thrust through a radian, in every revolution
    budgets_km_s: Floats  # [block]: what the duty allows

    @property
    def caps_km_s(self) -> Floats:
        return self.rates_km_s * (self.edges_rad[:, 1] - self.edges_rad[:, 0])


def windows_along(course: Course, grain: Grain, path: Floats, spent_km_s: Floats) -> Windows:
    """The windows for a chaser that is expected on a path of mean states.

    `spent_km_s` is the ΔV up to each of those. The path is stretched to end where the goal asks.
    """
    end_rad, last_rad = course.goal.ends_rad(path[-1])
    sweep_rad = max(last_rad - course.first_rad - _END_MARGIN_RAD, _END_MARGIN_RAD)
    count = math.ceil(sweep_rad / TURN_RAD)
    turns, block, firsts, spans = _layout(count, _longest_block(course, grain, count), grain)
    turn_rad, last_rad = min(sweep_rad, TURN_RAD), course.first_rad + sweep_rad
    spans_rad = np.minimum(course.first_rad + turn_rad * spans, last_rad)
    starts_rad = course.first_rad + turn_rad * (np.cumsum(turns) - turns)
    grid_rad = starts_rad[:, None] + np.linspace(0.0, turn_rad, grain.windows + 1)
    edges_rad = np.minimum(
        np.stack([grid_rad[:, :-1], grid_rad[:, 1:]], -1).reshape(-1, 2), last_rad
    )
    stage = np.repeat(np.arange(len(block)), np.diff(firsts[:-1]))

    known = np.maximum.accumulate(path[:, ANGLE] - path[0, ANGLE])
    known_rad = course.first_rad + known * (sweep_rad / max(known[-1], 1e-9))
    for share in grain.shadow_times if course.engine.sunlit else ():
        angles_rad = spans_rad @ (1.0 - share, share)
        edges_rad = lit_parts_rad(
            edges_rad, _shadows_rad(course, path, known_rad, angles_rad)[stage]
        )

    centres_rad, places_rad = spans_rad.mean(axis=1), edges_rad.mean(axis=1)
    late_rad = places_rad + (math.pi * (turns[block] - 1) - centres_rad)[stage]
    places = np.column_stack([np.cos(places_rad), np.sin(places_rad), late_rad])
    speed_km_s, f, g, spent = (
        np.interp(centres_rad, reached_rad(known_rad), each) for each in (*path.T[:3], spent_km_s)
    )
    engine, radian_s = course.engine, MU_KM3_S2 / speed_km_s**3
    push_km_s2 = engine.acceleration_km_s2(course.mass_kg) * np.exp(spent / engine.exhaust_km_s)
    mean_km_s = push_km_s2 * radian_s * turns[block]
    nearness = 1.0 + f[stage] * places[:, 0] + g[stage] * places[:, 1]
    rates_km_s = (mean_km_s * (1.0 - f * f - g * g) ** 1.5)[stage] / nearness**2
    budgets_km_s = np.full(len(turns), math.inf)
    if engine.duty < 1.0:
        shares = share_of_turn(course.duty_share * engine.duty, TURN_RAD * radian_s)
        budgets_km_s[block] = TURN_RAD * mean_km_s * shares
    stages = Stages(firsts, np.append(centres_rad, end_rad), places)
    return Windows(turns, edges_rad, stages, rates_km_s, budgets_km_s)


def reached_rad(angles_rad: Floats) -> Floats:
    """Where a spiral really has the states of a path, whose ΔV comes in the middle of a stage."""
    return np.concatenate(
        [angles_rad[:1], 0.5 * (angles_rad[1:-1] + angles_rad[2:]), angles_rad[-1:]]
    )


def _longest_block(course: Course, grain: Grain, turns: int) -> int:
    node, argp, angle = drift_rad_s(course.start, course.dynamics.forces.zonals)
    longest = min(turns / grain.blocks, grain.apsides_rad * angle / (TURN_RAD * abs(argp) + 1e-30))
    if course.engine.sunlit:
        longest = min(longest, grain.shadow_rad * angle / (TURN_RAD * (abs(node) + SUN_RAD_S)))
    return math.ceil(max(longest, turns / _MOST_BLOCKS))


@lru_cache(maxsize=4096)
def _layout(count: int, longest: int, grain: Grain) -> tuple[Ints, Ints, Ints, Floats]:
    """The revolutions of each block; and each stage's block, first window, and ends in turns."""
    ramp: list[int] = []
    while (size := round(grain.growth ** len(ramp))) < longest and 2 * sum(ramp) + 3 * size < count:
        ramp.append(size)
    rest = count - 1 - 2 * sum(ramp)  # the last revolution is not whole, and stands alone
    middle = np.diff(np.linspace(0, rest, math.ceil(rest / longest) + 1).round())
    turns = np.array([*ramp, *middle, *ramp[::-1], 1], np.int64)
    block = np.repeat(np.arange(len(turns)), np.where(turns == 1, _STAGES_A_TURN, 1))
    parts = np.where(turns[block] == 1, _STAGES_A_TURN, 1)
    firsts = np.cumsum([0, *(grain.windows // parts), 0])
    ends = np.cumsum(turns[block] / parts)
    return turns, block, firsts, np.column_stack([ends - turns[block] / parts, ends])


def _shadows_rad(course: Course, path: Floats, known_rad: Floats, angles_rad: Floats) -> Floats:
    orbits = np.array([np.interp(angles_rad, known_rad, part) for part in path.T[:7]]).T
    orbits[:, 0] = MU_KM3_S2 / orbits[:, SPEED] ** 2 * (1.0 - (orbits[:, 1:3] ** 2).sum(axis=1))
    t_s = orbits[:, TIME]
    if isinstance(course.goal, Meeting):
        # A wild step may reach centuries away, and the Sun's path would be fitted all that way.
        lasts_s = course.goal.duration_s
        t_s = t_s.clip(course.start[TIME] - lasts_s, course.start[TIME] + 3.0 * lasts_s)
    return shadow_rad(
        orbits[:, :5],
        course.dynamics.sun(t_s, orbits[:, FRAME]),
        _SHADOW_MARGIN * orbits[:, 0],
    )
