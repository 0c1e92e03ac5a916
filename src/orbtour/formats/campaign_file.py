"""campaign.json: who goes where and when, and what it costs. The plans lie in folders beside it."""

import json
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from orbtour.analysis.campaign import Campaign, impossible_campaign_values
from orbtour.analysis.campaign_rules import campaign_faults, flown_assignments
from orbtour.analysis.plan import Plan
from orbtour.dynamics.ephemerides.registry import Propagator
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike
from orbtour.formats.json_codec import from_json, read_document, to_json
from orbtour.formats.plan_file import CAMPAIGN_NAME as CAMPAIGN_NAME
from orbtour.formats.plan_file import (
    PLAN_NAME,
    inspect_plan,
    plan_text,
    refuse_mixed_folder,
)
from orbtour.formats.stated_figures import disagreements
from orbtour.formats.text import source_name, user_path
from orbtour.mission.campaign import Assignment
from orbtour.mission.limits import MAX_VISITS
from orbtour.mission.plan_ranges import LONGEST_S
from orbtour.stored import added

FORMAT = "orbtour-campaign"
FORMAT_VERSION = 1
CHECKPOINT_FORMAT = "orbtour-checkpoint"
CHECKPOINT_VERSION = 2
CHECKPOINT_NAME = "checkpoint.json"

# A file of ours names its format within this many bytes.
_HEAD_BYTES = 200


@dataclass(frozen=True)
class Orders:
    """The part of a campaign or of a checkpoint that is enough to fly it again."""

    epoch: datetime | None
    missions: tuple[Assignment, ...]
    propagator: Propagator | None = added(None)


def read_campaign(path: PathLike) -> Campaign:
    """Read a campaign that this or an earlier release stored, with the plan of each mission.

    Parameters
    ----------
    path
        A campaign.json, or the folder that holds it.

    Returns
    -------
    Campaign
        The campaign as stored. Its plans are not flown again: `verify` does that.

    Raises
    ------
    InputError
        If a file is missing or damaged, contradicts the others, or is of a newer format, or if
        the folder holds a plan too.
    """
    campaign, contradictions = inspect_campaign(path)
    contradictions += campaign_faults(campaign)
    if contradictions:
        raise InputError(f"the campaign has been changed: {contradictions[0]}", source_name(path))
    return campaign


def mission_folder(number: int) -> str:
    return f"mission-{number:02}"


def find_campaign(path: PathLike) -> Path:
    """The file of a campaign that is named by its file or by its folder."""
    found = user_path(path)
    if not found.is_dir():
        return found
    refuse_mixed_folder(found)
    return found / CAMPAIGN_NAME


def is_campaign(path: PathLike) -> bool:
    """Whether a path that may name a plan names a campaign."""
    if path in ("", "-"):
        return False
    found = user_path(path)
    try:
        if found.is_dir():
            is_unfinished = (found / CHECKPOINT_NAME).exists() and not (found / PLAN_NAME).exists()
            return is_unfinished or (found / CAMPAIGN_NAME).exists()
        if not found.is_file():  # A pipe can be read only once, so it is left for the plan.
            return False
        with found.open("rb") as file:
            return found.name == CAMPAIGN_NAME or f'"{FORMAT}"'.encode() in file.read(_HEAD_BYTES)
    except (OSError, ValueError):
        return False


def campaign_texts(campaign: Campaign) -> dict[Path, str]:
    """campaign.json and each mission's plan.json, by their paths in the campaign's folder."""
    texts = {_plan_path(number): plan_text(plan) for number, plan in enumerate(campaign.plans, 1)}
    figures = _derived_figures(campaign)
    missions = figures.pop("missions")
    own = to_json(replace(campaign, plans=()))
    # The list of missions states these two.
    del own["plans"]
    del own["starts_s"]
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, **figures, **own}
    document["missions"] = missions
    return texts | {Path(CAMPAIGN_NAME): json.dumps(to_json(document), indent=2) + "\n"}


def inspect_campaign(path: PathLike) -> tuple[Campaign, list[str]]:
    """Read a stored campaign, and list where its files disagree with each other."""
    file = find_campaign(path)
    if not file.exists() and file.with_name(CHECKPOINT_NAME).exists():
        cause = "holds a campaign that is not finished; run its command again to finish it"
        raise InputError(cause, source_name(file.parent))
    document = read_document(file, FORMAT, FORMAT_VERSION)
    missions = _orders(document, file).missions
    plans = []
    contradictions = []
    for number in range(1, len(missions) + 1):
        # A plan is found by its number, so that a file cannot name one outside its folder.
        plan, found = inspect_plan(file.parent / _plan_path(number))
        plans.append(plan)
        contradictions += [f"mission {number}: {text}" for text in found]
    try:
        bare = from_json(Campaign, document | {"plans": [], "starts_s": []})
        # Every release states the totals, so a file without them is damaged.
        for key in ("total_cost", "total_dv_km_s"):
            from_json(float, document.get(key), key)
        if impossible := next(impossible_campaign_values(bare), None):
            raise InputError(impossible)
    except InputError as error:
        raise InputError(f"the campaign is damaged: {error.cause}", source_name(file)) from None
    starts_s = tuple(mission.start_s for mission in missions)
    campaign = replace(bare, plans=tuple(plans), starts_s=starts_s)
    contradictions += disagreements(document, _derived_figures(campaign))
    return campaign, contradictions


def read_orders(path: PathLike) -> Orders:
    """Read the orders and dates of a campaign.json, or the best of a checkpoint.json."""
    file = find_campaign(path)
    if user_path(path).is_dir() and not file.exists():
        file = file.with_name(CHECKPOINT_NAME)
    if file.name == CHECKPOINT_NAME:
        document = read_document(file, CHECKPOINT_FORMAT, CHECKPOINT_VERSION)
    else:
        document = read_document(file, FORMAT, FORMAT_VERSION)
    orders = _orders(document, file)
    visits = Counter(target for each in orders.missions for target in each.targets)
    if repeated := [target for target, count in visits.items() if count > 1]:
        raise InputError(f"{repeated[0]!r} is visited more than once", source_name(file))
    return orders


def _plan_path(number: int) -> Path:
    return Path(mission_folder(number), PLAN_NAME)


def _derived_figures(campaign: Campaign) -> dict[str, Any]:
    """All that the file repeats from the plans. Writing and checking both use this."""
    plans_and_assignments = zip(campaign.plans, flown_assignments(campaign), strict=True)
    missions = [
        _mission_figures(campaign, number, plan, assignment)
        for number, (plan, assignment) in enumerate(plans_and_assignments, 1)
    ]
    figures: dict[str, Any] = {
        "total_cost": campaign.total_cost,
        "total_dv_km_s": campaign.total_dv_km_s,
        "missions": missions,
    }
    if campaign.plans[0].rules.value:
        figures["total_value"] = campaign.total_value
    if campaign.minimizes_time:
        figures |= {"minimize": "time", "end_s": campaign.end_s}
    if propagator := campaign.plans[0].propagator:
        figures["propagator"] = propagator
    if (name := campaign.plans[0].penalty_function) is not None:
        figures["penalty_function"] = name
        figures["total_penalty_km_s"] = campaign.total_penalty_km_s
        for mission, plan in zip(figures["missions"], campaign.plans, strict=True):
            mission["penalty_km_s"] = plan.total_penalty_km_s
    return figures


def _mission_figures(
    campaign: Campaign, number: int, plan: Plan, assignment: Assignment
) -> dict[str, Any]:
    """The entry of one mission. Its times count from the campaign's time zero."""
    masses = plan.masses
    start_s = assignment.start_s
    end_s = start_s + plan.end_s
    return {
        "plan": _plan_path(number).as_posix(),
        "start": plan.epoch,
        "end": plan.epoch + timedelta(seconds=end_s - start_s) if plan.epoch else None,
        "start_s": start_s,
        "end_s": end_s,
        "targets": list(plan.targets),
        "arrivals_s": list(assignment.arrivals_s),
        "dv_km_s": plan.total_dv_km_s,
        "launch_mass_kg": masses.launch_kg if masses else None,
        "propellant_kg": masses.total_propellant_kg if masses else None,
        "cost": campaign.fleet.cost(plan),
    }


def _orders(document: dict[str, Any], file: Path) -> Orders:
    try:
        orders: Orders = from_json(Orders, document)
        if not 0 < len(orders.missions) <= MAX_VISITS:
            raise InputError(f"it has {len(orders.missions)} missions")
        for k, each in enumerate(orders.missions):
            if not each.targets or not 0 <= each.start_s <= LONGEST_S:
                raise InputError(f"missions[{k}] has no target, or a start that is out of range")
    except InputError as error:
        raise InputError(f"the campaign is damaged: {error.cause}", source_name(file)) from None
    return orders
