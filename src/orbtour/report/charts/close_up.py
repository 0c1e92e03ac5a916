"""One leg, close up. Legs are numbered from 1, as in the tables."""

import math
from numbers import Integral
from typing import Any

import numpy as np

from orbtour.analysis.itinerary import coasts, end_names
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, MU_KM3_S2
from orbtour.astro.frames import inertial_to_rtn
from orbtour.errors import InputError
from orbtour.mission.plan import Leg
from orbtour.report.charts.marks import burn_dots, dots, line
from orbtour.report.charts.track import Track, Tracks, period_s, radius_km
from orbtour.report.theme import COLOURS, Chart, chart
from orbtour.runtime.kernels import Floats

POINTS = 1200  # of a curve, unless a page has too many legs for that

_MAX_REVOLUTIONS = 40
_LEAST_POINTS_A_REVOLUTION = 16


def relative_path(flight: Tracks, leg: int, points: int = POINTS) -> Chart:
    """Where `points` cannot resolve the revolutions, the path is that of the mean elements."""
    plan, motion = flight.plan, flight.motion
    chosen, target = numbered(plan, leg), plan.ends(leg - 1)[1]
    origin, goal = end_names(plan, leg - 1, labels=True)
    if target is None:
        raise InputError(f"leg {leg} has no target to be seen from: it goes to the {goal}")
    revolutions = (chosen.arrive_s - chosen.depart_s) / period_s(plan)
    if revolutions <= min(_MAX_REVOLUTIONS, points / _LEAST_POINTS_A_REVOLUTION):
        track = flight.fine(coasts(plan, leg - 1), points)
        ahead_rad, above_km = _offsets(track, motion.states(target, track.t_s))
        y_title = "Above the target, km"
    else:
        track = flight.coarse_leg(leg - 1)
        target_mean = motion.mean_of(motion.states(target, track.t_s), track.t_s)
        ahead_rad, above_km = _mean_offsets(track, target_mean)
        y_title = "Above the target on average, km"
    x = np.degrees(ahead_rad - math.tau * np.round(ahead_rad[-1] / math.tau))
    burns_s = [burn.t_s for burn in chosen.burns]
    # Large enough to show around a burn at the same place.
    large: dict[str, Any] = {"size": 15, "line": {"color": COLOURS["paper"], "width": 1.5}}
    traces = [
        line("Chaser", x, above_km, hovertemplate="%{x:.3f}°, %{y:.2f} km<extra></extra>"),
        dots("Start", x[:1], above_km[:1], [origin], "blue", symbol="circle-open", **large),
        dots("Target", [0], [0], [target.label], **large),
    ]
    if not plan.engine:
        traces.append(burn_dots(chosen, track.before(burns_s, x), track.before(burns_s, above_km)))
    axis = {"zeroline": True}
    return chart(traces, "Ahead of the target, degrees", y_title, xaxis=axis, yaxis=axis)


def primer(plan: Plan, leg: int, points: int = POINTS) -> Chart:
    chosen = numbered(plan, leg)
    if not (chosen.primer and chosen.primer.t_s):
        raise InputError(f"the plan holds no primer vector for leg {leg}")
    t_s, length = np.array(chosen.primer.t_s), np.array(chosen.primer.length)
    if len(t_s) > points:  # keep the peaks, which are what matters
        starts = np.linspace(0, len(t_s), points, endpoint=False).astype(int)
        t_s, length = t_s[starts], np.maximum.reduceat(length, starts)
    unit, unit_s = ("Hours", 3600.0) if t_s[-1] - t_s[0] < 3 * DAY_S else ("Days", DAY_S)
    x = (t_s - chosen.depart_s) / unit_s
    burns_x = [(burn.t_s - chosen.depart_s) / unit_s for burn in chosen.burns]
    limit = {"color": COLOURS["faint"], "width": 1, "dash": "dot"}
    return chart(
        [
            line("Primer", x, length, hovertemplate="%{y:.4f}<extra></extra>"),
            burn_dots(chosen, burns_x, np.ones(len(burns_x))),
        ],
        f"{unit} from departure",
        "Length" if np.ptp(t_s) / len(t_s) < period_s(plan) / 2 else "Peak length in a revolution",
        shapes=[
            {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1, "line": limit}
        ],
        yaxis={"range": [min(0.9, length.min() - 0.05), 1.05 * max(1.0, length.max())]},
    )


def numbered(plan: Plan, leg: int) -> Leg:
    if not (isinstance(leg, Integral) and 1 <= leg <= len(plan.legs)):
        raise InputError(f"there is no leg {leg!r}: the plan has {len(plan.legs)}, counted from 1")
    return plan.legs[leg - 1]


def _offsets(track: Track, target_states: Floats) -> tuple[Floats, Floats]:
    radial_km, along_km, _ = np.einsum(
        "nij,nj->in", inertial_to_rtn(target_states), track.states[:, :3]
    )
    above_km = radius_km(track.states) - radius_km(target_states)
    return np.unwrap(np.arctan2(along_km, radial_km)), above_km


def _mean_offsets(track: Track, target: Floats) -> tuple[Floats, Floats]:
    apart = track.mean - target
    raan_rad = np.unwrap(apart[:, 4])
    raan_rad -= math.tau * np.round(raan_rad[-1] / math.tau)
    ahead_rad = apart[:, 5] + raan_rad * np.cos(target[:, 3])
    # Whole laps can pass between two points. The mean motions say how many.
    gain_rad_s = np.sqrt(MU_KM3_S2) * (track.mean[:, 0] ** -1.5 - target[:, 0] ** -1.5)
    expected_rad = np.r_[0.0, np.cumsum(gain_rad_s[1:] * np.diff(track.t_s))]
    return expected_rad + np.unwrap(ahead_rad - expected_rad), apart[:, 0]
