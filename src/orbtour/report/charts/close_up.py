"""The chaser's path on one leg, as its target sees it."""

import math
from typing import Any

import numpy as np

from orbtour.analysis.itinerary import coasts, end_names
from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.frames import inertial_to_rtn
from orbtour.errors import InputError
from orbtour.report.charts.marks import dots, line
from orbtour.report.charts.track import LEG_POINTS, Track, Tracks, numbered_leg, period_s, radius_km
from orbtour.report.propulsion import propulsion_display
from orbtour.report.theme import COLOURS, Chart, chart
from orbtour.runtime.kernels import Floats

_MAX_REVOLUTIONS = 40
_LEAST_POINTS_A_REVOLUTION = 16


def relative_path(flight: Tracks, number: int, points: int = LEG_POINTS) -> Chart:
    """Where `points` cannot resolve the revolutions, the path is that of the mean elements."""
    plan = flight.plan
    motion = flight.motion
    leg = numbered_leg(plan, number)
    index = number - 1
    _, target = plan.ends(index)
    origin_name, goal_name = end_names(plan, index, labels=True)
    if target is None:
        raise InputError(f"leg {number} has no target to be seen from: it goes to the {goal_name}")

    revolutions = (leg.arrive_s - leg.depart_s) / period_s(plan)
    if revolutions <= min(_MAX_REVOLUTIONS, points / _LEAST_POINTS_A_REVOLUTION):
        track = flight.fine(coasts(plan, index), points)
        ahead_rad, above_km = _offsets(track, motion.states(target, track.t_s))
        y_title = "Above the target, km"
    else:
        track = flight.coarse_leg(index)
        target_mean = motion.mean_of(motion.states(target, track.t_s), track.t_s)
        ahead_rad, above_km = _mean_offsets(track, target_mean)
        y_title = "Above the target on average, km"
    ahead_deg = np.degrees(_ending_near_zero(ahead_rad))

    # The two ends are drawn large enough to show around a burn at the same place.
    large: dict[str, Any] = {"size": 15, "line": {"color": COLOURS["paper"], "width": 1.5}}
    start = dots(
        "Start",
        x=ahead_deg[:1],
        y=above_km[:1],
        hover=[origin_name],
        colour="blue",
        symbol="circle-open",
        **large,
    )
    traces = [
        line("Chaser", ahead_deg, above_km, hovertemplate="%{x:.3f}°, %{y:.2f} km<extra></extra>"),
        start,
        dots("Target", x=[0], y=[0], hover=[target.label], **large),
        *propulsion_display(plan).path_marks(leg, track, ahead_deg, above_km),
    ]
    axis = {"zeroline": True}
    return chart(traces, "Ahead of the target, degrees", y_title, xaxis=axis, yaxis=axis)


def _offsets(track: Track, target_states: Floats) -> tuple[Floats, Floats]:
    """How far the chaser is ahead of the target in radians, and above it in km."""
    position_rtn_km = np.einsum("nij,nj->ni", inertial_to_rtn(target_states), track.states[:, :3])
    ahead_rad = np.unwrap(np.arctan2(position_rtn_km[:, 1], position_rtn_km[:, 0]))
    above_km = radius_km(track.states) - radius_km(target_states)
    return ahead_rad, above_km


def _mean_offsets(track: Track, target_mean: Floats) -> tuple[Floats, Floats]:
    """The offsets of `_offsets`, from the mean elements of the two."""
    apart = track.mean - target_mean
    above_km = apart[:, 0]
    raan_apart_rad = _ending_near_zero(np.unwrap(apart[:, 4]))
    ahead_rad = apart[:, 5] + raan_apart_rad * np.cos(target_mean[:, 3])
    # Whole laps can pass between two points. The mean motions say how many.
    gain_rad_s = np.sqrt(MU_KM3_S2) * (track.mean[:, 0] ** -1.5 - target_mean[:, 0] ** -1.5)
    expected_rad = np.append(0.0, np.cumsum(gain_rad_s[1:] * np.diff(track.t_s)))
    return expected_rad + np.unwrap(ahead_rad - expected_rad), above_km


def _ending_near_zero(angles_rad: Floats) -> Floats:
    """The same angles, less the whole turns of the last one."""
    turns = float(np.round(angles_rad[-1] / math.tau))
    return angles_rad - math.tau * turns
