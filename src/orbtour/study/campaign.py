"""A campaign from beginning to end: planned, kept safe on the way, and stored in a folder."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, Literal

from orbtour.campaign.evolution import SearchState
from orbtour.campaign.pipeline import CampaignPlanner, CampaignProgress
from orbtour.campaign.problem import CampaignProblem
from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.atomic import PathLike, check_writable, write_file, write_files
from orbtour.formats.campaign_file import (
    CAMPAIGN_NAME,
    CHECKPOINT_NAME,
    campaign_texts,
    mission_folder,
    read_orders,
)
from orbtour.formats.checkpoint_file import checkpoint_text, question_of, read_checkpoint
from orbtour.formats.plan_file import PLAN_NAME
from orbtour.formats.text import source_name, user_path
from orbtour.jit import on_compile
from orbtour.mission.campaign import Assignment, Campaign, Fleet, FleetSize
from orbtour.mission.mission import Mission
from orbtour.mission.settings import Settings
from orbtour.planner.pipeline import settings_of
from orbtour.planner.run import start_run
from orbtour.report.campaign_page import PAGE_NAME, REPORT_NAME, render_campaign
from orbtour.report.page import render_report

_CHECKPOINT_S = 3.0  # between two writes, unless the best has improved
_SAME_DATE_S = 1e-3

Keep = Callable[[SearchState, FleetSize, Sequence[Assignment]], None]


def plan_campaign(
    mission: Mission,
    *,
    vehicles: int | Literal["auto"] = "auto",
    gap_days: float | None = None,
    launch_cost: float = 0.0,
    cost_per_kg: float = 0.0,
    cost_per_kg2: float = 0.0,
    out: PathLike | None = None,
    replay: PathLike | None = None,
    executor: Executor | None = None,
    progress: Callable[[CampaignProgress], None] | None = None,
    **settings: Any,
) -> Campaign:
    """Share objects and a calendar among several vehicles, and plan the mission of each.

    Parameters
    ----------
    mission
        Its epoch and duration span the whole campaign, and `visit` counts over all vehicles.
        Its other rules hold for each vehicle. The tank and `budget_km_s` are only limits here.
    vehicles
        Exactly this many, or "auto" for as many as is cheapest.
    gap_days
        Missions follow one another, at least this far apart. None lets them fly at the same time.
    launch_cost, cost_per_kg, cost_per_kg2
        A mission costs the first, plus the second times its launch mass above the dry mass, plus
        the third times the square of that. Without them, the total ΔV is minimised.
    out
        A folder for campaign.json, campaign.html and each mission's plan and report. It also
        holds a checkpoint, from which the same call goes on after an interruption.
    replay
        A campaign.json or a checkpoint.json. Its orders are flown from its dates, with no search.
    executor
        Runs the independent tasks. Default: threads on this machine.
    progress
        Called with the `stage`, the `fraction` of it that is done, and the `best` so far.
    **settings
        `seed`, `effort`, `workers` and `time_limit_s`. Without a time limit the work is counted,
        so a seed gives one campaign. With one, the search goes on until there is just time to fly.

    Returns
    -------
    Campaign
        Each of its plans has been flown again and meets every target.

    Raises
    ------
    InputError
        If the rules contradict each other, or `out` holds another campaign's checkpoint.
    InfeasibleError
        If not all objects fit. The message says how many do.

    Examples
    --------
    >>> mission, options = orbtour.read_mission("example:campaign")
    >>> campaign = orbtour.plan_campaign(mission, **options)
    """
    prices = {"launch_cost": launch_cost, "cost_per_kg": cost_per_kg, "cost_per_kg2": cost_per_kg2}
    fleet = Fleet(vehicles=vehicles, gap_days=gap_days, **prices)
    run = CampaignRun(mission, fleet, settings_of(settings))
    return run.finish(None if out is None else user_path(out), replay, executor, progress)


class CampaignRun:
    """A campaign's question, from the moment at which its time limit starts."""

    def __init__(self, mission: Mission, fleet: Fleet, settings: Settings) -> None:
        self._started_s = time.monotonic()
        if settings.bound:
            raise InputError("a bound (--bound) is on the ΔV of one tour, so a campaign has none")
        common = {"seed", "effort", "workers", "time_limit_s"}
        for name, value in vars(settings).items():
            if name not in common and value != getattr(Settings, name):
                raise InputError(f"a campaign uses the default method, so it takes no {name}")
        self.mission, self.settings = mission, settings
        self.whole = CampaignProblem.of(mission, fleet)
        self._question = question_of(self.whole, settings.seed)

    def default_folder(self) -> Path:
        """The first of campaign-1, campaign-2, ... that is new, or holds this one's checkpoint."""
        for folder in (Path(f"campaign-{number}") for number in count(1)):
            if not folder.exists():
                break
            with suppress(InputError):
                read_checkpoint(folder / CHECKPOINT_NAME, self._question)
                break
        return folder

    def finish(
        self,
        out: Path | None,
        replay: PathLike | None,
        executor: Executor | None,
        progress: Callable[[CampaignProgress], None] | None,
        command: str | None = None,
    ) -> Campaign:
        state, report = None, progress or (lambda _: None)
        if out and (out / CHECKPOINT_NAME).exists():
            state = read_checkpoint(out / CHECKPOINT_NAME, self._question)
        if out:
            check_writable(out, [CAMPAIGN_NAME, CHECKPOINT_NAME, PAGE_NAME])
        with (
            start_run(self.settings, executor) as run,
            on_compile(lambda: report(CampaignProgress("compiling"))),
            self._checkpoints(out) as keep,
        ):
            run = replace(run, started_s=self._started_s)
            planner = CampaignPlanner(self.mission, self.whole, run, report, keep)
            if replay is None:
                campaign = planner.planned(state)
            else:
                campaign = planner.replayed(self._assignments(replay))
        plans = tuple(replace(plan, command=command) for plan in campaign.plans)
        campaign = replace(campaign, plans=plans, command=command)
        if out:
            report(CampaignProgress("writing"))
            _store(campaign, out)
        return campaign

    def _assignments(self, replay: PathLike) -> Sequence[Assignment]:
        orders, problem, name = read_orders(replay), self.whole.problem, source_name(replay)
        epoch, visits = problem.motion.epoch, [i for each in orders.missions for i in each.targets]
        apart = orders.epoch and epoch and abs((orders.epoch - epoch).total_seconds())
        if bool(orders.epoch) != bool(epoch) or (apart or 0.0) > _SAME_DATE_S:
            raise InputError(f"its time zero is {orders.epoch}, and this one's is {epoch}", name)
        known = {body.id for body in problem.targets}
        for unknown in (i for i in visits if i not in known):
            raise InputError(f"it visits {unknown!r}, which is no target of this campaign", name)
        for stop in (s for s in problem.rules.stops if s.required and s.id not in visits):
            raise InputError(f"it does not visit {stop.id!r}, which is required", name)
        if len(visits) != problem.rules.visit:
            raise InputError(f"it has {len(visits)} visits, not {problem.rules.visit}", name)
        if self.whole.fleet.vehicles not in ("auto", len(orders.missions)):
            vehicles = self.whole.fleet.vehicles
            raise InputError(f"it has {len(orders.missions)} missions, not {vehicles}", name)
        return sorted(orders.missions, key=lambda each: each.start_s)

    @contextmanager
    def _checkpoints(self, out: Path | None) -> Iterator[Keep]:
        """Yield what stores a state now and then. The last is stored however the block ends."""
        waiting: list[tuple[SearchState, FleetSize, Sequence[Assignment]]] = []
        stored: tuple[FleetSize | None, float] = None, 0.0

        def flush() -> None:
            nonlocal stored
            if out and waiting:
                write_file(out / CHECKPOINT_NAME, checkpoint_text(self._question, *waiting[0]))
                stored = waiting.pop()[1], time.monotonic()

        def keep(state: SearchState, best: FleetSize, missions: Sequence[Assignment]) -> None:
            waiting[:] = [(state, best, missions)]
            if best != stored[0] or time.monotonic() > stored[1] + _CHECKPOINT_S:
                flush()

        new = [path for path in (out / CHECKPOINT_NAME, out) if not path.exists()] if out else []
        try:
            yield keep
        except InfeasibleError:
            if not self.settings.time_limit_s:  # it would only bar the folder to looser rules
                waiting.clear()
                with suppress(OSError):
                    for path in new:
                        path.rmdir() if path.is_dir() else path.unlink(missing_ok=True)
            raise
        finally:
            flush()


def _store(campaign: Campaign, out: Path) -> None:
    """Write all files together. Then take away the missions of an earlier, larger result."""
    texts = campaign_texts(campaign) | {Path(PAGE_NAME): render_campaign(campaign)}
    for number, plan in enumerate(campaign.plans, 1):
        texts[Path(mission_folder(number), REPORT_NAME)] = render_report(plan)
    earlier = 0
    if (out / CAMPAIGN_NAME).exists():
        with suppress(InputError):
            earlier = len(read_orders(out / CAMPAIGN_NAME).missions)
    write_files({out / path: text for path, text in texts.items()})
    for folder in (out / mission_folder(k + 1) for k in range(len(campaign.plans), earlier)):
        with suppress(OSError):
            (folder / PLAN_NAME).unlink(missing_ok=True)
            (folder / REPORT_NAME).unlink(missing_ok=True)
            folder.rmdir()  # unless the user has put something there
