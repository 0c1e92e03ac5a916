"""What a plan rests on, in words: its models, its rules and the planner's settings."""

import math

import numpy as np

from orbtour.analysis.budget_rows import goal_text
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.errors import counted
from orbtour.mission.plan import MISS_LIMIT_M, MISS_LIMIT_M_S
from orbtour.mission.rules import GIVE_WAY_KM
from orbtour.report.wording import Numbers

_GRAVITY = {
    "two-body": "Two-body gravity",
    "j2": "Gravity with J2",
    "j2-j4": "Gravity with J2 to J4",
    "deep-space": "Gravity with J2 to J4, the main tesserals, the Sun and the Moon",
}
_FRAMES = {
    "ORBIT-PLANE": "The plane of the orbits, with phase counted from x",
    "TEME": "TEME, taken as inertial",
    "TABLE-EQUATORIAL": "The equatorial axes of the table's elements, taken as inertial",
}
_ARCS = "Arcs of constant thrust along the chaser's own axes, as its mass falls"
_TOWS = "A target moves with the chaser as one point mass; it is not followed after its release"


def models(plan: Plan) -> dict[str, str]:
    lacking = " or radiation pressure" if plan.gravity == "deep-space" else ", Sun or Moon"
    return {
        "Targets": plan.ephemeris.description,
        "Chaser": f"{_GRAVITY[plan.gravity]}; no drag{lacking}",
        "Burns": f"{_ARCS if plan.engine else 'Instantaneous'}, and flown without error",
        "Stays": "The chaser is attached to its target and spends "
        + ("only the allowance" if plan.rules.stay_dv_km_s else "nothing"),
        **({"Tows": _TOWS} if plan.rules.tow else {}),
        "Frame": _FRAMES[plan.frame],
        "Earth": f"GM {MU_KM3_S2} km³/s², radius {EARTH_RADIUS_KM} km",
        "Verification": _verification(plan),
    }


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
    given, craft, settings = plan.rules, plan.spacecraft, plan.settings
    method = "Default"
    if settings.method == "published":
        method = f"As published in AAS 19-701, on a grid of {settings.grid} steps a target"
    facts = {
        "Time zero": plan.epoch and f"{plan.epoch:%Y-%m-%d %H:%M:%S} UTC",
        "Start": _start(plan),
        "End": "Back at the start" if given.returns else given.end and f"On {goal_text(given.end)}",
        "Tow": given.tow and f"Each target to {goal_text(given.tow)}",
        "Duration": f"At most {given.duration_s / DAY_S:g} days",
        "Stay": given.stay_s
        and f"At least {given.stay_s / DAY_S:g} days at each target"
        + " without a stay of its own" * any(stop.stay_s != given.stay_s for stop in given.stops),
        "Own rules": given.stops and f"For {counted(len(given.stops), 'object')}: see Targets",
        "Excluded": given.exclude and ", ".join(given.exclude),
        "Leg": given.max_leg_s and f"At most {given.max_leg_s / DAY_S:g} days between arrivals",
        "Periapsis": "No limit"
        if given.min_altitude_km is None
        else f"At least {given.min_altitude_km:g} km high"
        + f", or {GIVE_WAY_KM:g} km below a lower orbit that a leg must use" * _gives_way(plan),
        "Burns": given.max_burns and f"At most {given.max_burns} on a leg",
        "Budget": given.budget_km_s and f"{given.budget_km_s:g} km/s",
        "Order": given.order and "Fixed by the user",
        "Spacecraft": craft
        and f"{craft.dry_mass_kg:g} kg dry, specific impulse {craft.isp_s:g} s"
        + f", {craft.kit_mass_kg:g} kg left at each target" * bool(craft.kit_mass_kg),
        "Engine": plan.engine and engine(plan),
        "Tank": craft and craft.propellant_kg and f"{craft.propellant_kg:g} kg",
        "Minimised": given.minimize == "propellant" and "Propellant",
        "Downloaded": plan.downloaded and f"{plan.downloaded:%Y-%m-%d %H:%M} UTC",
        "Method": f"{method}; seed {settings.seed}",
    }
    return {name: text for name, text in facts.items() if isinstance(text, str)}


def engine(plan: Plan) -> str:
    """Such as "0.1 N, in sunlight only"."""
    assert plan.engine is not None
    thrust_n, duty, sunlit = plan.engine.thrust_n, plan.engine.duty, plan.engine.sunlit
    limits = [f"at most {100 * duty:g}% of any day"] * (duty < 1.0) + ["in sunlight only"] * sunlit
    return ", ".join([f"{thrust_n:g} N", *limits])


def orbits(plan: Plan) -> dict[str, str]:
    """The orbits on which a flown plan begins and ends, where they are no object's."""
    show, found = Numbers(plan), {}
    for leg in plan.legs:
        if leg.check and leg.check.start_orbit and leg.start_state:
            found["Start orbit"] = f"{show.orbit(leg.check.start_orbit)} km"
            if not plan.ephemeris.is_coplanar:
                x, y, z = np.cross(leg.start_state[:3], leg.start_state[3:])
                found["Start orbit"] += (
                    f", inclination {math.degrees(math.atan2(math.hypot(x, y), z)):.2f}°, "
                    f"node {math.degrees(math.atan2(x, -y)) % 360:.2f}° at time zero"
                )
        if leg.check and leg.check.end_orbit:
            found["End orbit"] = f"{show.orbit(leg.check.end_orbit)} km"
    return found


def _start(plan: Plan) -> str:
    given = plan.rules
    if given.start_orbit:
        return f"On a circle at {given.start_orbit.altitude_km:g} km"
    if given.start_state:
        return "From the chaser's own state"
    return f"{'Launched to' if given.launched else 'With'} {plan.bodies[0].label}"


def _gives_way(plan: Plan) -> bool:
    least_km = (plan.rules.least_altitude_km(leg.origin, leg.target) for leg in plan.legs)
    return any(km != plan.rules.min_altitude_km for km in least_km)
