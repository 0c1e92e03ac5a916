"""A plan's ΔV and propellant by what they are spent on."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal, get_args

from orbtour.mission.plan import Leg, PlanRecord
from orbtour.mission.rules import Rules

Purpose = Literal["launch", "transfer", "tow", "return", "disposal"]


@dataclass(frozen=True)
class Item:
    """A line of the budget. The propellant is None without a spacecraft."""

    dv_km_s: float
    propellant_kg: float | None


@dataclass(frozen=True)
class Budget:
    """The margin is a line of its own, so the propellant of the others is without it."""

    flown: dict[Purpose, Item]
    allowances: dict[Literal["stays", "drag"], Item]
    margin: Item | None

    @property
    def flown_total(self) -> Item:
        return _sum(list(self.flown.values()))

    @property
    def total(self) -> Item:
        return _sum([*self.flown.values(), *self.allowances.values(), *filter(None, [self.margin])])

    @property
    def has_reserves(self) -> bool:
        """Whether the tank is sized for more than is flown."""
        return bool(self.allowances or self.margin)


def purpose(rules: Rules, leg: Leg, t_s: float) -> Purpose:
    """What the engine works for at a time on a leg."""
    if leg.release and t_s <= leg.release.t_s:
        return "tow"
    if leg.target is None:
        return "disposal"
    if not rules.is_target(leg.target):
        return "return"
    return "launch" if leg.origin is None and rules.start_orbit else "transfer"


def budget_of(plan: PlanRecord) -> Budget:
    """The budget, with a line for each purpose that a leg has, even if it costs nothing."""
    rules, masses = plan.rules, plan.masses
    bare = replace(plan, rules=replace(rules, margin_percent=0.0)).masses
    nothing = Item(0.0, 0.0 if bare else None)
    parts: dict[Purpose, list[Item]] = defaultdict(list)
    for index, leg in enumerate(plan.legs):
        for t_s in (-math.inf, math.inf):
            parts[purpose(rules, leg, t_s)].append(nothing)
        for k, burn in enumerate(leg.manoeuvres):
            spent = Item(burn.size_km_s, bare.propellant_kg[index][k] if bare else None)
            parts[purpose(rules, leg, burn.t_s)].append(spent)
    budget = Budget(
        {name: _sum(parts[name]) for name in get_args(Purpose) if parts[name]}, {}, None
    )
    if rules.stay_dv_km_s:
        stays_km_s = rules.stay_dv_km_s * len(plan.targets)
        budget.allowances["stays"] = Item(stays_km_s, bare.stays_kg if bare else None)
    if rules.ballistic_kg_m2:
        drag_km_s = math.fsum(leg.drag_km_s for leg in plan.legs)
        budget.allowances["drag"] = Item(drag_km_s, bare.drag_kg if bare else None)
    if not rules.margin_percent:
        return budget
    margin_kg = masses.total_propellant_kg - bare.total_propellant_kg if masses and bare else None
    return replace(
        budget, margin=Item(budget.total.dv_km_s * rules.margin_percent / 100, margin_kg)
    )


def _sum(items: list[Item]) -> Item:
    known_kg = [item.propellant_kg for item in items if item.propellant_kg is not None]
    return Item(
        math.fsum(item.dv_km_s for item in items), math.fsum(known_kg) if known_kg else None
    )
