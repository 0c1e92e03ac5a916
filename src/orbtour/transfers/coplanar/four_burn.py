"""Design the paper's four-burn leg between coplanar circles by differential evolution."""

import math
from functools import partial

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.kepler import propagate
from orbtour.astro.yarc import yarc
from orbtour.dynamics.ephemerides.body import Body
from orbtour.evolve import Params, Stop, minimize
from orbtour.mission.plan import Burn
from orbtour.runtime.kernels import Floats
from orbtour.transfers.coplanar.four_burn_cost import PENALTY_KM_S, Shape, fly_shape, leg_costs
from orbtour.transfers.coplanar.hohmann import (
    BEST_UP_TO_RATIO,
    estimate_burns,
    geometry,
    hohmann_burns,
    mean_motion_rad_s,
    phase_rad,
    planar_burn,
    waiting_orbit,
)

PARAMS = Params(islands=12, size=16, interval=15, epidemic=1e-4)
STOP = Stop(evaluations=100_000, patience=60, tolerance=1e-5)

_NEGLIGIBLE_KM_S = 1e-12
_MISS_KM, _MISS_KM_S = 2e-4, 2e-7  # a fifth of what a plan is allowed


def design_four_burn(
    origin: Body, target: Body, depart_s: float, arrive_s: float, min_radius_km: float, seed: int
) -> tuple[Burn, ...] | None:
    """The cheapest transfer of at most four burns that the evolution finds, or None."""
    leg = origin, target, depart_s, arrive_s, min_radius_km
    return cheapest_burns(*leg, None if is_settled(*leg) else best_shape(*leg, seed))


def is_settled(
    origin: Body, target: Body, depart_s: float, arrive_s: float, min_radius_km: float
) -> bool:
    """Whether no search could change the leg: it is impossible, or Hohmann's is the best."""
    inner_km, outer_km = sorted((origin.a_km, target.a_km))
    if arrive_s <= depart_s or inner_km < min_radius_km:
        return True
    fits = hohmann_burns(origin, target, depart_s, arrive_s) is not None
    return fits and outer_km < BEST_UP_TO_RATIO * inner_km


def cheapest_burns(
    origin: Body,
    target: Body,
    depart_s: float,
    arrive_s: float,
    min_radius_km: float,
    shape: Shape | None,
) -> tuple[Burn, ...] | None:
    """The burns of the estimate or those of `shape`, whichever cost less; None if neither flies."""
    leg = origin, target, depart_s, arrive_s, min_radius_km
    options = [estimate_burns(*leg), None if shape is None else shape_burns(*leg, shape)]
    return min(
        (burns for burns in options if burns is not None),
        key=lambda burns: sum(burn.size_km_s for burn in burns),
        default=None,
    )


def shape_bounds(from_km: float, to_km: float, duration_s: float, dv_km_s: float) -> Floats:
    """Bounds that hold every shape of about this cost, which may be infinite."""
    inner_km, outer_km = sorted((from_km, to_km))
    # A burn along the track moves the far side by four times its share of the speed, and leaving
    # that orbit again costs as much.
    reach = 1.0 + min(2.5 * dv_km_s / math.sqrt(MU_KM3_S2 / outer_km), 1.0)
    # On a leg shorter than a revolution, nearly all larger angles leave no time for the middle arc.
    most_rad = min(math.tau - 1e-6, reach**2 * mean_motion_rad_s(inner_km) * duration_s)
    return np.array(
        [(inner_km / reach, outer_km * reach), (1e-6 * most_rad, most_rad), (1e-3, 0.99)] * 2
    )


def best_shape(
    origin: Body, target: Body, depart_s: float, arrive_s: float, min_radius_km: float, seed: int
) -> Shape:
    """Evolve a shape. If none can be flown, this is the one that comes nearest."""
    from_km, to_km, lead_rad = geometry(origin, target, depart_s)
    leg = from_km, to_km, lead_rad, float(arrive_s - depart_s), float(min_radius_km)
    bounds = shape_bounds(from_km, to_km, leg[3], waiting_orbit(*leg)[0])
    return as_shape(
        minimize(partial(leg_costs, *leg), bounds, seed=seed, params=PARAMS, stop=STOP).x
    )


def as_shape(values: Floats) -> Shape:
    first_km, first_rad, first_y, last_km, last_rad, last_y = values.tolist()
    return first_km, first_rad, first_y, last_km, last_rad, last_y


def shape_burns(
    origin: Body, target: Body, depart_s: float, arrive_s: float, min_radius_km: float, shape: Shape
) -> tuple[Burn, ...] | None:
    """The burns of a shape, or None if it cannot be flown."""
    from_km, to_km, lead_rad = geometry(origin, target, depart_s)
    cost_km_s, middle = fly_shape(
        from_km, to_km, lead_rad, float(arrive_s - depart_s), float(min_radius_km), shape
    )
    if not cost_km_s < PENALTY_KM_S:
        return None
    first_km, first_rad, first_y, last_km, last_rad, last_y = shape
    first, first_s = yarc(from_km, first_km, first_rad, first_y)
    last, last_s = yarc(last_km, to_km, last_rad, last_y)
    from_rad, to_rad = phase_rad(origin, depart_s), phase_rad(target, arrive_s)
    leaving, reaching = _circle_velocity(origin), _circle_velocity(target)
    joints = (  # time, angle, the velocity before and the velocity after
        (depart_s, from_rad, leaving, first[:2]),
        (depart_s + first_s, from_rad + first_rad, first[2:], middle[:2]),
        (arrive_s - last_s, to_rad - last_rad, middle[2:], last[:2]),
        (arrive_s, to_rad, last[2:], reaching),
    )
    burns = tuple(
        planar_burn(t_s, angle_rad, after[0] - before[0], after[1] - before[1])
        for t_s, angle_rad, before, after in joints
        if math.dist(before, after) > _NEGLIGIBLE_KM_S
    )
    return burns if _arrives(origin, target, depart_s, arrive_s, burns) else None


def _circle_velocity(body: Body) -> tuple[float, float]:
    return 0.0, math.sqrt(MU_KM3_S2 / body.a_km)


def _state(body: Body, t_s: float) -> Floats:
    cos, sin = math.cos(phase_rad(body, t_s)), math.sin(phase_rad(body, t_s))
    speed_km_s = _circle_velocity(body)[1]
    return np.array([body.a_km * cos, body.a_km * sin, 0, -speed_km_s * sin, speed_km_s * cos, 0])


def _arrives(
    origin: Body, target: Body, depart_s: float, arrive_s: float, burns: tuple[Burn, ...]
) -> bool:
    """An optimiser is drawn to points that nearly coincide, where rounding can spoil an arc."""
    state, t_s = _state(origin, depart_s), depart_s
    for burn in burns:
        state, t_s = propagate(state, float(burn.t_s - t_s)), burn.t_s
        state[3:] += burn.dv_km_s
    miss = propagate(state, float(arrive_s - t_s)) - _state(target, arrive_s)
    return math.hypot(*miss[:3]) < _MISS_KM and math.hypot(*miss[3:]) < _MISS_KM_S
