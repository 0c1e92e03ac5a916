"""The thrust designer's integrator: Gauss-Legendre collocation of the equinoctial elements.

It needs no history, so an arc's edge costs nothing, and it steps in true longitude, to which the
designer ties its arcs. The elements change slowly, so plain iteration solves each step.

Thrust across an inclined plane moves the point from which longitude is counted. Once it rivals
gravity, the longitude may stand still or run backward. So the arcs of a strong engine are stepped
in the angle that the chaser sweeps in its plane, which always grows.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import Vector, blend, dot, rotated
from orbtour.dynamics.forces.acceleration import acceleration_at_km_s2
from orbtour.dynamics.forces.model import Zonals
from orbtour.dynamics.sky import Sky
from orbtour.runtime.kernels import Floats, kernel

_NODES = 8
_LONGEST_STEP_RAD = math.pi / 3  # on a circle, where it leaves J4's sixth harmonic at rounding
_MOST_SPEED_SHARE = 0.03  # of the orbital speed, that the engine may add in one step
_MOST_ITERATIONS = 30
_SETTLED = 6e-16


def _tableau() -> tuple[Floats, Floats]:
    """The nodes in a step of 1, and the weights of the integrals to each node and to the end."""
    nodes, weights = legendre.leggauss(_NODES)
    basis = np.linalg.inv(legendre.legvander(nodes, _NODES - 1))
    to_nodes = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T
    return 0.5 * (nodes + 1.0), 0.5 * np.vstack([to_nodes, weights])


_PLACES, _WEIGHTS = _tableau()


@kernel
def powered_flight(
    start: Floats,
    edges_rad: Floats,
    dv_km_s: Floats,
    exhaust_km_s: float,
    zonals: Zonals,
    sky: Sky | None,
    mirror: float,
    strong: bool,
) -> tuple[Floats, Floats, Floats]:
    """Fly from the first edge to the last, with the engine on from edge 2n + 1 to 2n + 2.

    `start` is (p_km, f, g, h, k, t_s), of the image in y if `mirror` is -1. Arc n has the constant
    force that would give `dv_km_s[n]` along the radial, transverse and normal axes if the orbit
    did not change. If `strong`, an arc sweeps the angle between its edges in its own plane, and
    the next coast makes up for the longitude that this gains or loses.

    Returns such a row for each edge, the ΔV that each arc did give, and by how much the true
    longitude at each edge is ahead of `edges_rad`.
    """
    rows, sizes_km_s = np.full((len(edges_rad), 6), np.nan), np.zeros(len(dv_km_s))
    now, lost, work = start.copy(), np.zeros(6), np.zeros((3, _NODES + 1, 7))
    shifts_rad, shift_rad = np.zeros(len(edges_rad)), 0.0
    for edge in range(len(edges_rad)):
        for part in range(6):
            rows[edge, part] = now[part]
        shifts_rad[edge] = shift_rad
        e = math.hypot(now[1], now[2])
        if edge == len(edges_rad) - 1 or not e < 0.95:
            break
        from_rad, span_rad = edges_rad[edge], edges_rad[edge + 1] - edges_rad[edge]
        in_plane = strong and edge % 2 == 1
        if edge % 2 == 0 and span_rad != 0.0:  # arcs that touch get no coast between them
            is_last = edge == len(edges_rad) - 2
            made_up_rad = shift_rad if is_last else min(shift_rad, max(span_rad, 0.0))
            from_rad += made_up_rad
            span_rad -= made_up_rad
            shift_rad -= made_up_rad
        count, push, flow = (
            abs(span_rad) * (1.0 + 6.0 * e) / _LONGEST_STEP_RAD,
            (0.0, 0.0, 0.0),
            0.0,
        )
        if edge % 2:
            wanted = dv_km_s[edge // 2, 0], dv_km_s[edge // 2, 1], dv_km_s[edge // 2, 2]
            size_km_s = math.sqrt(dot(wanted, wanted)) + 1e-300
            # The share of the mass that goes in a second.
            flow = -math.expm1(-size_km_s / exhaust_km_s) / _coast_s(now, from_rad, span_rad)
            push = blend(flow * exhaust_km_s / size_km_s, wanted, 0.0, wanted)
            count += size_km_s / (_MOST_SPEED_SHARE * math.sqrt(MU_KM3_S2 / now[0]))
        if not count < 1e7:
            break
        steps, ran_s, at_rad = int(count) + 1, 0.0, from_rad
        for step in range(1, steps + 1):
            to_rad = from_rad + span_rad * step / steps if step < steps else edges_rad[edge + 1]
            true_rad, step_rad = at_rad + shift_rad, to_rad - at_rad
            _step(now, true_rad, step_rad, in_plane, push, flow, ran_s, zonals, sky, mirror, work)
            shift_rad += work[0, _NODES, 6]
            at_rad, ran_s = to_rad, ran_s + work[0, _NODES, 5]
            for part in range(6):  # Kahan's sum: rounding would else reach metres in years
                change = work[0, _NODES, part] + lost[part]
                total = now[part] + change
                now[part], lost[part] = total, change - (total - now[part])
        if edge % 2:
            sizes_km_s[edge // 2] = -exhaust_km_s * math.log1p(-flow * ran_s)
    return rows, sizes_km_s, shifts_rad


@kernel
def _coast_s(now: Floats, from_rad: float, span_rad: float) -> float:
    """Simpson's rule: unlike Kepler's equation, it loses no digits on a short arc."""
    total = 0.0
    for node in range(5):
        place_rad = from_rad % (2.0 * math.pi) + 0.25 * node * span_rad
        w = 1.0 + now[1] * math.cos(place_rad) + now[2] * math.sin(place_rad)
        total += (4.0 if node % 2 else 2.0 if node == 2 else 1.0) / (w * w)
    return total * span_rad / 12.0 * math.sqrt(now[0] ** 3 / MU_KM3_S2)


@kernel
def _step(
    now: Floats,
    from_rad: float,
    step_rad: float,
    in_plane: bool,
    push_km_s2: Vector,
    flow: float,
    ran_s: float,
    zonals: Zonals,
    sky: Sky | None,
    mirror: float,
    work: Floats,
) -> None:
    """Leave in `work[0]` the changes of the elements up to each node, and up to the step's end.

    The seventh is the longitude that is gained beyond the step, if that is taken `in_plane`.
    """
    from_cos, from_sin = math.cos(from_rad), math.sin(from_rad)
    for node in range(_NODES):
        cos, sin = math.cos(_PLACES[node] * step_rad), math.sin(_PLACES[node] * step_rad)
        work[2, node, 0] = from_cos * cos - from_sin * sin
        work[2, node, 1] = from_sin * cos + from_cos * sin
        for part in range(7):
            work[0, node, part] = 0.0
    work[0, _NODES, 6] = 0.0
    for iteration in range(_MOST_ITERATIONS):
        for node in range(_NODES):
            p_km, f, g = (
                now[0] + work[0, node, 0],
                now[1] + work[0, node, 1],
                now[2] + work[0, node, 2],
            )
            h, k, since_s = now[3] + work[0, node, 3], now[4] + work[0, node, 4], work[0, node, 5]
            cos, sin = work[2, node, 0], work[2, node, 1]
            if in_plane:
                cos, sin = rotated(cos, sin, work[0, node, 6])
            w, twist, tilt = 1.0 + f * cos + g * sin, h * sin - k * cos, 1.0 + h * h + k * k
            per_w, per_tilt, lean = 1.0 / w, 2.0 / tilt, h * cos + k * sin
            r_km, pole = p_km * per_w, (per_tilt * k, -per_tilt * h, per_tilt - 1.0)
            out = cos + pole[0] * twist, sin + pole[1] * twist, per_tilt * twist
            ahead = pole[0] * lean - sin, pole[1] * lean + cos, per_tilt * lean
            place_km = r_km * out[0], mirror * r_km * out[1], r_km * out[2]
            x, y, z = acceleration_at_km_s2(place_km, now[5] + since_s, zonals, sky)
            pull = blend(1.0, (x, mirror * y, z), MU_KM3_S2 / (r_km * r_km), out)
            lighter = 1.0 / (1.0 - flow * (ran_s + since_s))
            per_speed = math.sqrt(p_km / MU_KM3_S2)
            radial = per_speed * (dot(pull, out) + lighter * push_km_s2[0])
            along = per_speed * per_w * (dot(pull, ahead) + lighter * push_km_s2[1])
            normal = per_speed * per_w * (dot(pull, pole) + lighter * push_km_s2[2])
            kepler_s = per_speed * r_km * per_w
            dt_s = step_rad * kepler_s
            if not in_plane:
                dt_s /= 1.0 + kepler_s * twist * normal
            work[1, node, 0] = dt_s * 2.0 * p_km * along
            work[1, node, 1] = dt_s * (
                sin * radial + ((w + 1.0) * cos + f) * along - g * twist * normal
            )
            work[1, node, 2] = dt_s * (
                ((w + 1.0) * sin + g) * along - cos * radial + f * twist * normal
            )
            work[1, node, 3] = dt_s * 0.5 * tilt * cos * normal
            work[1, node, 4] = dt_s * 0.5 * tilt * sin * normal
            work[1, node, 5] = dt_s
            work[1, node, 6] = dt_s * twist * normal
        moved = 0.0
        for node in range(_NODES + 1):
            for part in range(7 if in_plane else 6):
                total = 0.0
                for other in range(_NODES):
                    total += _WEIGHTS[node, other] * work[1, other, part]
                if node >= _NODES - 1 and part < 5:
                    moved = max(moved, abs(total - work[0, node, part]) / (1.0 if part else now[0]))
                work[0, node, part] = total
        if iteration > 1 and not moved > _SETTLED:
            break
