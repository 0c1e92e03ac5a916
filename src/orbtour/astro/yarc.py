"""The paper's yArc: the ellipse through two points whose semi-major axis is a_min / 4y(1 - y).

That is the conic x = 1 - 2y of Lambert's problem, whose formulas replace the paper's drawing.
The drawing holds only under 180°; here y < 1/2 is the fast ellipse at every angle.
"""

from orbtour.astro.lambert import EndSpeeds, end_speeds, flight_time, triangle
from orbtour.runtime.kernels import kernel


@kernel
def yarc(from_km: float, to_km: float, angle_rad: float, y: float) -> tuple[EndSpeeds, float]:
    """The velocities at both ends, and the flight time in seconds."""
    points, x = triangle(from_km, to_km, angle_rad), 1.0 - 2.0 * y
    return end_speeds(points, x), flight_time(points.lam, x, 0) * points.unit_s
