"""The risk index: its ranking of a whole catalogue, and its lifetimes against the propagator's.

python benchmarks/risk.py [ranking lifetimes]
"""

import json
import math
import sys
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np
from common import measure, reference_data, run_parts

from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.criticality import lifetime_factor
from orbtour.dynamics.forecast.lifetime import lifetime_years
from orbtour.dynamics.forecast.surroundings import clock_s

Table = Iterator[Sequence[object]]

_BALLISTIC_KG_M2 = 5.0  # A heavier object would outlast the 200 years that are followed.
_YEARS = (2040, 2043, 2046, 2048)  # These are spread over one solar cycle.


def ranking() -> Table:
    """Published rankings are led by the SL-16 stages."""
    yield "Objects with a mass", "SL-16 stages among the first 20", "Seconds", "MB"
    folder = reference_data() / "catalogs"
    files = [folder / "full-2022-01.3le", "--attributes", folder / "masses-2023.csv"]
    command = [sys.executable, "-m", "orbtour", "catalog", *files, "--value=risk", "--json"]
    seconds, peak_mb, done = measure(command)
    if done.returncode:
        sys.exit(done.stderr)
    names = [each["name"] for each in json.loads(done.stdout)]
    yield len(names), names[:20].count("SL-16 R/B"), f"{seconds:.1f}", f"{peak_mb:.0f}"


def lifetimes() -> Table:
    yield "Altitude, km", "The index's factor", "By the propagator"
    for altitude_km in range(700, 1000, 50):
        [factor] = lifetime_factor(np.array([altitude_km]))
        yield altitude_km, f"{factor:.4f}", f"{_mean_years(altitude_km) / _mean_years(1000):.4f}"


def _mean_years(altitude_km: float) -> float:
    row = (EARTH_RADIUS_KM + altitude_km, 0, 0, math.radians(50), 0, 0)
    times_s = [clock_s(datetime(year, 1, 1, tzinfo=UTC)) for year in _YEARS]
    years = [lifetime_years(row, t_s, _BALLISTIC_KG_M2, SolarActivity()) for t_s in times_s]
    return float(np.mean(years))


if __name__ == "__main__":
    run_parts(__doc__, ranking, lifetimes)
