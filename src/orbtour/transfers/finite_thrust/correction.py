"""Change the thrust of arcs until they meet their goal in the full dynamics."""

import math

import numpy as np

from orbtour.mission.arc_tables import arc_table
from orbtour.runtime.kernels import Floats
from orbtour.transfers.finite_thrust.arcs import (
    SHORT_RAD,
    Arcs,
    narrowed,
    out_of_shadow,
    shares_within_duty,
)
from orbtour.transfers.finite_thrust.course import Course
from orbtour.transfers.finite_thrust.flight import Flight, TrueCourse
from orbtour.transfers.finite_thrust.goals import Meeting

_CLOSE_ENOUGH = 10.0  # times what is aimed for, where rounding stops Newton's method first
_NEAR = 1e-4  # of the ΔV: with less left to change, the arcs are where they will stay
_FAR = 0.02  # of the ΔV: a larger step needs new derivatives
_LONGEST_STEP = 0.3  # of the ΔV
_MOST_FLIGHTS, _MOST_SETBACKS, _MOST_ROUNDS = 24, 5, 6
_MOST_THROTTLE = 0.9995
_SHORT_THROTTLE = 0.97  # what a short arc is narrowed to
_SHORTEST_S = 1.0
_END_MARGIN_RAD = 1e-3


def corrected(true: TrueCourse, flight: Flight, *, narrow: bool = True) -> Flight | None:
    """A flight that meets the goal within the engine's rules, or None.

    If `narrow`, short arcs are cut to nearly full thrust once they are nearly right.
    """
    for number in range(_MOST_ROUNDS):
        if math.isinf(flight.farness):
            break
        flight = _closest(true, flight, _NEAR if number == 0 else 0.0)
        arcs = _within_rules(true.course, flight, narrow and number == 0)
        if arcs is not None:
            flight = true.flown(arcs)
        elif number and flight.farness < _CLOSE_ENOUGH and (flight.throttles <= 1.0).all():
            return flight
        elif number > 1:
            break
    return None


def _closest(true: TrueCourse, flight: Flight, enough: float) -> Flight:
    """Newton's method with the mean model's derivatives, and Broyden's updates for their error.

    It stops when the ΔV still to be changed is the share `enough` of the whole.
    """
    stale, reach, setbacks = True, 1.0, 0
    binding = true.course.goal.binding
    for _ in range(_MOST_FLIGHTS if len(flight.sizes_km_s) else 0):
        sizes_km_s = np.linalg.norm(flight.arcs.dv_km_s, axis=1)
        if stale:
            weights = (sizes_km_s + 0.1 * sizes_km_s.mean()) / sizes_km_s.sum()
            effects, whitening = _whitened(np.tensordot(binding, true.effects(flight), 1), weights)
            whitening = whitening @ binding
            response = np.eye(len(effects))
        miss = whitening @ flight.miss
        error = float(np.linalg.norm(miss)) / sizes_km_s.sum()
        if (flight.farness < 1.0 or error < enough) and flight.throttles.max() <= 1.0:
            break
        caps_km_s = _MOST_THROTTLE * sizes_km_s / flight.throttles
        aim = min(reach, _LONGEST_STEP / (error + 1e-300)) * np.linalg.lstsq(response, miss)[0]
        dv_km_s = _least_change(effects, flight.arcs.dv_km_s, caps_km_s, weights, -aim)
        if dv_km_s is None:
            break
        trial = true.flown(flight.arcs._replace(dv_km_s=dv_km_s))
        left, flew = whitening @ trial.miss, trial.farness < math.inf
        nearer, clipped = np.linalg.norm(left) < np.linalg.norm(miss), flight.throttles.max() > 1.0
        stale = bool(nearer and error > _FAR)
        if flew and not clipped:
            response += np.outer(miss - left - response @ aim, aim) / (aim @ aim + 1e-300)
        if flew and (nearer or clipped):
            flight, reach = trial, min(2.0 * reach, 1.0)
        else:
            reach, setbacks = 0.5 * reach, setbacks + 1
            if flight.farness < _CLOSE_ENOUGH or setbacks > _MOST_SETBACKS:
                break
    return flight


def _within_rules(course: Course, flight: Flight, narrow: bool) -> Arcs | None:
    """The arcs cut to the engine's rules and the leg's end, or None if they keep to them."""
    edges_rad, dv_km_s = flight.arcs
    if not len(edges_rad):
        return None
    edges_s, shares = flight.rows[:, :, 5], np.ones(len(edges_rad))
    widths_rad, lengths_s = np.diff(edges_rad)[:, 0], np.diff(edges_s)[:, 0]
    if narrow:
        needed = np.maximum(flight.throttles / _SHORT_THROTTLE, _SHORTEST_S / lengths_s)
        apart = np.diff(edges_rad.ravel(), prepend=-np.inf, append=np.inf)[::2] > 0.0
        short = (widths_rad < 1.5 * SHORT_RAD) & apart[1:] & apart[:-1]
        shares[short] = np.minimum(needed[short], 1.0)
    if course.engine.duty < 1.0:
        others_s = arc_table(course.others)[:, :2]
        shares *= shares_within_duty(narrowed(edges_s, shares), others_s, course.engine.duty)
    kept_rad = narrowed(flight.longitudes_rad, shares)
    if course.engine.sunlit:
        kept_rad = out_of_shadow(course, kept_rad, flight.shifts_rad, flight.rows)
    if isinstance(course.goal, Meeting):
        last_rad = kept_rad[-1, 1] + flight.shifts_rad[-1, 1]
        late_rad = last_rad - course.goal.true_rad + _END_MARGIN_RAD
        if late_rad > 0.9 * _END_MARGIN_RAD:
            kept_rad[-1] -= late_rad
            kept_rad = np.minimum.accumulate(kept_rad.ravel()[::-1])[::-1].reshape(-1, 2)
    if (kept_rad == flight.longitudes_rad).all():
        return None
    edges_rad = np.maximum(edges_rad + (kept_rad - flight.longitudes_rad), course.first_rad)
    edges_rad = np.maximum.accumulate(edges_rad.ravel()).reshape(-1, 2)
    shares = np.diff(edges_rad)[:, 0] / widths_rad
    kept = np.where(shares < 1.0, np.minimum(0.99 * shares / flight.throttles, 1.0), 1.0)
    lasting = shares * lengths_s > 0.5 * _SHORTEST_S
    return Arcs(edges_rad[lasting], (kept[:, None] * dv_km_s)[lasting])


def _whitened(effects: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Effects on rows that each take as much ΔV, and the matrix that makes such rows of a miss."""
    flat = effects.reshape(len(effects), -1)
    values, vectors = np.linalg.eigh((flat * np.repeat(weights, 3)) @ flat.T)
    whitening = (vectors / np.sqrt(np.maximum(values, 1e-8))).T
    return (whitening @ flat).reshape(effects.shape), whitening


def _least_change(
    effects: Floats, dv_km_s: Floats, caps_km_s: Floats, weights: Floats, wanted: Floats
) -> Floats | None:
    """The nearest ΔVs within their caps whose change has the effect wanted; None if none has.

    Each arc takes a share in proportion to its weight. This too is Newton's method on a dual.
    """
    flat, prices = effects.reshape(len(effects), -1), np.zeros(len(effects))
    step, last = prices, math.inf
    for _ in range(40):
        free_km_s = dv_km_s + weights[:, None] * (prices @ flat).reshape(-1, 3)
        lengths_km_s = np.linalg.norm(free_km_s, axis=1)
        kept = np.minimum(caps_km_s / lengths_km_s, 1.0)
        changed_km_s: Floats = kept[:, None] * free_km_s
        short = wanted - flat @ (changed_km_s - dv_km_s).ravel()
        if (size := np.linalg.norm(short)) < 1e-4 * np.linalg.norm(
            wanted
        ) + 1e-15 * lengths_km_s.sum():
            return changed_km_s
        if size < last:
            along = np.einsum("rna,na->rn", effects, free_km_s / lengths_km_s[:, None])
            curvature = (flat * np.repeat(weights * kept, 3)) @ flat.T
            curvature -= (along * (weights * kept * (kept < 1.0))) @ along.T
            step, last = np.linalg.solve(curvature + 1e-9 * np.eye(len(flat)), short), float(size)
            prices = prices + step
        else:
            step = 0.5 * step
            prices = prices - step
    return None
