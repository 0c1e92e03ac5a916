"""`--minimize time` against bisection over ordinary plans, on random missions and small fleets.

Each mission's limit is about what an ordinary plan takes in a random part of its duration, so that
the answer lies within that duration. Seconds are of processor time, with one worker.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from common import cloud, run_parts

import orbtour
from orbtour import Campaign, InfeasibleError, InputError, Mission, Plan, Spacecraft, TargetRules
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.catalog import Catalog
from orbtour.planner.pipeline import plan_without_advice

Table = Iterator[Sequence[object]]

BISECTION_PRECISION = 0.01
# Between circles, cost is level over long spans. A limit just at such a level has no clear answer.
SLACK = 1.01
HEADER = "Mission", "Days", "Bisection's", "Longer by", "Seconds", "Bisection's", "Plans", "Ratio"


@dataclass(frozen=True)
class Case:
    name: str
    mission: Mission
    limit: str | None = "budget"
    """It is "budget" or "tank". With None, only the thrust bounds the duration."""
    fleet: dict[str, Any] | None = None
    seed: int = 0

    def planned(self, mission: Mission) -> Plan | Campaign:
        if self.fleet is None:
            return plan_without_advice(mission, workers=1)
        return orbtour.plan_campaign(mission, workers=1, **self.fleet)

    def limited(self) -> Mission:
        """The mission with its limit."""
        mission = self.mission
        if self.limit is None:
            return mission
        days = np.random.default_rng(self.seed).uniform(0.35, 0.7) * mission.duration_s / DAY_S
        found = self.planned(replace(mission, duration_days=days))
        plans = found.plans if isinstance(found, Campaign) else [found]
        if self.limit == "budget":
            return replace(mission, budget_km_s=SLACK * max(plan.total_dv_km_s for plan in plans))
        tank_kg = SLACK * max(plan.masses.total_propellant_kg for plan in plans)
        craft = replace(mission.spacecraft, propellant_kg=tank_kg)
        return replace(mission, spacecraft=craft)

    def ordinary_end_s(self, limited: Mission, days: float) -> float | None:
        """When an ordinary plan for this duration ends, or None if none keeps within the limit."""
        mission = replace(limited, duration_days=days)
        if self.fleet is None:  # For one vehicle, a budget would choose the number of visits.
            mission = replace(mission, budget_km_s=None)
        try:
            found = self.planned(mission)
        except (InfeasibleError, InputError):
            return None
        if self.fleet is None and found.total_dv_km_s > (limited.budget_km_s or math.inf):
            return None
        return found.end_s


def bisection(case: Case, limited: Mission) -> tuple[float, int]:
    """The earliest end in seconds, and the number of plans. The latest end is taken to fit."""
    short_days = 0.0
    long_days = limited.duration_s / DAY_S
    best_s = limited.duration_s
    plans = 0
    while long_days > (1.0 + BISECTION_PRECISION) * short_days:
        days = (short_days + long_days) / 2
        end_s = case.ordinary_end_s(limited, days)
        plans += 1
        if end_s is None:
            short_days = days
        else:
            long_days = days
            best_s = min(best_s, end_s)
    return best_s, plans


def compared(cases: Sequence[Case]) -> Table:
    yield HEADER
    for case in cases:
        limited = case.limited()
        (bisected_s, plans), bisection_s = timed(bisection, case, limited)
        found, own_s = timed(case.planned, replace(limited, minimize="time"))
        yield (
            case.name,
            f"{found.end_s / DAY_S:.4g}",
            f"{bisected_s / DAY_S:.4g}",
            f"{found.end_s / bisected_s - 1.0:+.1%}",
            f"{own_s:.1f}",
            f"{bisection_s:.1f}",
            plans,
            f"{own_s / bisection_s:.2f}",
        )


def timed(task: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    started_s = time.process_time()
    return task(*arguments), time.process_time() - started_s


def example(name: str, **changes: Any) -> Mission:
    mission, _ = orbtour.read_mission(f"example:{name}")
    return replace(mission, **changes)


def circles(seed: int, targets: int, **changes: Any) -> Mission:
    rng = np.random.default_rng([26, seed])
    radii_km = rng.uniform(6800, 7500) + rng.choice([100, 300]) * rng.random(targets + 1)
    phases_deg = rng.choice([50, 180]) * rng.uniform(-1, 1, targets + 1)
    ids = ["chaser", *map(str, range(1, targets + 1))]
    bodies = tuple(
        Body(id, float(radius_km), mean_anomaly_deg=float(phase_deg))
        for id, radius_km, phase_deg in zip(ids, radii_km, phases_deg, strict=True)
    )
    return Mission(Catalog(bodies, "circular"), duration_days=1.0 * targets, **changes)


def circle_case(seed: int, targets: int, kind: str = "", **changes: Any) -> Case:
    return Case(f"{targets} circles{kind}", circles(seed, targets, **changes), seed=seed)


def fleet_case(seed: int, targets: int, kind: str = "", **fleet: Any) -> Case:
    name = f"{targets} circles, {fleet['vehicles']} vehicles{kind}"
    return Case(name, circles(seed, targets), fleet=fleet, seed=seed)


def small_cases() -> list[Case]:
    windows = [TargetRules("2", earliest=2.0), TargetRules("5", latest=1.5)]
    return [
        circle_case(1, 6),
        circle_case(2, 8, ", with a return", return_to_start=True),
        circle_case(3, 7, ", with windows and stays", attributes=windows, stay_days=0.1),
        circle_case(4, 12, ", 5 visits, an end orbit", visit=5, end_altitude_km=300),
        circle_case(5, 12),
        fleet_case(6, 8, vehicles=2),
        fleet_case(7, 8, " in turn", vehicles=2, gap_days=0.2),
    ]


def real_cases() -> list[Case]:
    electric = example("electric", visit=2, spacecraft=Spacecraft(400, 1500, thrust_n=0.08))
    return [
        Case("3 of 60 in low orbit", example("sun-synchronous", visit=3), seed=8),
        Case("3 of 24 slots", example("geostationary", visit=3, stay_days=5), seed=9),
        Case("2 tows", example("removal", visit=2), limit="tank", seed=10),
        Case("One electric leg, no limit", electric, limit=None),
        Case("3 electric visits", example("electric", visit=3), seed=11),
    ]


def large_cases() -> list[Case]:
    cases = [circle_case(20 + targets, targets) for targets in (15, 20, 30)]
    for seed, name in enumerate(("iridium-33", "cosmos-2251"), 12):
        mission = Mission(
            orbtour.read_catalog(cloud(name)),
            epoch="2026-05-01",
            duration_days=365,
            visit=8,
            stay_days=5,
            min_altitude_km=200,
        )
        cases.append(Case(f"8 of {name}", mission, seed=seed))
    debris = example("campaign", visit=12, duration_days=500)
    return [
        *cases,
        Case("4 tows", example("removal"), limit="tank", seed=14),
        Case("4 electric visits, no limit", example("electric"), limit=None),
        fleet_case(15, 18, vehicles=3),
        Case("12 of 24, 3 vehicles", debris, limit="tank", fleet={"vehicles": 3}, seed=16),
        Case("12 of 24, 2 in turn", debris, "tank", {"vehicles": 2, "gap_days": 20}, seed=17),
    ]


def small() -> Table:
    """A few circles."""
    return compared(small_cases())


def real() -> Table:
    """Short tours among real orbits."""
    return compared(real_cases())


def large() -> Table:
    """Longer tours, debris clouds and larger fleets."""
    return compared(large_cases())


if __name__ == "__main__":
    run_parts(__doc__, small, real, large)
