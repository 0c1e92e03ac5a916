"""The paper's estimate of a leg between coplanar circles, and the burns that fly it.

A Hohmann transfer after a wait, if that fits. Otherwise two, through a circular waiting orbit.
"""

import math

import numpy as np

from orbtour.astro.constants import MU_KM3_S2
from orbtour.astro.elements import wrapped_rad
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.plan import Burn
from orbtour.runtime.kernels import Floats, kernel

BEST_UP_TO_RATIO = 11.93
"""Between radii in a lesser ratio than this, no transfer costs less than Hohmann's."""

_TOGETHER_KM = 1e-6


@kernel
def mean_motion_rad_s(radius_km: float) -> float:
    return math.sqrt(MU_KM3_S2 / radius_km) / radius_km


@kernel(fastmath=True)  # as the next two, it is in the inner loop of the estimate
def hohmann_time_s(from_km: float, to_km: float) -> float:
    return math.pi / mean_motion_rad_s(0.5 * (from_km + to_km))


@kernel(fastmath=True)
def _apsis_burn_km_s(here_km: float, opposite_km: float) -> float:
    """The burn along the track that moves the far side of a circle to `opposite_km`."""
    stretch = math.sqrt(2.0 * opposite_km / (here_km + opposite_km))
    return math.sqrt(MU_KM3_S2 / here_km) * (stretch - 1.0)


@kernel(fastmath=True)
def hohmann_dv_km_s(from_km: float, to_km: float) -> float:
    return abs(_apsis_burn_km_s(from_km, to_km)) + abs(_apsis_burn_km_s(to_km, from_km))


@kernel
def hohmann_wait_s(from_km: float, to_km: float, lead_rad: float) -> float:
    """Coast until the target leads by the angle that a Hohmann transfer needs."""
    closing_rad_s = mean_motion_rad_s(from_km) - mean_motion_rad_s(to_km)
    if closing_rad_s == 0.0:  # on one circle the phase never changes
        return math.inf
    needed_rad = math.pi - mean_motion_rad_s(to_km) * hohmann_time_s(from_km, to_km)
    excess_rad = lead_rad - needed_rad if closing_rad_s > 0.0 else needed_rad - lead_rad
    return (excess_rad % math.tau) / abs(closing_rad_s)


@kernel
def hohmann_fits(from_km: float, to_km: float, lead_rad: float, duration_s: float) -> bool:
    return hohmann_wait_s(from_km, to_km, lead_rad) + hohmann_time_s(from_km, to_km) <= duration_s


@kernel
def are_together(from_km: float, to_km: float, lead_rad: float) -> bool:
    return from_km == to_km and abs(wrapped_rad(lead_rad)) * to_km < _TOGETHER_KM


@kernel
def _coast_rad(from_km: float, via_km: float, to_km: float, duration_s: float) -> float:
    """The angle flown on a waiting orbit; negative if the two transfers take too long."""
    coast_s = duration_s - hohmann_time_s(from_km, via_km) - hohmann_time_s(via_km, to_km)
    return coast_s * mean_motion_rad_s(via_km)


@kernel
def _radius_for_coast_km(
    from_km: float, to_km: float, coast_rad: float, duration_s: float
) -> float:
    """Invert `_coast_rad`; NaN if no orbit is small enough.

    The leg's time is convex and rising in the radius, so Newton's method needs no safeguard.
    """
    via_km = 0.5 * (from_km + to_km)
    for _ in range(60):
        out_s, back_s = hohmann_time_s(from_km, via_km), hohmann_time_s(via_km, to_km)
        coast_s = coast_rad / mean_motion_rad_s(via_km)
        slope = 1.5 * (out_s / (from_km + via_km) + back_s / (via_km + to_km) + coast_s / via_km)
        step_km = (out_s + coast_s + back_s - duration_s) / slope
        via_km -= step_km
        if via_km <= 0.0:
            break
        if abs(step_km) < 1e-8 * via_km:  # the error left is about the square of this
            return via_km
    return math.nan


@kernel
def waiting_orbit(
    from_km: float, to_km: float, lead_rad: float, duration_s: float, min_radius_km: float
) -> tuple[float, float]:
    """The cost and the radius of the cheapest waiting orbit; infinity and NaN if there is none."""
    least_rad = (lead_rad + mean_motion_rad_s(to_km) * duration_s) % math.tau
    # Cost rises away from the two circles: try the nearest root on each side, and any between.
    outer_rad = _coast_rad(from_km, max(from_km, to_km), to_km, duration_s)
    inner_rad = _coast_rad(from_km, min(from_km, to_km), to_km, duration_s)
    fewest = max(0, math.floor((outer_rad - least_rad) / math.tau))
    most = max(0, math.ceil((inner_rad - least_rad) / math.tau))
    best_km_s, best_km = math.inf, math.nan
    for turns in range(fewest, most + 1):
        via_km = _radius_for_coast_km(from_km, to_km, least_rad + turns * math.tau, duration_s)
        if via_km >= min_radius_km:
            dv_km_s = hohmann_dv_km_s(from_km, via_km) + hohmann_dv_km_s(via_km, to_km)
            if dv_km_s < best_km_s:
                best_km_s, best_km = dv_km_s, via_km
    return best_km_s, best_km


@kernel
def estimate_km_s(
    from_km: float, to_km: float, lead_rad: float, duration_s: float, min_radius_km: float
) -> float:
    """The paper's estimate of a leg; infinite if neither of its transfers fits."""
    if duration_s < 0.0:
        return math.inf
    if are_together(from_km, to_km, lead_rad):
        return 0.0
    if min(from_km, to_km) < min_radius_km:
        return math.inf
    if hohmann_fits(from_km, to_km, lead_rad, duration_s):
        return hohmann_dv_km_s(from_km, to_km)
    return waiting_orbit(from_km, to_km, lead_rad, duration_s, min_radius_km)[0]


@kernel
def _estimates(
    from_km: float, to_km: float, leads_rad: Floats, durations_s: Floats, min_radius_km: float
) -> Floats:
    costs_km_s = np.empty(durations_s.shape)
    for i in range(len(leads_rad)):
        for j in range(durations_s.shape[1]):
            costs_km_s[i, j] = estimate_km_s(
                from_km, to_km, leads_rad[i], durations_s[i, j], min_radius_km
            )
    return costs_km_s


def estimate_table(
    origin: Body, target: Body, departures_s: Floats, durations_s: Floats, min_radius_km: float
) -> Floats:
    """`estimate_km_s` for a table of durations that has a row for each departure."""
    from_km, to_km, lead_rad = geometry(origin, target, 0.0)
    leads_rad = lead_rad + (mean_motion_rad_s(to_km) - mean_motion_rad_s(from_km)) * departures_s
    return _estimates(from_km, to_km, leads_rad, durations_s, float(min_radius_km))


def phase_rad(body: Body, t_s: float) -> float:
    return math.radians(body.mean_anomaly_deg) + mean_motion_rad_s(float(body.a_km)) * t_s


def geometry(origin: Body, target: Body, t_s: float) -> tuple[float, float, float]:
    """The two radii and the target's lead: the first three arguments of the kernels here."""
    lead_rad = (phase_rad(target, t_s) - phase_rad(origin, t_s)) % math.tau
    return float(origin.a_km), float(target.a_km), lead_rad


def planar_burn(t_s: float, angle_rad: float, outward_km_s: float, ahead_km_s: float) -> Burn:
    """A burn made at `angle_rad` from x, given by its radial and transverse parts."""
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return Burn(
        t_s, (outward_km_s * cos - ahead_km_s * sin, outward_km_s * sin + ahead_km_s * cos, 0.0)
    )


def hohmann_burns(
    origin: Body, target: Body, depart_s: float, arrive_s: float
) -> tuple[Burn, ...] | None:
    """The Hohmann transfer after a wait. None if it does not fit; no burn if none is needed."""
    from_km, to_km, lead_rad = geometry(origin, target, depart_s)
    if are_together(from_km, to_km, lead_rad):
        return ()
    if not hohmann_fits(from_km, to_km, lead_rad, float(arrive_s - depart_s)):
        return None
    start_s = depart_s + hohmann_wait_s(from_km, to_km, lead_rad)
    return _transfer(from_km, to_km, start_s, phase_rad(origin, start_s), arrive_s)


def estimate_burns(
    origin: Body, target: Body, depart_s: float, arrive_s: float, min_radius_km: float
) -> tuple[Burn, ...] | None:
    """The burns that cost `estimate_km_s`, or None where that is infinite."""
    from_km, to_km, lead_rad = geometry(origin, target, depart_s)
    leg = from_km, to_km, lead_rad, float(arrive_s - depart_s), float(min_radius_km)
    if math.isinf(estimate_km_s(*leg)):
        return None
    if (direct := hohmann_burns(origin, target, depart_s, arrive_s)) is not None:
        return direct
    _, via_km = waiting_orbit(*leg)
    reach_s = depart_s + hohmann_time_s(from_km, via_km)
    leave_s = max(reach_s, arrive_s - hohmann_time_s(via_km, to_km))
    return (
        *_transfer(from_km, via_km, depart_s, phase_rad(origin, depart_s), arrive_s),
        *_transfer(via_km, to_km, leave_s, phase_rad(target, arrive_s) - math.pi, arrive_s),
    )


def _transfer(
    from_km: float, to_km: float, start_s: float, start_rad: float, latest_s: float
) -> tuple[Burn, ...]:
    """One Hohmann transfer. Rounding must not put its second burn after `latest_s`."""
    end_s = min(start_s + hohmann_time_s(from_km, to_km), latest_s)
    burns = (
        planar_burn(start_s, start_rad, 0.0, _apsis_burn_km_s(from_km, to_km)),
        planar_burn(end_s, start_rad + math.pi, 0.0, -_apsis_burn_km_s(to_km, from_km)),
    )
    return tuple(burn for burn in burns if burn.size_km_s > 0.0)
