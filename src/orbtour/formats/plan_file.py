"""plan.json: a whole `Plan`, with the totals and constants that other programs want beside it."""

import json
from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

from orbtour.astro import constants
from orbtour.dynamics.forces import ZONALS
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike, write_file
from orbtour.formats.json_codec import from_json, read_document, to_json
from orbtour.formats.text import source_name, user_path
from orbtour.mission.catalog import Body
from orbtour.mission.checks import body_flaw
from orbtour.mission.limits import MAX_DURATION_DAYS
from orbtour.mission.plan import Plan
from orbtour.mission.stored import format_version

FORMAT, FORMAT_VERSION = "orbtour-plan", 2
PLAN_NAME = "plan.json"

_SUM_TOLERANCE_KM_S = 1e-9
_DEEP_SPACE_CONSTANTS = {
    "c22": constants.C22,
    "s22": constants.S22,
    "c31": constants.C31,
    "s31": constants.S31,
    "c33": constants.C33,
    "s33": constants.S33,
    "earth_rate_rad_s": constants.EARTH_RATE_RAD_S,
    "mu_sun_km3_s2": constants.MU_SUN_KM3_S2,
    "mu_moon_km3_s2": constants.MU_MOON_KM3_S2,
    "tt_minus_utc_s": constants.TT_MINUS_UTC_S,
}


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
        If the file is damaged, contradicts itself, or is of a newer format.
    """
    plan, contradictions = inspect_plan(path)
    if contradictions:
        raise InputError(f"the plan has been changed: {contradictions[0]}", source_name(path))
    return plan


def plan_text(plan: Plan) -> str:
    fields = to_json(plan)
    masses = plan.masses
    for k, (leg, stored) in enumerate(zip(plan.legs, fields["legs"], strict=True)):
        stored["dv_km_s"] = leg.dv_km_s
        if masses:
            stored["departure_mass_kg"] = (
                leg.propulsion.mass_kg if leg.propulsion else masses.departure_kg[k]
            )
            for burn, kg in zip(stored["burns"], masses.propellant_kg[k], strict=False):
                burn["propellant_kg"] = kg
    head = {
        "format": FORMAT,
        "format_version": max(format_version(plan), 2 if plan.gravity == "deep-space" else 1),
        "epoch": fields.pop("epoch"),
        "total_dv_km_s": plan.total_dv_km_s,
        "launch_mass_kg": masses and masses.launch_kg,
        "total_propellant_kg": masses and masses.total_propellant_kg,
        "frame": plan.frame,
        "constants": _constants(plan),
    }
    return _layout(head | fields) + "\n"


def find_plan(path: PathLike) -> PathLike:
    """The file of a plan that is named by its file or by its folder."""
    is_folder = path not in ("", "-") and user_path(path).is_dir()
    return user_path(path) / PLAN_NAME if is_folder else path


def inspect_plan(path: PathLike) -> tuple[Plan, list[str]]:
    """Read a stored plan, and list where its statements disagree with its burns."""
    path = find_plan(path)
    document = read_document(path, FORMAT, FORMAT_VERSION)
    try:
        plan: Plan = from_json(Plan, document)
        total_km_s = from_json(float, document.get("total_dv_km_s"), "total_dv_km_s")
        if impossible := next(_impossible_values(plan), None):
            raise InputError(impossible)
    except InputError as error:
        raise InputError(f"the plan is damaged: {error.cause}", source_name(path)) from None
    return plan, list(_contradictions(plan, total_km_s, document))


def _layout(value: Any, indent: str = "") -> str:
    """Write JSON with a line for each key, burn, arc and object, but not for each number."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    flat = json.dumps(value, allow_nan=False)
    simple = not any(isinstance(item, dict | list) for item in items) or "thrust_rtn" in value
    if len(flat) < 140 or (indent and simple):
        return flat
    inner = indent + "  "
    if isinstance(value, list):
        lines, brackets = [_layout(item, inner) for item in value], "[]"
    else:
        lines, brackets = [f"{json.dumps(k)}: {_layout(v, inner)}" for k, v in value.items()], "{}"
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"


def _constants(plan: Plan) -> dict[str, float]:
    j2, j3, j4 = ZONALS[plan.gravity]
    return {
        "mu_km3_s2": constants.MU_KM3_S2,
        "earth_radius_km": constants.EARTH_RADIUS_KM,
        "j2": j2,
        "j3": j3,
        "j4": j4,
        "standard_gravity_km_s2": constants.STANDARD_GRAVITY_KM_S2,
        **(_DEEP_SPACE_CONSTANTS if plan.gravity == "deep-space" else {}),
    }


def _impossible_values(plan: Plan) -> Iterator[str]:
    """Name the values that no plan can hold, and that code further on may rely on not to meet."""
    if not plan.route:
        yield "route is empty"
    if plan.gravity == "deep-space" and plan.epoch is None:
        yield "deep-space gravity needs an epoch"
    if (plan.epoch is None) != (plan.kind == "circular"):
        yield f"epoch does not fit objects of the kind {plan.kind!r}"
    for key, bodies in (("bodies", plan.bodies), ("others", plan.others)):
        for k, body in enumerate(bodies):
            if body_flaw(body, plan.kind) or not _is_near_earth(body):
                yield f"{key}[{k}] is no {plan.kind} orbit about the Earth"
    longest_s = MAX_DURATION_DAYS * constants.DAY_S
    if not 0 <= plan.rules.stay_s <= plan.rules.duration_s <= longest_s:
        yield "rules.duration_s or rules.stay_s is out of range"
    if not all(0 <= stop.stay_s <= longest_s for stop in plan.rules.stops):
        yield "rules.stops has a stay that is out of range"
    if not (0 <= plan.rules.stay_dv_km_s < 1e3 and 0 <= plan.rules.margin_percent <= 1e3):
        yield "rules.stay_dv_km_s or rules.margin_percent is out of range"
    if plan.epoch and not 1000 < plan.epoch.year < 9000:
        yield "epoch is out of range"
    for k, leg in enumerate(plan.legs):
        times_s = [leg.depart_s, leg.arrive_s, *(each.t_s for each in leg.manoeuvres)]
        times_s += [arc.start_s for arc in leg.thrust_arcs]
        if (leg.origin is None) != (leg.start_state is not None):
            yield f"legs[{k}] must have either an origin or a start_state"
        if leg.release and not (
            0 <= leg.release.t_s <= 2 * longest_s and 0 <= (leg.release.mass_kg or 0) < 1e9
        ):
            yield f"legs[{k}].release is out of range"
        if not 0 <= leg.drag_km_s < 1e6:
            yield f"legs[{k}].drag_km_s is out of range"
        if max(map(abs, times_s)) > 2 * longest_s:
            yield f"legs[{k}] has a time that is out of range"
        if not all(0 <= each.size_km_s <= 1e6 for each in leg.manoeuvres):
            yield f"legs[{k}] has a burn that is out of range"
        if any(arc.throttle > 1e6 for arc in leg.thrust_arcs):
            yield f"legs[{k}] has a thrust that is out of range"
        if leg.thrust_arcs and not (leg.propulsion and min(astuple(leg.propulsion)) > 0):
            yield f"legs[{k}] has thrust arcs, so it needs a propulsion with positive values"
        if leg.primer and len(leg.primer.t_s) != len(leg.primer.length):
            yield f"legs[{k}].primer has lists of different lengths"
    craft = plan.spacecraft
    if craft and plan.total_dv_km_s > 500 * craft.isp_s * constants.STANDARD_GRAVITY_KM_S2:
        yield "spacecraft.isp_s is too low for these burns"


def _is_near_earth(body: Body) -> bool:
    sized = constants.EARTH_RADIUS_KM / 2 < body.a_km <= constants.SPHERE_OF_INFLUENCE_KM
    return sized and body.e < 1 and (body.mean_motion_rev_day or 0) < 100


def _contradictions(plan: Plan, total_km_s: float, document: dict[str, Any]) -> Iterator[str]:
    def differs(stated: Any, km_s: float) -> bool:
        return not (
            isinstance(stated, int | float)
            and km_s - _SUM_TOLERANCE_KM_S <= stated <= km_s + _SUM_TOLERANCE_KM_S
        )

    if differs(total_km_s, plan.total_dv_km_s):
        yield f"total_dv_km_s is {total_km_s!r}, but the burns add up to {plan.total_dv_km_s!r}"
    for k, (leg, stored) in enumerate(zip(plan.legs, document["legs"], strict=True), 1):
        if differs(stored.get("dv_km_s", leg.dv_km_s), leg.dv_km_s):
            yield f"the burns of leg {k} do not add up to its dv_km_s"
        if (own := leg.propulsion) and stored.get("departure_mass_kg", own.mass_kg) != own.mass_kg:
            yield f"the departure_mass_kg of leg {k} is not the mass that its arcs are flown with"
    if not plan.follows_route:
        yield "the legs do not follow the route"
    if plan.route != tuple(body.id for body in plan.bodies):
        yield "the stored objects are not those of the route"
    if document.get("frame", plan.frame) != plan.frame:
        yield f"the frame of {plan.kind} objects is {plan.frame}"
    # Another release may state more constants, or fewer.
    ours, stated = _constants(plan), document.get("constants", {})
    if not isinstance(stated, dict) or any(stated.get(key, x) != x for key, x in ours.items()):
        yield f"the constants are not those of {plan.gravity} gravity"
