"""plan.json: a whole `Plan`, with the totals and constants that other programs want beside it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from orbtour.analysis.plan import Plan
from orbtour.astro import constants
from orbtour.dynamics.forces.base import Constants
from orbtour.dynamics.forces.model import ForceModel
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike, write_file
from orbtour.formats.json_codec import from_json, read_document, to_json
from orbtour.formats.stated_figures import disagreements
from orbtour.formats.text import source_name, user_path
from orbtour.mission.plan_ranges import impossible_values
from orbtour.stored import format_version

FORMAT = "orbtour-plan"
FORMAT_VERSION = 3
PLAN_NAME = "plan.json"
CAMPAIGN_NAME = "campaign.json"

# A list or an object whose JSON is shorter than this stays on one line.
_LINE_LENGTH = 140


def write_plan(plan: Plan, path: PathLike) -> None:
    """Store a plan as JSON. The file is whole or untouched, and floats keep all their digits.

    Parameters
    ----------
    plan
        The plan to store.
    path
        The file to write. Missing folders are made.

    Raises
    ------
    InputError
        If the path cannot be written to.
    """
    write_file(path, plan_text(plan))


def read_plan(path: PathLike) -> Plan:
    """Read a plan that this or an earlier release stored.

    Parameters
    ----------
    path
        A plan.json, or the folder that holds it.

    Returns
    -------
    Plan
        The plan as stored. It is not flown again: `verify` does that.

    Raises
    ------
    InputError
        If the file is damaged, contradicts itself, or is of a newer format, or if the folder
        holds a campaign too.
    """
    plan, contradictions = inspect_plan(path)
    if contradictions:
        raise InputError(f"the plan has been changed: {contradictions[0]}", source_name(path))
    return plan


def plan_text(plan: Plan) -> str:
    """The text of plan.json. The figures of each leg and burn stand beside its own fields."""
    fields = to_json(plan)
    figures = _derived_figures(plan)
    for leg, leg_figures in zip(fields["legs"], figures.pop("legs"), strict=True):
        for burn, burn_figures in zip(leg["burns"], leg_figures.pop("burns"), strict=True):
            burn.update(_known(burn_figures))
        leg.update(_known(leg_figures))
        if plan.propagator:  # Other programs find both keys on every leg, with null for an orbit.
            leg.setdefault("origin_state", None)
            leg.setdefault("target_state", None)
    head = {"format": FORMAT, "format_version": _format_version(plan), "epoch": fields.pop("epoch")}
    return _layout(head | to_json(figures) | fields) + "\n"


def find_plan(path: PathLike) -> PathLike:
    """The file of a plan that is named by its file or by its folder."""
    is_folder = path not in ("", "-") and user_path(path).is_dir()
    if not is_folder:
        return path
    refuse_mixed_folder(user_path(path))
    return user_path(path) / PLAN_NAME


def refuse_mixed_folder(folder: Path) -> None:
    """Refuse a folder with a plan and a campaign: to choose one would hide the other."""
    if (folder / PLAN_NAME).exists() and (folder / CAMPAIGN_NAME).exists():
        raise InputError(
            f"holds both a {PLAN_NAME} and a {CAMPAIGN_NAME}; name the file that you mean",
            source_name(folder),
        )


def inspect_plan(path: PathLike) -> tuple[Plan, list[str]]:
    """Read a stored plan, and list where its statements disagree with its burns."""
    path = find_plan(path)
    document = read_document(path, FORMAT, FORMAT_VERSION)
    try:
        plan: Plan = from_json(Plan, document)
        # Every release states the total, so a file without one is damaged.
        from_json(float, document.get("total_dv_km_s"), "total_dv_km_s")
        if impossible := next(impossible_values(plan), None):
            raise InputError(impossible)
    except InputError as error:
        raise InputError(f"the plan is damaged: {error.cause}", source_name(path)) from None
    return plan, list(_contradictions(plan, document))


def _derived_figures(plan: Plan) -> dict[str, Any]:
    """All that the file states beside the fields of `Plan`. Writing and checking both use this."""
    masses = plan.masses
    departure_masses_kg = plan.departure_masses_kg
    legs = []
    for index, leg in enumerate(plan.legs):
        burns: list[dict[str, float | None]] = [{"propellant_kg": None} for _ in leg.burns]
        if masses:
            burns = [{"propellant_kg": kg} for kg in leg.of_burns(masses.propellant_kg[index])]
        legs.append(
            {
                "dv_km_s": leg.dv_km_s,
                "departure_mass_kg": departure_masses_kg[index],
                "burns": burns,
            }
        )
    totals: dict[str, float | None] = {"total_dv_km_s": plan.total_dv_km_s}
    if plan.penalty_function is not None:
        totals["total_penalty_km_s"] = plan.total_penalty_km_s
    if plan.rules.value is not None:
        totals["total_value"] = plan.total_value
    return {
        **totals,
        "launch_mass_kg": masses.launch_kg if masses else None,
        "total_propellant_kg": masses.total_propellant_kg if masses else None,
        "frame": plan.frame,
        "constants": _constants(plan),
        "legs": legs,
    }


def _known(figures: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in figures.items() if value is not None}


def _format_version(plan: Plan) -> int:
    # A release that reads only version 1 has no force but zonal gravity. A plan with other forces,
    # such as the Sun's and the Moon's, is marked as version 2, so that such a release asks for
    # a newer one.
    least_version = 2 if ForceModel(plan.gravity).perturbations else 1
    return max(format_version(plan), least_version)


def _layout(value: Any, indent: str = "") -> str:
    """Write JSON with a line for each key, burn, arc and object, but not for each number."""
    flat = json.dumps(value, allow_nan=False)
    is_nested = indent != ""
    if len(flat) < _LINE_LENGTH or (is_nested and _is_one_entry(value)):
        return flat
    inner = indent + "  "
    if isinstance(value, list):
        lines = [f"{inner}{_layout(item, inner)}" for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    lines = [f"{inner}{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _is_one_entry(value: Any) -> bool:
    """Whether a value stays on one line however long it is, since it holds no list or object.

    A thrust arc does too, although it holds a vector, because a plan may have thousands of them.
    """
    if isinstance(value, dict):
        return "thrust_rtn" in value or _is_one_entry(list(value.values()))
    if isinstance(value, list):
        return not any(isinstance(item, dict | list) for item in value)
    return True


def _constants(plan: Plan) -> Constants:
    forces = ForceModel(plan.gravity)
    stated = forces.zonal_gravity.constants()
    stated["standard_gravity_km_s2"] = constants.STANDARD_GRAVITY_KM_S2
    for term in forces.perturbations:
        stated.update(term.constants())
    return stated


def _contradictions(plan: Plan, document: dict[str, Any]) -> Iterator[str]:
    yield from disagreements(document, _derived_figures(plan))
    if not plan.follows_route:
        yield "the legs do not follow the route"
    if plan.route != tuple(body.id for body in plan.bodies):
        yield "the stored objects are not those of the route"
    if document["format_version"] < _format_version(plan):
        yield f"format_version is too low for this plan, which needs {_format_version(plan)}"
