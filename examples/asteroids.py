"""Solve the Asteroid Routing Problem of López-Ibáñez, Chicano and Gil-Merino (2022).

    python examples/asteroids.py TABLE N --out tour.json

A spacecraft leaves the Earth's orbit and meets the first N asteroids of a table. Each leg is a wait
and then a Lambert arc. A tour costs its ΔV in km/s, plus a price for each day that it takes.
The table's first row is the Earth. Its columns are `id` and those of ELEMENTS below. The Kepler and
Lambert kernels come from modules that are not public and may change.
"""

import argparse
import csv
import json
import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from orbtour import routing
from orbtour.astro.constants import AU_KM, DAY_S, MU_KM3_S2, MU_SUN_KM3_S2
from orbtour.astro.elements import keplerian_states
from orbtour.astro.kepler import propagate
from orbtour.astro.lambert import lambert
from orbtour.runtime.kernels import Floats, Ints, kernel

ELEMENTS = ("a_au", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")
ELEMENTS_AGE_DAYS = 95739 - 59396  # The tour's first MJD, less that of the elements.
# The kernels know only the Earth's gravity. Under it, orbits this much smaller take the same times.
SHRINK = (MU_KM3_S2 / MU_SUN_KM3_S2) ** (1 / 3)


def read_table(table: Path, asteroids: int) -> tuple[list[str], Floats]:
    """Return the ids and the shrunken states of the Earth and the first asteroids."""
    rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
    if not 0 < asteroids < len(rows):
        raise ValueError(f"N must be from 1 to the number of asteroids, {max(len(rows) - 1, 0)}")
    rows = rows[: asteroids + 1]
    elements = np.array([[float(row[name] or "") for name in ELEMENTS] for row in rows])
    is_ellipse = np.isfinite(elements.sum(1)) & (elements[:, 0] > 0) & (abs(elements[:, 1]) < 1)
    if not is_ellipse.all():
        raise ValueError(f"the orbit in line {is_ellipse.argmin() + 2} is no ellipse")
    elements[:, 0] *= AU_KM * SHRINK
    elements[:, 2:] = np.radians(elements[:, 2:])
    return [row["id"] for row in rows], keplerian_states(elements)


@kernel
def dv(states: Floats, origins: Ints, targets: Ints, departs: Floats, arrives: Floats) -> Floats:
    """Return the ΔV in km/s of each prograde arc of under one revolution. Times are in days."""
    north = np.array([0.0, 0.0, 1.0])
    arc = np.empty((1, 6))
    totals = np.full(len(origins), math.inf)
    for leg in range(len(origins)):
        origin = propagate(states[origins[leg]], (ELEMENTS_AGE_DAYS + departs[leg]) * DAY_S)
        target = propagate(states[targets[leg]], (ELEMENTS_AGE_DAYS + arrives[leg]) * DAY_S)
        if lambert(origin[:3], target[:3], (arrives[leg] - departs[leg]) * DAY_S, north, arc):
            leaving = reaching = 0.0
            for axis in range(3):
                leaving += (arc[0, axis] - origin[3 + axis]) ** 2
                reaching += (arc[0, 3 + axis] - target[3 + axis]) ** 2
            totals[leg] = (math.sqrt(leaving) + math.sqrt(reaching)) / SHRINK
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve the Asteroid Routing Problem.")
    parser.add_argument("table", type=Path, help="a CSV file of the Earth and the asteroids")
    parser.add_argument("asteroids", type=int, metavar="N", help="how many of them to visit")
    parser.add_argument("--out", type=Path, default=Path("tour.json"))
    arguments = parser.parse_args()
    try:
        ids, states = read_table(arguments.table, arguments.asteroids)
    except KeyError as column:
        parser.error(f"{arguments.table}: there is no column {column}")
    except (OSError, ValueError) as error:
        parser.error(f"{arguments.table}: {error}")

    with ThreadPoolExecutor() as threads:  # The kernel frees the GIL, so threads fill the cores.
        tour = routing.solve(
            partial(dv, states),
            places=len(ids),
            latest_end=arguments.asteroids * (730 + 730),
            min_flight=1,
            max_flight=730,
            max_wait=730,
            time_price=2 / 30,
            executor=threads,
        )
    order = [ids[place] for place in tour.order[1:]]
    found = {"order": order, "depart_days": tour.departures, "arrive_days": tour.arrivals}
    arguments.out.write_text(json.dumps(found, indent=2), encoding="utf-8")
    print(f"{sum(tour.leg_costs):.3f} km/s in {tour.arrivals[-1]:.1f} days, cost {tour.cost:.3f}")


if __name__ == "__main__":
    main()
