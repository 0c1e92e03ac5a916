"""checkpoint.json: a campaign's search as far as it has come, so that it can go on from there."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from orbtour.campaign.search.population import SearchState
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.errors import InputError
from orbtour.formats.campaign_file import CHECKPOINT_FORMAT, FORMAT_VERSION
from orbtour.formats.json_codec import from_json, read_document, to_json
from orbtour.formats.text import source_name
from orbtour.mission.campaign import Assignment, FleetSize


def question_of(whole: CampaignProblem, seed: int) -> dict[str, Any]:
    """What tells one campaign from another. The time limit, effort and workers may change."""
    problem = whole.problem
    question: dict[str, Any] = to_json({
        "objects": _digest(to_json(problem.bodies)),
        "epoch": problem.motion.epoch,
        "gravity": problem.motion.gravity,
        **to_json(problem.rules),
        **to_json(whole.fleet),
        **to_json(whole.spacecraft or {}),
        "budget_km_s": whole.budget_km_s,
        "seed": seed,
    })  # fmt: skip
    return question


def checkpoint_text(
    question: dict[str, Any],
    state: SearchState | None,
    best: FleetSize,
    missions: Sequence[Assignment],
) -> str:
    """A campaign that was made without a search has no `state`."""
    search = to_json(state)
    document = {
        "format": CHECKPOINT_FORMAT,
        "format_version": FORMAT_VERSION,
        "best": to_json(best),
        "epoch": question["epoch"],
        "missions": to_json(missions),
        "question": question,
        "checksum": _digest(search),
        "search": search,
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"


def read_checkpoint(file: Path, question: dict[str, Any]) -> SearchState | None:
    """Return its search, if any. Raise InputError if it is damaged, or answers another question."""
    name = source_name(file)
    document = read_document(file, CHECKPOINT_FORMAT, FORMAT_VERSION)
    asked = document.get("question")
    # Kernels index by its numbers unchecked, so not one may have changed.
    if not isinstance(asked, dict) or document.get("checksum") != _digest(document.get("search")):
        raise InputError("the checkpoint is damaged", name)
    for key in dict.fromkeys([*reversed(question), *asked]):
        if (was := asked.get(key)) != (now := question.get(key)):
            short = key != "objects" and not isinstance(was or now, list | dict)
            change = f"{key} was {was}, and is now {now}" if short else f"it has other {key}"
            raise InputError(f"is the checkpoint of another campaign: {change}", name)
    state: SearchState | None = from_json(SearchState | None, document.get("search"))
    return state


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
