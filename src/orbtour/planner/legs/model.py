"""All that the default method knows about a leg: an estimate, a rough cost and a design.

A leg is some changes of orbit, then a rendezvous. The changes are a tow, a climb from a low orbit,
or the way to an end orbit; a leg between two plain targets has none. An origin of None is the
start orbit or state, and a target of None is the end orbit, which needs no rendezvous.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from orbtour.analysis.drag import drag_km_s, drag_track, leg_drag_km_s
from orbtour.analysis.orbit_rules import low_flight_faults
from orbtour.analysis.trajectory import arcs
from orbtour.analysis.verify import LONG_FLIGHT_TURNS, flight_faults, flown
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.plan import Leg
from orbtour.mission.rules import Rules
from orbtour.mission.service import Release
from orbtour.planner.legs.steps import LegSteps, burns_of
from orbtour.runtime.kernels import Floats, Ints, Singles
from orbtour.transfers.coplanar.designer import CoplanarDesigner
from orbtour.transfers.estimates.apsides import MeanPath
from orbtour.transfers.estimates.base import ENOUGH_BURNS, NO_LEG_KM_S, Estimate
from orbtour.transfers.estimates.deep_space import DeepSpaceEstimate
from orbtour.transfers.estimates.drift import DriftEstimate
from orbtour.transfers.estimates.far_way import EitherWayEstimate, is_long
from orbtour.transfers.estimates.few_burns import has_short_legs, with_burns
from orbtour.transfers.estimates.phasing import PhasingEstimate
from orbtour.transfers.impulsive.designer import Designer
from orbtour.transfers.launch import aimed_mean, launch_state
from orbtour.transfers.orbit_change import Climb, FlownPath, OrbitChanges

_LONG_LEG = 3  # times the mean: few legs of a good tour are longer


class Track(NamedTuple):
    """One end of many legs. The first axes run over times, or over objects and then times."""

    t_s: Floats
    mean: Floats
    spent_km_s: Floats  # on the changes of orbit before a departure
    rows: Floats  # the estimate's
    drag: Floats
    burns: Floats  # that the rendezvous from here may have; no column if they are enough


@dataclass(frozen=True)
class LegModel:
    """The legs of one mission. It pickles, so any worker can use it."""

    motion: Motion
    rules: Rules
    estimate: Estimate
    designer: Designer
    changes: OrbitChanges
    steps: LegSteps
    scans_pairs: bool = field(default=False, kw_only=True)  # to estimate a leg of two burns

    longest_turns: ClassVar[int] = LONG_FLIGHT_TURNS  # of a leg
    finest_span_turns: ClassVar[float] = 0.008  # by which it pays to move an epoch
    gains_by_waiting: ClassVar[bool] = True  # before it departs, if its designer does

    @classmethod
    def of(cls, motion: Motion, rules: Rules, bodies: Sequence[Body] = ()) -> "LegModel":
        """Choose the estimate and the designer that suit these orbits."""
        steps = LegSteps(rules, oblate=bool(motion.zonals.j2))
        floor_km = steps.usual_floor_km
        leg_s = _leg_s(rules, min(_LONG_LEG, max(rules.legs, 1)))
        drift = EitherWayEstimate if is_long(bodies, motion.zonals, leg_s) else DriftEstimate
        estimate: Estimate = drift(motion.zonals, floor_km)
        kind = CoplanarDesigner if motion.ephemeris.is_coplanar else Designer
        ellipses = rules.start_state or (rules.tow and rules.tow.shape == "perigee")
        if motion.ephemeris.is_coplanar and not ellipses:
            estimate = PhasingEstimate(floor_km)
        if motion.forces.epoch and 2 * sum(body.is_high for body in bodies) >= len(bodies):
            estimate = DeepSpaceEstimate(motion.forces.epoch)
        scans_pairs = bool(rules.max_burns) and has_short_legs(bodies, _leg_s(rules) - rules.stay_s)
        designer = kind(motion, rules.min_radius_km, rules.max_burns)
        return cls(
            motion, rules, estimate, designer, OrbitChanges(motion), steps, scans_pairs=scans_pairs
        )

    def reaching(self, target: Body | None, t_s: Floats) -> Track:
        """Arrivals. None gives the start orbit or state, if only to find its neighbours."""
        return self.track(MeanPath(t_s, self._mean(target, t_s), np.zeros(len(t_s))))

    def leaving(self, origin: Body | None, t_s: Floats) -> Track:
        """Where the rendezvous begins, for departures at these times."""
        mean = self._mean(origin, t_s)
        return self.track(
            self._changes(origin).estimated(t_s, mean, self.steps.before_rendezvous(origin)), origin
        )

    def track(self, path: MeanPath, origin: Body | None = None) -> Track:
        """`origin` matters only to departures."""
        drag, ballistic_kg_m2 = np.empty((len(path.t_s), 0)), self.rules.ballistic_kg_m2
        if ballistic_kg_m2:
            drag = drag_track(path.mean, self.motion.zonals, ballistic_kg_m2)
        burns = np.empty((len(path.t_s), 0))
        if self._is_short_of_burns:
            burns = np.full((len(path.t_s), 1), float(self.steps.burns_left(origin)))
        return Track(*path, self.estimate.track(path.t_s, path.mean), drag, burns)

    def costs_km_s(
        self, leaving: Track, at: Any, reaching: Track, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        """At [n, m], the estimate from `leaving[at][n]` to `reaching[targets[n], firsts[n] + m]`.

        It includes the allowance for drag, so that the search weighs that too.
        """
        rows = leaving.rows[at]
        if self._is_short_of_burns:
            costs_km_s, burns = np.empty((len(rows), width), np.float32), leaving.burns[at][:, 0]
            for count in np.unique(burns).tolist():
                own = burns == count
                costs_km_s[own] = with_burns(
                    self.estimate, int(count), self.scans_pairs
                ).costs_km_s(rows[own], reaching.rows, targets[own], firsts[own], width)
        else:
            costs_km_s = self.estimate.costs_km_s(rows, reaching.rows, targets, firsts, width)
        if self.rules.tow or self.rules.begins_on_orbit:
            costs_km_s += np.nan_to_num(leaving.spent_km_s[at])[:, None]
        if self.rules.ballistic_kg_m2:
            last = reaching.t_s.shape[1] - 1
            to = targets[:, None], np.minimum(firsts[:, None] + np.arange(width), last)
            lasts_s = np.maximum(reaching.t_s[to] - leaving.t_s[at][:, None], 0.0)
            costs_km_s += np.nan_to_num(
                leg_drag_km_s(leaving.drag[at][:, None], reaching.drag[to], lasts_s)
            )
        return costs_km_s

    def launch_km_s(self, reaching: Track) -> Singles:
        """The estimate from the start orbit at time zero to each row, aimed at that row."""
        leaving = self.track(self._launched(reaching.mean, reaching.t_s))
        rows = np.arange(len(reaching.t_s))
        each = Track(*(part[:, None] for part in reaching))
        costs_km_s = self.costs_km_s(leaving, rows, each, rows, np.zeros_like(rows), 1)[:, 0]
        return np.where(leaving.t_s < reaching.t_s, costs_km_s, np.float32(NO_LEG_KM_S))

    def closing(self, origin: Body, t_s: Floats) -> MeanPath:
        """The last leg, to an orbit, for departures at these times."""
        return self._changes(origin).estimated(t_s, self._mean(origin, t_s), self.steps.closing)

    def closing_s(self, origin: Body) -> float:
        """The time to keep for that leg."""
        return self.changes.longest_s(origin.a_km, self.steps.closing)

    def tow_km_s(self, body: Body) -> float:
        """The estimate of the part of a leg from this body that is flown with it in tow."""
        t_s, steps = np.zeros(1), self.steps.tow(body)
        return float(self._changes(body).estimated(t_s, self._mean(body, t_s), steps).spent_km_s[0])

    def estimated_km_s(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> float | None:
        """The estimate of one leg, or None if it takes the leg to be impossible."""
        if target is None:
            cost_km_s = self.rough_km_s(origin, target, depart_s, arrive_s)
        else:
            reaching = self.reaching(target, np.array([arrive_s], np.float64))
            zero = np.zeros(1, np.int64)
            leaving = self.track(self._prelude(origin, reaching.mean, depart_s, arrive_s), origin)
            only = Track(*(part[None] for part in reaching))
            cost_km_s = float(self.costs_km_s(leaving, zero, only, zero, zero, 1)[0, 0])
        return cost_km_s if cost_km_s < NO_LEG_KM_S else None

    def rough_km_s(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> float:
        """The cost of a design in mean elements, which takes milliseconds; infinite if none."""
        if target is None:
            assert origin is not None
            if depart_s + self.closing_s(origin) > arrive_s + 1e-5:
                return math.inf
            return float(self.closing(origin, np.array([depart_s])).spent_km_s[0])
        ballistic_kg_m2 = self.rules.ballistic_kg_m2
        if origin and self._is_plain(origin) and not ballistic_kg_m2:
            return self.designer.cost_km_s(origin, target, depart_s, arrive_s)
        goal = self._mean(target, np.array([arrive_s]))
        [ready_s], start, [cost_km_s] = self._prelude(origin, goal, depart_s, arrive_s)
        if not ready_s < arrive_s:
            return math.inf
        if ballistic_kg_m2:
            ends = (drag_track(mean, self.motion.zonals, ballistic_kg_m2) for mean in (start, goal))
            cost_km_s += leg_drag_km_s(next(ends), next(ends), arrive_s - ready_s)[0]
        rest_km_s = self._rough_rendezvous_km_s(origin, start[0], goal[0], ready_s, arrive_s)
        return float(cost_km_s + rest_km_s)

    def design(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> Leg | None:
        """A leg that the verifier passes, or None. One to an orbit ends as soon as it can."""
        if origin and target and self._is_plain(origin):
            leg = self.designer.design(origin, target, depart_s, arrive_s)
        else:
            leg = self._composed(origin, target, depart_s, arrive_s)
        if leg is None or any(flight_faults(flown(leg, origin, target, self.motion), self.rules)):
            return None
        if any(low_flight_faults(leg, origin, self.motion, self.rules)):
            return None
        if self.rules.ballistic_kg_m2:
            path = arcs(self.motion, origin, leg)
            leg = replace(leg, drag_km_s=drag_km_s(path, self.rules.ballistic_kg_m2))
        return replace(
            leg, estimate_km_s=self.without_drag.estimated_km_s(origin, target, depart_s, arrive_s)
        )

    @property
    def without_drag(self) -> "LegModel":
        """The model whose costs are of flown ΔV alone."""
        return replace(self, rules=replace(self.rules, ballistic_kg_m2=None))

    @cached_property
    def fewest_burns_left(self) -> int:
        """For any rendezvous of the mission, as far as an estimate tells them apart."""
        return min(self.steps.usual_burns_left, self.steps.burns_left(None))

    @cached_property
    def _is_short_of_burns(self) -> bool:
        return self.fewest_burns_left < ENOUGH_BURNS

    def _composed(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> Leg | None:
        rules, steps = (
            self.rules,
            self.steps.before_rendezvous(origin) if target else self.steps.closing,
        )
        state = (
            self.motion.state(origin, depart_s) if origin else self._start_state(target, arrive_s)
        )
        path, release, changes = FlownPath(depart_s, state), None, self._changes(origin)
        if origin and rules.tows(origin.id):
            path, steps = changes.flown(path, steps[:1]), steps[1:]
            release = Release(path.t_s, rules.stop(origin.id).mass_kg)
        path = changes.flown(path, steps)
        if not (path.t_s < arrive_s if target else path.t_s <= arrive_s):
            return None
        leg = Leg(
            origin.id if origin else None, target.id if target else None, depart_s,
            arrive_s if target else path.t_s, path.burns, release=release,
            start_state=None if origin else tuple(state.tolist()), thrust_arcs=path.thrust_arcs,
        )  # fmt: skip
        return self._met(leg, origin, path, self.motion.state(target, arrive_s)) if target else leg

    def _met(self, leg: Leg, origin: Body | None, path: FlownPath, goal: Floats) -> Leg | None:
        """The leg with a rendezvous added, from the end of its changes of orbit."""
        designer = self._designer_after(origin, len(leg.burns))
        found = designer and designer.rendezvous(path.state, goal, path.t_s, leg.arrive_s)
        if not found:
            return None
        # A primer vector of the rendezvous says nothing of the burns before it.
        return replace(
            leg, burns=leg.burns + found.burns, primer=None if leg.burns else found.primer
        )

    def _rough_rendezvous_km_s(
        self, origin: Body | None, first: Floats, last: Floats, ready_s: float, arrive_s: float
    ) -> float:
        designer = self._designer_after(origin, burns_of(self.steps.before_rendezvous(origin)))
        return designer.rough_km_s(first, last, ready_s, arrive_s) if designer else math.inf

    def _is_plain(self, origin: Body | None) -> bool:
        """Whether the impulsive designer can do a whole leg from here to a target."""
        return origin is not None and not self.rules.tows(origin.id)

    def _changes(self, origin: Body | None) -> OrbitChanges:
        """What makes the changes of orbit on a leg from here."""
        return self.changes

    def _mean(self, body: Body | None, t_s: Floats) -> Floats:
        if body:
            return self.motion.mean_elements(body, t_s)
        if self.rules.start_orbit:
            equator = np.array([[EARTH_RADIUS_KM, 0.0, 0.0, 0.0, 0.0, 0.0]])  # for what is free
            [start] = self._aimed(equator, np.zeros(1))
        else:
            start = self.changes.mean(FlownPath(0.0, np.array(self.rules.start_state)))
        return self.motion.drifted(start, 0.0, t_s)

    def _prelude(
        self, origin: Body | None, goal: Floats, depart_s: float, arrive_s: float
    ) -> MeanPath:
        if origin is None and self.rules.start_orbit:
            return self._launched(goal, np.array([arrive_s], np.float64))
        t_s = np.array([depart_s], np.float64)
        return self._changes(origin).estimated(
            t_s, self._mean(origin, t_s), self.steps.before_rendezvous(origin)
        )

    def _launched(self, goals: Floats, arrive_s: Floats) -> MeanPath:
        return self.changes.estimated(
            np.zeros(len(goals)), self._aimed(goals, arrive_s), self.steps.before_rendezvous(None)
        )

    def _aimed(self, goals: Floats, arrive_s: Floats) -> Floats:
        orbit = self.rules.start_orbit
        assert orbit is not None
        climbs_km = [
            step.altitude_km
            for step in self.steps.before_rendezvous(None)
            if isinstance(step, Climb)
        ]
        return aimed_mean(
            orbit, self.motion.zonals, max([orbit.altitude_km, *climbs_km]), goals, arrive_s
        )

    def _start_state(self, target: Body | None, arrive_s: float) -> Floats:
        if self.rules.start_orbit is None:
            return np.array(self.rules.start_state)
        t_s = np.array([arrive_s], np.float64)
        [mean] = self._aimed(self._mean(target, t_s), t_s)
        return launch_state(self.rules.start_orbit, mean, self.changes)

    def _designer_after(self, origin: Body | None, burns: int) -> Designer | None:
        """The designer of a rendezvous that follows some burns. None if they leave too few."""
        left = self.rules.max_burns and self.rules.max_burns - burns
        if left is not None and left < 2:
            return None
        return replace(self.designer, min_radius_km=self.steps.floor_km(origin), max_burns=left)


def _leg_s(rules: Rules, mean_legs: int = 1) -> float:
    """How long so many mean legs last, or the longest leg allowed."""
    return min(mean_legs * rules.duration_s / max(rules.legs, 1), rules.max_leg_s or math.inf)
