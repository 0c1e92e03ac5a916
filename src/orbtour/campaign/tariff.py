"""What a mission costs, as the search reckons it from the ΔV and the objects visited."""

import math
from typing import NamedTuple

from orbtour.runtime.kernels import Floats, bare_kernel

MOST_KM_S = 100.0
"""A mission that takes more has a leg that cannot be flown."""

_MOST_LOG_RATIO = 6.0  # of launch to dry mass; it keeps the cost of a hopeless mission finite


class Tariff(NamedTuple):
    """A mission's prices and limits. Arrays run over the objects of a cost table."""

    per_launch: float
    per_km_s: float
    per_kg: float  # of launch mass above the dry mass
    per_kg2: float
    dry_kg: float
    kit_kg: float
    exhaust_km_s: float  # less the margin
    tank_kg: float
    budget_km_s: float
    shed_kg: Floats  # the kit, and the propellant that the object's own mass takes in tow
    allowance_km_s: Floats  # sizes the propellant, but is not flown


class Load(NamedTuple):
    """The sums over a mission's objects."""

    visits: int
    shed_kg: float
    allowance_km_s: float


class Bill(NamedTuple):
    cost: float
    per_km_s: float  # the cost of a little more ΔV
    excess_km_s: float  # above what the tank or the budget allows; negative if there is room


@bare_kernel
def loaded(tariff: Tariff, load: Load, target: int) -> Load:
    """The load with one more object."""
    return Load(
        load.visits + 1,
        load.shed_kg + tariff.shed_kg[target],
        load.allowance_km_s + tariff.allowance_km_s[target],
    )


@bare_kernel
def bill(tariff: Tariff, load: Load, dv_km_s: float) -> Bill:
    """The rocket equation, with the mass shed evenly along the way (by Simpson's rule)."""
    dv_km_s = min(dv_km_s, 2.0 * MOST_KM_S)
    root = math.exp(
        0.5 * min((dv_km_s + load.allowance_km_s) / tariff.exhaust_km_s, _MOST_LOG_RATIO)
    )
    launch_kg = tariff.dry_kg * root * root + load.shed_kg * (1.0 + root * (4.0 + root)) / 6.0
    above_kg, kg_per_km_s = launch_kg - tariff.dry_kg, launch_kg / tariff.exhaust_km_s
    overflow_kg = above_kg - load.visits * tariff.kit_kg - tariff.tank_kg
    return Bill(
        tariff.per_launch
        + tariff.per_km_s * dv_km_s
        + (tariff.per_kg + tariff.per_kg2 * above_kg) * above_kg,
        tariff.per_km_s + (tariff.per_kg + 2.0 * tariff.per_kg2 * above_kg) * kg_per_km_s,
        max(dv_km_s - tariff.budget_km_s, overflow_kg / kg_per_km_s),
    )
