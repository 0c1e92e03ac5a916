"""Campaigns: GTOC9, a debris cloud against plans made in turn, small cases, and Dask.

With ORBTOUR_KEEP_PLANS set to a folder, each campaign stays there, for an outside check.
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from common import PROPAGATOR_FLAG, measure, reference_data, run_parts, run_plan
from distributed import LocalCluster
from gtoc9_scorer import read_debris, score_folder

import orbtour
from orbtour.campaign.search.evolution import CampaignEvolution, SearchState
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.formats.config.options import parse_options
from orbtour.formats.config.request import read_request
from orbtour.mission.campaign import Fleet
from orbtour.mission.settings import Settings
from orbtour.planner.run import start_run
from orbtour.planner.search.corrections import CostCorrections
from orbtour.runtime.executors import dask_workers

Rows = Iterator[Sequence[object]]

RECORD = Path(__file__).parent / "gtoc9-campaign.json"
GTOC9 = {
    "epoch": "2064-04-01", "duration": "2952d", "vehicles": "auto", "gap": "30d", "stay": "5d",
    "max-leg": "30d", "max-burns": "5", "min-altitude": "221.863", "dry-mass": "2000", "isp": "340",
    "kit-mass": "30", "propellant": "5000", "launch-cost": "55", "cost-per-kg2": "2e-6",
}  # fmt: skip
HEADER = "Run", "Missions", "MEUR", "Scorer", "Estimate", "Trials", "Seconds", "Peak MB"
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


@contextmanager
def folder_for(name: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        yield Path(os.environ.get("ORBTOUR_KEEP_PLANS") or scratch) / name


def run_campaign(out: Path, *arguments: object) -> tuple[dict[str, Any], float, float]:
    """Run `orbtour campaign ARGUMENTS`. Return its campaign.json, its seconds and its peak MB."""
    argv = [sys.executable, "-m", "orbtour", "campaign", *arguments, "--out", out]
    seconds, peak_mb, done = measure(argv)
    if done.returncode:
        sys.exit(f"{out.name}: {done.stderr}")
    return json.loads((out / "campaign.json").read_text(encoding="utf-8")), seconds, peak_mb


def gtoc9_row(name: str, **options: object) -> Sequence[object]:
    """Plan a campaign and score it. The benchmark ends if the scorer finds a fault."""
    table, options = reference_data() / "gtoc9" / "debris.csv", GTOC9 | options
    words = (f"--{key.replace('_', '-')}={value}" for key, value in options.items())
    first_day = datetime.fromisoformat(f"{options['epoch']}T00:00Z")
    with folder_for(name) as out:
        found, seconds, peak_mb = run_campaign(out, table, *words)
        score = score_folder(out, read_debris(table), first_day)
    if score.faults:
        sys.exit(f"{name}: {'; '.join(score.faults)}")
    search = found["search"]
    return (
        name,
        len(found["missions"]),
        f"{found['total_cost']:.2f}",
        f"{score.cost_meur:.2f}",
        f"{search['estimate']:.2f}" if search["estimate"] else "",
        f"{search['trials']:,}",
        f"{seconds:.0f}",
        f"{peak_mb:.0f}",
    )


def gtoc9_record() -> Rows:
    """The best orders and dates found so far, flown again."""
    yield HEADER
    yield gtoc9_row("record", replay=RECORD)


def gtoc9() -> Rows:
    """With counted work, and in two minutes."""
    yield HEADER
    for seed in range(5):
        yield gtoc9_row(f"counted-seed-{seed}", seed=seed)
    yield gtoc9_row("2min", time_limit="2min")


def gtoc9_other_epoch() -> Rows:
    """The same objects and rules from an epoch that guided no tuning, in two minutes."""
    yield HEADER
    yield gtoc9_row("2min-from-2067", time_limit="2min", epoch="2067-09-15")


def gtoc9_long() -> Rows:
    """It takes an hour and a half."""
    yield HEADER
    for seed in range(3):
        yield gtoc9_row(f"30min-seed-{seed}", time_limit="30min", seed=seed)


def fengyun() -> Rows:
    """24 fragments in a year: three vehicles planned together, and one after another."""
    source = reference_data() / "catalogs" / "fengyun-1c-debris.tle"
    rules = [source, "--epoch", "2026-05-01", "--duration", "365d", "--stay", "5d", PROPAGATOR_FLAG]
    yield "Planned", "Objects of each", "km/s", "Seconds", "Peak MB"
    with folder_for("fengyun") as out:
        found, seconds, peak_mb = run_campaign(out, *rules, "--visit", 24, "--vehicles", 3)
    counts = [len(mission["targets"]) for mission in found["missions"]]
    yield "together", counts, f"{found['total_dv_km_s']:.4f}", f"{seconds:.0f}", f"{peak_mb:.0f}"
    taken, runs = [], []
    for number in range(3):
        without = ["--exclude", ",".join(taken)] if taken else []
        runs.append(run_plan(f"fengyun-{number}", "plan", *rules, "--visit", 8, *without))
        taken += runs[-1][0]["route"]
    plans, seconds, peaks_mb = zip(*runs, strict=True)
    total_km_s = sum(plan["total_dv_km_s"] for plan in plans)
    yield "in turn", [8] * 3, f"{total_km_s:.4f}", f"{sum(seconds):.0f}", f"{max(peaks_mb):.0f}"


def small() -> Rows:
    """Two vehicles and five random circles, against ordinary plans of every way to share them."""
    yield "Seed", "Campaign, km/s", "Best sharing, km/s", "Ratio"
    for seed in range(3):
        rng = np.random.default_rng(seed)
        targets = [
            orbtour.Body(str(k), rng.uniform(6800, 7300), mean_anomaly_deg=rng.uniform(-90, 90))
            for k in range(5)
        ]
        catalog = orbtour.Catalog((orbtour.Body("chaser", 7000.0), *targets))
        mission, ids = orbtour.Mission(catalog, duration_days=1.5), {body.id for body in targets}

        @cache
        def planned_km_s(only: frozenset[str], mission: orbtour.Mission = mission) -> float:
            return orbtour.plan(replace(mission, only=sorted(only)), effort=0.3).total_dv_km_s

        shares = (frozenset(some) for count in (1, 2) for some in combinations(sorted(ids), count))
        least_km_s = min(
            planned_km_s(some) + planned_km_s(frozenset(ids - some)) for some in shares
        )
        found_km_s = orbtour.plan_campaign(mission, vehicles=2).total_dv_km_s
        yield seed, f"{found_km_s:.5f}", f"{least_km_s:.5f}", f"{found_km_s / least_km_s:.4f}"


def dask() -> Rows:
    """Trials a second on GTOC9 with nine vehicles, once each worker has built its table."""
    source = reference_data() / "gtoc9" / "debris.csv"
    request = read_request(source, parse_options(GTOC9 | {"vehicles": "9"}))
    mission = request.without(request.fleet()).mission()
    whole, rates = CampaignProblem.of(mission, Fleet(**request.fleet())), []
    yield "Dask workers", "Trials a second", "Ratio", "Share of the time that workers compute"
    for count in (1, 2):
        with (
            LocalCluster(n_workers=count, threads_per_worker=1, **LOOPBACK) as cluster,
            dask_workers(cluster.scheduler_address) as workers,
            start_run(Settings(), workers) as run,
            cluster.get_client() as client,
        ):
            evolution = CampaignEvolution(whole, run, CostCorrections())
            first = evolution.evolve(evolution.begin(SearchState(())), 5.0, lambda *_: None)
            before_s = sum(client.run(time.process_time).values())
            last = evolution.evolve(first, first.seconds + 20.0, lambda *_: None)
            busy_s = sum(client.run(time.process_time).values()) - before_s
        seconds = last.seconds - first.seconds
        rates.append((last.generation.trials - first.generation.trials) / seconds)
        busy = f"{busy_s / seconds / count:.0%}"
        yield count, f"{rates[-1]:,.0f}", f"{rates[-1] / rates[0]:.2f}", busy


if __name__ == "__main__":
    run_parts(__doc__, gtoc9_record, gtoc9, gtoc9_other_epoch, fengyun, small, dask, gtoc9_long)
