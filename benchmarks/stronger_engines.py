"""A stronger engine must fly every leg that a weaker one does: random legs at 1 to 4,000 N."""

import argparse
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from common import print_table

import orbtour
from orbtour import Body, Catalog, Mission, Spacecraft
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.planner.pipeline import plan_without_advice

THRUSTS_N = (1.0, 4.0, 20.0, 100.0, 400.0, 1000.0, 4000.0)
EPOCH = datetime(2026, 5, 1, tzinfo=UTC)


class Region(NamedTuple):
    """The ranges from which the legs of one kind of orbit are drawn."""

    name: str
    altitudes_km: tuple[float, float]
    inclinations_deg: tuple[float, float]
    most_e: float
    altitude_gap_km: float  # the standard deviation between a leg's two orbits
    days: tuple[float, float]


REGIONS = (
    Region("Low", (600.0, 1400.0), (20.0, 105.0), 0.005, 40.0, (0.5, 30.0)),
    Region("Medium", (8000.0, 24000.0), (40.0, 70.0), 0.015, 150.0, (2.0, 60.0)),
    Region("High", (35600.0, 36100.0), (0.0, 8.0), 0.002, 100.0, (3.0, 90.0)),
)


def random_leg(seed: int, number: int) -> Mission:
    """A mission from the object "from" to the object "to". Its engine is the weakest."""
    rng = np.random.default_rng([seed, number])
    region = REGIONS[number % len(REGIONS)]
    a_km = EARTH_RADIUS_KM + rng.uniform(*region.altitudes_km)
    i_deg = rng.uniform(*region.inclinations_deg)
    raan_deg = rng.uniform(0.0, 360.0)
    # Some pairs share a plane to a hundredth of a degree, and some are degrees apart.
    plane_gap_deg = _log_uniform(rng, 0.01, 1.5)
    bodies = tuple(
        Body(
            name,
            a_km + rng.normal(0.0, region.altitude_gap_km / np.sqrt(2.0)),
            epoch=EPOCH,
            e=rng.uniform(0.0, region.most_e),
            i_deg=abs(i_deg + rng.normal(0.0, plane_gap_deg)),
            raan_deg=(raan_deg + rng.normal(0.0, plane_gap_deg)) % 360.0,
            argp_deg=rng.uniform(0.0, 360.0),
            mean_anomaly_deg=rng.uniform(0.0, 360.0),
        )
        for name in ("from", "to")
    )
    spacecraft = Spacecraft(
        dry_mass_kg=_log_uniform(rng, 100.0, 3000.0),
        isp_s=float(rng.choice([220.0, 320.0, 1600.0])),
        thrust_n=THRUSTS_N[0],
        duty=float(rng.choice([1.0, 1.0, 0.5])),
        sunlit=bool(rng.random() < 0.25),
    )
    return Mission(
        Catalog(bodies, "elements"),
        duration_days=_log_uniform(rng, *region.days),
        start="from",
        spacecraft=spacecraft,
    )


def _log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** rng.random())


def cost_km_s(mission: Mission, thrust_n: float, *, tour: bool) -> float | None:
    """The ΔV of the verified plan, or None if the mission is refused."""
    mission = replace(mission, spacecraft=replace(mission.spacecraft, thrust_n=thrust_n))
    try:
        if tour:
            plan = plan_without_advice(mission, effort=0.05, workers=1)
        else:
            arrive_s = mission.duration_days * DAY_S
            plan = orbtour.plan_leg(mission, "from", "to", 0.0, arrive_s, workers=1)
    except orbtour.InfeasibleError:
        return None
    return plan.total_dv_km_s


def rows(seed: int, legs: int, *, tour: bool) -> Iterator[Sequence[object]]:
    """One row for each region. Each leg that is lost to a stronger engine is also named."""
    for region in REGIONS:
        drawn = flown = plans = lost = 0
        worst_ratio, started_s = 1.0, time.process_time()
        for number in range(REGIONS.index(region), legs, len(REGIONS)):
            mission = random_leg(seed, number)
            weaker_km_s: list[float] = []
            for thrust_n in THRUSTS_N:
                dv_km_s = cost_km_s(mission, thrust_n, tour=tour)
                if dv_km_s is not None:
                    weaker_km_s.append(dv_km_s)
                    worst_ratio = max(worst_ratio, dv_km_s / min(weaker_km_s))
                elif weaker_km_s:
                    lost += 1
                    print(f"leg {number} is lost at {thrust_n:g} N", file=sys.stderr)
            drawn += 1
            flown += bool(weaker_km_s)
            plans += len(weaker_km_s)
        seconds = time.process_time() - started_s
        yield region.name, drawn, flown, plans, lost, f"{worst_ratio - 1.0:.1%}", f"{seconds:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--legs", type=int, default=200, help="in all three regions together")
    parser.add_argument("--tour", action="store_true", help="use `plan`, which also searches")
    arguments = parser.parse_args()
    header = (
        "Orbit",
        "Legs",
        "Flown by some engine",
        "Plans",
        "Refused though a weaker engine flies",
        "Most above a weaker engine's ΔV",
        "CPU seconds",
    )
    print_table(header, rows(arguments.seed, arguments.legs, tour=arguments.tour))


if __name__ == "__main__":
    main()
