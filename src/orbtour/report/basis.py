"""What a plan rests on, in words: its models, its rules and the planner's settings."""

import math

import numpy as np

from orbtour.analysis.budget_rows import goal_text
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.errors import counted
from orbtour.mission.plan import MISS_LIMIT_M, MISS_LIMIT_M_S
from orbtour.mission.rules import GIVE_WAY_KM, Rules, StateVector
from orbtour.report import penalty
from orbtour.report.propulsion import propulsion_display
from orbtour.report.service import service_display
from orbtour.report.value import value_facts
from orbtour.report.wording import Numbers, time_used_text

_FRAMES = {
    "ORBIT-PLANE": "The plane of the orbits, with phase counted from x",
    "TEME": "TEME, taken as inertial",
    "TABLE-EQUATORIAL": "The equatorial axes of the table's elements, taken as inertial",
}


def models(plan: Plan) -> dict[str, str]:
    spent_at_stays = "only the allowance" if plan.rules.stay_dv_km_s else "nothing"
    return {
        "Targets": plan.ephemeris.description,
        "Chaser": plan.motion.forces.description(),
        **_air_facts(plan),
        "Burns": f"{plan.propulsion.description}, and flown without error",
        "Stays": f"The chaser is attached to its target and spends {spent_at_stays}",
        **service_display(plan).model_facts(),
        "Frame": _FRAMES[plan.frame],
        "Earth": f"GM {MU_KM3_S2} km³/s², radius {EARTH_RADIUS_KM} km",
        "Verification": _verification(plan),
    }


def _air_facts(plan: Plan) -> dict[str, str]:
    if plan.solar_activity:
        return {"Air": plan.solar_activity.air_words}
    if plan.rules.ballistic_kg_m2:
        return {"Air": "CIRA-72 at mean solar activity, the same on every date"}
    return {}


def _verification(plan: Plan) -> str:
    text = (
        "Each leg is flown again in an integrator that did not design it, and "
        f"must end within {MISS_LIMIT_M:g} m and {1e3 * MISS_LIMIT_M_S:g} mm/s of its target"
    )
    checks = [leg.check for leg in plan.legs if leg.check]
    loosest = max(checks, key=lambda check: check.tolerance_m, default=None)
    if loosest and loosest.tolerance_m > MISS_LIMIT_M:
        text += (
            ", except that a very long leg of this plan is allowed "
            f"{loosest.tolerance_m:g} m and {1e3 * loosest.tolerance_m_s:g} mm/s"
        )
    return text


def rules(plan: Plan) -> dict[str, str]:
    """The rules and settings that were in force."""
    facts = {}
    if plan.epoch:
        facts["Time zero"] = f"{plan.epoch:%Y-%m-%d %H:%M:%S} UTC"
    facts["Start"] = _start(plan)
    if plan.rules.returns:
        facts["End"] = "Back at the start"
    elif plan.rules.end:
        facts["End"] = f"On {goal_text(plan.rules.end)}"
    facts |= service_display(plan).rule_facts()
    facts |= _schedule_facts(plan.rules)
    facts |= _limit_facts(plan)
    facts |= _spacecraft_facts(plan)
    facts |= value_facts(plan.rules.value)
    if plan.rules.minimize == "propellant":
        facts["Minimised"] = "Propellant"
    elif plan.rules.minimize == "time":
        facts["Minimised"] = f"Time, {time_used_text(plan.end_s, plan.rules.duration_s)}"
    facts |= penalty.facts(plan)
    if plan.downloaded:
        facts["Downloaded"] = f"{plan.downloaded:%Y-%m-%d %H:%M} UTC"
    facts["Method"] = _method(plan)
    return facts


def _start(plan: Plan) -> str:
    if plan.rules.start_orbit:
        return f"On a circle at {plan.rules.start_orbit.altitude_km:g} km"
    if plan.rules.start_state:
        return "From the chaser's own state"
    if plan.rules.launched:
        return f"Launched to {plan.bodies[0].label}"
    return f"With {plan.bodies[0].label}"


def _schedule_facts(rules: Rules) -> dict[str, str]:
    facts = {"Duration": f"At most {rules.duration_s / DAY_S:g} days"}
    if rules.stay_s:
        facts["Stay"] = f"At least {rules.stay_s / DAY_S:g} days at each target"
        if any(stop.stay_s != rules.stay_s for stop in rules.stops):
            facts["Stay"] += " without a stay of its own"
    if rules.stops:
        facts["Own rules"] = f"For {counted(len(rules.stops), 'object')}: see Targets"
    if rules.exclude:
        facts["Excluded"] = ", ".join(rules.exclude)
    if rules.max_leg_s:
        facts["Leg"] = f"At most {rules.max_leg_s / DAY_S:g} days between arrivals"
    if rules.min_leg_s:
        facts["Flight"] = f"At least {rules.min_leg_s / DAY_S:g} days to each object"
    return facts


def _limit_facts(plan: Plan) -> dict[str, str]:
    facts = {"Periapsis": _periapsis_limit(plan)}
    if plan.rules.max_burns:
        facts["Burns"] = f"At most {plan.rules.max_burns} on a leg"
    if plan.rules.budget_km_s:
        facts["Budget"] = f"{plan.rules.budget_km_s:g} km/s"
    if plan.rules.order:
        facts["Order"] = "Fixed by the user"
    return facts


def _periapsis_limit(plan: Plan) -> str:
    limit_km = plan.rules.min_altitude_km
    if limit_km is None:
        return "No limit"
    text = f"At least {limit_km:g} km high"
    if any(plan.rules.least_altitude_km(leg.origin, leg.target) != limit_km for leg in plan.legs):
        text += f", or {GIVE_WAY_KM:g} km below a lower orbit that a leg must use"
    return text


def _spacecraft_facts(plan: Plan) -> dict[str, str]:
    craft = plan.spacecraft
    if craft is None:
        return {}
    facts = {"Spacecraft": f"{craft.dry_mass_kg:g} kg dry, specific impulse {craft.isp_s:g} s"}
    if craft.kit_mass_kg:
        facts["Spacecraft"] += f", {craft.kit_mass_kg:g} kg left at each target"
    facts |= propulsion_display(plan).rule_facts()
    if craft.propellant_kg:
        facts["Tank"] = f"{craft.propellant_kg:g} kg"
    return facts


def _method(plan: Plan) -> str:
    settings = plan.settings
    method = "Default"
    if settings.method == "published":
        method = f"As published in AAS 19-701, on a grid of {settings.grid} steps a target"
    return f"{method}; seed {settings.seed}"


def orbits(plan: Plan) -> dict[str, str]:
    """The orbits on which a flown plan begins and ends, where they are no object's."""
    show = Numbers(plan)
    facts = {}
    for leg in plan.legs:
        if leg.check and leg.check.start_orbit and leg.start_state:
            facts["Start orbit"] = f"{show.orbit(leg.check.start_orbit)} km"
            if not plan.ephemeris.is_coplanar:
                facts["Start orbit"] += f", {_plane(leg.start_state)} at time zero"
        if leg.check and leg.check.end_orbit:
            facts["End orbit"] = f"{show.orbit(leg.check.end_orbit)} km"
    return facts


def _plane(state: StateVector) -> str:
    """The plane of a state's orbit, found from the direction of its angular momentum."""
    x, y, z = np.cross(state[:3], state[3:])
    inclination_deg = math.degrees(math.atan2(math.hypot(x, y), z))
    node_deg = math.degrees(math.atan2(x, -y)) % 360
    return f"inclination {inclination_deg:.2f}°, node {node_deg:.2f}°"
