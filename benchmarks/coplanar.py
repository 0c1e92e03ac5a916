"""The default method on circular coplanar targets, beside the published one."""

import math
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache

from common import COPLANAR, random_circles, read_rows, run_parts, run_plan

import orbtour
from orbtour.astro.constants import MU_KM3_S2
from orbtour.dynamics.motion import Motion
from orbtour.mission.rules import Rules
from orbtour.planner.legs.model import LegModel
from orbtour.transfers.coplanar.designer import CoplanarDesigner

Table = Iterator[Sequence[object]]

SEEDS = range(5)
SIZES = [5 + round(25 * k / 29) for k in range(30)]
SCRATCH = tempfile.TemporaryDirectory()


def paper() -> Table:
    """The paper's missions, four burns a leg, five seeds."""
    yield (
        "Targets",
        "Least, km/s",
        "Most, km/s",
        "Longest, s",
        "Peak MB",
        "Published, km/s",
        "Its s",
    )
    compile_both()
    for targets in (10, 15, 20):
        command = "plan", f"example:coplanar-{targets}", "--max-burns", 4
        runs = [run_plan(f"paper-{targets}-{seed}", *command, "--seed", seed) for seed in SEEDS]
        totals_km_s = [plan["total_dv_km_s"] for plan, _, _ in runs]
        published, seconds, _ = run_plan(f"published-{targets}", *command, "--method", "published")
        yield (
            targets, f"{min(totals_km_s):.6f}", f"{max(totals_km_s):.6f}",
            f"{max(run[1] for run in runs):.1f}", f"{max(run[2] for run in runs):.0f}",
            f"{published['total_dv_km_s']:.6f}", f"{seconds:.1f}",
        )  # fmt: skip


def single_legs() -> Table:
    """Design and estimate as multiples of the best known cost, with no altitude limit."""
    yield "Legs", "Design, least", "Design, most", "Estimate, least", "Estimate, most"
    speed_km_s = math.sqrt(MU_KM3_S2 / 7000)
    period_s = math.tau * 7000 / speed_km_s
    columns = "to_radius_km", "target_lead_deg", "duration_s", "best_known_km_s"
    cases = {
        "The paper's 24": [
            [float(row[name]) for name in columns]
            for row in read_rows(COPLANAR / "single-legs.csv")
        ],
        "Two classic cases": [
            [11200.0, 90.0, 0.9 * period_s, 0.214588 * speed_km_s],
            [7000.0, 180.0, 2.3 * period_s, 0.163828 * speed_km_s],
        ],
    }
    designer = CoplanarDesigner(Motion("circular", "two-body", None), 0.0, 4)
    for name, legs in cases.items():
        designs, estimates = [], []
        for to_km, lead_deg, duration_s, best_km_s in legs:
            ends = orbtour.Body("a", 7000.0), orbtour.Body("b", to_km, mean_anomaly_deg=lead_deg)
            designs.append(designer.design(*ends, 0.0, duration_s).dv_km_s / best_km_s)
            estimates.append(
                LegModel.of(designer.motion, Rules(duration_s, 1)).estimated_km_s(
                    *ends, 0.0, duration_s
                )
                / best_km_s
            )
        yield name, *(f"{pick(each):.4f}" for each in (designs, estimates) for pick in (min, max))


def random() -> Table:
    """Thirty random missions of 5 to 30 targets."""
    yield "Mission", "Targets", "Default, km/s", "Published, km/s", "Gain, %", "Default, s", "Its s"
    compile_both()
    gains = []
    for number, targets in enumerate(SIZES):
        ours_km_s, ours_s, _ = random_total(number, targets)
        theirs_km_s, theirs_s, _ = random_total(number, targets, "--method=published")
        gains.append(100 * (1 - ours_km_s / theirs_km_s))
        totals = f"{ours_km_s:.5f}", f"{theirs_km_s:.5f}", f"{gains[-1]:.2f}"
        yield number, targets, *totals, f"{ours_s:.0f}", f"{theirs_s:.0f}"
    for name, pick in (("Least", min), ("Median", statistics.median), ("Most", max)):
        yield name, "", "", "", f"{pick(gains):.2f}", "", ""


@cache
def compile_both() -> None:
    for method in ("default", "published"):
        run_plan("warm-up", "plan", "example:coplanar-10", "--only=1,2,3", "--method", method)


def random_total(number: int, targets: int, *options: str) -> tuple[float, float, float]:
    """Plan the random mission of this number. Returns its total in km/s, seconds and peak MB."""
    mission = random_circles(number, targets, SCRATCH.name)
    name = "".join([f"random-{number}", *options])
    plan, seconds, peak_mb = run_plan(name, "plan", *mission, *options)
    return plan["total_dv_km_s"], seconds, peak_mb


if __name__ == "__main__":
    run_parts(__doc__, paper, single_legs, random)
