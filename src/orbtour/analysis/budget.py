"""A plan's ΔV and propellant by what they are spent on."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal, get_args

from orbtour.mission.masses import Masses
from orbtour.mission.plan import Leg, PlanRecord
from orbtour.mission.rules import Rules

Purpose = Literal["launch", "transfer", "tow", "return", "disposal"]
AllowanceName = Literal["stays", "drag"]


@dataclass(frozen=True)
class Item:
    """A line of the budget. The propellant is None without a spacecraft."""

    dv_km_s: float
    propellant_kg: float | None


@dataclass(frozen=True)
class Budget:
    """The margin is a line of its own, so the propellant of the other lines is without it."""

    flown: dict[Purpose, Item]
    allowances: dict[AllowanceName, Item]
    margin: Item | None

    @property
    def flown_total(self) -> Item:
        return _sum(list(self.flown.values()))

    @property
    def total(self) -> Item:
        items = [*self.flown.values(), *self.allowances.values()]
        if self.margin:
            items.append(self.margin)
        return _sum(items)

    @property
    def has_reserves(self) -> bool:
        """Whether the tank is sized for more than is flown."""
        return bool(self.allowances or self.margin)


def purpose(rules: Rules, leg: Leg, t_s: float) -> Purpose:
    """What a manoeuvre that is over at this time of a leg is for."""
    if leg.is_towing(t_s):
        return "tow"
    return _final_purpose(rules, leg)


def budget_of(plan: PlanRecord) -> Budget:
    """The budget, with a line for each purpose that a leg has, even if it costs nothing."""
    without_margin = replace(plan, rules=replace(plan.rules, margin_percent=0.0)).masses
    budget = Budget(
        flown=_flown_items(plan, without_margin),
        allowances=_allowance_items(plan, without_margin),
        margin=None,
    )
    if not plan.rules.margin_percent:
        return budget
    margin_km_s = budget.total.dv_km_s * plan.rules.margin_percent / 100
    margin_kg = None
    masses = plan.masses
    if masses and without_margin:
        margin_kg = masses.total_propellant_kg - without_margin.total_propellant_kg
    return replace(budget, margin=Item(margin_km_s, margin_kg))


def _final_purpose(rules: Rules, leg: Leg) -> Purpose:
    """What a leg is for once the chaser flies alone."""
    if leg.target is None:
        return "disposal"
    if not rules.is_target(leg.target):
        return "return"
    if leg.origin is None and rules.start_orbit:
        return "launch"
    return "transfer"


def _flown_items(plan: PlanRecord, masses: Masses | None) -> dict[Purpose, Item]:
    nothing = Item(0.0, 0.0 if masses else None)
    items: dict[Purpose, list[Item]] = defaultdict(list)
    for index, leg in enumerate(plan.legs):
        # What a leg begins and ends with gets a line, even if no manoeuvre serves it.
        items[purpose(plan.rules, leg, leg.depart_s)].append(nothing)
        items[_final_purpose(plan.rules, leg)].append(nothing)
        for k, manoeuvre in enumerate(leg.manoeuvres):
            propellant_kg = masses.propellant_kg[index][k] if masses else None
            spent = Item(manoeuvre.size_km_s, propellant_kg)
            items[purpose(plan.rules, leg, manoeuvre.t_s)].append(spent)
    return {name: _sum(items[name]) for name in get_args(Purpose) if name in items}


def _allowance_items(plan: PlanRecord, masses: Masses | None) -> dict[AllowanceName, Item]:
    items: dict[AllowanceName, Item] = {}
    if plan.service.allowance_km_s:
        stays_km_s = plan.service.allowance_km_s * len(plan.targets)
        items["stays"] = Item(stays_km_s, masses.stays_kg if masses else None)
    if plan.rules.ballistic_kg_m2:
        drag_km_s = math.fsum(leg.drag_km_s for leg in plan.legs)
        items["drag"] = Item(drag_km_s, masses.drag_kg if masses else None)
    return items


def _sum(items: list[Item]) -> Item:
    dv_km_s = math.fsum(item.dv_km_s for item in items)
    known_kg = [item.propellant_kg for item in items if item.propellant_kg is not None]
    return Item(dv_km_s, math.fsum(known_kg) if known_kg else None)
