"""Whole commands beside the last release, which is taken from git's history and run in turn."""

import os
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from common import (
    AS_RELEASED,
    CLOUDS,
    PROPAGATOR_FLAG,
    YEAR,
    cloud,
    environment_of,
    random_circles,
    run_parts,
    run_plan,
)

Table = Iterator[Sequence[object]]

RELEASE = "df784e6"
SCRATCH = tempfile.TemporaryDirectory()
RATIO_COLUMNS = (
    "Mission", "Seconds", "The release's", "Ratios", "Totals, km/s", "The release's", "Peak MB",
)  # fmt: skip


def first_run() -> Table:
    """With an empty cache."""
    yield RATIO_COLUMNS
    yield "coplanar-10", *beside_release(("example:coplanar-10",), seeds=2, is_first=True)


def warm() -> Table:
    """Once compiled."""
    yield RATIO_COLUMNS
    yield "coplanar-20", *beside_release(("example:coplanar-20",), seeds=5)
    for name, visit in CLOUDS.items():
        mission = (cloud(name), *YEAR, "--visit", visit)
        yield name, *beside_release(mission, seeds=1, our_flags=[AS_RELEASED])
        yield f"{name}, forecast", *beside_release(mission, seeds=1)


def plain_numba() -> Table:
    """The plain way of compiling beside the tuned way, in processor seconds on one worker."""
    yield "Way", "First run, s", "Second run, s", "Total, km/s"
    mission = ("example:sun-synchronous", PROPAGATOR_FLAG, "--workers", 1)
    for way, switch in (("Tuned", "0"), ("Plain", "1")):
        environment = ours() | {
            "ORBTOUR_PLAIN_NUMBA": switch,
            "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=SCRATCH.name),
        }
        seconds = []
        for _ in range(2):
            before_s = children_processor_s()
            total_km_s = run(mission, 0, environment)[0]
            seconds.append(f"{children_processor_s() - before_s:.1f}")
        yield way, *seconds, f"{total_km_s:.6f}"


def children_processor_s() -> float:
    times = os.times()
    return times.children_user + times.children_system


def long_tours() -> Table:
    """Five seeds on each of ten random missions of circles, none of which guided any tuning."""
    yield "Targets", "Totals, km/s", "Spread, %", "Seconds", "Peak MB"
    compiled(("example:coplanar-10",), ours())
    for targets, mission in unseen_circles():
        totals_km_s, seconds, peaks_mb = zip(*(run(mission, n) for n in range(5)), strict=True)
        spread = 100 * (max(totals_km_s) / min(totals_km_s) - 1)
        yield (
            targets,
            listed(totals_km_s, 4),
            f"{spread:.2f}",
            listed(seconds, 0),
            f"{max(peaks_mb):.0f}",
        )


def long_tours_released() -> Table:
    """The same missions, with one seed of the release."""
    yield "Targets", "Total, km/s", "Seconds"
    compiled(("example:coplanar-10",), released())
    for targets, mission in unseen_circles():
        total_km_s, seconds, _ = run(mission, 0, released())
        yield targets, f"{total_km_s:.4f}", f"{seconds:.0f}"


def unseen_circles() -> Iterator[tuple[int, Sequence[object]]]:
    """The search was tuned on series 26001."""
    for number, targets in enumerate((25, 30, 35, 40, 45, 50, 60, 70, 85, 100)):
        yield targets, random_circles(number, targets, SCRATCH.name, series=26002)


def time_limit() -> Table:
    """Three seeds with `--time-limit 10s`."""
    yield "Mission", "Seconds", "Totals, km/s"
    fifty = random_circles(150, 50, SCRATCH.name)
    order = ",".join(map(str, range(1, 21)))
    missions = {
        "50 circles": fifty,
        "Fengyun 1C": (cloud("fengyun-1c"), *YEAR, "--visit=15", PROPAGATOR_FLAG),
        "Published, in order": (
            "example:coplanar-20", "--method=published", "--grid=100", "--order", order,
        ),
    }  # fmt: skip
    for name, mission in missions.items():
        compiled(mission, ours())
        runs = [run((*mission, "--time-limit=10s"), seed) for seed in range(3)]
        yield name, listed([each[1] for each in runs], 1), listed([each[0] for each in runs], 4)


def tenfold() -> Table:
    """A usual mission, and the same with ten times as much of one thing other than targets."""
    yield "Ten times the", "Seconds before", "After", "Peak MB before", "After"
    lines, fewer = cloud("fengyun-1c").read_text().splitlines(True), Path(SCRATCH.name, "tenth.tle")
    fewer.write_text("".join(line for n, line in enumerate(lines) if n // 3 % 10 == 0))
    iridium = cloud("iridium-33"), *YEAR[1:], "--visit=10", PROPAGATOR_FLAG
    sources = fewer, cloud("fengyun-1c")
    pairs = {
        "objects, 187 of Fengyun 1C": [
            (source, *YEAR, "--visit=10", PROPAGATOR_FLAG) for source in sources
        ],
        "duration, coplanar-10": [("example:coplanar-10", f"--duration={n}d") for n in (4.7, 47)],
        "duration, Iridium 33": [(*iridium, f"--duration={days}d") for days in (365, 3650)],
    }  # fmt: skip
    for name, missions in pairs.items():
        compiled(missions[0], ours())
        _, seconds, peaks_mb = zip(*(run(mission, 0) for mission in missions), strict=True)
        yield name, *(f"{s:.1f}" for s in seconds), *(f"{mb:.0f}" for mb in peaks_mb)


def beside_release(
    mission: Sequence[object], seeds: int, is_first: bool = False, our_flags: Sequence[str] = ()
) -> list[str]:
    """`our_flags` are given to today's code alone."""
    our_mission = (*mission, *our_flags)
    if not is_first:
        compiled(our_mission, ours())
        compiled(mission, released())
    new, old = [], []
    for seed in range(seeds):  # in turn, as the machine's speed drifts
        for runs, words, environment in ((new, our_mission, ours()), (old, mission, released())):
            empty = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=SCRATCH.name)} if is_first else {}
            runs.append(run(words, seed, environment | empty))
    (new_km_s, new_s, peaks_mb), (old_km_s, old_s, _) = (
        zip(*new, strict=True),
        zip(*old, strict=True),
    )
    return [
        *(f"{statistics.median(seconds):.1f}" for seconds in (new_s, old_s)),
        listed([mine / theirs for mine, theirs in zip(new_s, old_s, strict=True)], 2),
        *(listed(totals_km_s, 6) for totals_km_s in (new_km_s, old_km_s)),
        f"{max(peaks_mb):.0f}",
    ]


def run(
    mission: Sequence[object], seed: int, environment: dict[str, str] | None = None
) -> tuple[float, float, float]:
    """The total in km/s, the seconds and the peak MB of one plan."""
    plan, *used = run_plan("speed", "plan", *mission, "--seed", seed, environment=environment)
    return plan["total_dv_km_s"], *used


def compiled(mission: Sequence[object], *environments: dict[str, str]) -> None:
    quick = "--time-limit=5s" if "--method=published" in mission else "--effort=0.02"
    for environment in environments:
        run((*mission, quick), 0, environment)


def ours() -> dict[str, str]:
    return dict(os.environ)


def released() -> dict[str, str]:
    return environment_of(RELEASE)


def listed(numbers: Sequence[float], decimals: int) -> str:
    return " ".join(f"{number:.{decimals}f}" for number in numbers)


if __name__ == "__main__":
    run_parts(
        __doc__, first_run, warm, plain_numba, long_tours, long_tours_released, time_limit, tenfold
    )
