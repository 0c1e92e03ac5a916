"""What a plan rests on, in words: its models, its rules and the planner's settings."""

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, MU_KM3_S2
from orbtour.flight.verify import MISS_LIMIT_M, MISS_LIMIT_M_S
from orbtour.mission.plan import Plan

_TARGETS = {
    "circular": "Circular orbits in one plane",
    "sgp4": "SGP4, which months ahead is good for planning but not for navigation",
    "gtoc9": "Kepler's formulas, with the secular J2 drift of node and perigee",
    "elements": "Free flight from osculating elements, under the chaser's gravity",
}
_GRAVITY = {
    "two-body": "Two-body gravity",
    "j2": "Gravity with J2",
    "j2-j4": "Gravity with J2 to J4",
}
_FRAMES = {
    "ORBIT-PLANE": "The plane of the orbits, with phase counted from x",
    "TEME": "TEME, taken as inertial",
    "TABLE-EQUATORIAL": "The equatorial axes of the table's elements, taken as inertial",
}


def models(plan: Plan) -> dict[str, str]:
    return {
        "Targets": _TARGETS[plan.kind],
        "Chaser": f"{_GRAVITY[plan.gravity]}; no drag, Sun or Moon",
        "Burns": "Instantaneous, and flown without error",
        "Stays": "The chaser is attached to its target and spends nothing",
        "Frame": _FRAMES[plan.frame],
        "Earth": f"GM {MU_KM3_S2} km³/s², radius {EARTH_RADIUS_KM} km",
        "Verification": "Each leg is flown again in an integrator that did not design it, and "
        f"must end within {MISS_LIMIT_M:g} m and {1e3 * MISS_LIMIT_M_S:g} mm/s of its target",
    }


def rules(plan: Plan) -> dict[str, str]:
    """The rules and settings that were in force."""
    given, craft, settings = plan.rules, plan.spacecraft, plan.settings
    method = "Default"
    if settings.method == "published":
        method = f"As published in AAS 19-701, on a grid of {settings.grid} steps a target"
    facts = {
        "Time zero": plan.epoch and f"{plan.epoch:%Y-%m-%d %H:%M:%S} UTC",
        "Start": f"{'Launched to' if given.start is None else 'With'} {plan.bodies[0].label}",
        "Duration": f"At most {given.duration_s / DAY_S:g} days",
        "Stay": given.stay_s and f"At least {given.stay_s / DAY_S:g} days at each target",
        "Leg": given.max_leg_s and f"At most {given.max_leg_s / DAY_S:g} days between arrivals",
        "Periapsis": "No limit"
        if given.min_altitude_km is None
        else f"At least {given.min_altitude_km:g} km high",
        "Burns": given.max_burns and f"At most {given.max_burns} on a leg",
        "Budget": given.budget_km_s and f"{given.budget_km_s:g} km/s",
        "Order": given.order and "Fixed by the user",
        "Spacecraft": craft
        and f"{craft.dry_mass_kg:g} kg dry, specific impulse {craft.isp_s:g} s"
        + f", {craft.kit_mass_kg:g} kg left at each target" * bool(craft.kit_mass_kg),
        "Method": f"{method}; seed {settings.seed}",
    }
    return {name: text for name, text in facts.items() if isinstance(text, str)}
