"""The published method beside the figures of AAS 19-701.

python benchmarks/published.py [--cases 10x3 20x3] [--seed N] [totals] [legs] [single-legs]
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from common import COPLANAR, measure, print_table, read_rows

from orbtour import Plan
from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.body import Body
from orbtour.formats.plan_file import read_plan
from orbtour.transfers.coplanar.four_burn import design_four_burn
from orbtour.transfers.coplanar.hohmann import estimate_km_s, geometry

PAPER = {row["case"]: row for row in read_rows(COPLANAR / "published-totals.csv")}
OPTIMA = {row["case"]: row["dv_km_s"] for row in read_rows(COPLANAR / "grid-optima.csv")}
PARTS = ("totals", "legs", "single-legs")


def run_case(case: str, seed: int) -> tuple[Plan, float, float]:
    """Plan a case with the command. Return the plan, the seconds and the peak memory in MB."""
    targets, grid = case.split("x")
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "orbtour", "plan", f"example:coplanar-{targets}"]
        options = ["--method", "published", "--grid", grid, "--seed", seed, "--out", folder]
        seconds, peak_mb, done = measure([*command, *options])
        if done.returncode:
            sys.exit(done.stderr)
        return read_plan(Path(folder) / "plan.json"), seconds, peak_mb


def totals_row(case: str, plan: Plan, seconds: float, peak_mb: float) -> list[str]:
    cells = [case, OPTIMA[case]]
    for stage in plan.stages:
        paper = PAPER[case][f"{stage.name.replace('-', '_')}_km_s"]
        cells.append(f"{stage.dv_km_s:.5f} ({paper}, {stage.dv_km_s / float(paper):.3f}×)")
    return [*cells, f"{seconds:.1f}", f"{peak_mb:.0f}"]


def print_legs(case: str, plan: Plan) -> None:
    paper = [row for row in read_rows(COPLANAR / "published-legs.csv") if row["case"] == case]
    print_table(
        [f"{case}, leg", "Target", "Paper", "Arrival, day", "Paper", "ΔV, km/s", "Paper"],
        (
            [
                row["leg"],
                *(leg.target, row["target"]),
                *(f"{leg.arrive_s / DAY_S:.4f}", row["arrive_day"]),
                *(f"{leg.dv_km_s:.4f}", row["dv_km_s"]),
            ]
            for leg, row in zip(plan.legs, paper, strict=True)
        ),
    )


def single_leg_row(row: dict[str, str], seed: int) -> list[str]:
    origin = Body("from", float(row["from_radius_km"]))
    target = Body("to", float(row["to_radius_km"]), mean_anomaly_deg=float(row["target_lead_deg"]))
    duration_s, started_s = float(row["duration_s"]), time.process_time()
    burns = design_four_burn(origin, target, 0.0, duration_s, 0.0, seed)
    spent_s = time.process_time() - started_s
    return [
        *(row["periods"], row["target_lead_deg"]),
        f"{estimate_km_s(*geometry(origin, target, 0.0), duration_s, 0.0):.5f}",
        row["estimate_km_s"],
        f"{sum(burn.size_km_s for burn in burns):.5f}",
        *(row["best_known_km_s"], f"{spent_s:.2f}"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--cases", nargs="+", choices=PAPER, default=list(PAPER))
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    parts = set(args.parts or PARTS)
    if unknown := parts - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")

    runs = {}
    if parts & {"totals", "legs"}:
        run_case("10x2", args.seed)  # compiles
        runs = {case: run_case(case, args.seed) for case in args.cases}
    if "totals" in parts:
        stages = [f"{name} (paper, ratio)" for name in ("Search", "Fixed epochs", "Free epochs")]
        header = ["Case", "Grid optimum, km/s", *stages, "Seconds", "Peak MB"]
        print_table(header, (totals_row(case, *run) for case, run in runs.items()))
    if "legs" in parts:
        for case, (plan, _, _) in runs.items():
            print_legs(case, plan)
    if "single-legs" in parts:
        rows = read_rows(COPLANAR / "single-legs.csv")
        single_leg_row(rows[0], args.seed)  # compiles
        header = ["Periods", "Lead, °", "Estimate", "Reference", "Designed", "Best known", "CPU s"]
        print_table(header, (single_leg_row(row, args.seed) for row in rows))


if __name__ == "__main__":
    main()
