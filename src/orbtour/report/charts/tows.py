"""What tows add to the charts of height, time and mass."""

import math
from collections.abc import Sequence

import numpy as np

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.report.charts.marks import MassPoint, Period, dots, mass_curve, strip
from orbtour.report.charts.track import Track, shown_s
from orbtour.report.theme import Trace
from orbtour.runtime.kernels import Floats

# This share of the axis of time is about ten pixels.
_LEAST_TOW_SHARE = 0.01


def release_dots(name: str, plan: Plan, track: Track, heights_km: Floats) -> list[Trace]:
    """A mark at each release, on a curve that has a height for each point of the track."""
    tows = plan.tows
    if not tows:
        return []
    releases_s = [tow.release_s for tow in tows]
    marks = dots(
        name,
        x=np.divide(releases_s, DAY_S),
        y=track.after(releases_s, heights_km),
        hover=[f"{tow.id} is released, day {tow.release_s / DAY_S:.3f}" for tow in tows],
        colour="purple",
        symbol="triangle-down",
    )
    return [marks]


def tow_strips(plan: Plan) -> list[Trace]:
    """A bar for each tow, unless they are too short to be seen."""
    if not _are_long_enough(plan):
        return []
    periods = [Period(tow.start_s, tow.release_s, f"Towing {tow.id}") for tow in plan.tows]
    return [strip("Tows", periods, "purple")]


def towed_mass_curves(plan: Plan, legs: Sequence[Sequence[MassPoint]]) -> list[Trace]:
    """The mass of the chaser and its target together, through each tow of a known mass."""
    points: list[MassPoint] = []
    for leg, chaser in zip(plan.legs, legs, strict=True):
        for tow in leg.tows:
            if tow.mass_kg:
                points += _towing_points(chaser, tow.release_s, tow.mass_kg)
    if not points:
        return []
    curve = mass_curve("With its tow", points, "purple")
    if not _are_long_enough(plan):
        # Short tows would be spikes that flatten the chaser's own curve.
        curve["visible"] = "legendonly"
    return [curve]


def _towing_points(
    chaser: Sequence[MassPoint], release_s: float, towed_kg: float
) -> list[MassPoint]:
    """A curve that rises from the chaser's at departure, and falls back to it at the release."""
    attached = [chaser[0]]
    attached += [point for point in chaser[1:] if point.t_s <= release_s]
    together = [MassPoint(point.t_s, point.mass_kg + towed_kg) for point in attached]
    alone = MassPoint(release_s, attached[-1].mass_kg)
    gap = MassPoint(release_s, math.nan)
    return [attached[0], *together, alone, gap]


def _are_long_enough(plan: Plan) -> bool:
    towing_s = sum(tow.release_s - tow.start_s for tow in plan.tows)
    return towing_s > _LEAST_TOW_SHARE * shown_s(plan)
