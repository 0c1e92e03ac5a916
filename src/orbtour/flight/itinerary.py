"""Where the chaser is at every moment of a plan: with an object, or coasting to the next."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orbtour.astro.frames import inertial_to_rtn
from orbtour.flight.trajectory import arcs
from orbtour.jit import Floats
from orbtour.mission.motion import Motion
from orbtour.mission.plan import Plan

_arcs = lru_cache(maxsize=512)(arcs)  # a report asks for each leg several times


SpanBody = Any


@dataclass(frozen=True)
class Span:
    """A time without a burn. It may last no time at all."""

    start_s: float
    end_s: float
    states: Callable[[ArrayLike], Floats]  # the chaser's, at mission times
    body: SpanBody  # that the chaser is with, or is bound for; None on the way to an end orbit
    leg: int | None = None  # its index; None during a stay

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def end_s(plan: Plan) -> float:
    """When the last stay, or a last leg to an orbit or back to the start, is over."""
    last, arrive_s = (
        (plan.legs[-1].target, plan.legs[-1].arrive_s) if plan.legs else (plan.route[0], 0.0)
    )
    return arrive_s + plan.rules.stop(last).stay_s


def stays(plan: Plan) -> list[Span]:
    """The time with each object of the route, the wait before the first leg included."""
    motion = Motion.of(plan)
    arrivals_s = [0.0, *(leg.arrive_s for leg in plan.legs)]
    departures_s = [*(leg.depart_s for leg in plan.legs), end_s(plan)]
    first = plan.rules.begins_on_orbit
    return [
        Span(arrive_s, depart_s, partial(motion.states, body), body)
        for body, arrive_s, depart_s in zip(
            plan.bodies, arrivals_s[first:], departures_s[first:], strict=False
        )
    ]


def coasts(plan: Plan, index: int) -> list[Span]:
    """The arcs of one leg."""
    origin, target = plan.ends(index)
    flown = _arcs(Motion.of(plan), origin, plan.legs[index])
    return [Span(arc.start_s, arc.end_s, arc.states, target, index) for arc in flown]


def spans(plan: Plan) -> Iterator[Span]:
    """The whole mission in order."""
    first = int(plan.rules.begins_on_orbit)
    yield from coasts(plan, 0) if first else ()
    for index, stay in enumerate(stays(plan), first):
        yield stay
        if index < len(plan.legs):
            yield from coasts(plan, index)


def burn_parts_km_s(plan: Plan, index: int) -> Floats:
    """Radial, along-track and cross-track parts of a leg's burns, in the orbit before each."""
    leg = plan.legs[index]
    flown = _arcs(Motion.of(plan), plan.ends(index)[0], leg)
    pairs = zip(flown, leg.burns, strict=False)
    parts_km_s = [inertial_to_rtn(arc.end_state) @ burn.dv_km_s for arc, burn in pairs]
    return np.array(parts_km_s).reshape(-1, 3)
