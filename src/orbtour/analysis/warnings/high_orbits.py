"""Warnings for plans in high orbits."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from orbtour.analysis.itinerary import end_s, stays
from orbtour.analysis.plan import Plan
from orbtour.dynamics.sky import SERIES_YEARS
from orbtour.errors import listed
from orbtour.mission.geostationary import looks_kept_on_station, slot_longitude_deg, wrapped_deg


def high_orbit_cautions(plan: Plan) -> Iterator[str]:
    """Say where the sky is missing or out of range, and where a target will not be as planned."""
    assert plan.epoch is not None
    if plan.gravity == "deep-space":
        dates = [plan.epoch, plan.epoch + timedelta(seconds=end_s(plan))]
        if plan.ephemeris.feels_chaser_gravity:
            dates += [body.epoch for body in plan.bodies if body.epoch]
        first, last = SERIES_YEARS
        if outside := [date for date in dates if not first <= date.year < last]:
            yield (
                f"{outside[0]:%Y-%m-%d} is outside the years {first} to {last - 1} that ERFA's "
                "series are made for: the places of Sun and Moon are less certain"
            )
    elif high := list(dict.fromkeys(body.id for body in plan.bodies if body.is_high)):
        yield (
            f"deep-space orbits for {listed(high)}: the chaser feels neither Sun nor Moon, "
            "and would miss them by far; --gravity deep-space adds both"
        )
    if plan.ephemeris.is_natural:
        yield from _of_working_satellites(plan)


def _of_working_satellites(plan: Plan) -> Iterator[str]:
    motion, strayed_deg = plan.motion, {}
    for stay in stays(plan):
        if looks_kept_on_station(stay.body):
            slot_deg = slot_longitude_deg(stay.body, plan.ephemeris) or 0.0
            t_s = np.array([stay.start_s, stay.end_s])
            east_deg = motion.longitudes_deg(stay.states(t_s), t_s)
            strayed_deg[stay.body.id] = max(abs(wrapped_deg(each - slot_deg)) for each in east_deg)
    if strayed_deg:
        yield (
            f"{listed(list(strayed_deg))} look{'s' * (len(strayed_deg) == 1)} kept on station, "
            f"but this plan lets {'them' if len(strayed_deg) > 1 else 'it'} drift, by up to "
            f"{max(strayed_deg.values()):.1f}° of longitude; for working satellites, "
            "plan with --keep-station"
        )
