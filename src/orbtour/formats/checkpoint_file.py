"""checkpoint.json: a campaign's search as far as it has come, so that it can go on from there."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from orbtour.campaign.penalty import sampled_penalties
from orbtour.campaign.search.evolution import SearchState
from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.dynamics.motion import Motion
from orbtour.errors import InputError
from orbtour.formats.campaign_file import CHECKPOINT_FORMAT, CHECKPOINT_VERSION
from orbtour.formats.json_codec import from_json, read_document, to_json
from orbtour.formats.text import source_name
from orbtour.mission.campaign import Assignment, FleetSize
from orbtour.planner.problem import Problem

PROPAGATOR_KEY = "propagator"
"""The question of a campaign that was begun before there were forecasts lacks this key."""


def question_of(campaign: CampaignProblem, seed: int) -> dict[str, Any]:
    """Return what tells one campaign from another.

    The time limit, the effort and the workers are not part of it, so a resumed run may change them.
    """
    problem = campaign.problem
    question = {
        "objects": _digest(to_json(problem.bodies)),
        "epoch": problem.motion.epoch,
        "gravity": problem.motion.gravity,
        **_forecast_question(problem.motion),
        **to_json(problem.rules),
        **to_json(campaign.fleet),
        **to_json(campaign.spacecraft or {}),
        "budget_km_s": campaign.budget_km_s,
        "seed": seed,
    }
    return {key: to_json(value) for key, value in question.items()}


def penalty_question(problem: Problem) -> dict[str, Any]:
    """Return what a penalty adds to the question. All lambdas have one name, so values count."""
    if problem.penalty is None:
        return {}
    return {"penalty_values": _digest(sampled_penalties(problem)), "penalty": problem.penalty.name}


def _forecast_question(motion: Motion) -> dict[str, Any]:
    """Each key is there only where it is of use, so that older checkpoints of tables still fit."""
    question: dict[str, Any] = {}
    if motion.propagator_option:
        question[PROPAGATOR_KEY] = motion.propagator_option
    if motion.solar_activity:
        question["solar_activity"] = _digest(to_json(motion.solar_activity))
    return question


def stored_question(file: Path) -> dict[str, Any] | None:
    """Return what a checkpoint's campaign asked, or None if there is no readable checkpoint."""
    try:
        asked = read_document(file, CHECKPOINT_FORMAT, CHECKPOINT_VERSION).get("question")
    except InputError:
        return None
    return asked if isinstance(asked, dict) else None


def checkpoint_text(
    question: dict[str, Any],
    state: SearchState | None,
    best: FleetSize,
    missions: Sequence[Assignment],
) -> str:
    """Return the file's text. A campaign that was made without a search has no `state`."""
    search = to_json(state)
    document = {
        "format": CHECKPOINT_FORMAT,
        "format_version": CHECKPOINT_VERSION,
        "best": to_json(best),
        "epoch": question["epoch"],
        "propagator": "semi-analytic" if question.get(PROPAGATOR_KEY) == "semi-analytic" else None,
        "missions": to_json(missions),
        "question": question,
        "checksum": _digest(search),
        "search": search,
    }
    # Each key gets one line, so that the long state of the search does not bury the others.
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"


def read_checkpoint(file: Path, question: dict[str, Any]) -> SearchState | None:
    """Return its search, if any. Raise InputError if it is damaged, or answers another question."""
    name = source_name(file)
    document = read_document(file, CHECKPOINT_FORMAT, CHECKPOINT_VERSION)
    asked = document.get("question")
    # Kernels use the search's numbers as indices without checking them, so none may have changed.
    if not isinstance(asked, dict) or document.get("checksum") != _digest(document.get("search")):
        raise InputError("the checkpoint is damaged", name)
    change = _describe_change(asked, question)
    if change is not None:
        raise InputError(f"is the checkpoint of another campaign: {change}", name)
    search = document.get("search")
    try:
        if search is not None and document["format_version"] == 1:
            search = _from_version_1(search)
        state: SearchState | None = from_json(SearchState | None, search)
    except (KeyError, InputError):
        # The checksum does not cover the version, which says how the search is laid out.
        raise InputError("the checkpoint is damaged", name) from None
    return state


def _from_version_1(search: dict[str, Any]) -> dict[str, Any]:
    """Version 1 numbered targets from 1, and kept neither the routes' ends nor their travel.

    The search anneals such schedules again before it goes on, since their travel is unknown.
    """

    def route(tour: dict[str, Any]) -> dict[str, Any]:
        return {
            "order": [node - 1 for node in tour["order"]],
            "arrivals": tour["arrivals_s"],
            "start": tour["start_s"],
            "end": max([tour["start_s"], *tour["arrivals_s"]]),
        }

    populations = []
    for population in search["populations"]:
        members = [
            {
                "routes": list(map(route, member["tours"])),
                "lack": member["lack"],
                "cost": member["cost"],
            }
            for member in population["members"]
        ]
        populations.append(population | {"members": members})
    generation = {
        "populations": populations,
        "number": search["generation"],
        "trials": search["trials"],
    }
    return {
        "targets": search["targets"],
        "generation": generation,
        "seconds": search["seconds"],
        "mass_kg": search.get("mass_kg"),
    }


def _describe_change(before: dict[str, Any], now: dict[str, Any]) -> str | None:
    """Name one difference between two questions, or return None if there is none."""
    # The objects come last, because a changed option may be the reason why they differ.
    # The propagator comes first, because it changes the gravity and the air too.
    for key in [PROPAGATOR_KEY, "penalty", *reversed(now), *before]:
        old_value = before.get(key)
        new_value = now.get(key)
        if old_value == new_value:
            continue
        if key == "penalty_values":
            return "its penalty function gave other values"
        if key == "solar_activity":
            return "it has another solar activity"
        if key == "objects" or isinstance(old_value or new_value, list | dict):
            return f"it has other {key}"
        return f"{key} was {old_value}, and is now {new_value}"
    return None


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
