"""The rocket equation over a whole mission, worked back from the dry mass."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orbtour.astro.constants import STANDARD_GRAVITY_KM_S2
from orbtour.mission.mission import Spacecraft
from orbtour.mission.rules import Rules


class LegLoad(NamedTuple):
    """What a leg asks of the tank."""

    burns_km_s: Sequence[float]
    towing: int = 0  # how many of the burns push the towed mass too
    towed_kg: float = 0.0
    drag_km_s: float = 0.0
    reaches_target: bool = True


@dataclass(frozen=True)
class Masses:
    """A plan's mass budget. All propellant here includes its margin."""

    launch_kg: float
    departure_kg: tuple[float, ...]  # by leg: the chaser's alone, after the origin's kit is left
    propellant_kg: tuple[tuple[float, ...], ...]  # by leg and burn
    stays_kg: float = 0.0  # for the allowance at the targets
    drag_kg: float = 0.0  # for the allowance against drag

    @property
    def total_propellant_kg(self) -> float:
        return math.fsum([*map(math.fsum, self.propellant_kg), self.stays_kg, self.drag_kg])


def masses_of(craft: Spacecraft, rules: Rules, loads: Sequence[LegLoad]) -> Masses:
    """Drag is charged at the end of its leg, and a stay's allowance before the kit is left."""
    exhaust_km_s = craft.isp_s * STANDARD_GRAVITY_KM_S2 / (1.0 + rules.margin_percent / 100.0)
    mass_kg, stays_kg, drag_kg = craft.dry_mass_kg, 0.0, 0.0
    departure_kg: list[float] = []
    propellant_kg: list[tuple[float, ...]] = []

    def spend(dv_km_s: float, towed_kg: float = 0.0) -> float:
        nonlocal mass_kg
        # The bound keeps the tours that a search rejects comparable.
        burnt_kg = (mass_kg + towed_kg) * math.expm1(min(dv_km_s / exhaust_km_s, 500.0))
        mass_kg += burnt_kg
        return burnt_kg

    for load in reversed(loads):
        if load.reaches_target:
            mass_kg += craft.kit_mass_kg
            stays_kg += spend(rules.stay_dv_km_s)
        drag_kg += spend(load.drag_km_s)
        burns = reversed(list(enumerate(load.burns_km_s)))
        burnt_kg = [spend(dv_km_s, load.towed_kg * (n < load.towing)) for n, dv_km_s in burns]
        departure_kg.insert(0, mass_kg)
        propellant_kg.insert(0, tuple(reversed(burnt_kg)))
    if rules.launched:
        mass_kg += craft.kit_mass_kg
        stays_kg += spend(rules.stay_dv_km_s)
    return Masses(mass_kg, tuple(departure_kg), tuple(propellant_kg), stays_kg, drag_kg)
