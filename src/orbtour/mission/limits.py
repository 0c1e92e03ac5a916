"""The bounds of every number that a user can set. The upper ones are far above real use."""

import math
from dataclasses import fields
from numbers import Integral, Real
from types import NoneType
from typing import Any, Literal, NamedTuple, get_args, get_origin

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.errors import InputError, hint

MAX_VISITS = 500
MAX_DURATION_DAYS = 10_000.0
LOWEST_CIRCLE_KM = 170.0  # clear of the atmosphere, however the altitude swings
LOWEST_PERIGEE_KM = -500.0
HIGHEST_KM = 200_000.0
MAX_ECCENTRICITY = 0.3  # the range of the leg designer


class Bounds(NamedTuple):
    """What a number is called in messages, and the values that it may take."""

    noun: str
    least: float
    most: float = math.inf
    above: bool = False  # the least itself is not allowed
    whole: bool = False


BOUNDS = {
    "duration_days": Bounds("the duration in days", 0, MAX_DURATION_DAYS, above=True),
    "stay_days": Bounds("the stay in days", 0),
    "visit": Bounds("the number of visits", 1, MAX_VISITS, whole=True),
    "budget_km_s": Bounds("the budget", 0, above=True),
    "max_leg_days": Bounds("the longest leg in days", 0, above=True),
    "min_altitude_km": Bounds("the least altitude", -EARTH_RADIUS_KM),
    "max_burns": Bounds("the most burns on a leg", 2, whole=True),  # to reach and to match
    "dry_mass_kg": Bounds("the dry mass", 0, above=True),
    "isp_s": Bounds("the specific impulse", 10),
    "kit_mass_kg": Bounds("the kit mass", 0),
    "propellant_kg": Bounds("the tank's propellant", 0, above=True),
    "thrust_n": Bounds("the thrust in newtons", 1e-6, 1e6),
    "duty": Bounds("the duty", 1e-4, 1),
    "start_altitude_km": Bounds("the start altitude", LOWEST_CIRCLE_KM, HIGHEST_KM),
    "start_inclination_deg": Bounds("the start inclination", 0, 180),
    "start_node_deg": Bounds("the start node", -360, 360),
    "end_altitude_km": Bounds("the end altitude", LOWEST_CIRCLE_KM, HIGHEST_KM),
    "end_perigee_km": Bounds("the end perigee", LOWEST_PERIGEE_KM, HIGHEST_KM),
    "tow_altitude_km": Bounds("the tow altitude", LOWEST_CIRCLE_KM, HIGHEST_KM),
    "tow_perigee_km": Bounds("the tow perigee", LOWEST_PERIGEE_KM, HIGHEST_KM),
    "target_mass_kg": Bounds("the targets' mass", 0, 1e7, above=True),
    "mass_kg": Bounds("a target's mass", 0, 1e7, above=True),
    "value": Bounds("a target's value", 0),
    "stay_dv_km_s": Bounds("the allowance for a stay, in km/s,", 0, 10),
    "margin_percent": Bounds("the margin in percent", 0, 1000),
    "ballistic_kg_m2": Bounds("the ballistic coefficient", 0, above=True),
    "vehicles": Bounds("the number of vehicles", 1, MAX_VISITS, whole=True),
    "gap_days": Bounds("the gap in days", 0, MAX_DURATION_DAYS),
    "launch_cost": Bounds("the launch cost", 0, 1e15),
    "cost_per_kg": Bounds("the cost per kg", 0, 1e15),
    "cost_per_kg2": Bounds("the cost per kg²", 0, 1e15),
    "seed": Bounds("the seed", 0, 2**63, whole=True),
    "grid": Bounds("the grid", 1, 100, whole=True),
    "effort": Bounds("the effort", 0, 1000, above=True),
    "time_limit_s": Bounds("the time limit", 0, above=True),
    "workers": Bounds("the number of workers", 1, 1024, whole=True),
    "cap": Bounds("the cap", 1, whole=True),
}
"""By the name of the field, in whichever record."""


def check_fields(record: Any) -> None:
    """Refuse a record with a number out of bounds, or a word that is not among its choices."""
    for field in fields(record):
        value, choices = getattr(record, field.name), get_args(field.type)
        if get_origin(field.type) is Literal and value not in choices:
            cause = f"{field.name} must be {' or '.join(choices)}, not {value!r}"
            raise InputError(cause + hint(str(value), choices))
        unset = value is None and NoneType in choices
        if (
            field.name in BOUNDS
            and not unset
            and not (isinstance(value, str) and value == field.default)
        ):
            check_number(value, BOUNDS[field.name])


def check_number(value: object, bounds: Bounds) -> None:
    name, least, most, above, whole = bounds
    if whole and not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    number = float(value)
    if number < least or (above and number == least):
        bound = "positive" if above and least == 0 else f"at least {least:g}"
        raise InputError(f"{name} must be {bound}, not {number:g}")
    if number > most:
        raise InputError(f"{name} is {number:g}, above the limit of {most:g}")
