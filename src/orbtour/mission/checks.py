"""The one check that a mission makes sense, whether it was typed, built in Python or stored."""

import math
from collections import Counter

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.mission.catalog import Body, Kind
from orbtour.mission.mission import Mission
from orbtour.mission.rules import Rules


def check_mission(mission: Mission) -> None:
    """Refuse unsound objects, and options that contradict each other."""
    catalog = mission.catalog.nearest_to(mission.time_zero)
    catalog.check_plannable()
    if len(catalog.ids) < len(catalog):
        [(repeated, _)] = Counter(body.id for body in catalog.bodies).most_common(1)
        raise InputError(f"the id {repeated!r} is repeated", catalog.source)
    for body in catalog.bodies:
        if not isinstance(body.id, str):
            raise InputError(f"an id must be text, not {body.id!r}")
        if flaw := body_flaw(body, catalog.kind):
            raise InputError(f"{body.id!r} {flaw}", catalog.source)
    if mission.two_body and catalog.kind not in ("circular", "elements"):
        raise InputError("two-body flight is for tables of Keplerian elements only")
    if mission.budget_km_s is not None and (mission.visit or mission.order is not None):
        raise InputError("a budget chooses the targets, so it excludes visit and order")


def body_flaw(body: Body, kind: Kind) -> str | None:
    """Readers make sound bodies, but one built in Python or edited in a plan may be anything."""
    shape = body.e, body.i_deg, body.raan_deg, body.argp_deg
    if not math.isfinite(sum((*shape, body.a_km, body.mean_anomaly_deg, body.worth))):
        return "has a value that is no finite number"
    if body.a_km <= 0 or body.e < 0 or body.worth < 0:
        return "has a negative size, eccentricity or value"
    if kind == "circular" and any(shape):
        return "is not on a circle in the x-y plane: give the catalogue kind='elements'"
    if kind != "circular" and (body.epoch is None or body.epoch.tzinfo is None):
        return "needs an epoch with a time zone"
    if kind == "sgp4" and (body.mean_motion_rev_day or 0.0) <= 0.0:
        return "needs a mean motion for SGP4"
    return None


def check_times(rules: Rules) -> None:
    """Refuse rules that leave no time to fly."""
    stays_s = rules.visit * rules.stay_s
    if stays_s > rules.duration_s or (rules.legs and stays_s == rules.duration_s):
        raise InputError(
            f"{rules.visit} stays of {rules.stay_s / DAY_S:g} days leave no time to fly "
            f"in a mission of {rules.duration_s / DAY_S:g} days"
        )
    if rules.visit > 1 and rules.max_leg_s is not None and rules.max_leg_s <= rules.stay_s:
        raise InputError(
            "the longest leg counts from arrival to arrival, so it must exceed the stay"
        )
