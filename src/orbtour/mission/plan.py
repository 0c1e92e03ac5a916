"""A finished plan. Times count from time zero; vectors are in the plan's inertial frame."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.ephemerides.base import Ephemeris
from orbtour.dynamics.ephemerides.body import Body, KnownState
from orbtour.dynamics.ephemerides.registry import Kind, Propagator, ephemeris_of
from orbtour.dynamics.forces.model import Gravity
from orbtour.mission.engine import Engine, LegPropulsion, Running, ThrustArc
from orbtour.mission.lifetime import LeftInOrbit, LifetimeDetails
from orbtour.mission.masses import Manoeuvre, Masses
from orbtour.mission.mission import Spacecraft, propulsion_of
from orbtour.mission.propulsion import Propulsion
from orbtour.mission.rules import Rules, StateVector
from orbtour.mission.service import Release, Service, usual_service
from orbtour.mission.settings import Settings
from orbtour.mission.value import summed_value
from orbtour.mission.weighing import LegLoad, masses_of
from orbtour.stored import added
from orbtour.version import __version__

if TYPE_CHECKING:
    from orbtour.dynamics.motion import Motion

# Lawden's condition is a primer no longer than 1. This leaves room for the designer's tolerance.
_LAWDEN_PEAK = 1.005
# A leg that is flown again must end this near to its target's position and velocity.
MISS_LIMIT_M = 1.0
MISS_LIMIT_M_S = 1e-3


@dataclass(frozen=True)
class Burn:
    """An instantaneous change of velocity.

    Parameters
    ----------
    t_s
        Seconds from the plan's epoch.
    dv_km_s
        The change, in the plan's frame.
    isp_s
        The specific impulse of the second engine, if that gives the burn. Else None.
    """

    t_s: float
    dv_km_s: tuple[float, float, float]
    isp_s: float | None = added(None, version=3)

    @property
    def size_km_s(self) -> float:
        """The length of `dv_km_s`."""
        return math.hypot(*self.dv_km_s)


@dataclass(frozen=True)
class Primer:
    """The length of the primer vector along a leg: 1 plus the gain from a further small burn.

    Attributes
    ----------
    peak
        The greatest length.
    limited
        Whether the altitude limit binds, so that the peak proves nothing.
    t_s, length
        Samples of the length. On a leg of many revolutions, each is the greatest near its time.
    """

    peak: float
    limited: bool
    t_s: tuple[float, ...] = ()
    length: tuple[float, ...] = ()

    @property
    def locally_optimal(self) -> bool:
        """Whether Lawden's necessary conditions hold."""
        return self.peak <= _LAWDEN_PEAK and not self.limited


@dataclass(frozen=True)
class Altitudes:
    """An orbit as it is flown through one revolution.

    Attributes
    ----------
    least_km, mean_km, most_km
        Heights above the Earth's equatorial radius.
    """

    least_km: float
    mean_km: float
    most_km: float


@dataclass(frozen=True)
class Check:
    """What a leg did when it was flown again.

    Attributes
    ----------
    miss_m, miss_m_s
        How far it ended from its target's position and velocity.
    lowest_altitude_km
        The altitude of the lowest periapsis after any burn. None if the leg has no burn.
    start_orbit, tow_orbit, end_orbit
        The orbit on which the mission begins, the one on which a towed target is released, and
        the one on which the mission ends. Each is None on a leg that does not have it.
    tolerance_m, tolerance_m_s
        The greatest miss that is allowed, which is more on a very long leg of thrust arcs.
    """

    miss_m: float
    miss_m_s: float
    lowest_altitude_km: float | None
    start_orbit: Altitudes | None = added(None)
    tow_orbit: Altitudes | None = added(None)
    end_orbit: Altitudes | None = added(None)
    tolerance_m: float = added(MISS_LIMIT_M)
    tolerance_m_s: float = added(MISS_LIMIT_M_S)


@dataclass(frozen=True)
class Tow:
    """The part of a leg that is flown with a target attached.

    Attributes
    ----------
    id
        The id of that target.
    start_s, release_s
        When the leg departs, and when the target is let go, in seconds from time zero.
    mass_kg
        The target's mass, or None if it is not known.
    orbit
        The orbit on which it is released. None until the leg has been flown again.
    """

    id: str | None
    start_s: float
    release_s: float
    mass_kg: float | None
    orbit: Altitudes | None


@dataclass(frozen=True)
class Leg:
    """A transfer from the state of `origin` at `depart_s` to that of `target` at `arrive_s`.

    Parameters
    ----------
    origin, target
        The ids of the two objects. None is a start orbit or an end orbit.
    depart_s, arrive_s
        Seconds from the plan's epoch.
    burns
        In order of time.
    estimate_km_s
        What the search took this leg to cost.
    primer
        Evidence of whether the burns are a local optimum.
    check
        What the leg did when it was flown again.
    start_state
        The chaser's position and velocity at `depart_s`, where there is no origin.
    origin_state, target_state
        In a forecast, the origin's position and velocity at `depart_s`, and the target's at
        `arrive_s`. The leg is flown between these, so it holds if a later release forecasts better.
    release
        When the origin, which is in tow, is let go.
    drag_km_s
        An allowance for cancelling drag. It is not flown.
    thrust_arcs, propulsion
        With an engine of finite thrust, these arcs in order of time, and the engine and the mass
        that they are flown with. Any burns are then those of a second engine.
    penalty_km_s
        What the user's penalty function gave for it, if there was one. It is no ΔV.
    """

    origin: str | None
    target: str | None
    depart_s: float
    arrive_s: float
    burns: tuple[Burn, ...]
    estimate_km_s: float | None = None
    primer: Primer | None = None
    check: Check | None = None
    start_state: StateVector | None = added(None, version=2)
    origin_state: StateVector | None = added(None, version=3, repr=False)
    target_state: StateVector | None = added(None, version=3, repr=False)
    release: Release | None = added(None, version=2)
    drag_km_s: float = added(0.0, version=2)
    propulsion: LegPropulsion | None = added(None, version=2)
    thrust_arcs: tuple[ThrustArc, ...] = added((), version=2, repr=False)
    penalty_km_s: float | None = added(None)

    @property
    def manoeuvres(self) -> tuple[Burn | ThrustArc, ...]:
        """The burns and the thrust arcs, in order of time."""
        both: tuple[Burn | ThrustArc, ...] = (*self.thrust_arcs, *self.burns)
        if not (self.thrust_arcs and self.burns):
            return both
        # The sort is stable, so a burn at the very end of an arc follows that arc.
        return tuple(sorted(both, key=lambda manoeuvre: manoeuvre.t_s))

    def of_burns(self, values: Iterable[float]) -> list[float]:
        """Of one value for each manoeuvre, such as its propellant, those of the burns."""
        pairs = zip(self.manoeuvres, values, strict=True)
        return [value for manoeuvre, value in pairs if isinstance(manoeuvre, Burn)]

    @property
    def dv_km_s(self) -> float:
        """The ΔV that is flown, without allowances or margin."""
        return math.fsum(each.size_km_s for each in self.manoeuvres)

    @property
    def running(self) -> Running:
        """The `hours` and the `starts` of an engine of finite thrust."""
        return Running.of(self.thrust_arcs)

    @property
    def tows(self) -> tuple[Tow, ...]:
        """The tow of its origin, or nothing."""
        if self.release is None:
            return ()
        tow = Tow(
            id=self.origin,
            start_s=self.depart_s,
            release_s=self.release.t_s,
            mass_kg=self.release.mass_kg,
            orbit=self.check.tow_orbit if self.check else None,
        )
        return (tow,)

    @property
    def alone_from_s(self) -> float:
        """When the chaser has let go of its origin: at the release, or else at departure."""
        return self.release.t_s if self.release else self.depart_s

    def _known_states(self) -> Iterator[KnownState]:
        """The states that it stores of its two objects."""
        if self.origin and self.origin_state:
            yield KnownState(self.origin, self.depart_s, self.origin_state)
        if self.target and self.target_state:
            yield KnownState(self.target, self.arrive_s, self.target_state)

    def is_towing(self, t_s: float) -> bool:
        """Whether a manoeuvre that is over by this time pushes the origin too."""
        return self.release is not None and t_s <= self.release.t_s

    def towed_kg(self, t_s: float) -> float | None:
        """What such a manoeuvre pushes besides the chaser. None for a tow of unknown mass."""
        return self.release.mass_kg if self.release and self.is_towing(t_s) else 0.0

    def own_rules(self, rules: Rules) -> Rules:
        """The rules, with each lifetime replaced by the perigee that this leg was flown to."""
        if self.check is None:
            return rules
        tow, end = self.check.tow_orbit, self.check.end_orbit
        rules = rules.with_tow_at(tow.least_km if tow else None)
        return rules.with_end_at(end.least_km) if end else rules

    def load(self, rules: Rules) -> LegLoad:
        """What the leg asks of the tank."""
        manoeuvres = []
        for each in self.manoeuvres:
            own_isp_s = each.isp_s if isinstance(each, Burn) else None
            manoeuvres.append(Manoeuvre(each.size_km_s, self.towed_kg(each.t_s) or 0.0, own_isp_s))
        return LegLoad(manoeuvres, self.drag_km_s, reaches_target=rules.is_target(self.target))


def total_km_s(legs: Iterable[Leg]) -> float:
    return math.fsum(leg.dv_km_s for leg in legs)


@dataclass(frozen=True)
class Stage:
    """The total after one stage of planning.

    Attributes
    ----------
    name
        "search", "fixed-epochs" or "free-epochs".
    dv_km_s
        The total of the best tour. That of the search is an estimate.
    seconds
        How long the stage took.
    """

    name: Literal["search", "fixed-epochs", "free-epochs"]
    dv_km_s: float
    seconds: float


@dataclass(frozen=True)
class Search:
    """How the search for order and epochs went.

    Attributes
    ----------
    proven_optimal
        Whether no tour is better on the search's own grid of epochs, by its own estimate.
    stopped
        "finished" or "time-limit".
    trace
        Pairs of the work done and the best estimate until then, in km/s, with any penalty.
    trace_unit
        What that work is counted in.
    moves
        How many improvements each stage of the default search made, or each kind of move of the
        published one.
    """

    proven_optimal: bool = False
    stopped: str = "finished"
    trace: tuple[tuple[float, float], ...] = ()
    trace_unit: str = "moves"
    moves: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class PlanRecord:
    """What a plan stores, and what follows from that without flying it.

    Users get its subclass `Plan`, whose docstring describes the fields. Only the code that `Plan`
    itself calls takes a `PlanRecord`, so that no import leads back to `Plan`.
    """

    route: tuple[str, ...]
    legs: tuple[Leg, ...]
    rules: Rules
    epoch: datetime | None
    kind: Kind
    gravity: Gravity
    propagator: Propagator | None = added(None, version=3)
    solar_activity: SolarActivity | None = added(None, version=3)
    bodies: tuple[Body, ...]
    others: tuple[Body, ...] = ()
    candidates: int = 0
    stages: tuple[Stage, ...] = ()
    search: Search = field(default_factory=Search)
    lower_bound_km_s: float | None = None
    estimated_bound_km_s: float | None = added(None)
    chaser_lifetime_years: float | None = added(None)
    chaser_lifetime_details: LifetimeDetails | None = added(None)
    chaser_impact_deg: tuple[float, float] | None = added(None)
    penalty_function: str | None = added(None)
    launch_penalty_km_s: float | None = added(None)
    spacecraft: Spacecraft | None = None
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()
    source: str | None = None
    downloaded: datetime | None = added(None)
    command: str | None = None
    version: str = __version__

    @property
    def total_dv_km_s(self) -> float:
        """The ΔV that is flown on all legs, without allowances or margin."""
        return total_km_s(self.legs)

    @property
    def total_penalty_km_s(self) -> float:
        """The user's penalty of all legs and of a launch. It is zero if there was none."""
        legs_km_s = math.fsum(leg.penalty_km_s or 0.0 for leg in self.legs)
        return legs_km_s + (self.launch_penalty_km_s or 0.0)

    @property
    def targets(self) -> tuple[str, ...]:
        """The route without a start that is no target."""
        return tuple(id for id in self.route if self.rules.is_target(id))

    @property
    def total_value(self) -> float | None:
        """The summed value of the targets, such as the risk removed. None if objects have none."""
        if all(body.value is None for body in (*self.bodies, *self.others)):
            return None
        return self.worth

    @property
    def worth(self) -> float:
        """The summed value of the targets, where one without a value counts as 1."""
        return summed_value(body.worth for body in self.bodies if self.rules.is_target(body.id))

    @property
    def ends_on_orbit(self) -> bool:
        """Whether its last leg must lead to an orbit, and not to an object."""
        if self.rules.may_end_at_target:
            return self.rules.ends_on_orbit and any(leg.target is None for leg in self.legs)
        return self.rules.ends_on_orbit

    @property
    def falls_with_last_target(self) -> bool:
        """Whether the chaser stays with its last target in a controlled re-entry."""
        if not (self.rules.tow and self.rules.tow.zone and self.legs):
            return False
        last = self.legs[-1]
        return last.target is None and all(last.is_towing(each.t_s) for each in last.manoeuvres)

    @property
    def follows_route(self) -> bool:
        """Whether the legs lead from the beginning through the route to the end."""
        stops: list[str | None] = list(self.route)
        if self.rules.begins_on_orbit:
            stops.insert(0, None)
        if self.ends_on_orbit:
            stops.append(None)
        return [(leg.origin, leg.target) for leg in self.legs] == list(pairwise(stops))

    @property
    def frame(self) -> str:
        """The inertial frame of the targets' states and of the burns."""
        return self.ephemeris.frame

    @property
    def ephemeris(self) -> type[Ephemeris]:
        """How its objects move."""
        return ephemeris_of(self.kind, self.propagator)

    @property
    def motion(self) -> "Motion":
        """What gives the states of its objects, and the forces on its chaser."""
        from orbtour.dynamics.motion import Motion  # It loads Numba, which reading a plan need not.

        return Motion(
            kind=self.kind,
            gravity=self.gravity,
            epoch=self.epoch,
            propagator=self.propagator,
            solar_activity=self.solar_activity,
            known_states=tuple(each for leg in self.legs for each in leg._known_states()),
        )

    @property
    def engine(self) -> Engine | None:
        """The engine of finite thrust. None if the burns are impulses."""
        return self.propulsion.engine

    @property
    def propulsion(self) -> Propulsion:
        """How its chaser changes its velocity."""
        return propulsion_of(self.spacecraft)

    @property
    def service(self) -> Service:
        """What the chaser does at a target that has no rules of its own."""
        kit_kg = self.spacecraft.kit_mass_kg if self.spacecraft else 0.0
        return usual_service(self.rules, kit_kg)

    @property
    def tows(self) -> tuple[Tow, ...]:
        """The tows of all its legs, in order."""
        return tuple(tow for leg in self.legs for tow in leg.tows)

    @property
    def left_in_orbit(self) -> tuple[LeftInOrbit, ...]:
        """Each released target and then the chaser, if the plan states their lifetimes."""
        left = []
        for leg in self.legs:
            release = leg.release
            if release is None:
                continue
            years, details = release.lifetime_years, release.lifetime_details
            if years is not None and details:
                left.append(
                    LeftInOrbit(leg.origin, release.t_s, years, details, release.impact_deg)
                )
        years, details = self.chaser_lifetime_years, self.chaser_lifetime_details
        if years is not None and details:
            left.append(LeftInOrbit(None, self.end_s, years, details, self.chaser_impact_deg))
        return tuple(left)

    @property
    def longest_lived(self) -> LeftInOrbit | None:
        """The one of `left_in_orbit` with the longest lifetime."""
        return max(self.left_in_orbit, key=lambda each: each.lifetime_years, default=None)

    @property
    def running(self) -> Running:
        """The `hours` and the `starts` of an engine of finite thrust."""
        return Running.of([arc for leg in self.legs for arc in leg.thrust_arcs])

    @property
    def masses(self) -> Masses | None:
        """The rocket equation, worked back from the dry mass. None without a spacecraft."""
        if self.spacecraft is None:
            return None
        return masses_of(self.spacecraft, self.rules, [leg.load(self.rules) for leg in self.legs])

    @property
    def departure_masses_kg(self) -> tuple[float | None, ...]:
        """The chaser's mass as each leg begins. A leg of thrust arcs states its own."""
        masses = self.masses
        found: list[float | None] = []
        for index, leg in enumerate(self.legs):
            if leg.propulsion:
                found.append(leg.propulsion.mass_kg)
            else:
                found.append(masses.departure_kg[index] if masses else None)
        return tuple(found)

    @property
    def end_s(self) -> float:
        """When the last stay, or a last leg to an orbit or back to the start, is over."""
        if not self.legs:
            return self.rules.stop(self.route[0]).stay_s
        last = self.legs[-1]
        return last.arrive_s + self.rules.stop(last.target).stay_s

    def ends(self, index: int) -> tuple[Body | None, Body | None]:
        """The objects that a leg leaves and reaches. None is a start orbit or an end orbit."""
        return self.body_after(index), self.body_after(index + 1)

    def body_after(self, count: int) -> Body | None:
        """The object that the chaser is with after so many legs. None on an orbit of its own."""
        place = count - 1 if self.rules.begins_on_orbit else count
        return self.bodies[place] if 0 <= place < len(self.bodies) else None
