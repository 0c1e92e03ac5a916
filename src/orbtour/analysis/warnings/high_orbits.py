"""Warnings for plans in high orbits."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from orbtour.analysis.itinerary import stays
from orbtour.analysis.plan import Plan
from orbtour.dynamics.ephemerides.body import by_id
from orbtour.errors import listed
from orbtour.mission.geostationary import looks_kept_on_station, slot_longitude_deg, wrapped_deg


def high_orbit_cautions(plan: Plan) -> Iterator[str]:
    """Say where Sun and Moon are missing or uncertain, and where a target will not drift."""
    yield from _date_cautions(plan)
    if not plan.motion.forces.has_third_bodies:
        yield from _missing_third_body_cautions(plan)
    if plan.ephemeris.is_natural:
        yield from _working_satellite_cautions(plan)


def _date_cautions(plan: Plan) -> Iterator[str]:
    assert plan.epoch is not None
    dates = [plan.epoch, plan.epoch + timedelta(seconds=plan.end_s)]
    if plan.ephemeris.feels_chaser_gravity:  # Objects are flown from the dates of their elements.
        dates += [body.epoch for body in plan.bodies if body.epoch]
    yield from plan.motion.forces.warnings(dates)


def _missing_third_body_cautions(plan: Plan) -> Iterator[str]:
    high = [body.id for body in by_id(plan.bodies).values() if body.is_high]
    if high:
        yield (
            f"deep-space orbits for {listed(high)}: the chaser feels neither Sun nor Moon, "
            "and would miss them by far; --gravity deep-space adds both"
        )


def _working_satellite_cautions(plan: Plan) -> Iterator[str]:
    motion = plan.motion
    drifts_deg = {}
    for stay in stays(plan):
        if looks_kept_on_station(stay.body):
            slot_deg = slot_longitude_deg(stay.body, plan.ephemeris) or 0.0
            t_s = np.array([stay.start_s, stay.end_s])
            east_deg = motion.longitudes_deg(stay.states(t_s), t_s)
            drifts_deg[stay.body.id] = max(abs(wrapped_deg(each - slot_deg)) for each in east_deg)
    if not drifts_deg:
        return
    verb = "looks" if len(drifts_deg) == 1 else "look"
    pronoun = "it" if len(drifts_deg) == 1 else "them"
    yield (
        f"{listed(list(drifts_deg))} {verb} kept on station, but this plan lets {pronoun} drift, "
        f"by up to {max(drifts_deg.values()):.1f}° of longitude; for working satellites, "
        "plan with --keep-station"
    )
