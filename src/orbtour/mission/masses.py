"""A mission's masses, from one walk over all the events that change them.

The walk goes backward from the dry mass, so that the tank is empty exactly at the end.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from orbtour.mission.rocket import propellant_per_kg


@dataclass(slots=True)
class Departure:
    """A leg begins. The manoeuvres up to the next departure are its own."""


@dataclass(slots=True)
class Manoeuvre:
    """A burn or a thrust arc, which may push a towed mass too."""

    dv_km_s: float
    towed_kg: float = 0.0


@dataclass(slots=True)
class Allowance:
    """A ΔV that takes propellant, but is not flown."""

    dv_km_s: float
    purpose: Literal["stays", "drag"]


@dataclass(slots=True)
class Delivery:
    """The chaser leaves some mass behind, such as a kit."""

    mass_kg: float


MassEvent = Departure | Manoeuvre | Allowance | Delivery


@dataclass(frozen=True)
class Masses:
    """A plan's mass budget. All propellant here includes its margin.

    Attributes
    ----------
    launch_kg
        The dry mass, the kits and all the propellant.
    departure_kg
        The chaser's own mass as each leg begins, after it has left its kit at the origin.
    propellant_kg
        For each leg, what each of its manoeuvres burns.
    stays_kg, drag_kg
        The propellant of the allowance at the targets, and that of the allowance against drag.
    """

    launch_kg: float
    departure_kg: tuple[float, ...]
    propellant_kg: tuple[tuple[float, ...], ...]
    stays_kg: float = 0.0
    drag_kg: float = 0.0

    @property
    def total_propellant_kg(self) -> float:
        legs_kg = [math.fsum(burns_kg) for burns_kg in self.propellant_kg]
        return math.fsum([*legs_kg, self.stays_kg, self.drag_kg])


def weigh(events: Sequence[MassEvent], dry_mass_kg: float, exhaust_km_s: float) -> Masses:
    """The masses of a chaser that goes through these events in order, and ends dry."""
    mass_kg = dry_mass_kg
    allowances_kg = {"stays": 0.0, "drag": 0.0}
    # These three lists run backward in time.
    departures_kg: list[float] = []
    legs_kg: list[tuple[float, ...]] = []
    burns_kg: list[float] = []

    for event in reversed(events):
        if isinstance(event, Manoeuvre):
            burnt_kg = (mass_kg + event.towed_kg) * propellant_per_kg(event.dv_km_s, exhaust_km_s)
            burns_kg.append(burnt_kg)
            mass_kg += burnt_kg
        elif isinstance(event, Departure):
            departures_kg.append(mass_kg)
            legs_kg.append(tuple(reversed(burns_kg)))
            burns_kg = []
        elif isinstance(event, Allowance):
            burnt_kg = mass_kg * propellant_per_kg(event.dv_km_s, exhaust_km_s)
            allowances_kg[event.purpose] += burnt_kg
            mass_kg += burnt_kg
        else:
            mass_kg += event.mass_kg

    return Masses(
        launch_kg=mass_kg,
        departure_kg=tuple(reversed(departures_kg)),
        propellant_kg=tuple(reversed(legs_kg)),
        stays_kg=allowances_kg["stays"],
        drag_kg=allowances_kg["drag"],
    )
