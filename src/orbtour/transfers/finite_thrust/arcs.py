"""Turn a survey's windows into arcs of constant thrust, and keep them within the engine's rules."""

import math
from typing import NamedTuple

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.astro.elements import TURN_RAD
from orbtour.dynamics.shadow import lit_parts_rad, shadow_rad
from orbtour.mission.arc_tables import engine_clock_s
from orbtour.runtime.kernels import Floats
from orbtour.transfers.finite_thrust.course import Course
from orbtour.transfers.finite_thrust.model import ANGLE, SPEED
from orbtour.transfers.finite_thrust.step import Survey
from orbtour.transfers.finite_thrust.windows import reached_rad

SHORT_RAD = 0.3  # an arc shorter than this acts as an impulse does, whatever its length

_WORTHWHILE_RAD = 0.12  # shorter arcs in many revolutions become such arcs in a few
_SPARE_RAD = 0.05  # the most that a short arc gets on each side, for the correction to use
_DUTY_AIM, _MOST_CUTS = 0.997, 8  # a day that is cut keeps room for later corrections
_NEAR_SHADOW_KM = 15.0  # an arc that comes nearer is cut
_CLEAR_SHADOW = 0.004  # to this share of the orbit's radius from the shadow


class Arcs(NamedTuple):
    """Arcs in order, tied to angles in the mean model's frame."""

    edges_rad: Floats  # [arc]: its first and its last
    dv_km_s: Floats  # [arc, axis]


def arcs_of(survey: Survey, thrust_share: float, blur: float, least_share: float) -> Arcs:
    """Join neighbouring windows, and repeat the result in the revolutions of their block.

    An arc's effect differs from that of its windows by about the share `blur`. One that has less
    than `least_share` of the leg's ΔV, over all its revolutions, is left out.
    """
    windows, blocks = survey.windows, len(survey.windows.turns)
    known_rad = reached_rad(np.maximum.accumulate(survey.path[:, ANGLE]))
    least_km_s = least_share * survey.cost_km_s
    edges, parts = [np.zeros((0, 2))], [np.zeros((0, 3))]
    for turns, budget_km_s, edges_rad, rates_km_s, dv_km_s in zip(
        windows.turns.tolist(),
        thrust_share * windows.budgets_km_s,
        windows.edges_rad.reshape(blocks, -1, 2),
        thrust_share * windows.rates_km_s.reshape(blocks, -1),
        survey.dv_km_s.reshape(blocks, -1, 3),
        strict=True,
    ):
        total_km_s = np.linalg.norm(dv_km_s, axis=1).sum()
        if not total_km_s > least_km_s:
            continue
        for room_rad, centre_rad, width_rad, dv in _joined(edges_rad, rates_km_s, dv_km_s, blur):
            if not math.hypot(*dv) > least_km_s:
                continue
            span_rad = room_rad[1] - room_rad[0]
            denser = min(min(_WORTHWHILE_RAD, span_rad) / width_rad, budget_km_s / total_km_s)
            count = min(math.ceil(turns / denser), turns)
            width_rad *= turns / count
            if width_rad < SHORT_RAD and total_km_s * turns / count < 0.5 * budget_km_s:
                width_rad += 2.0 * min(_SPARE_RAD, max(width_rad, 0.01))
            half_rad = 0.5 * min(width_rad, span_rad)
            centre_rad = min(max(centre_rad, room_rad[0] + half_rad), room_rad[1] - half_rad)
            chosen = np.floor((np.arange(count) + 0.5) * turns / count)
            edges.append((centre_rad + TURN_RAD * chosen)[:, None] + (-half_rad, half_rad))
            # The revolutions of a spiral differ in length, and so in the ΔV that they take.
            lengths = np.interp(edges[-1][:, 0], known_rad, survey.path[:, SPEED]) ** -3
            parts.append(np.outer(lengths / lengths.sum(), dv))
    order = np.argsort(np.concatenate(edges)[:, 0])
    return _fused(Arcs(np.concatenate(edges)[order], np.concatenate(parts)[order]), blur)


def _joined(
    edges_rad: Floats, rates_km_s: Floats, dv_km_s: Floats, blur: float
) -> list[tuple[tuple[float, float], float, float, Floats]]:
    """The fewest arcs that do what one revolution's windows do: room, centre, width and ΔV.

    What counts is the sum of the ΔV, which joining keeps, and its first harmonic.
    """
    sizes_km_s = np.linalg.norm(dv_km_s, axis=1)
    used = (sizes_km_s > 1e-3 * sizes_km_s.max()) & (edges_rad[:, 1] > edges_rad[:, 0])
    edges_rad, sizes_km_s, dv_km_s = edges_rad[used], sizes_km_s[used], dv_km_s[used]
    places_rad = edges_rad.mean(axis=1)
    widths_rad = np.minimum(sizes_km_s / rates_km_s[used], edges_rad[:, 1] - edges_rad[:, 0])

    def sums(values: Floats) -> Floats:
        """At [i, j], over the windows from i to j."""
        running = np.cumsum(values, axis=0)
        totals: Floats = running[None] - (running - values)[:, None]
        return totals

    size_km_s = np.maximum(sums(sizes_km_s), 1e-300)
    centre_rad, width_rad = (
        sums(sizes_km_s * (places_rad - places_rad[:1])) / size_km_s,
        sums(widths_rad),
    )
    centre_rad = np.clip(centre_rad, 0.0, TURN_RAD) + places_rad[:1]
    dv, harmonic = sums(dv_km_s), sums(dv_km_s * np.exp(1j * places_rad)[:, None])
    as_one = dv * (np.exp(1j * centre_rad) * np.sinc(width_rad / TURN_RAD))[..., None]
    errors = (np.abs(harmonic - as_one) ** 2).sum(axis=2) / size_km_s + blur**2 * sizes_km_s.sum()
    pieces = np.cumsum(np.append(0, edges_rad[1:, 0] > edges_rad[:-1, 1] + 1e-9))
    least, firsts = np.zeros(len(places_rad) + 1), []
    for last in range(len(places_rad)):
        totals = np.where(pieces == pieces[last], least[:-1] + errors[:, last], np.inf)[: last + 1]
        firsts.append(int(totals.argmin()))
        least[last + 1] = totals[firsts[-1]]
    found, last = [], len(firsts) - 1
    while last >= 0:
        first = firsts[last]
        room_rad = edges_rad[first, 0], edges_rad[last, 1]
        found.append((room_rad, centre_rad[first, last], width_rad[first, last], dv[first, last]))
        last = first - 1
    return found


def _fused(arcs: Arcs, blur: float) -> Arcs:
    """Close slight gaps between arcs, and join two that only the end of a revolution parts."""
    edges_rad, dv_km_s = arcs.edges_rad.copy(), arcs.dv_km_s.copy()
    widths_rad = edges_rad[:, 1] - edges_rad[:, 0]
    gaps_rad = edges_rad[1:, 0] - edges_rad[:-1, 1]
    close = gaps_rad < np.minimum(0.1 * np.maximum(widths_rad[1:], widths_rad[:-1]), 0.02)
    edges_rad[1:, 0][close] = edges_rad[:-1, 1][close] = (edges_rad[1:, 0] - 0.5 * gaps_rad)[close]
    pushes = dv_km_s / widths_rad[:, None]
    unlike = np.linalg.norm(np.diff(pushes, axis=0), axis=1) / np.linalg.norm(pushes[1:], axis=1)
    shorter_rad = np.minimum(widths_rad[1:], widths_rad[:-1])
    alike = (
        close & (unlike * shorter_rad < 2.0 * blur) & (widths_rad[1:] + widths_rad[:-1] < TURN_RAD)
    )
    alike[1:] &= ~alike[:-1]
    first = np.flatnonzero(alike)
    edges_rad[first, 1], dv_km_s[first] = (
        edges_rad[first + 1, 1],
        dv_km_s[first] + dv_km_s[first + 1],
    )
    return Arcs(np.delete(edges_rad, first + 1, axis=0), np.delete(dv_km_s, first + 1, axis=0))


def narrowed(edges_rad: Floats, shares: Floats) -> Floats:
    """Keep a share of each arc, about its middle."""
    return edges_rad + ((1.0 - shares) * (edges_rad[:, 1] - edges_rad[:, 0]))[:, None] * (0.5, -0.5)


def out_of_shadow(
    course: Course, longitudes_rad: Floats, shifts_rad: Floats, rows: Floats
) -> Floats:
    """The true longitudes of arcs, cut where they come near the shadow.

    `rows` holds the flown (p_km, f, g, h, k, t_s) at both edges of each, and `shifts_rad` what
    the thrust had added to the longitude there.
    """
    for edge, shift_rad in zip(rows.swapaxes(0, 1), shifts_rad.T, strict=True):
        sun = course.dynamics.sun(edge[:, 5])
        near, clear = (
            lit_parts_rad(
                longitudes_rad, shadow_rad(edge[:, :5], sun, margin_km) - shift_rad[:, None]
            )
            for margin_km in (_NEAR_SHADOW_KM, _CLEAR_SHADOW * edge[:, 0])
        )
        longitudes_rad = np.where((near != longitudes_rad).any(axis=1)[:, None], clear, near)
    return longitudes_rad


def shares_within_duty(edges_s: Floats, others_s: Floats, duty: float) -> Floats:
    """The share of each arc that may stay, for no 24 hours to have too much of them and others."""
    shares, allowed_s = np.ones(len(edges_s)), duty * DAY_S
    for attempt in range(_MOST_CUTS):
        kept_s = narrowed(edges_s, shares)
        days_s = np.append(kept_s[:, 0], others_s[:, 0])[:, None] + (0.0, DAY_S)
        own_s, taken_s = (
            np.diff(engine_clock_s(each, days_s))[:, 0] for each in (kept_s, others_s)
        )
        if (own_s + taken_s)[own_s > 0.0].max(initial=0.0) <= (
            0.998 if attempt else 1.0
        ) * allowed_s:
            break
        room_s = np.maximum(_DUTY_AIM * allowed_s - taken_s, 0.5 * (allowed_s - taken_s)).clip(0.0)
        firsts = np.searchsorted(kept_s[:, 1], days_s[:, 0], "right")
        lasts, cuts = np.searchsorted(kept_s[:, 0], days_s[:, 1]), np.ones(len(shares))
        for day in np.flatnonzero(own_s > room_s):
            within = cuts[firsts[day] : lasts[day]]
            np.minimum(within, room_s[day] / own_s[day], out=within)
        shares *= cuts
    return shares
