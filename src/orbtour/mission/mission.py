"""What the user asks for."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import UTC, datetime
from typing import Literal

from orbtour.astro.constants import DAY_S
from orbtour.dynamics.forces.model import Gravity
from orbtour.errors import InputError
from orbtour.mission.attributes import TargetRules, check_attributes
from orbtour.mission.catalog import Catalog
from orbtour.mission.engine import Engine
from orbtour.mission.limits import check_fields, check_relations
from orbtour.mission.propulsion import FiniteThrust, Impulsive, Propulsion, TwoEngines
from orbtour.mission.solar_activity import GivenActivity, checked_activity
from orbtour.mission.start_state import StartState
from orbtour.mission.value import checked_measure
from orbtour.mission.zone import Zone
from orbtour.stored import added

Range = tuple[float, float]
"""Least and greatest value, both included. An open end is infinite."""


@dataclass(frozen=True)
class Spacecraft:
    """What turns ΔV into propellant.

    Parameters
    ----------
    dry_mass_kg
        The mass without propellant and kits.
    isp_s
        The engine's specific impulse.
    kit_mass_kg
        The mass that is left at each target.
    propellant_kg
        What the tank holds. Without `visit` or `order`, the chaser visits as many as this allows.
    thrust_n
        The engine's force. With it, legs are flown in thrust arcs instead of impulses.
    duty
        The greatest share of any 24 hours in which that engine runs.
    sunlit
        Whether it runs only outside the Earth's shadow.
    reentry_isp_s
        The specific impulse of a second, chemical engine, which gives the burns of a re-entry as
        impulses. `propellant_kg` holds for both engines together.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    dry_mass_kg: float
    isp_s: float
    kit_mass_kg: float = 0.0
    propellant_kg: float | None = added(None, version=2)
    thrust_n: float | None = added(None, version=2)
    duty: float = added(1.0, version=2)
    sunlit: bool = added(False, version=2)
    reentry_isp_s: float | None = added(None, version=3)

    def __post_init__(self) -> None:
        check_fields(self)
        check_relations(self)

    @property
    def engine(self) -> Engine | None:
        """The engine of finite thrust. None if it gives impulses."""
        return self.propulsion.engine

    @property
    def propulsion(self) -> Propulsion:
        """How it changes its velocity."""
        if self.thrust_n is None:
            return Impulsive()
        engine = Engine(
            thrust_n=float(self.thrust_n),
            isp_s=float(self.isp_s),
            duty=float(self.duty),
            sunlit=bool(self.sunlit),
        )
        if self.reentry_isp_s is None:
            return FiniteThrust(engine)
        return TwoEngines(engine, float(self.reentry_isp_s))


def propulsion_of(spacecraft: Spacecraft | None) -> Propulsion:
    """Without a spacecraft, legs are flown with impulses."""
    return spacecraft.propulsion if spacecraft else Impulsive()


@dataclass(frozen=True)
class Mission:
    """A catalogue and the rules of a tour through it.

    Parameters
    ----------
    catalog
        The objects, as `read_catalog` returns them.
    duration_days
        The length of the mission, the last stay and any last leg included.
    deadline
        Instead of `duration_days`: the date by which it ends.
    epoch
        Time zero, in UTC unless it has a zone. Default: that of `start_state`, else the
        catalogue's newest epoch.
    start
        The id of the object that the chaser starts from. Default: the object "chaser", else the
        chaser is launched to a first target that the planner picks.
    visit
        How many targets to choose. Default: all.
    budget_km_s
        Instead of `visit`: as many targets as this ΔV allows. With `minimize="time"`, a limit.
    order
        Ids to visit in this order.
    stay_days
        The least time at each target.
    max_leg_days
        The most time from one arrival to the next.
    min_leg_days
        The least time of a flight to an object, from departure to arrival.
    min_altitude_km
        The lowest periapsis of any arc. Default: 200, and 400 for SGP4 objects. None lifts it.
    max_burns
        The most burns on a leg.
    only, name
        Keep the objects with these ids, and those whose name contains this text, or one of
        these texts. An id may also be an Alpha-5 number or an international designator.
    altitude_km, inclination_deg, eccentricity
        Keep the objects in these ranges. The altitude is that of the semi-major axis.
    two_body
        Move a table of Keplerian elements without J2, J3 and J4.
    spacecraft
        With it, the plan gives masses and propellant.
    start_altitude_km, start_inclination_deg, start_node_deg
        At time zero the chaser is on this circle. The planner picks its phase, and its plane as
        far as that is not given.
    start_state
        Instead: the chaser's own state, as `read_start_state` returns it.
    end_altitude_km, end_perigee_km
        After its last stay the chaser goes to this circle, or lowers its perigee to this altitude.
    return_to_start
        Instead, it goes back to the `start` object.
    tow_altitude_km, tow_perigee_km
        Each target is taken to this circle or this perigee, and released there.
    tow_reentry, end_reentry
        Instead of another tow or end: each target, or the chaser, re-enters after a last burn that
        aims its fall at the zone.
    reentry_zone
        Where such falls end. Default: 60°S to 29°S and 175°W to 85°W, in the South Pacific.
    tow_lifetime_days, end_lifetime_days
        Instead: each target, or the chaser, is lowered just enough that it re-enters within this
        time, by an estimate. Five years are `5 * 365.25`.
    target_mass_kg
        The mass of a target that has none of its own, for towing and for `value`.
    target_ballistic_kg_m2
        The ballistic coefficient of a towed target whose attributes give none, for its lifetime.
        Default: from its element sets.
    minimize
        "dv", "propellant" or "time". Default: "propellant" when towing with a spacecraft, else
        "dv". With "time", the mission ends as soon as `budget_km_s`, the tank and the thrust allow,
        and its duration is the latest end.
    attributes
        Rules for single targets, as `read_attributes` returns them. They override the catalogue's.
    value
        What each object is worth, in place of a `value` column: "risk", an index of its danger to
        low orbit; "mass"; or the name of a column of the catalogue's table or of `attributes`.
        Objects without a mass, or without a number in that column, are left out.
    require, exclude
        Ids that must be visited, and ids that must not.
    stay_dv_km_s
        An allowance for approach and capture at each target.
    margin_percent
        Is added to all ΔV when the propellant is sized.
    ballistic_kg_m2
        The chaser's mass over its area and drag coefficient. It adds an allowance against drag.
    gravity
        "two-body", "j2", "j2-j4", "deep-space" or "lunisolar". Default: what suits the objects
        visited.
    propagator
        How TLEs and OMMs move: "semi-analytic" or "sgp4". Default: "semi-analytic" in low orbit,
        unless a `gravity` other than "lunisolar" is given.
    solar_activity
        What the air follows, for a forecast and for drag: a "low", "mean" or "high" solar cycle, a
        constant F10.7, the path of one of CelesTrak's space weather files, or what
        `read_space_weather` returns. Default: "mean" in a forecast, else a fixed atmosphere.
    keep_station
        Hold each geostationary object at the longitude that it has at the epoch of its elements.
        Others are left out.
    longitude_deg
        Keep the near-geostationary objects from the first longitude eastwards to the second.

    Raises
    ------
    InputError
        If a value is out of range. Rules that contradict each other are refused by `plan`.
    """

    catalog: Catalog
    _: KW_ONLY
    duration_days: float | None = None
    epoch: datetime | str | None = None
    start: str | None = None
    visit: int | None = None
    budget_km_s: float | None = None
    order: Sequence[str] | None = None
    stay_days: float = 0.0
    max_leg_days: float | None = None
    min_altitude_km: float | Literal["default"] | None = "default"
    max_burns: int | None = None
    only: Sequence[str] | None = None
    name: str | Sequence[str] | None = None
    altitude_km: Range | None = None
    inclination_deg: Range | None = None
    eccentricity: Range | None = None
    two_body: bool = False
    spacecraft: Spacecraft | None = None
    deadline: datetime | str | None = None
    start_altitude_km: float | None = None
    start_inclination_deg: float | None = None
    start_node_deg: float | None = None
    start_state: StartState | None = None
    end_altitude_km: float | None = None
    end_perigee_km: float | None = None
    return_to_start: bool = False
    tow_altitude_km: float | None = None
    tow_perigee_km: float | None = None
    target_mass_kg: float | None = None
    minimize: Literal["default", "dv", "propellant", "time"] = "default"
    attributes: Sequence[TargetRules] = ()
    require: Sequence[str] | None = None
    exclude: Sequence[str] | None = None
    stay_dv_km_s: float = 0.0
    margin_percent: float = 0.0
    ballistic_kg_m2: float | None = None
    gravity: Gravity | None = None
    propagator: Literal["semi-analytic", "sgp4"] | None = None
    solar_activity: GivenActivity | None = None
    keep_station: bool = False
    longitude_deg: Range | None = None
    min_leg_days: float | None = None
    tow_reentry: bool = False
    end_reentry: bool = False
    reentry_zone: Zone | None = None
    target_ballistic_kg_m2: float | None = None
    tow_lifetime_days: float | None = None
    end_lifetime_days: float | None = None
    value: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.catalog, Catalog):
            raise InputError("a mission needs a Catalog, such as read_catalog() returns")
        if not isinstance(self.spacecraft, Spacecraft | None):
            raise InputError(f"`spacecraft` must be a Spacecraft, not {self.spacecraft!r}")
        check_fields(self)
        if self.duration_days is None and self.deadline is None:
            raise InputError("the mission has no duration; give one, such as --duration 365d")
        if not isinstance(self.start_state, StartState | None):
            raise InputError("--start-state must be a StartState, as read_start_state() returns")
        if not isinstance(self.reentry_zone, Zone | None):
            raise InputError("--reentry-zone must be a Zone, such as Zone(-60, -29, -175, -85)")
        check_attributes(self.attributes)
        in_utc(self.epoch, "--epoch")
        in_utc(self.deadline, "--deadline")
        if self.value is not None:
            object.__setattr__(self, "value", checked_measure(self.value))
        if self.solar_activity is not None:
            object.__setattr__(self, "solar_activity", checked_activity(self.solar_activity))

    @property
    def time_zero(self) -> datetime | None:
        """The date that times count from. A circular table has none."""
        if not self.catalog.ephemeris.is_dated:
            return None
        own_epoch = self.start_state.epoch if self.start_state else None
        return in_utc(self.epoch) or in_utc(own_epoch) or self.catalog.newest_epoch

    @property
    def propulsion(self) -> Propulsion:
        """How the chaser changes its velocity."""
        return propulsion_of(self.spacecraft)

    @property
    def is_budgeted(self) -> bool:
        """Whether a budget or a tank decides how many targets are visited."""
        if self.visit is not None or self.order is not None or self.minimize == "time":
            return False
        return self.has_budget_or_tank

    @property
    def has_budget_or_tank(self) -> bool:
        """Whether anything limits the ΔV or the propellant."""
        has_tank = self.spacecraft is not None and self.spacecraft.propellant_kg is not None
        return has_tank or self.budget_km_s is not None

    @property
    def duration_s(self) -> float:
        """The length of the mission, however it was given."""
        if self.duration_days is not None:
            return self.duration_days * DAY_S
        if self.time_zero is None:
            raise InputError("circular orbits have no dates, so give --duration, not --deadline")
        return self.seconds_to(self.deadline, "deadline")

    def seconds_to(self, date: datetime | str | None, noun: str) -> float:
        """The time from time zero to a date, which an error calls by this noun."""
        return seconds_between(self.time_zero, date, noun)


def seconds_between(time_zero: datetime | None, date: datetime | str | None, noun: str) -> float:
    """The time from time zero, if there is one, to a date that an error calls by this noun."""
    when = in_utc(date, f"the {noun}")
    if time_zero is None or when is None:
        raise InputError(f"circular orbits have no dates, so give the {noun} as a time from zero")
    return (when - time_zero).total_seconds()


def in_utc(epoch: datetime | str | None, name: str = "the epoch") -> datetime | None:
    """A date in UTC, which is also its zone if it states none. An error calls it by the name."""
    if epoch is None:
        return None
    try:
        date = datetime.fromisoformat(str(epoch))
        return date.astimezone(UTC) if date.tzinfo else date.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        cause = f"{name} is {epoch!r}, which is no date such as 2026-05-01T12:00"
        raise InputError(cause) from None
