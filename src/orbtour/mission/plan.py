"""A finished plan. Times count from time zero; vectors are in the plan's inertial frame."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from html import escape
from typing import Literal

from orbtour.astro.constants import DAY_S, STANDARD_GRAVITY_KM_S2
from orbtour.dynamics.forces import Gravity
from orbtour.mission.catalog import Body, Kind
from orbtour.mission.mission import Spacecraft
from orbtour.mission.rules import Rules
from orbtour.mission.settings import Settings
from orbtour.version import __version__

_FRAMES: dict[Kind, str] = {
    "circular": "ORBIT-PLANE",
    "sgp4": "TEME",
    "gtoc9": "TABLE-EQUATORIAL",
    "elements": "TABLE-EQUATORIAL",
}
_LAWDEN_PEAK = 1.005


@dataclass(frozen=True)
class Burn:
    """An instantaneous change of velocity.

    Parameters
    ----------
    t_s
        Seconds from the plan's epoch.
    dv_km_s
        The change, in the plan's frame.
    """

    t_s: float
    dv_km_s: tuple[float, float, float]

    @property
    def size_km_s(self) -> float:
        return math.hypot(*self.dv_km_s)


@dataclass(frozen=True)
class Primer:
    """Length of the primer vector along a leg: the gain from a further small burn, plus 1."""

    peak: float
    limited: bool  # the altitude limit binds, so the peak proves nothing
    t_s: tuple[float, ...] = ()
    length: tuple[float, ...] = ()  # on a leg of many revolutions, the greatest near each time

    @property
    def locally_optimal(self) -> bool:
        """Whether Lawden's necessary conditions hold."""
        return self.peak <= _LAWDEN_PEAK and not self.limited


@dataclass(frozen=True)
class Check:
    """What a leg did when it was flown again."""

    miss_m: float
    miss_m_s: float
    lowest_altitude_km: float | None  # of the periapsis after any burn; None with no burn


@dataclass(frozen=True)
class Leg:
    """A transfer from the state of `origin` at `depart_s` to that of `target` at `arrive_s`.

    Parameters
    ----------
    origin, target
        The ids of the two objects.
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
    """

    origin: str
    target: str
    depart_s: float
    arrive_s: float
    burns: tuple[Burn, ...]
    estimate_km_s: float | None = None
    primer: Primer | None = None
    check: Check | None = None

    @property
    def dv_km_s(self) -> float:
        return math.fsum(burn.size_km_s for burn in self.burns)


def total_km_s(legs: Iterable[Leg]) -> float:
    return math.fsum(leg.dv_km_s for leg in legs)


@dataclass(frozen=True)
class Stage:
    """The total after one stage of planning. That of `search` is an estimate."""

    name: Literal["search", "fixed-epochs", "free-epochs"]
    dv_km_s: float
    seconds: float


@dataclass(frozen=True)
class Search:
    """How the search for order and epochs went."""

    proven_optimal: bool = False  # on the search's grid and estimate only
    stopped: str = "finished"  # or "time-limit"
    trace: tuple[tuple[float, float], ...] = ()  # work done, best estimate so far in km/s
    trace_unit: str = "moves"  # what the work is counted in
    moves: Mapping[str, int] = field(default_factory=dict)  # improvements, by kind of move


@dataclass(frozen=True)
class Masses:
    """A plan's mass budget."""

    launch_kg: float
    departure_kg: tuple[float, ...]  # by leg, after the origin's kit is left
    propellant_kg: tuple[tuple[float, ...], ...]  # by leg and burn

    @property
    def total_propellant_kg(self) -> float:
        return math.fsum(map(math.fsum, self.propellant_kg))


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A tour with its burns, and all that is needed to fly, draw and export it.

    Parameters
    ----------
    route
        The ids in order. The start, or the target launched to, comes first.
    legs
        The transfers between them.
    rules
        The mission's rules, with every default filled in.
    epoch
        Time zero in UTC. None for circular orbits.
    kind, gravity
        How the objects move, and what the chaser flies under.
    bodies, others
        The objects of the route in its order, and a thinned sample of those not visited.
    candidates
        How many targets there were to choose from.
    stages, search
        The total after each stage of planning, and how the search went.
    lower_bound_km_s
        A total that no plan can beat, where one is known.
    spacecraft, settings
        As they were given.
    warnings
        Where the plan is less than it seems.
    source, command, version
        The catalogue's file, the command line, and the release that made the plan.
    """

    route: tuple[str, ...]
    legs: tuple[Leg, ...]
    rules: Rules
    epoch: datetime | None
    kind: Kind
    gravity: Gravity
    bodies: tuple[Body, ...]
    others: tuple[Body, ...] = ()
    candidates: int = 0
    stages: tuple[Stage, ...] = ()
    search: Search = field(default_factory=Search)
    lower_bound_km_s: float | None = None
    spacecraft: Spacecraft | None = None
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[str, ...] = ()
    source: str | None = None
    command: str | None = None
    version: str = __version__

    def __repr__(self) -> str:
        return f"<Plan of {self.total_dv_km_s:.6f} km/s: {' '.join(self.route)}>"

    def _repr_html_(self) -> str:
        """The legs as a table, for a notebook."""

        def row(tag: str, *cells: object) -> str:
            # A notebook would read the text between two dollar signs as TeX.
            texts = (escape(str(cell)).replace("$", "<span>$</span>") for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

        rows = [row("th", "Leg", "From", "To", "Depart, day", "Arrive, day", "Burns", "ΔV, m/s")]
        for number, (leg, target) in enumerate(zip(self.legs, self.bodies[1:], strict=False), 1):
            days = (f"{t_s / DAY_S:.4f}" for t_s in (leg.depart_s, leg.arrive_s))
            cost = f"{1e3 * leg.dv_km_s:.2f}"
            rows.append(row("td", number, leg.origin, target.label, *days, len(leg.burns), cost))
        rows.append(row("th", "Total", *[""] * 5, f"{1e3 * self.total_dv_km_s:.2f}"))
        return f"<table>{''.join(rows)}</table>"

    @property
    def total_dv_km_s(self) -> float:
        return total_km_s(self.legs)

    @property
    def targets(self) -> tuple[str, ...]:
        """The route without a start that is no target."""
        return self.route if self.rules.start is None else self.route[1:]

    @property
    def frame(self) -> str:
        """The inertial frame of the targets' states and of the burns."""
        return _FRAMES[self.kind]

    @property
    def masses(self) -> Masses | None:
        """The rocket equation, worked back from the dry mass. None without a spacecraft."""
        craft = self.spacecraft
        if craft is None:
            return None
        exhaust_km_s = craft.isp_s * STANDARD_GRAVITY_KM_S2
        mass_kg = craft.dry_mass_kg
        departure_kg: list[float] = []
        propellant_kg: list[tuple[float, ...]] = []
        for leg in reversed(self.legs):
            mass_kg += craft.kit_mass_kg
            burnt_kg: list[float] = []
            for burn in reversed(leg.burns):
                burnt_kg.insert(0, mass_kg * math.expm1(burn.size_km_s / exhaust_km_s))
                mass_kg += burnt_kg[0]
            departure_kg.insert(0, mass_kg)
            propellant_kg.insert(0, tuple(burnt_kg))
        if self.rules.start is None:
            mass_kg += craft.kit_mass_kg
        return Masses(mass_kg, tuple(departure_kg), tuple(propellant_kg))
