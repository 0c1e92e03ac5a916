"""The one check that a mission makes sense, whether it was typed, built in Python or stored."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.mission.engine import Engine
from orbtour.mission.limits import MAX_DURATION_DAYS
from orbtour.mission.mission import Mission
from orbtour.mission.rules import ATMOSPHERE_KM, Rules

_LOWEST_SPIRAL_KM = ATMOSPHERE_KM + 20.0  # of a perigee that is flown through again and again

RIVALS = (
    ("duration_days", "deadline"),
    ("start", "start_altitude_km", "start_state"),
    ("end_altitude_km", "end_perigee_km", "return_to_start"),
    ("tow_altitude_km", "tow_perigee_km"),
)
"""Fields of a `Mission` that answer the same question, so that only one of each row may be set."""


def check_mission(mission: Mission) -> None:
    """Refuse unsound objects, and options that contradict each other."""
    catalog = mission.catalog.nearest_to(mission.time_zero)
    catalog.check_plannable()
    if len(catalog.ids) < len(catalog):
        [(repeated, _)] = Counter(body.id for body in catalog.bodies).most_common(1)
        raise InputError(f"the id {repeated!r} is repeated", catalog.source)
    for body in catalog.bodies:
        if not isinstance(body.id, str):
            raise InputError(f"an id must be text, not {body.id!r}")
        if flaw := catalog.ephemeris.body_flaw(body):
            raise InputError(f"{body.id!r} {flaw}", catalog.source)
    _check_models(mission)
    if mission.budget_km_s is not None and (mission.visit or mission.order is not None):
        raise InputError("a budget chooses the targets, so it excludes visit and order")
    _check_options(mission)
    if mission.spacecraft and mission.spacecraft.engine:
        _check_engine(mission, mission.spacecraft.engine)


def _check_models(mission: Mission) -> None:
    ephemeris, gravity = mission.catalog.ephemeris, mission.gravity
    if mission.two_body and gravity not in (None, "two-body"):
        raise InputError(f"--two-body and --gravity {gravity} contradict each other: give one")
    if mission.two_body and not (ephemeris.feels_chaser_gravity or ephemeris.is_coplanar):
        raise InputError("two-body flight is for tables of Keplerian elements only")
    if not ephemeris.is_dated:
        needs_dates = {
            f"--gravity {gravity}": gravity not in (None, "two-body"),
            "--keep-station": mission.keep_station,
            "--longitude": mission.longitude_deg is not None,
        }
        for option in (option for option, given in needs_dates.items() if given):
            raise InputError(f"{option} needs real orbits: a table of circles has no date or pole")
    if ephemeris.holds_station and mission.time_zero is None:
        raise InputError(
            "slots have no date, and Sun and Moon need one: give time zero with --epoch",
            mission.catalog.source,
        )


def _check_options(mission: Mission) -> None:
    for rivals in RIVALS:
        given = [f"--{option_name(name)}" for name in rivals if is_given(getattr(mission, name))]
        if len(given) > 1:
            raise InputError(f"{given[0]} and {given[1]} contradict each other: give one of them")
    for name in ("start_inclination_deg", "start_node_deg"):
        if getattr(mission, name) is None:
            continue
        if mission.start_altitude_km is None:
            raise InputError(f"--{option_name(name)} is for a start orbit: add --start-altitude")
        if mission.catalog.ephemeris.is_coplanar:
            raise InputError(
                f"--{option_name(name)} needs real orbits: a table of circles has only one plane"
            )
    if mission.minimize == "propellant" and mission.spacecraft is None:
        raise InputError("--minimize propellant needs --dry-mass and --isp")
    if mission.deadline is not None and not 0 < mission.duration_s <= MAX_DURATION_DAYS * DAY_S:
        raise InputError(
            f"--deadline must be after time zero, {mission.time_zero:%Y-%m-%d %H:%M} (--epoch), "
            f"and within {MAX_DURATION_DAYS:g} days of it"
        )


def _check_engine(mission: Mission, engine: Engine) -> None:
    if engine.sunlit and mission.time_zero is None:
        raise InputError("--sunlit needs a date for the Sun, and a table of circles has none")
    if mission.max_burns is not None:
        raise InputError("--max-burns counts impulses, and --thrust flies none: give one of them")
    for name in ("tow_perigee_km", "end_perigee_km"):
        if (km := getattr(mission, name)) is not None and km < _LOWEST_SPIRAL_KM:
            raise InputError(
                f"--{option_name(name)} {km:g} is too low for --thrust, which lowers a perigee "
                f"in many passes: give at least {_LOWEST_SPIRAL_KM:g} km, or use impulses"
            )


def is_given(value: object) -> bool:
    return value is not None and value is not False


def option_name(field: str) -> str:
    """The option that sets a field of a `Mission` or a `Spacecraft`."""
    return re.sub(r"_(km_s|kg_m2|km|kg|n|deg|days|percent|to_start)$", "", field).replace("_", "-")


def check_rules(rules: Rules, stays_s: Sequence[float]) -> None:
    """Refuse rules that leave no time to fly. The stays are the shortest that will do."""
    total_s, flies = math.fsum(stays_s), rules.legs or rules.ends_on_orbit
    if total_s > rules.duration_s or (flies and total_s >= rules.duration_s):
        each = (
            f"{stays_s[0] / DAY_S:g} days"
            if len(set(stays_s)) == 1
            else f"{total_s / DAY_S:g} days in all"
        )
        raise InputError(
            f"{rules.visit} stays of {each} leave no time to fly "
            f"in a mission of {rules.duration_s / DAY_S:g} days; "
            "shorten --stay or lengthen --duration"
        )
    left = sorted(stays_s)[: None if rules.ends_on_orbit or rules.returns else -1]
    if left and rules.max_leg_s is not None and rules.max_leg_s <= left[-1]:
        raise InputError(
            "the longest leg counts from arrival to arrival, so it must exceed the stay "
            "(--max-leg, --stay)"
        )
    if rules.returns and rules.start is None:
        raise InputError("--return needs an object to go back to: name it with --start")
