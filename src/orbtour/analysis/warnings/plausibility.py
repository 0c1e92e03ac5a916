"""Warnings about a plan that flies, but is unlikely to be the mission that was meant."""

import math
from collections.abc import Iterator

import numpy as np

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S, STANDARD_GRAVITY_KM_S2
from orbtour.dynamics.ephemerides.body import by_id
from orbtour.errors import listed
from orbtour.mission.geostationary import looks_kept_on_station
from orbtour.runtime.kernels import Floats

_ELECTRIC_ISP_S = 600.0  # no chemical engine reaches 500
_ELECTRIC_THRUST_N = 0.1  # of a Hall thruster of about 2 kW
_MOST_MASS_RATIO = 20.0  # of launch to all but propellant; the lightest stages are near it
_DOCKED_KM, _DOCKED_KM_S = 1.0, 1e-3
# A constellation holds its orbits well within these. A debris cloud soon spreads beyond them.
_TWIN_KM, _TWIN_DEG = 2.0, 0.1
_LEAST_TWINS = 3  # two such objects among many may be chance


def implausibilities(plan: Plan) -> Iterator[str]:
    yield from _of_the_spacecraft(plan)
    if not plan.ephemeris.is_coplanar:
        yield from _of_the_objects(plan)


def _of_the_spacecraft(plan: Plan) -> Iterator[str]:
    craft, masses = plan.spacecraft, plan.masses
    if craft is None or masses is None:
        return
    most_kg = max((kg for leg in masses.propellant_kg for kg in leg), default=0.0)
    if craft.isp_s > _ELECTRIC_ISP_S and most_kg and not plan.engine:
        burn_s = most_kg * craft.isp_s * 1e3 * STANDARD_GRAVITY_KM_S2 / _ELECTRIC_THRUST_N
        yield (
            f"a specific impulse of {craft.isp_s:g} s means an electric engine, which cannot give "
            f"this plan's impulses: at a thrust of {_ELECTRIC_THRUST_N:g} N, its largest burn "
            f"would take {float(f'{burn_s / DAY_S:.2g}'):g} days; give --thrust to plan arcs "
            "that it can fly"
        )
    share = masses.total_propellant_kg / masses.launch_kg
    if share > 1 - 1 / _MOST_MASS_RATIO:
        yield (
            f"over {1 - 1 / _MOST_MASS_RATIO:.0%} of the launch mass of {masses.launch_kg:,.0f} kg "
            f"is propellant, for {plan.total_dv_km_s:.3g} km/s: no spacecraft is built so lightly"
        )


def _of_the_objects(plan: Plan) -> Iterator[str]:
    motion, bodies = plan.motion, list(by_id(plan.bodies).values())
    states = np.array([motion.state(body, 0.0) for body in bodies])
    at_rest = _close(states[:, :3], _DOCKED_KM) & _close(states[:, 3:], _DOCKED_KM_S)
    if docked := [body.id for body, row in zip(bodies, at_rest, strict=True) if row.any()]:
        yield (
            f"docked, or duplicates of one orbit: {listed(docked)}; "
            "a leg between such objects costs next to nothing"
        )
    if plan.candidates <= len(plan.targets):  # the user chose them
        return
    if all(map(looks_kept_on_station, bodies)):  # there, working satellites are what one visits
        return
    a_km, _, _, i, raan, _ = np.vstack([motion.mean_elements(body, [0.0]) for body in bodies]).T
    poles = np.c_[np.sin(i) * np.sin(raan), -np.sin(i) * np.cos(raan), np.cos(i)]
    alike = _close(a_km[:, None], _TWIN_KM) & _close(poles, math.radians(_TWIN_DEG))
    twins = [body.id for body, row in zip(bodies, alike, strict=True) if row.any()]
    if len(twins) > len(bodies) / 2 and len(twins) >= min(_LEAST_TWINS, len(bodies)):
        yield (
            f"the targets are near twins: {listed(twins)} each have another within {_TWIN_KM:g} km "
            f"in altitude and {_TWIN_DEG:g}° in plane, as working satellites of one constellation "
            "do; to choose among others, filter with --name DEB, --name R/B, --altitude or --only"
        )


def _close(points: Floats, distance: float) -> np.ndarray:
    """Whether each point is near each other one."""
    near: np.ndarray = np.linalg.norm(points[:, None] - points, axis=2) <= distance
    np.fill_diagonal(near, False)
    return near
