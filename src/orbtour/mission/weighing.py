"""The masses of a whole tour: its legs and the services at its stops, as one list of events."""

from collections.abc import Iterable
from typing import NamedTuple

from orbtour.astro.constants import STANDARD_GRAVITY_KM_S2
from orbtour.mission.masses import Allowance, Departure, Manoeuvre, Masses, MassEvent, weigh
from orbtour.mission.mission import Spacecraft
from orbtour.mission.rules import Rules
from orbtour.mission.service import usual_service


class LegLoad(NamedTuple):
    """What a leg asks of the tank."""

    manoeuvres: list[Manoeuvre]
    drag_km_s: float = 0.0
    reaches_target: bool = True


def penalty_as_kg(spacecraft: Spacecraft, penalty_km_s: float) -> float:
    """What a penalty weighs against propellant: that of as much ΔV when dry, to first order."""
    return penalty_km_s * spacecraft.dry_mass_kg / (spacecraft.isp_s * STANDARD_GRAVITY_KM_S2)


def masses_of(craft: Spacecraft, rules: Rules, loads: Iterable[LegLoad]) -> Masses:
    """The masses of a tour with these legs. Drag is charged at the end of its leg."""
    stop_events = usual_service(rules, craft.kit_mass_kg).mass_events()
    events: list[MassEvent] = []
    if rules.launched:
        events += stop_events
    for load in loads:
        events.append(Departure())
        events += load.manoeuvres
        if load.drag_km_s:
            events.append(Allowance(load.drag_km_s, "drag"))
        if load.reaches_target:
            events += stop_events
    return weigh(events, craft.dry_mass_kg, craft.isp_s, rules.margin_percent)
