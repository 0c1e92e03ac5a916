"""campaign.json: who goes where and when, and what it costs. The plans lie in folders beside it."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike
from orbtour.formats.json_codec import from_json, read_document, to_json
from orbtour.formats.plan_file import PLAN_NAME, inspect_plan, plan_text
from orbtour.formats.text import source_name, user_path
from orbtour.mission.campaign import Assignment, Campaign
from orbtour.mission.limits import MAX_DURATION_DAYS, MAX_VISITS

FORMAT, FORMAT_VERSION = "orbtour-campaign", 1
CHECKPOINT_FORMAT = "orbtour-checkpoint"
CAMPAIGN_NAME, CHECKPOINT_NAME = "campaign.json", "checkpoint.json"

_TOLERANCE = 1e-9  # of a stated total
_HEAD_BYTES = 200  # in which a file of ours names its format


@dataclass(frozen=True)
class Orders:
    """The part of a campaign or of a checkpoint that is enough to fly it again."""

    epoch: datetime | None
    missions: tuple[Assignment, ...]


def read_campaign(path: PathLike) -> Campaign:
    """Read a campaign that this or an earlier release stored, with the plan of each mission.

    Parameters
    ----------
    path
        A campaign.json, or the folder that holds it.

    Returns
    -------
    Campaign
        The campaign as stored. Its plans are not flown again: `verify` does that for each.

    Raises
    ------
    InputError
        If a file is missing or damaged, contradicts the others, or is of a newer format.
    """
    campaign, contradictions = inspect_campaign(path)
    if contradictions:
        raise InputError(f"the campaign has been changed: {contradictions[0]}", source_name(path))
    return campaign


def mission_folder(number: int) -> str:
    return f"mission-{number:02}"


def find_campaign(path: PathLike) -> Path:
    """The file of a campaign that is named by its file or by its folder."""
    return user_path(path) / CAMPAIGN_NAME if user_path(path).is_dir() else user_path(path)


def is_campaign(path: PathLike) -> bool:
    """Whether a path that may name a plan names a campaign. A folder with both is its plan's."""
    if path in ("", "-"):
        return False
    found = user_path(path)
    try:
        if found.is_dir():
            ours = (found / CAMPAIGN_NAME).exists() or (found / CHECKPOINT_NAME).exists()
            return ours and not (found / PLAN_NAME).exists()
        if not found.is_file():  # a pipe can be read only once
            return False
        with found.open("rb") as file:
            return found.name == CAMPAIGN_NAME or f'"{FORMAT}"'.encode() in file.read(_HEAD_BYTES)
    except (OSError, ValueError):
        return False


def campaign_texts(campaign: Campaign) -> dict[Path, str]:
    """campaign.json and each mission's plan.json, by their paths in the campaign's folder."""
    from orbtour.flight.campaign_rules import spans_s

    missions, texts = [], {}
    for number, (plan, (start_s, end_s), cost) in enumerate(
        zip(campaign.plans, spans_s(campaign), campaign.costs, strict=True), 1
    ):
        path, masses = Path(mission_folder(number), PLAN_NAME), plan.masses
        arrivals_s = [0.0] * plan.rules.launched
        arrivals_s += [leg.arrive_s for leg in plan.legs if plan.rules.is_target(leg.target)]
        texts[path] = plan_text(plan)
        missions.append({
            "plan": path.as_posix(),
            "start": plan.epoch,
            "end": plan.epoch and plan.epoch + timedelta(seconds=end_s - start_s),
            "start_s": start_s,
            "end_s": end_s,
            "targets": plan.targets,
            "arrivals_s": [start_s + t_s for t_s in arrivals_s],
            "dv_km_s": plan.total_dv_km_s,
            "launch_mass_kg": masses and masses.launch_kg,
            "propellant_kg": masses and masses.total_propellant_kg,
            "cost": cost,
        })  # fmt: skip
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "total_cost": campaign.total_cost,
        "total_dv_km_s": campaign.total_dv_km_s,
        **{name: getattr(campaign, name) for name in _own_fields()},
        "missions": missions,
    }
    return texts | {Path(CAMPAIGN_NAME): json.dumps(to_json(document), indent=2) + "\n"}


def inspect_campaign(path: PathLike) -> tuple[Campaign, list[str]]:
    """Read a stored campaign, and list where its files disagree with each other."""
    file = find_campaign(path)
    if not file.exists() and file.with_name(CHECKPOINT_NAME).exists():
        cause = "holds a campaign that is not finished; run its command again to finish it"
        raise InputError(cause, source_name(file.parent))
    document = read_document(file, FORMAT, FORMAT_VERSION)
    missions = _orders(document, file).missions
    # By number, so that a file cannot name a plan outside its folder.
    folders = [file.parent / mission_folder(k) for k in range(1, len(missions) + 1)]
    plans, changes = zip(*(inspect_plan(folder / PLAN_NAME) for folder in folders), strict=True)
    try:
        bare = from_json(Campaign, document | {"plans": [], "starts_s": []})
    except InputError as error:
        raise InputError(f"the campaign is damaged: {error.cause}", source_name(file)) from None
    campaign = Campaign(
        plans=plans,
        starts_s=tuple(each.start_s for each in missions),
        **{name: getattr(bare, name) for name in _own_fields()},
    )
    own = [f"mission {k}: {change}" for k, each in enumerate(changes, 1) for change in each]
    return campaign, [*own, *_contradictions(campaign, missions, document)]


def read_orders(path: PathLike) -> Orders:
    """Read the orders and dates of a campaign.json, or the best of a checkpoint.json."""
    file = find_campaign(path)
    if user_path(path).is_dir() and not file.exists():
        file = file.with_name(CHECKPOINT_NAME)
    kind = CHECKPOINT_FORMAT if file.name == CHECKPOINT_NAME else FORMAT
    orders = _orders(read_document(file, kind, FORMAT_VERSION), file)
    visits = Counter(target for each in orders.missions for target in each.targets)
    for target in (target for target, count in visits.items() if count > 1):
        raise InputError(f"{target!r} is visited more than once", source_name(file))
    return orders


def _own_fields() -> list[str]:
    return [field.name for field in fields(Campaign) if field.name not in ("plans", "starts_s")]


def _orders(document: dict[str, Any], file: Path) -> Orders:
    try:
        orders: Orders = from_json(Orders, document)
        if not 0 < len(orders.missions) <= MAX_VISITS:
            raise InputError(f"it has {len(orders.missions)} missions")
        for k, each in enumerate(orders.missions):
            if not each.targets or not 0 <= each.start_s <= MAX_DURATION_DAYS * DAY_S:
                raise InputError(f"missions[{k}] has no target, or a start that is out of range")
    except InputError as error:
        raise InputError(f"the campaign is damaged: {error.cause}", source_name(file)) from None
    return orders


def _contradictions(
    campaign: Campaign, missions: Sequence[Assignment], document: dict[str, Any]
) -> Iterator[str]:
    def differs(stated: Any, value: float) -> bool:
        return type(stated) is not float or not math.isclose(stated, value, rel_tol=_TOLERANCE)

    for k, (plan, mission) in enumerate(zip(campaign.plans, missions, strict=True), 1):
        if plan.targets != mission.targets:
            yield f"the targets of mission {k} are not those of its plan"
    for key in ("total_cost", "total_dv_km_s"):
        stated, total = document.get(key), getattr(campaign, key)
        if stated != total and differs(stated, total):
            yield f"{key} is {stated!r:.40}, but the plans add up to {total!r}"
