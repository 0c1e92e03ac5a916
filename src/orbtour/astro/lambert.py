"""Lambert's problem with any number of revolutions, after Izzo (2015), "Revisiting Lambert's
problem". Here his iteration is kept inside a bracket, so it holds next to a branch's least time.

The conics through two points are numbered by x: from -1 to 1 the ellipses, slowest first, with
the least energy at 0, and beyond 1 the hyperbolas. Time has no unit except where its name says so.
"""

import math
from typing import NamedTuple

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import Vector, blend, cross, dot
from orbtour.runtime.kernels import Floats, kernel

_SERIES_WITHIN = 0.02  # of x = 1, where the closed form of the time cancels
_CONSTANT_SLOPE_WITHIN = 5e-4  # of x = 1, where its derivatives cancel too


class Triangle(NamedTuple):
    """The centre and two points, in the terms of Izzo's paper."""

    from_km: float
    to_km: float
    lam: float  # positive under 180°
    rho: float
    sigma: float
    gamma_km2_s: float
    unit_s: float  # of time


class EndSpeeds(NamedTuple):
    """The radial and transverse velocities at both ends of an arc, in km/s."""

    from_outward: float
    from_ahead: float
    to_outward: float
    to_ahead: float


@kernel
def triangle(from_km: float, to_km: float, angle_rad: float) -> Triangle:
    """Two points `angle_rad` apart, from 0 to 2π, in the direction of flight."""
    # Half-angles keep every digit near 0°, 180° and 360°.
    mean_km = math.sqrt(from_km * to_km)
    across_km = 2.0 * mean_km * math.sin(0.5 * angle_rad)
    chord_km = math.sqrt((from_km - to_km) ** 2 + across_km**2)
    half_perimeter_km = 0.5 * (from_km + to_km + chord_km)
    gamma_km2_s = math.sqrt(0.5 * MU_KM3_S2 * half_perimeter_km)
    return Triangle(
        from_km,
        to_km,
        mean_km * math.cos(0.5 * angle_rad) / half_perimeter_km,
        (from_km - to_km) / chord_km,
        across_km / chord_km,
        gamma_km2_s,
        gamma_km2_s * half_perimeter_km / MU_KM3_S2,
    )


@kernel
def end_speeds(points: Triangle, x: float) -> EndSpeeds:
    """The velocities on the conic x."""
    from_km, to_km, lam, rho, sigma, gamma, _ = points
    y = math.sqrt(1.0 - lam * lam * (1.0 - x * x))
    less, more = lam * y - x, rho * (lam * y + x)
    from_scale, to_scale, ahead = gamma / from_km, gamma / to_km, sigma * (y + lam * x)
    return EndSpeeds(
        from_scale * (less - more), from_scale * ahead, -to_scale * (less + more), to_scale * ahead
    )


@kernel
def flight_time(lam: float, x: float, turns: int) -> float:
    """The time on the conic x, with `turns` whole revolutions on the way."""
    energy = 1.0 - x * x
    y = math.sqrt(1.0 - lam * lam * energy)
    eta = y - lam * x
    if turns == 0 and abs(x - 1.0) < _SERIES_WITHIN:  # Battin's hypergeometric series
        z = 0.5 * (1.0 - lam - x * eta)
        series = 1.0
        for k in range(14, -1, -1):
            series = 1.0 + series * z * (3.0 + k) / (2.5 + k)
        return eta * (2.0 / 3.0 * eta * eta * series + 2.0 * lam)
    root = math.sqrt(abs(energy))
    if energy > 0.0:
        angle = math.atan2(eta * root, x * y + lam * energy) + turns * math.pi
    else:
        angle = math.asinh(eta * root)
    return (angle / root - x + lam * y) / energy


@kernel
def _derivatives(lam: float, x: float, time: float) -> Vector:
    """The first three derivatives of `flight_time` by x."""
    lam2, per_energy = lam * lam, 1.0 / (1.0 - x * x)
    per_y2 = 1.0 / (1.0 - lam2 * (1.0 - x * x))
    term = 2.0 * lam2 * lam * math.sqrt(per_y2)
    first = (3.0 * time * x - 2.0 + term * x) * per_energy
    term *= (1.0 - lam2) * per_y2
    second = (3.0 * time + 5.0 * x * first + term) * per_energy
    third = (7.0 * x * second + 8.0 * first - 3.0 * term * lam2 * x * per_y2) * per_energy
    return first, second, third


@kernel
def quickest_conic(lam: float, turns: int) -> float:
    """The x of least time, where the two branches of one or more revolutions meet."""
    low, high, x = 0.0, 1.0, 0.2 / turns
    for _ in range(80):
        first, second, third = _derivatives(lam, x, flight_time(lam, x, turns))
        low, high = (x, high) if first < 0.0 else (low, x)
        step = first * second / (second * second - 0.5 * first * third)
        if abs(step) < 1e-10 * x:
            break
        x = x - step if low < x - step < high else 0.5 * (low + high)
    return x


@kernel
def _root(lam: float, time: float, turns: int, x: float, short_x: float, long_x: float) -> float:
    """Householder's iteration from x, between a conic that is too quick and one too slow."""
    for _ in range(100):
        if not (x - short_x) * (x - long_x) < 0.0:
            x = 0.5 * (short_x + long_x)
        found = flight_time(lam, x, turns)
        excess = found - time
        if abs(excess) <= 1e-15 * time or abs(short_x - long_x) < 1e-15:
            break
        short_x, long_x = (x, long_x) if excess < 0.0 else (short_x, x)
        if turns == 0 and abs(x - 1.0) < _CONSTANT_SLOPE_WITHIN:
            x -= excess / (0.4 * (lam**5 - 1.0))
            continue
        first, second, third = _derivatives(lam, x, found)
        square, bend = first * first, excess * second
        x -= excess * (square - 0.5 * bend) / (first * (square - bend) + third * excess**2 / 6.0)
        # The error left goes as the fourth power of these two ratios.
        if abs(bend) < 1e-4 * square and abs(excess) < 1e-4 * min(time, abs(first)):
            break
    return x


@kernel
def _direct_conic(lam: float, time: float, least_energy: float) -> float:
    """The x that takes `time` with no whole revolution, where x = 0 takes `least_energy`."""
    parabolic = 2.0 / 3.0 * (1.0 - lam**3)
    if time >= least_energy:
        guess = (least_energy / time) ** (2.0 / 3.0) - 1.0
    elif time < parabolic:
        guess = 1.0 + 2.5 * parabolic * (parabolic - time) / (time * (1.0 - lam**5))
    else:
        guess = 2.0 ** (math.log(time / least_energy) / math.log(parabolic / least_energy)) - 1.0
    return _root(lam, time, 0, guess, 2.0 + 4.0 / time, -1.0)


@kernel
def _guesses(spare: float, turns: int) -> tuple[float, float]:
    """Both branches, roughly, from the time to spare over x = 0. They start nearer than Izzo's.

    With K = (turns + 1/2)π, the time obeys (K + spare)(1 - x²)^1.5 ≈ K - 2x + (2 - π/2)x³. The
    2/3 power of that is a quadratic in x, to second order.
    """
    whole = (turns + 0.5) * math.pi
    energy = (whole / (whole + spare)) ** (2.0 / 3.0)
    slope = (2.0 - (2.0 - 0.5 * math.pi) * (1.0 - energy)) / (3.0 * whole)
    square = 1.0 - energy * slope * slope
    middle = energy * slope / square
    half_gap = math.sqrt(abs(middle * middle + (1.0 - energy) / square))
    return middle - half_gap, middle + half_gap


@kernel
def conics(lam: float, time: float, turns: int) -> tuple[float, float]:
    """The x of the left and of the right branch that take `time`; NaN where there is none.

    With no whole revolution there is only the left one.
    """
    if not (time > turns * math.pi and abs(lam) < 1.0):
        return math.nan, math.nan
    least_energy = math.acos(lam) + lam * math.sqrt(1.0 - lam * lam)
    if turns == 0:
        return _direct_conic(lam, time, least_energy), math.nan
    between, spare = 0.0, time - turns * math.pi - least_energy
    if spare < 0.0:
        # From x = 0 the time falls no faster than 4x - 1.5 turns π x², which bounds its least.
        if spare < -8.0 / (3.0 * math.pi * turns):
            return math.nan, math.nan
        between = quickest_conic(lam, turns)
        if time < flight_time(lam, between, turns) * (1.0 - 1e-15):
            return math.nan, math.nan
    left, right = _guesses(spare, turns)
    return _root(lam, time, turns, left, between, -1.0), _root(
        lam, time, turns, right, between, 1.0
    )


@kernel
def _direction(a: Floats) -> tuple[Vector, float]:
    length = math.sqrt(a[0] ** 2 + a[1] ** 2 + a[2] ** 2)
    return (a[0] / length, a[1] / length, a[2] / length), length


@kernel
def lambert(
    r_from_km: Floats, r_to_km: Floats, duration_s: float, pole: Floats, out_km_s: Floats
) -> int:
    """Find the arcs between two positions that run anticlockwise about `pole`; return how many.

    Row k of `out_km_s` gets the velocities at both ends, six numbers: first the arc with no whole
    revolution, then the left and right ones with 1, 2, ... for as long as rows and arcs last.
    Where the positions are in line with the centre, the plane is that at right angles to `pole`.
    """
    (start, from_km), (end, to_km) = _direction(r_from_km), _direction(r_to_km)
    up, normal = _direction(pole)[0], cross(start, end)
    sine = math.copysign(math.sqrt(dot(normal, normal)), dot(normal, up))
    if abs(sine) < 1e-12:
        sine, normal = dot(normal, up), cross(start, cross(up, start))
    scale = math.copysign(1.0 / math.sqrt(dot(normal, normal)), dot(normal, up))
    start_ahead, end_ahead = cross(normal, start), cross(normal, end)
    points = triangle(from_km, to_km, math.atan2(sine, dot(start, end)) % math.tau)
    count = 0
    for turns in range(len(out_km_s) // 2 + 1):
        for x in conics(points.lam, duration_s / points.unit_s, turns):
            if math.isnan(x) or count == len(out_km_s):
                break
            v = end_speeds(points, x)
            leaving = blend(v.from_outward, start, v.from_ahead * scale, start_ahead)
            reaching = blend(v.to_outward, end, v.to_ahead * scale, end_ahead)
            for k in range(3):
                out_km_s[count, k], out_km_s[count, 3 + k] = leaving[k], reaching[k]
            count += 1
        if count <= 2 * turns:
            break
    return count
