"""Where the chaser is at every moment of a plan: with an object, or coasting to the next."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from orbtour.analysis.trajectory import Arc, arcs
from orbtour.astro.frames import inertial_to_rtn
from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.plan import PlanRecord
from orbtour.runtime.kernels import Floats

_arcs = lru_cache(maxsize=512)(arcs)  # a report asks for each leg several times


@dataclass(frozen=True)
class Span:
    """A time without a burn. It may last no time at all."""

    start_s: float
    end_s: float
    states: Callable[[ArrayLike], Floats]  # the chaser's, at mission times
    leg: int | None  # its index; None during a stay

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Stay(Span):
    """The time with an object."""

    body: Body
    number: int  # of the leg that reaches it; 0 if the mission begins there


def end_s(plan: PlanRecord) -> float:
    """When the last stay, or a last leg to an orbit or back to the start, is over."""
    last, arrive_s = (
        (plan.legs[-1].target, plan.legs[-1].arrive_s) if plan.legs else (plan.route[0], 0.0)
    )
    return arrive_s + plan.rules.stop(last).stay_s


def stays(plan: PlanRecord) -> list[Stay]:
    """The time with each object of the route, the wait before the first leg included."""
    motion = plan.motion
    arrivals_s = [0.0, *(leg.arrive_s for leg in plan.legs)]
    departures_s = [*(leg.depart_s for leg in plan.legs), end_s(plan)]
    return [
        Stay(arrivals_s[k], departures_s[k], partial(motion.states, body), None, body, k)
        for k, body in enumerate(plan.bodies, plan.rules.begins_on_orbit)
    ]


def coasts(plan: PlanRecord, index: int, *, smooth: bool = False) -> list[Span]:
    """The arcs of one leg. Only if `smooth` does each thrust arc have a span of its own."""
    path = flown_arcs(plan, index)
    parts = [part for arc in path for part in arc.parts()] if smooth else path
    return [Span(arc.start_s, arc.end_s, arc.states, index) for arc in parts]


def end_names(plan: PlanRecord, index: int, *, labels: bool = False) -> tuple[str, str]:
    """What a leg leaves and reaches: an object's id or label, or else which orbit it is."""
    origin, target = (body and (body.label if labels else body.id) for body in plan.ends(index))
    return (
        origin or ("start orbit" if plan.rules.start_orbit else "start state"),
        target or ("end orbit" if plan.rules.end else "tow orbit"),
    )


def end_states(plan: PlanRecord, index: int) -> tuple[Floats, Floats]:
    """The state that a leg leaves, and the one that it must reach, or else does reach."""
    motion, leg, (origin, target) = plan.motion, plan.legs[index], plan.ends(index)
    return (
        motion.state(origin, leg.depart_s) if origin else flown_arcs(plan, index)[0].state,
        motion.state(target, leg.arrive_s) if target else flown_arcs(plan, index)[-1].end_state,
    )


def spans(plan: PlanRecord, *, smooth: bool = False) -> Iterator[Span]:
    """The whole mission in order."""
    by_number = {stay.number: stay for stay in stays(plan)}
    for index in range(len(plan.legs) + 1):
        if index in by_number:
            yield by_number[index]
        if index < len(plan.legs):
            yield from coasts(plan, index, smooth=smooth)


def burn_parts_km_s(plan: PlanRecord, index: int) -> Floats:
    """Radial, along-track and cross-track parts of a leg's burns, in the orbit before each."""
    pairs = zip(flown_arcs(plan, index), plan.legs[index].burns, strict=False)
    parts_km_s = [inertial_to_rtn(arc.end_state) @ burn.dv_km_s for arc, burn in pairs]
    return np.array(parts_km_s).reshape(-1, 3)


def flown_arcs(plan: PlanRecord, index: int) -> list[Arc]:
    return _arcs(plan.motion, plan.ends(index)[0], plan.legs[index])
