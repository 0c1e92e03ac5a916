"""A mission read once into the parts from which its problem is set up.

`Mission` is flat, because users write it. Here its fields are grouped, times are in seconds, and
every default that does not depend on the filtered objects is filled in.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.forces.model import Gravity
from orbtour.dynamics.forecast.scope import FALLEN_KM, YEAR_S
from orbtour.mission.attributes import TargetRules
from orbtour.mission.catalog import Catalog
from orbtour.mission.mission import Mission, Spacecraft
from orbtour.mission.rules import OrbitGoal, StartOrbit
from orbtour.mission.solar_activity import activity_of
from orbtour.mission.start_state import StartState
from orbtour.mission.zone import REENTRY_PERIGEE_KM, SOUTH_PACIFIC
from orbtour.options.table import options_about


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which objects may be visited, and how many. Ids are as the user typed them."""

    filters: Mapping[str, Any]  # The arguments of `filter_catalog`.
    only: tuple[str, ...]
    order: tuple[str, ...]
    require: tuple[str, ...]
    exclude: tuple[str, ...]
    visit: int | None
    budget_km_s: float | None
    is_budgeted: bool  # Whether the budget or the tank decides the number of visits.
    value: str | None  # What objects are worth: "risk", "mass" or a column.


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The schedule of the mission: when it begins, and how long it and its legs may last."""

    time_zero: datetime | None  # A circular table has none.
    is_epoch_given: bool
    duration_s: float
    max_leg_s: float | None
    min_leg_s: float


@dataclass(frozen=True, kw_only=True)
class Start:
    """Where the chaser is at time zero. At most one field is set."""

    object_id: str | None
    orbit: StartOrbit | None
    state: StartState | None

    @property
    def is_on_own_orbit(self) -> bool:
        return self.orbit is not None or self.state is not None


@dataclass(frozen=True, kw_only=True)
class ServiceRules:
    """What is asked at each target. The `Service` of each stop follows from these."""

    stay_s: float
    stay_dv_km_s: float
    tow: OrbitGoal | None
    target_mass_kg: float | None
    target_ballistic_kg_m2: float | None
    attributes: tuple[TargetRules, ...]


@dataclass(frozen=True, kw_only=True)
class End:
    """Where the chaser goes after its last stay, if anywhere."""

    orbit: OrbitGoal | None
    returns: bool


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """The chaser, the limits on its legs, and what it is to save."""

    spacecraft: Spacecraft | None
    minimize: Literal["dv", "propellant", "time"]
    min_altitude_km: float | None
    max_burns: int | None
    margin_percent: float
    ballistic_kg_m2: float | None


@dataclass(frozen=True, kw_only=True)
class Forces:
    """What moves the chaser and the objects."""

    gravity: Gravity | None  # None leaves the choice to the planner.
    propagator: Literal["semi-analytic", "sgp4"] | None
    solar_activity: SolarActivity | None
    keep_station: bool


@dataclass(frozen=True, kw_only=True)
class MissionParts:
    """All that a `Mission` says."""

    catalog: Catalog
    selection: Selection
    schedule: Timing
    start: Start
    service: ServiceRules
    end: End
    vehicle: Vehicle
    forces: Forces


def parts_of(mission: Mission) -> MissionParts:
    """Read a mission that `check_mission` has passed."""
    service = _service(mission)
    activity = mission.solar_activity
    return MissionParts(
        catalog=mission.catalog,
        selection=_selection(mission),
        schedule=_schedule(mission),
        start=_start(mission),
        service=service,
        end=End(
            orbit=_end_goal(mission),
            returns=mission.return_to_start,
        ),
        vehicle=_vehicle(mission, service),
        forces=Forces(
            gravity="two-body" if mission.two_body else mission.gravity,
            propagator=mission.propagator,
            solar_activity=None if activity is None else activity_of(activity),
            keep_station=mission.keep_station,
        ),
    )


def _selection(mission: Mission) -> Selection:
    filters = {option.field: getattr(mission, option.field) for option in options_about("filter")}
    return Selection(
        filters=filters,
        only=_ids(mission.only),
        order=_ids(mission.order),
        require=_ids(mission.require),
        exclude=_ids(mission.exclude),
        visit=_whole(mission.visit),
        budget_km_s=mission.budget_km_s,
        is_budgeted=mission.is_budgeted,
        value=mission.value,
    )


def _schedule(mission: Mission) -> Timing:
    return Timing(
        time_zero=mission.time_zero,
        is_epoch_given=mission.epoch is not None,
        duration_s=mission.duration_s,
        max_leg_s=None if mission.max_leg_days is None else mission.max_leg_days * DAY_S,
        min_leg_s=float(mission.min_leg_days or 0.0) * DAY_S,
    )


def _start(mission: Mission) -> Start:
    orbit = None
    if mission.start_altitude_km is not None:
        orbit = StartOrbit(
            altitude_km=float(mission.start_altitude_km),
            inclination_deg=_real(mission.start_inclination_deg),
            node_deg=_real(mission.start_node_deg),
        )
    return Start(object_id=mission.start, orbit=orbit, state=mission.start_state)


def _service(mission: Mission) -> ServiceRules:
    return ServiceRules(
        stay_s=mission.stay_days * DAY_S,
        stay_dv_km_s=float(mission.stay_dv_km_s),
        tow=_tow_goal(mission),
        target_mass_kg=_real(mission.target_mass_kg),
        target_ballistic_kg_m2=_real(mission.target_ballistic_kg_m2),
        attributes=tuple(mission.attributes),
    )


def _vehicle(mission: Mission, service: ServiceRules) -> Vehicle:
    minimize = mission.minimize
    if minimize == "default":
        # Towed masses differ, so the least ΔV need not take the least propellant.
        minimize = "propellant" if service.tow and mission.spacecraft else "dv"
    min_altitude_km = mission.min_altitude_km
    if min_altitude_km == "default":
        min_altitude_km = mission.catalog.ephemeris.usual_min_altitude_km
    return Vehicle(
        spacecraft=mission.spacecraft,
        minimize=minimize,
        min_altitude_km=_real(min_altitude_km),
        max_burns=_whole(mission.max_burns),
        margin_percent=float(mission.margin_percent),
        ballistic_kg_m2=_real(mission.ballistic_kg_m2),
    )


def _tow_goal(mission: Mission) -> OrbitGoal | None:
    if mission.tow_reentry:
        return _reentry_goal(mission)
    if mission.tow_lifetime_days is not None:
        return _lifetime_goal(mission, mission.tow_lifetime_days)
    return _goal(mission.tow_altitude_km, mission.tow_perigee_km)


def _end_goal(mission: Mission) -> OrbitGoal | None:
    if mission.end_reentry:
        return _reentry_goal(mission)
    if mission.end_lifetime_days is not None:
        return _lifetime_goal(mission, mission.end_lifetime_days)
    return _goal(mission.end_altitude_km, mission.end_perigee_km)


def _reentry_goal(mission: Mission) -> OrbitGoal:
    return OrbitGoal("perigee", REENTRY_PERIGEE_KM, zone=mission.reentry_zone or SOUTH_PACIFIC)


def _lifetime_goal(mission: Mission, days: float) -> OrbitGoal:
    lowest_km = max(FALLEN_KM, mission.propulsion.lowest_perigee_km)
    return OrbitGoal("perigee", lowest_km, lifetime_years=float(days) * DAY_S / YEAR_S)


def _goal(circle_km: float | None, perigee_km: float | None) -> OrbitGoal | None:
    if circle_km is not None:
        return OrbitGoal("circle", float(circle_km))
    if perigee_km is not None:
        return OrbitGoal("perigee", float(perigee_km))
    return None


# Users may give NumPy's arrays and numbers, and a plan's file takes only Python's own.


def _ids(typed: Sequence[str] | None) -> tuple[str, ...]:
    return () if typed is None else tuple(typed)


def _real(number: float | None) -> float | None:
    return None if number is None else float(number)


def _whole(number: int | None) -> int | None:
    return None if number is None else int(number)
