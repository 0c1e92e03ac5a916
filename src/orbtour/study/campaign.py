"""A campaign from beginning to end: planned, kept safe on the way, and stored in a folder."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from orbtour.analysis.campaign import Campaign
from orbtour.campaign.pipeline import CampaignPlanner, CampaignProgress
from orbtour.campaign.search.population import SearchState
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.atomic import PathLike, write_file
from orbtour.formats.campaign_file import CHECKPOINT_NAME, read_orders
from orbtour.formats.checkpoint_file import checkpoint_text, question_of
from orbtour.formats.text import source_name, user_path
from orbtour.mission.campaign import Assignment, Fleet, FleetSize
from orbtour.mission.mission import Mission
from orbtour.mission.settings import Settings
from orbtour.planner.pipeline import settings_of
from orbtour.planner.run import start_run
from orbtour.runtime.kernels import on_compile
from orbtour.study.campaign_folder import CampaignFolder, Claim, claimed_folder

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
        If the rules contradict each other, or `out` is in use or holds another result.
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
    claim = run.claim(replay)
    with nullcontext() if out is None else claimed_folder(user_path(out), claim) as folder:
        return run.finish(claim, folder, executor, progress)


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

    def claim(self, replay: PathLike | None, command: str | None = None) -> Claim:
        replayed = None if replay is None else self._assignments(replay)
        return Claim(self._question, replayed, command, self.mission.catalog.source)

    def finish(
        self,
        claim: Claim,
        folder: CampaignFolder | None,
        executor: Executor | None,
        progress: Callable[[CampaignProgress], None] | None,
    ) -> Campaign:
        report = progress or (lambda _: None)
        with (
            start_run(self.settings, executor) as run,
            on_compile(lambda: report(CampaignProgress("compiling"))),
            self._checkpoints(folder.path if folder else None) as keep,
        ):
            run = replace(run, started_s=self._started_s)
            planner = CampaignPlanner(self.mission, self.whole, run, report, keep)
            if claim.replayed is None:
                campaign = planner.plan(folder.state if folder else None)
            else:
                campaign = planner.replay(claim.replayed)
        plans = tuple(replace(plan, command=claim.command) for plan in campaign.plans)
        campaign = replace(campaign, plans=plans, command=claim.command)
        if folder:
            report(CampaignProgress("writing"))
            folder.store(campaign)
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

        is_new = out is not None and not (out / CHECKPOINT_NAME).exists()
        try:
            yield keep
        except InfeasibleError:
            if not self.settings.time_limit_s:  # it would only bar the folder to looser rules
                waiting.clear()
                if out and is_new:
                    with suppress(OSError):
                        (out / CHECKPOINT_NAME).unlink()
            raise
        finally:
            flush()
