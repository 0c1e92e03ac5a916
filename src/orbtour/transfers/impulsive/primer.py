"""Evidence that a leg is a local optimum: the length of its primer vector."""

import numpy as np

from orbtour.astro.elements import TURN_RAD
from orbtour.mission.plan import Primer
from orbtour.runtime.kernels import Floats
from orbtour.transfers.impulsive.leg_dynamics import LegDynamics
from orbtour.transfers.impulsive.linear import FLOOR_MARGIN_KM, cheapest_change, model_about
from orbtour.transfers.impulsive.schedule import MeanLeg, ends_rad, lowest_km, total_km_s

_PER_TURN = 48
_WHOLE_TURNS = 12  # a longer leg is sampled in this many of its revolutions, and at its burns


def primer_of(
    leg: MeanLeg, schedule: Floats, depart_s: float, dynamics: LegDynamics | None = None
) -> Primer:
    """Of all primer vectors that fit the burns, the one with the lowest peak.

    It is the cone program's dual solution, scaled so that its mean along the burns is 1. So a
    peak of 1 + x also says that, to first order, no change of the burns saves over a share x.
    """
    first_rad, last_rad = ends_rad(leg)
    turns = (last_rad - first_rad) / TURN_RAD
    if turns <= _WHOLE_TURNS:
        places_rad = np.linspace(first_rad, last_rad, int(_PER_TURN * max(turns, 1.0)))
    else:
        starts_rad = np.linspace(first_rad, last_rad - TURN_RAD, _WHOLE_TURNS)
        places_rad = np.add.outer(starts_rad, np.linspace(0.0, TURN_RAD, _PER_TURN))
    places_rad = np.unique(np.append(places_rad, schedule[:, 0]).clip(first_rad, last_rad))
    model = model_about(leg, schedule, places_rad)
    if dynamics is not None:
        dynamics.correct_effects(leg, schedule, model)
    least_km_s, _, prices = cheapest_change(leg, schedule, model, 0.0)  # with no cuts
    peak = max(1.0, total_km_s(schedule) / least_km_s)
    length = peak * np.linalg.norm(np.tensordot(prices, model.effects[: len(prices)], 1), axis=0)
    shown = np.arange(len(length))
    if turns > _WHOLE_TURNS:
        revolutions = np.split(shown, np.searchsorted(places_rad, starts_rad[1:]))
        shown = np.array([each[length[each].argmax()] for each in revolutions])
    return Primer(
        peak=peak,
        limited=lowest_km(leg, schedule) < leg.floor_km + 25 * FLOOR_MARGIN_KM,
        t_s=tuple((depart_s + model.t_s[shown].clip(0.0, leg.duration_s)).round(1).tolist()),
        length=tuple(length[shown].round(4).tolist()),
    )
