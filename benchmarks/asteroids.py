"""The Asteroid Routing Problem: `examples/asteroids.py` on the 25 tours of the reference data.

Seconds are of the whole command. With ORBTOUR_KEEP_PLANS set to a folder, the tours stay there.
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from common import measure, read_rows, reference_data, run_parts

Table = Iterator[Sequence[object]]

EXAMPLE = Path(__file__).parents[1] / "examples" / "asteroids.py"
HEADER = "Seed", "Asteroids", "Cost", "Best stored", "Best on a grid", "Below both", "Seconds", "MB"


def tours_of_ten() -> Table:
    yield from _tours([10])


def longer_tours() -> Table:
    yield from _tours([15, 20, 25, 30])


def _tours(sizes: Sequence[int]) -> Table:
    folder = reference_data() / "asteroids"
    yield HEADER
    for row in read_rows(folder / "arp-best.csv"):
        seed = row["seed"]
        asteroids = int(row["asteroids"])
        if asteroids not in sizes:
            continue
        cost, seconds, peak_mb = _solved(folder / f"arp-{seed}.csv", asteroids)
        known = [row["best_stored"], row["grid_optimum"]]
        is_below = all(cost <= float(other) for other in known if other)
        verdict = "yes" if is_below else "NO"
        yield seed, asteroids, f"{cost:.2f}", *known, verdict, f"{seconds:.1f}", f"{peak_mb:.0f}"


def _solved(table: Path, asteroids: int) -> tuple[float, float, float]:
    """Return the cost that the example prints, its seconds and its peak memory in MB."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(os.environ.get("ORBTOUR_KEEP_PLANS") or scratch)
        out.mkdir(parents=True, exist_ok=True)
        tour = out / f"{table.stem}-{asteroids}.json"
        seconds, peak_mb, done = measure([sys.executable, EXAMPLE, table, asteroids, "--out", tour])
    if done.returncode:
        sys.exit(f"{table.name}, {asteroids} asteroids: {done.stderr}")
    return float(done.stdout.split()[-1]), seconds, peak_mb


if __name__ == "__main__":
    run_parts(__doc__, tours_of_ten, longer_tours)
