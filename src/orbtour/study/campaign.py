"""A campaign from beginning to end: planned, kept safe on the way, and stored in a folder."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, Unpack

from orbtour.analysis.campaign import Campaign
from orbtour.campaign.pipeline import CampaignPlanner, CampaignProgress, KeepState
from orbtour.campaign.search.evolution import SearchState
from orbtour.campaign.soonest import SoonestCampaignPlanner
from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.atomic import PathLike, write_file
from orbtour.formats.campaign_file import CHECKPOINT_NAME, read_orders
from orbtour.formats.checkpoint_file import checkpoint_text, penalty_question
from orbtour.formats.text import source_name, user_path
from orbtour.mission.campaign import Assignment, Fleet, FleetSize
from orbtour.mission.checks import check_campaign_settings, check_is_mission
from orbtour.mission.mission import Mission
from orbtour.mission.settings import CampaignKeywords, Settings, settings_of
from orbtour.planner.penalty import Penalty, check_takes_penalty
from orbtour.planner.run import Run, start_run
from orbtour.routing.user_cost import CostFunction
from orbtour.runtime.kernels import on_compile
from orbtour.study.campaign_as_begun import as_begun, as_replayed
from orbtour.study.campaign_folder import CampaignFolder, Claim, claimed_folder

_CHECKPOINT_S = 3.0  # A checkpoint is written this often, and also whenever the best improves.
_SAME_DATE_S = 1e-3  # Two epochs that differ by no more than this are the same.


def plan_campaign(
    mission: Mission,
    *,
    vehicles: int | Literal["auto"] = "auto",
    gap_days: float | None = None,
    launch_cost: float = 0.0,
    cost_per_kg: float = 0.0,
    cost_per_kg2: float = 0.0,
    penalty: CostFunction | None = None,
    out: PathLike | None = None,
    replay: PathLike | None = None,
    executor: Executor | None = None,
    progress: Callable[[CampaignProgress], None] | None = None,
    **settings: Unpack[CampaignKeywords],
) -> Campaign:
    """Share objects and a calendar among several vehicles, and plan the mission of each.

    Parameters
    ----------
    mission
        Its epoch and duration span the whole campaign, and `visit` counts over all vehicles.
        Its other rules hold for each vehicle. The tank and `budget_km_s` are only limits here.
        With `minimize="time"`, the last mission ends as soon as possible, whatever that costs.
    vehicles
        Exactly this many, or "auto" for as many as is cheapest.
    gap_days
        Missions follow one another, at least this far apart. None lets them fly at the same time.
    launch_cost, cost_per_kg, cost_per_kg2
        A mission costs the first, plus the second times its launch mass above the dry mass, plus
        the third times the square of that. Without them, the total ΔV is minimised.
    penalty
        As for `plan`, with times from the campaign's time zero. It is priced as if it were ΔV, but
        is no part of any stated cost. If it cannot go to the `executor`'s workers, all is planned
        in this process, with a warning.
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
    fleet = Fleet(
        vehicles=vehicles,
        gap_days=gap_days,
        launch_cost=launch_cost,
        cost_per_kg=cost_per_kg,
        cost_per_kg2=cost_per_kg2,
    )
    folders = [] if out is None else [user_path(out)]
    run = CampaignRun(mission, fleet, settings_of(settings), folders, replay, penalty)
    claim = run.claim()
    if out is None:
        return run.finish(claim, None, executor, progress)
    with claimed_folder(user_path(out), claim) as folder:
        return run.finish(claim, folder, executor, progress)


class CampaignRun:
    """One run of a campaign. Its time limit starts when this is made."""

    def __init__(
        self,
        mission: Mission,
        fleet: Fleet,
        settings: Settings,
        folders: Sequence[Path],
        replay: PathLike | None,
        penalty: CostFunction | None = None,
    ) -> None:
        """`folders` are those in which the run may find itself begun."""
        self._started_s = time.monotonic()
        check_is_mission(mission)
        check_campaign_settings(settings)
        if penalty is not None:
            check_takes_penalty(mission, settings)
        self.settings = settings
        self._replay = replay
        if replay is not None:
            mission = as_replayed(mission, read_orders(replay))
        self.mission, self._campaign, self._question = as_begun(
            mission, fleet, settings.seed, folders
        )
        if penalty is not None:
            problem = replace(self._campaign.problem, penalty=Penalty.of(penalty, mission.catalog))
            self._campaign = replace(self._campaign, problem=problem)
            self._question |= penalty_question(problem)

    def claim(self, command: str | None = None) -> Claim:
        """Return what this run asks, so that a folder can tell whether it is this run's own."""
        replayed = None if self._replay is None else self._read_replay(self._replay)
        return Claim(self._question, replayed, command, self.mission.catalog.source)

    def finish(
        self,
        claim: Claim,
        folder: CampaignFolder | None,
        executor: Executor | None,
        progress: Callable[[CampaignProgress], None] | None,
    ) -> Campaign:
        """Search or replay, and store the result in the folder if there is one."""
        report = progress or (lambda _: None)
        warnings = []
        penalty = self._campaign.problem.penalty
        if penalty and executor and not penalty.cost.reaches_workers(executor):
            executor = None
            warnings.append(penalty.cost.local_warning)
        with (
            start_run(self.settings, executor) as run,
            on_compile(lambda: report(CampaignProgress("compiling"))),
            self._checkpoints(folder) as keep_state,
        ):
            run = replace(run, started_s=self._started_s)
            result = self._planned(claim, folder, run, report, keep_state)
        plans = tuple(replace(plan, command=claim.command) for plan in result.plans)
        result = replace(
            result, plans=plans, command=claim.command, warnings=(*result.warnings, *warnings)
        )
        if folder:
            report(CampaignProgress("writing"))
            folder.store(result)
        return result

    def _planned(
        self,
        claim: Claim,
        folder: CampaignFolder | None,
        run: Run,
        report: Callable[[CampaignProgress], None],
        keep_state: KeepState,
    ) -> Campaign:
        if self.mission.minimize == "time":
            soonest = SoonestCampaignPlanner(self.mission, self._campaign, run, report, keep_state)
            if claim.replayed is None:
                return soonest.plan(folder.best_orders if folder else ())
            return soonest.replay(claim.replayed)
        planner = CampaignPlanner(self.mission, self._campaign, run, report, keep_state)
        if claim.replayed is None:
            return planner.plan(folder.state if folder else None)
        return planner.replay(claim.replayed)

    def _read_replay(self, replay: PathLike) -> Sequence[Assignment]:
        """Read the orders to replay. Raise InputError if they do not answer this campaign."""
        orders = read_orders(replay)
        name = source_name(replay)
        problem = self._campaign.problem
        epoch = problem.motion.epoch
        if not _is_same_epoch(orders.epoch, epoch):
            raise InputError(f"its time zero is {orders.epoch}, and this one's is {epoch}", name)

        visits = [id for assignment in orders.missions for id in assignment.targets]
        known = {body.id for body in problem.targets}
        for id in visits:
            if id not in known:
                raise InputError(f"it visits {id!r}, which is no target of this campaign", name)
        for stop in problem.rules.stops:
            if stop.required and stop.id not in visits:
                raise InputError(f"it does not visit {stop.id!r}, which is required", name)
        if len(visits) != problem.rules.visit:
            raise InputError(f"it has {len(visits)} visits, not {problem.rules.visit}", name)
        vehicles = self._campaign.fleet.vehicles
        if vehicles not in ("auto", len(orders.missions)):
            raise InputError(f"it has {len(orders.missions)} missions, not {vehicles}", name)
        return sorted(orders.missions, key=lambda assignment: assignment.start_s)

    @contextmanager
    def _checkpoints(self, folder: CampaignFolder | None) -> Iterator[KeepState]:
        """Yield what stores a state now and then. The last is stored however the block ends."""
        if folder is None:
            yield lambda *_: None
            return
        writer = _CheckpointWriter(folder.path / CHECKPOINT_NAME, self._question)
        try:
            yield writer.keep
        except InfeasibleError:
            # A search that ran out of time may go on. The checkpoint of one that did all its work
            # would only bar the folder to a run with looser rules.
            if not self.settings.time_limit_s:
                writer.discard()
            raise
        finally:
            writer.flush()


class _CheckpointWriter:
    """Writes a search's state whenever its best improves, and otherwise every few seconds."""

    def __init__(self, file: Path, question: dict[str, Any]) -> None:
        self._file = file
        self._question = question
        self._is_new_file = not file.exists()
        self._unwritten: tuple[SearchState | None, FleetSize, Sequence[Assignment]] | None = None
        self._written_best: FleetSize | None = None
        self._written_s = 0.0

    def keep(
        self, state: SearchState | None, best: FleetSize, missions: Sequence[Assignment]
    ) -> None:
        self._unwritten = (state, best, missions)
        if best != self._written_best or time.monotonic() > self._written_s + _CHECKPOINT_S:
            self.flush()

    def flush(self) -> None:
        if self._unwritten is None:
            return
        state, best, missions = self._unwritten
        write_file(self._file, checkpoint_text(self._question, state, best, missions))
        self._unwritten = None
        self._written_best = best
        self._written_s = time.monotonic()

    def discard(self) -> None:
        """Write no more, and remove the file unless an earlier run made it."""
        self._unwritten = None
        if self._is_new_file:
            with suppress(OSError):
                self._file.unlink()


def _is_same_epoch(one: datetime | None, other: datetime | None) -> bool:
    if one is None or other is None:
        return one is None and other is None
    return abs((one - other).total_seconds()) <= _SAME_DATE_S
