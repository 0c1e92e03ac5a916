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
from orbtour.dynamics.forces.field import Accelerations, ForceField, acceleration_km_s2
from orbtour.runtime.kernels import Floats, kernel

_NODES = 8
_END = _NODES  # The row after those of the nodes stands for the end of the step.
_LONGEST_STEP_RAD = math.pi / 3  # On a circle, such a step follows J4 to rounding.
_MOST_SPEED_SHARE = 0.03  # The engine may add this share of the orbital speed in one step.
_MOST_ECCENTRICITY = 0.95
_MOST_STEPS = 1e7
_MOST_ITERATIONS = 30
_SETTLED = 6e-16

# The quantities that are integrated. The last is the true longitude that a step in the orbit's
# own plane gains beyond its angle.
_P, _F, _G, _H, _K, _TIME, _SHIFT = range(7)

# The layers of the working table, each of which has a row for every node.
_CHANGES, _RATES, _DIRECTIONS = range(3)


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
    field: ForceField,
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
    rows = np.full((len(edges_rad), 6), np.nan)
    sizes_km_s = np.zeros(len(dv_km_s))
    shifts_rad = np.zeros(len(edges_rad))
    now = start.copy()
    rounding = np.zeros(6)
    work = np.zeros((3, _NODES + 1, 7))
    shift_rad = 0.0

    for edge in range(len(edges_rad)):
        for part in range(6):
            rows[edge, part] = now[part]
        shifts_rad[edge] = shift_rad
        e = math.hypot(now[_F], now[_G])
        if edge == len(edges_rad) - 1 or not e < _MOST_ECCENTRICITY:
            break

        is_arc = edge % 2 == 1
        from_rad = edges_rad[edge]
        span_rad = edges_rad[edge + 1] - from_rad
        # Arcs that touch have no coast between them, so the shift waits for a later one.
        if not is_arc and span_rad != 0.0:
            is_last = edge == len(edges_rad) - 2
            made_up_rad = shift_rad if is_last else min(shift_rad, max(span_rad, 0.0))
            from_rad += made_up_rad
            span_rad -= made_up_rad
            shift_rad -= made_up_rad

        least_steps = field.refinement * abs(span_rad) * (1.0 + 6.0 * e) / _LONGEST_STEP_RAD
        push_km_s2 = (0.0, 0.0, 0.0)
        flow_per_s = 0.0  # This share of the arc's first mass goes in a second.
        arc = edge // 2
        if is_arc:
            wanted_km_s = (dv_km_s[arc, 0], dv_km_s[arc, 1], dv_km_s[arc, 2])
            size_km_s = math.sqrt(dot(wanted_km_s, wanted_km_s)) + 1e-300
            flow_per_s = -math.expm1(-size_km_s / exhaust_km_s) / _coast_s(now, from_rad, span_rad)
            push_km_s2 = blend(flow_per_s * exhaust_km_s / size_km_s, wanted_km_s, 0.0, wanted_km_s)
            least_steps += size_km_s / (_MOST_SPEED_SHARE * math.sqrt(MU_KM3_S2 / now[_P]))
        if not least_steps < _MOST_STEPS:
            break

        steps = int(least_steps) + 1
        ran_s = 0.0
        at_rad = from_rad
        for step in range(1, steps + 1):
            to_rad = from_rad + span_rad * step / steps if step < steps else edges_rad[edge + 1]
            _step(
                now=now,
                from_rad=at_rad + shift_rad,
                step_rad=to_rad - at_rad,
                in_plane=strong and is_arc,
                push_km_s2=push_km_s2,
                flow_per_s=flow_per_s,
                ran_s=ran_s,
                terms=field.terms,
                mirror=mirror,
                work=work,
            )
            shift_rad += work[_CHANGES, _END, _SHIFT]
            ran_s += work[_CHANGES, _END, _TIME]
            at_rad = to_rad
            # Without Kahan's summation, rounding would add up to metres over some years.
            for part in range(6):
                change = work[_CHANGES, _END, part] + rounding[part]
                total = now[part] + change
                rounding[part] = change - (total - now[part])
                now[part] = total
        if is_arc:
            sizes_km_s[arc] = -exhaust_km_s * math.log1p(-flow_per_s * ran_s)
    return rows, sizes_km_s, shifts_rad


@kernel
def _coast_s(now: Floats, from_rad: float, span_rad: float) -> float:
    """The time to coast through a span, by Simpson's rule.

    Kepler's equation would lose digits on a short arc.
    """
    total = 0.0
    for node, weight in enumerate((1.0, 4.0, 2.0, 4.0, 1.0)):
        place_rad = from_rad % (2.0 * math.pi) + 0.25 * node * span_rad
        p_per_r = 1.0 + now[_F] * math.cos(place_rad) + now[_G] * math.sin(place_rad)
        total += weight / (p_per_r * p_per_r)
    return total * span_rad / 12.0 * math.sqrt(now[_P] ** 3 / MU_KM3_S2)


@kernel
def _step(
    now: Floats,
    from_rad: float,
    step_rad: float,
    in_plane: bool,
    push_km_s2: Vector,
    flow_per_s: float,
    ran_s: float,
    terms: Accelerations,
    mirror: float,
    work: Floats,
) -> None:
    """Leave in `work[_CHANGES]` how much each quantity changes up to each node and to the end.

    The engine has already run for `ran_s`. With `in_plane`, the step is an angle that the chaser
    sweeps in its own plane.
    """
    from_cos = math.cos(from_rad)
    from_sin = math.sin(from_rad)
    for node in range(_NODES):
        cos = math.cos(_PLACES[node] * step_rad)
        sin = math.sin(_PLACES[node] * step_rad)
        work[_DIRECTIONS, node, 0] = from_cos * cos - from_sin * sin
        work[_DIRECTIONS, node, 1] = from_sin * cos + from_cos * sin
        for part in range(7):
            work[_CHANGES, node, part] = 0.0
    work[_CHANGES, _END, _SHIFT] = 0.0

    for iteration in range(_MOST_ITERATIONS):
        for node in range(_NODES):
            p_km = now[_P] + work[_CHANGES, node, _P]
            f = now[_F] + work[_CHANGES, node, _F]
            g = now[_G] + work[_CHANGES, node, _G]
            h = now[_H] + work[_CHANGES, node, _H]
            k = now[_K] + work[_CHANGES, node, _K]
            since_s = work[_CHANGES, node, _TIME]
            cos = work[_DIRECTIONS, node, 0]
            sin = work[_DIRECTIONS, node, 1]
            if in_plane:
                cos, sin = rotated(cos, sin, work[_CHANGES, node, _SHIFT])

            # Find the chaser's radius and its radial, transverse and normal axes. `across_node`
            # and `along_node` are tan(i/2) times the sine and cosine of the argument of latitude.
            p_per_r = 1.0 + f * cos + g * sin
            r_per_p = 1.0 / p_per_r
            r_km = p_km * r_per_p
            across_node = h * sin - k * cos
            along_node = h * cos + k * sin
            tilt = 1.0 + h * h + k * k
            per_tilt = 2.0 / tilt
            pole = (per_tilt * k, -per_tilt * h, per_tilt - 1.0)
            out = (cos + pole[0] * across_node, sin + pole[1] * across_node, per_tilt * across_node)
            ahead = (pole[0] * along_node - sin, pole[1] * along_node + cos, per_tilt * along_node)

            # The forces act where the chaser really is. The elements already follow the central
            # pull, so that is taken out.
            place_km = (r_km * out[0], mirror * r_km * out[1], r_km * out[2])
            x, y, z = acceleration_km_s2(terms, place_km, now[_TIME] + since_s)
            pull_km_s2 = blend(1.0, (x, mirror * y, z), MU_KM3_S2 / (r_km * r_km), out)
            mass_ratio = 1.0 / (1.0 - flow_per_s * (ran_s + since_s))
            per_speed = math.sqrt(p_km / MU_KM3_S2)
            radial = per_speed * (dot(pull_km_s2, out) + mass_ratio * push_km_s2[0])
            along = per_speed * r_per_p * (dot(pull_km_s2, ahead) + mass_ratio * push_km_s2[1])
            normal = per_speed * r_per_p * (dot(pull_km_s2, pole) + mass_ratio * push_km_s2[2])

            # These are Gauss's equations, times the seconds that the step takes at this pace.
            s_per_rad = per_speed * r_km * r_per_p
            dt_s = step_rad * s_per_rad
            if not in_plane:
                dt_s /= 1.0 + s_per_rad * across_node * normal
            f_in_plane = sin * radial + ((p_per_r + 1.0) * cos + f) * along
            g_in_plane = ((p_per_r + 1.0) * sin + g) * along - cos * radial
            work[_RATES, node, _P] = dt_s * 2.0 * p_km * along
            work[_RATES, node, _F] = dt_s * (f_in_plane - g * across_node * normal)
            work[_RATES, node, _G] = dt_s * (g_in_plane + f * across_node * normal)
            work[_RATES, node, _H] = dt_s * 0.5 * tilt * cos * normal
            work[_RATES, node, _K] = dt_s * 0.5 * tilt * sin * normal
            work[_RATES, node, _TIME] = dt_s
            work[_RATES, node, _SHIFT] = dt_s * across_node * normal

        # Integrate the rates, and note how far that moves the elements near the end of the step.
        moved = 0.0
        for node in range(_NODES + 1):
            for part in range(7 if in_plane else 6):
                total = 0.0
                for other in range(_NODES):
                    total += _WEIGHTS[node, other] * work[_RATES, other, part]
                if node >= _NODES - 1 and part < _TIME:
                    scale = now[_P] if part == _P else 1.0
                    moved = max(moved, abs(total - work[_CHANGES, node, part]) / scale)
                work[_CHANGES, node, part] = total
        if iteration > 1 and not moved > _SETTLED:
            break
