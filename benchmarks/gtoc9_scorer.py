"""Score a GTOC9 campaign by the competition's rules, without any of orbtour's code.

    python benchmarks/gtoc9_scorer.py debris.csv FOLDER

FOLDER holds mission-01/plan.json and so on. Only the dates, the ids and the burns are taken from a
plan. The objects come from the competition's table, each leg is flown in heyoka, and the masses and
costs are worked out here. docs/campaigns.md lists the rules. The exit code is 1 if one is broken.
"""

import argparse
import csv
import json
import math
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import heyoka
import numpy as np
from scipy.optimize import newton
from scipy.spatial.transform import Rotation

MU_M3_S2 = 398600.4418e9
J2 = 1.08262668e-3
EARTH_RADIUS_M = 6378137.0
DAY_S = 86400.0
MJD2000_ZERO = datetime(2000, 1, 1, tzinfo=UTC)

FIRST_DAY = datetime(2064, 4, 1, tzinfo=UTC)
CALENDAR = timedelta(days=2952)
LEAST_GAP = timedelta(days=30)
LEAST_STAY_S = 5 * DAY_S
LONGEST_LEG_S = 30 * DAY_S  # from one arrival to the next
MOST_INNER_BURNS = 5  # beside one at each end of the leg
LEAST_PERIAPSIS_M = 6600e3

DRY_MASS_KG = 2000.0
KIT_MASS_KG = 30.0
MOST_PROPELLANT_KG = 5000.0
EXHAUST_M_S = 340.0 * 9.80665
LAUNCH_MEUR = 55.0  # the highest price of the competition
MEUR_PER_KG2 = 2e-6

# These are orbtour's own promise, not rules of the competition.
MOST_MISS_M = 1.0
MOST_MISS_M_S = 1e-3
SLACK = timedelta(milliseconds=1)  # a plan's dates are rounded to the microsecond
SLACK_S = SLACK.total_seconds()

Json = Mapping[str, Any]


@dataclass(frozen=True)
class Debris:
    """A row of the competition's table."""

    epoch_mjd2000: float
    a_m: float
    e: float
    i_rad: float
    raan_rad: float
    argp_rad: float
    mean_anomaly_rad: float

    def state(self, epoch: datetime, t_s: float) -> np.ndarray:
        """Position and velocity in m and m/s: a Kepler orbit whose node and perigee J2 turns."""
        age_s = (epoch - MJD2000_ZERO).total_seconds() - self.epoch_mjd2000 * DAY_S + t_s
        motion_rad_s = math.sqrt(MU_M3_S2 / self.a_m**3)
        semi_latus_m = self.a_m * (1 - self.e**2)
        turned_rad = J2 * (EARTH_RADIUS_M / semi_latus_m) ** 2 * motion_rad_s * age_s
        raan_rad = self.raan_rad - 1.5 * turned_rad * math.cos(self.i_rad)
        argp_rad = self.argp_rad + 0.75 * turned_rad * (5 * math.cos(self.i_rad) ** 2 - 1)
        mean_rad = (self.mean_anomaly_rad + motion_rad_s * age_s) % math.tau
        eccentric_rad = newton(
            lambda x: x - self.e * math.sin(x) - mean_rad,
            mean_rad,
            fprime=lambda x: 1 - self.e * math.cos(x),
            tol=1e-13,
        )
        cos, sin = math.cos(eccentric_rad), math.sin(eccentric_rad)
        semi_minor_m = self.a_m * math.sqrt(1 - self.e**2)
        rate_rad_s = motion_rad_s / (1 - self.e * cos)
        position_m = [self.a_m * (cos - self.e), semi_minor_m * sin, 0.0]
        velocity_m_s = [-self.a_m * sin * rate_rad_s, semi_minor_m * cos * rate_rad_s, 0.0]
        plane = Rotation.from_euler("ZXZ", [raan_rad, self.i_rad, argp_rad])
        return plane.apply([position_m, velocity_m_s]).ravel()


@dataclass(frozen=True)
class MissionScore:
    """A mission lasts from its first arrival until its last stay is over."""

    route: tuple[str, ...]
    start: datetime
    end: datetime
    launch_mass_kg: float
    worst_miss_m: float
    faults: tuple[str, ...]

    @property
    def cost_meur(self) -> float:
        return LAUNCH_MEUR + MEUR_PER_KG2 * (self.launch_mass_kg - DRY_MASS_KG) ** 2


@dataclass(frozen=True)
class CampaignScore:
    missions: tuple[MissionScore, ...]
    faults: tuple[str, ...]

    @property
    def cost_meur(self) -> float:
        return math.fsum(mission.cost_meur for mission in self.missions)


def read_debris(path: Path) -> dict[str, Debris]:
    debris = {}
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            name = row.pop("id")
            debris[name] = Debris(**{key: float(cell) for key, cell in row.items()})
    return debris


def score_folder(
    folder: Path, debris: Mapping[str, Debris], first_day: datetime = FIRST_DAY
) -> CampaignScore:
    paths = sorted(folder.glob("mission-*/plan.json"))
    plans = [json.loads(path.read_text(encoding="utf-8")) for path in paths]
    missions = tuple(score_mission(plan, debris) for plan in plans)
    faults = [
        f"{path.parent.name}: {fault}"
        for path, mission in zip(paths, missions, strict=True)
        for fault in mission.faults
    ]
    return CampaignScore(missions, (*faults, *campaign_faults(missions, debris, first_day)))


def campaign_faults(
    missions: Sequence[MissionScore], debris: Mapping[str, Debris], first_day: datetime = FIRST_DAY
) -> Iterator[str]:
    """The rules between missions: each object once, the calendar, and the gaps."""
    visits = Counter(name for mission in missions for name in mission.route)
    if left := [name for name in debris if name not in visits]:
        yield f"objects not removed: {' '.join(left)}"
    if repeated := [name for name, count in visits.items() if count > 1]:
        yield f"objects removed more than once: {' '.join(repeated)}"
    in_turn = sorted(missions, key=lambda mission: mission.start)
    for mission in in_turn:
        if mission.start < first_day - SLACK or mission.end > first_day + CALENDAR + SLACK:
            yield f"the mission of {mission.start:%Y-%m-%d} is outside the calendar"
    for earlier, later in pairwise(in_turn):
        if later.start - earlier.end < LEAST_GAP - SLACK:
            yield f"the mission of {later.start:%Y-%m-%d} starts too soon after the one before"


def score_mission(plan: Json, debris: Mapping[str, Debris]) -> MissionScore:
    """Score the content of one plan.json."""
    start = datetime.fromisoformat(plan["epoch"])
    route, legs = tuple(plan["route"]), plan["legs"]
    faults, misses_m, arrived_s = [], [], 0.0
    if [(leg["from"], leg["to"]) for leg in legs] != list(pairwise(route)):
        faults.append("the legs do not follow the route")
    if unknown := [name for name in route if name not in debris]:
        faults.append(f"objects not in the table: {' '.join(unknown)}")
    flyable = not faults
    for number, leg in enumerate(legs, 1):
        found = list(_schedule_faults(leg, arrived_s))
        if flyable:
            miss_m, miss_m_s, periapsis_m = _fly(leg, start, debris)
            misses_m.append(miss_m)
            if not (miss_m <= MOST_MISS_M and miss_m_s <= MOST_MISS_M_S):
                found.append(f"misses by {miss_m:.3g} m and {miss_m_s:.3g} m/s")
            if not periapsis_m >= LEAST_PERIAPSIS_M:
                found.append(f"has a periapsis of {periapsis_m / 1e3:.3f} km")
        faults += [f"leg {number} {fault}" for fault in found]
        arrived_s = leg["arrive_s"]
    launch_mass_kg = _launch_mass_kg(legs)
    propellant_kg = launch_mass_kg - DRY_MASS_KG - KIT_MASS_KG * len(route)
    if propellant_kg > MOST_PROPELLANT_KG:
        faults.append(f"it needs {propellant_kg:.1f} kg of propellant")
    return MissionScore(
        route=route,
        start=start,
        end=start + timedelta(seconds=arrived_s + LEAST_STAY_S),
        launch_mass_kg=launch_mass_kg,
        worst_miss_m=max(misses_m, default=0.0),
        faults=tuple(faults),
    )


def _schedule_faults(leg: Json, arrived_s: float) -> Iterator[str]:
    depart_s, arrive_s = leg["depart_s"], leg["arrive_s"]
    burns_s = [burn["t_s"] for burn in leg["burns"]]
    if depart_s - arrived_s < LEAST_STAY_S - SLACK_S:
        yield "departs before the stay is over"
    if arrive_s - arrived_s > LONGEST_LEG_S + SLACK_S:
        yield "arrives over 30 days after the last arrival"
    if any(
        later < earlier - SLACK_S for earlier, later in pairwise([depart_s, *burns_s, arrive_s])
    ):
        yield "has times out of order"
    inner = sum(depart_s + SLACK_S < t_s < arrive_s - SLACK_S for t_s in burns_s)
    if inner > MOST_INNER_BURNS:
        yield f"has {inner} burns between its ends"


def _launch_mass_kg(legs: Sequence[Json]) -> float:
    """Work back from the dry mass. Each object's kit is left there, before the next leg."""
    mass_kg = DRY_MASS_KG + KIT_MASS_KG
    for leg in reversed(legs):
        dv_m_s = math.fsum(1e3 * math.hypot(*burn["dv_km_s"]) for burn in leg["burns"])
        mass_kg = mass_kg * math.exp(dv_m_s / EXHAUST_M_S) + KIT_MASS_KG
    return mass_kg


def _fly(leg: Json, epoch: datetime, debris: Mapping[str, Debris]) -> tuple[float, float, float]:
    """Return the miss in m and in m/s, and the lowest periapsis radius after any burn in m."""
    flight = _integrator()
    flight.time = leg["depart_s"]
    flight.state[:] = debris[leg["from"]].state(epoch, leg["depart_s"])
    periapsis_m = _periapsis_m(flight.state)
    for burn in leg["burns"]:
        flight.propagate_until(burn["t_s"])
        flight.state[3:] += 1e3 * np.array(burn["dv_km_s"])
        periapsis_m = min(periapsis_m, _periapsis_m(flight.state))
    flight.propagate_until(leg["arrive_s"])
    miss = flight.state - debris[leg["to"]].state(epoch, leg["arrive_s"])
    return math.hypot(*miss[:3]), math.hypot(*miss[3:]), periapsis_m


def _periapsis_m(state: np.ndarray) -> float:
    position, velocity = state[:3], state[3:]
    momentum = np.cross(position, velocity)
    eccentricity = np.cross(velocity, momentum) / MU_M3_S2 - position / np.linalg.norm(position)
    return float(momentum @ momentum / MU_M3_S2 / (1 + np.linalg.norm(eccentricity)))


@cache
def _integrator() -> Any:
    """heyoka differentiates the potential, so no formula for the force is shared with orbtour."""
    x, y, z, vx, vy, vz = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    radius = heyoka.sqrt(x**2 + y**2 + z**2)
    bulge = J2 * (EARTH_RADIUS_M / radius) ** 2 * (1.5 * (z / radius) ** 2 - 0.5)
    potential = MU_M3_S2 / radius * (1.0 - bulge)
    equations = [(x, vx), (y, vy), (z, vz)]
    equations += [(v, heyoka.diff(potential, q)) for q, v in equations]
    return heyoka.taylor_adaptive(equations, [0.0] * 6, high_accuracy=True, compact_mode=True)


def _utc_date(text: str) -> datetime:
    return datetime.strptime(text, "%Y-%m-%d").replace(tzinfo=UTC)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("debris", type=Path, help="the competition's table of objects")
    parser.add_argument("folder", type=Path, help="the campaign")
    parser.add_argument(
        "--first-day",
        type=_utc_date,
        default=FIRST_DAY,
        help=f"where the calendar begins; default: {FIRST_DAY:%Y-%m-%d}",
    )
    given = parser.parse_args()
    if not any(given.folder.glob("mission-*/plan.json")):
        parser.error(f"{given.folder} holds no mission-01/plan.json")
    score = score_folder(given.folder, read_debris(given.debris), given.first_day)
    for number, mission in enumerate(score.missions, 1):
        print(
            f"Mission {number}: {len(mission.route)} objects, {mission.launch_mass_kg:.3f} kg, "
            f"{mission.cost_meur:.4f} MEUR, worst miss {mission.worst_miss_m:.2g} m"
        )
    for fault in score.faults:
        print(f"Fault: {fault}")
    print(f"Total: {score.cost_meur:.4f} MEUR, {'not ' if score.faults else ''}within the rules")
    return 1 if score.faults else 0


if __name__ == "__main__":
    sys.exit(main())
