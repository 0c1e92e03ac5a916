"""Refuse a mission whose objects are unsound, or whose options do not fit together.

These checks need no orbit to be followed. `limits.py` has already checked each value by itself,
and `planner/setup/` checks the ids and the counts as it applies the filters.
"""

import math
from collections import Counter
from collections.abc import Sequence

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.ephemerides.registry import FORECASTS
from orbtour.errors import InputError, counted
from orbtour.mission.catalog import Catalog
from orbtour.mission.limits import MAX_DURATION_DAYS, check_relations, given_options
from orbtour.mission.mission import Mission
from orbtour.mission.rules import ROUNDING_S, Rules
from orbtour.mission.settings import CampaignKeywords, Settings


def check_mission(mission: Mission) -> None:
    """Raise InputError for unsound objects, and for options that contradict each other."""
    check_objects(mission.catalog.nearest_to(mission.time_zero))
    _check_gravity(mission)
    _check_propagator(mission)
    _check_dates(mission)
    check_relations(mission)
    _check_start_plane(mission)
    _check_reentry(mission)
    _check_lifetimes(mission)
    _check_deadline(mission)
    _check_vehicle(mission)


def check_haste_is_limited(mission: Mission) -> None:
    """Refuse to minimise time if nothing keeps the legs from being as short as one likes."""
    if mission.minimize != "time" or mission.has_budget_or_tank or mission.propulsion.engine:
        return
    raise InputError(
        "--minimize time needs a limit, since ever larger impulses make a mission ever shorter: "
        "give --budget, --propellant or --thrust"
    )


def check_has_element_sets(catalog: Catalog, subject: str) -> None:
    """Refuse a table for an option or a command that only TLEs and OMMs have a use for."""
    if catalog.kind not in FORECASTS:
        raise InputError(
            f"{subject} is for TLEs and OMMs, but these objects are {catalog.ephemeris.noun}",
            catalog.source,
        )


def check_is_catalog(given: object) -> None:
    if not isinstance(given, Catalog):
        raise InputError(
            f"`catalog` must be a Catalog, as read_catalog() returns, not a {type(given).__name__}"
        )


def check_element_sets(given: Catalog, subject: str) -> None:
    """Refuse anything but a catalogue of sound TLEs and OMMs."""
    check_is_catalog(given)
    check_has_element_sets(given, subject)
    check_objects(given)


def check_is_mission(given: object) -> None:
    """Refuse what a Python caller may pass by mistake, such as the catalogue alone."""
    if not isinstance(given, Mission):
        raise InputError(
            f"`mission` must be a Mission, such as Mission(catalog, duration_days=365), "
            f"not a {type(given).__name__}"
        )


def check_method(mission: Mission, settings: Settings) -> None:
    """Refuse an option that only the other planning method takes."""
    given = given_options(mission) + given_options(settings)
    if mission.spacecraft:
        given += given_options(mission.spacecraft)
    for option in given:
        if option.method not in (None, settings.method):
            raise InputError(
                f"{option.flag} is for the {option.method} method only: "
                f"use --method {option.method}"
            )


def check_campaign_settings(settings: Settings) -> None:
    """Refuse the settings that are for a single tour."""
    if settings.bound:
        raise InputError("a bound (--bound) is on the ΔV of one tour, so a campaign has none")
    for option in given_options(settings):
        if option.field not in CampaignKeywords.__annotations__:
            raise InputError(f"a campaign uses the default method, so it takes no {option.flag}")


def check_rules(rules: Rules, stays_s: Sequence[float]) -> None:
    """Refuse rules that leave no time to fly. The stays are the shortest that will do."""
    _check_time_to_fly(rules, stays_s)
    _check_longest_leg(rules, stays_s)
    if rules.returns and rules.start is None:
        raise InputError("--return needs an object to go back to: name it with --start")
    if rules.min_leg_s and rules.rendezvous_legs:
        _check_least_flight_in_longest_leg(rules, stays_s)
        _check_least_flights_in_duration(rules, stays_s)


def check_objects(catalog: Catalog) -> None:
    catalog.check_plannable()
    if len(catalog.ids) < len(catalog):
        [(repeated, _)] = Counter(body.id for body in catalog.bodies).most_common(1)
        raise InputError(f"the id {repeated!r} is repeated", catalog.source)
    for body in catalog.bodies:
        if not isinstance(body.id, str):
            raise InputError(f"an id must be text, not {body.id!r}")
        if flaw := catalog.ephemeris.body_flaw(body):
            raise InputError(f"{body.id!r} {flaw}", catalog.source)


def _check_gravity(mission: Mission) -> None:
    ephemeris = mission.catalog.ephemeris
    is_perturbed = mission.gravity not in (None, "two-body")
    if mission.two_body and is_perturbed:
        raise InputError(
            f"--two-body and --gravity {mission.gravity} contradict each other: give one"
        )
    if mission.two_body and not (ephemeris.feels_chaser_gravity or ephemeris.is_coplanar):
        raise InputError("two-body flight (--two-body) is for tables of Keplerian elements only")
    if is_perturbed and not ephemeris.is_dated:
        raise _needs_dates(f"--gravity {mission.gravity}")


def _check_propagator(mission: Mission) -> None:
    # Objects that keep station do not move by any propagator, so it may stand beside that option.
    if mission.propagator and not mission.keep_station:
        check_has_element_sets(mission.catalog, "--propagator")


def _check_dates(mission: Mission) -> None:
    ephemeris = mission.catalog.ephemeris
    if mission.keep_station and not ephemeris.is_dated:
        raise _needs_dates("--keep-station")
    if mission.longitude_deg is not None and not ephemeris.is_dated:
        raise _needs_dates("--longitude")
    if mission.solar_activity is not None and not ephemeris.is_dated:
        raise _needs_dates("--solar-activity")
    if ephemeris.holds_station and mission.time_zero is None:
        raise InputError(
            "slots have no date, and Sun and Moon need one: give time zero with --epoch",
            mission.catalog.source,
        )


def _needs_dates(flag: str) -> InputError:
    return InputError(f"{flag} needs real orbits: a table of circles has no date or pole")


def _check_start_plane(mission: Mission) -> None:
    if not mission.catalog.ephemeris.is_coplanar:
        return
    cause = "needs real orbits: a table of circles has only one plane"
    if mission.start_inclination_deg is not None:
        raise InputError(f"--start-inclination {cause}")
    if mission.start_node_deg is not None:
        raise InputError(f"--start-node {cause}")


def _check_reentry(mission: Mission) -> None:
    if mission.reentry_zone and not (mission.tow_reentry or mission.end_reentry):
        raise InputError(
            "--reentry-zone means nothing alone: give --tow-reentry or --end-reentry too"
        )
    if mission.catalog.ephemeris.is_dated:
        return
    cause = "needs real orbits: a table of circles has no date or pole; there, use"
    if mission.tow_reentry:
        raise InputError(f"--tow-reentry {cause} --tow-perigee")
    if mission.end_reentry:
        raise InputError(f"--end-reentry {cause} --end-perigee")


def _check_lifetimes(mission: Mission) -> None:
    ephemeris = mission.catalog.ephemeris
    # Geostationary slots are refused later, with all high orbits.
    if ephemeris.is_natural or ephemeris.holds_station:
        return
    cause = f"needs real orbits on real dates, but these objects are {ephemeris.noun}; there, use"
    if mission.tow_lifetime_days is not None:
        raise InputError(f"--tow-lifetime {cause} --tow-perigee or --tow-altitude")
    if mission.end_lifetime_days is not None:
        raise InputError(f"--end-lifetime {cause} --end-perigee or --end-altitude")


def _check_deadline(mission: Mission) -> None:
    if mission.deadline is not None and not 0 < mission.duration_s <= MAX_DURATION_DAYS * DAY_S:
        raise InputError(
            f"--deadline must be after time zero, {mission.time_zero:%Y-%m-%d %H:%M} (--epoch), "
            f"and within {MAX_DURATION_DAYS:g} days of it"
        )


def _check_vehicle(mission: Mission) -> None:
    propulsion = mission.propulsion
    if mission.minimize == "propellant" and mission.spacecraft is None:
        raise InputError("--minimize propellant needs --dry-mass and --isp")
    if propulsion.needs_sunlight and mission.time_zero is None:
        raise InputError("--sunlit needs a date for the Sun, and a table of circles has none")
    if mission.max_burns is not None and not propulsion.gives_impulses:
        raise InputError("--max-burns counts impulses, and --thrust flies none: give one of them")


def _check_time_to_fly(rules: Rules, stays_s: Sequence[float]) -> None:
    total_s = math.fsum(stays_s)
    has_a_leg = rules.legs > 0 or rules.ends_on_orbit
    if total_s < rules.duration_s or (total_s == rules.duration_s and not has_a_leg):
        return
    if len(set(stays_s)) == 1:
        length = f"{stays_s[0] / DAY_S:g} days"
    else:
        length = f"{total_s / DAY_S:g} days in all"
    raise InputError(
        f"{rules.visit} stays of {length} leave no time to fly "
        f"in a mission of {rules.duration_s / DAY_S:g} days; "
        "shorten --stay or lengthen --duration"
    )


def _check_longest_leg(rules: Rules, stays_s: Sequence[float]) -> None:
    stays_before_a_leg_s = sorted(stays_s)
    if not (rules.ends_on_orbit or rules.returns):
        # No leg follows the last stay, so the longest stay can be that one.
        stays_before_a_leg_s = stays_before_a_leg_s[:-1]
    if rules.max_leg_s is None or not stays_before_a_leg_s:
        return
    if rules.max_leg_s <= stays_before_a_leg_s[-1]:
        raise InputError(
            "the longest leg counts from arrival to arrival, so it must exceed the stay "
            "(--max-leg, --stay)"
        )


def _check_least_flight_in_longest_leg(rules: Rules, stays_s: Sequence[float]) -> None:
    stays_before_a_flight_s = sorted(stays_s)
    if not rules.returns:
        # No flight to an object follows the last stay, so the longest stay can be that one.
        stays_before_a_flight_s = stays_before_a_flight_s[:-1]
    stay_s = max(stays_before_a_flight_s, default=0.0)
    if rules.max_leg_s is None or stay_s + rules.min_leg_s <= rules.max_leg_s + ROUNDING_S:
        return
    needs = f"a flight of at least {rules.min_leg_s / DAY_S:g} days (--min-leg)"
    if stay_s:
        needs += f" after a stay of {stay_s / DAY_S:g} days (--stay)"
    raise InputError(
        f"{needs} does not fit into the {rules.max_leg_s / DAY_S:g} days that are allowed from one "
        "arrival to the next (--max-leg)"
    )


def _check_least_flights_in_duration(rules: Rules, stays_s: Sequence[float]) -> None:
    needed_s = rules.least_duration_s(stays_s)
    if needed_s <= rules.duration_s + ROUNDING_S:
        return
    needs = f"{counted(rules.rendezvous_legs, 'flight')} of {rules.min_leg_s / DAY_S:g} days"
    if any(stays_s):
        needs += f" and {math.fsum(stays_s) / DAY_S:g} days of stays"
    raise InputError(
        f"a tour with {needs} takes {needed_s / DAY_S:.9g} days, and the mission has "
        f"{rules.duration_s / DAY_S:.9g}; shorten --min-leg or lengthen --duration"
    )
