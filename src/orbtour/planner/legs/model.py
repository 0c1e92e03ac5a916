"""All that the default method knows about a leg: an estimate, a rough cost and a design.

A leg is some changes of orbit, then a rendezvous. The changes are a tow, a climb from a low orbit,
or the way to an end orbit; a leg between two plain targets has none. An origin of None is the
start orbit or state, and a target of None is the end orbit, which needs no rendezvous.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from orbtour.analysis.drag import chaser_air, drag_km_s, drag_track, leg_drag_km_s
from orbtour.analysis.falling_object import FallingObject
from orbtour.analysis.orbit_rules import low_flight_faults
from orbtour.analysis.propulsion.base import LONG_FLIGHT_TURNS
from orbtour.analysis.trajectory import arcs
from orbtour.analysis.verify import flight_faults, flown
from orbtour.astro.constants import EARTH_RADIUS_KM
from orbtour.dynamics.atmosphere.chaser_air import ChaserAir
from orbtour.dynamics.ephemerides.body import Body
from orbtour.dynamics.motion import Motion
from orbtour.mission.masses import Manoeuvre
from orbtour.mission.plan import Leg
from orbtour.mission.rules import Rules
from orbtour.planner.legs.lifetime_changes import LifetimeChanges
from orbtour.planner.legs.reentry_dates import KnownDates, ReentryDates
from orbtour.planner.legs.steps import RENDEZVOUS_BURNS, LegSteps, burns_of
from orbtour.runtime.kernels import Floats, Ints, Singles
from orbtour.transfers.coplanar.designer import CoplanarDesigner
from orbtour.transfers.estimates.apsides import MeanPath, apsides_km
from orbtour.transfers.estimates.base import ENOUGH_BURNS, NO_LEG_KM_S, Estimate
from orbtour.transfers.estimates.deep_space import DeepSpaceEstimate
from orbtour.transfers.estimates.drift import DriftEstimate
from orbtour.transfers.estimates.far_way import EitherWayEstimate, is_long
from orbtour.transfers.estimates.few_burns import has_short_legs, with_burns
from orbtour.transfers.estimates.phasing import PhasingEstimate
from orbtour.transfers.impulsive.designer import Designer
from orbtour.transfers.launch import aimed_mean, launch_state
from orbtour.transfers.orbit_change import Climb, FlownPath, OrbitChanges, is_reentry

# Few legs of a good tour last longer than this many times the mean.
_LONG_LEG_IN_MEAN_LEGS = 3
_ROUNDING_S = 1e-5


class LegEnds(NamedTuple):
    """One end of many legs. The first axes run over times, or over objects and then times."""

    t_s: Floats
    mean: Floats  # The chaser's mean elements.
    spent_km_s: Floats  # What the changes of orbit before a departure cost.
    rows: Floats  # What the estimate has worked out beforehand.
    drag: Floats  # Rows of `drag_track`. There is no column if no allowance is made for drag.
    burns: Floats  # How many the rendezvous may have. There is no column if all have enough.


@dataclass(frozen=True)
class LegModel:
    """The legs of one mission, flown with impulses. It pickles, so any worker can use it."""

    motion: Motion
    rules: Rules
    estimate: Estimate
    designer: Designer
    changes: OrbitChanges
    steps: LegSteps
    scans_pairs: bool = field(default=False, kw_only=True)
    """Whether a leg of two burns is estimated by a scan over the times of both."""

    longest_turns: ClassVar[int] = LONG_FLIGHT_TURNS
    """The most revolutions that a leg may last."""
    finest_span_turns: ClassVar[float] = 0.016
    """The least share of a revolution by which it pays to move an epoch."""
    gains_by_waiting: ClassVar[bool] = True
    """Whether a later departure can make a leg cheaper, if its designer says so too."""

    @classmethod
    def of(cls, motion: Motion, rules: Rules, bodies: Sequence[Body] = ()) -> "LegModel":
        """Choose the estimate and the designer that suit these orbits."""
        steps = LegSteps(rules, oblate=bool(motion.zonals.j2))
        designer_class = CoplanarDesigner if motion.ephemeris.is_coplanar else Designer
        mean_flight_s = _leg_s(rules, mean_legs=1) - rules.stay_s
        return cls(
            motion=motion,
            rules=rules,
            estimate=_estimate_for(motion, steps, bodies),
            designer=designer_class(motion, rules.min_radius_km, rules.max_burns),
            changes=OrbitChanges(motion, lingers_above_km=steps.lingers_above_km),
            steps=steps,
            scans_pairs=bool(rules.max_burns) and has_short_legs(bodies, mean_flight_s),
        )

    # What the search asks, to choose how much work it does and where.

    @property
    def designer_name(self) -> str:
        """The class that designs a rendezvous, for the log."""
        return type(self.designer).__name__

    @property
    def relative_cost(self) -> float:
        """The time that it takes to estimate a leg, as a multiple of a table look-up's."""
        return self.estimate.relative_cost

    @property
    def is_smooth(self) -> bool:
        """Whether more time never makes a leg dearer, as between circles in one plane."""
        return self.motion.ephemeris.is_coplanar

    @property
    def favours_short_legs(self) -> bool:
        """Whether a long leg can cost far more than a short one.

        In high orbit, the Sun and the Moon turn the chaser's plane away from its target's.
        """
        return self.motion.forces.is_for_high_orbits or self.has_deep_space_estimate

    @property
    def has_deep_space_estimate(self) -> bool:
        """Whether most objects are high, so that legs are estimated as high ones."""
        return isinstance(self.estimate, DeepSpaceEstimate)

    @cached_property
    def fewest_burns_left(self) -> int:
        """The fewest burns that any rendezvous may have, up to as many as make a difference."""
        return min(self.steps.usual_burns_left, self.steps.burns_left(None))

    @property
    def without_drag(self) -> "LegModel":
        """The model whose costs are of flown ΔV alone."""
        return replace(self, rules=replace(self.rules, ballistic_kg_m2=None))

    def gains_by_staying(self, origin: Body) -> bool:
        """Whether a leg from here can be much cheaper if it begins weeks later."""
        if self._tows_to_reentry(origin) and self._tow_dates(origin).depends_on_date:
            return True
        return self.favours_short_legs

    @cached_property
    def closes_with_reentry(self) -> bool:
        """Whether the last leg aims a fall. It may then begin later than it is asked to."""
        return any(map(is_reentry, self.steps.closing))

    # Estimates of many legs at once.

    def reaching(self, target: Body | None, t_s: Floats) -> LegEnds:
        """Arrivals. None gives the start orbit or state, if only to find its neighbours."""
        return self.ends(MeanPath(t_s, self._mean(target, t_s), np.zeros(len(t_s))))

    def leaving(self, origin: Body | None, t_s: Floats) -> LegEnds:
        """Where the rendezvous begins, for departures at these times."""
        return self.ends(self._after_steps(origin, t_s), origin)

    def ends(self, path: MeanPath, origin: Body | None = None) -> LegEnds:
        """What the estimate needs of these orbits. The origin matters only to departures."""
        count = len(path.t_s)
        drag = np.empty((count, 0))
        if self.rules.ballistic_kg_m2:
            drag = self._drag_track(path.mean, path.t_s)
        burns = np.empty((count, 0))
        if self._is_short_of_burns:
            burns = np.full((count, 1), float(self.steps.burns_left(origin)))
        return LegEnds(
            t_s=path.t_s,
            mean=path.mean,
            spent_km_s=path.spent_km_s,
            rows=self.estimate.track(path.t_s, path.mean),
            drag=drag,
            burns=burns,
        )

    def costs_km_s(
        self, leaving: LegEnds, at: Any, reaching: LegEnds, targets: Ints, firsts: Ints, width: int
    ) -> Singles:
        """At [n, m], the estimate from `leaving[at][n]` to `reaching[targets[n], firsts[n] + m]`.

        It includes the allowance for drag, so that the search weighs that too.
        """
        rows = leaving.rows[at]
        if self._is_short_of_burns:
            costs_km_s = np.empty((len(rows), width), np.float32)
            burns = leaving.burns[at][:, 0]
            for count in np.unique(burns).tolist():
                chosen = burns == count
                estimate = with_burns(self.estimate, int(count), self.scans_pairs)
                costs_km_s[chosen] = estimate.costs_km_s(
                    rows[chosen], reaching.rows, targets[chosen], firsts[chosen], width
                )
        else:
            costs_km_s = self.estimate.costs_km_s(rows, reaching.rows, targets, firsts, width)

        if self.steps.may_precede_rendezvous:
            costs_km_s += np.nan_to_num(leaving.spent_km_s[at])[:, None]
        if self.rules.ballistic_kg_m2:
            last_column = reaching.t_s.shape[1] - 1
            columns = np.minimum(firsts[:, None] + np.arange(width), last_column)
            arrivals = (targets[:, None], columns)
            flights_s = np.maximum(reaching.t_s[arrivals] - leaving.t_s[at][:, None], 0.0)
            drags_km_s = leg_drag_km_s(
                self._air, leaving.drag[at][:, None], reaching.drag[arrivals], flights_s
            )
            costs_km_s += np.nan_to_num(drags_km_s)
        return costs_km_s

    def launch_km_s(self, reaching: LegEnds) -> Singles:
        """The estimate from the start orbit at time zero to each row, aimed at that row."""
        leaving = self.ends(self._launched(reaching.mean, reaching.t_s))
        rows = np.arange(len(reaching.t_s))
        # Each row has a launch of its own, so it stands as an object with one time of arrival.
        arrivals = LegEnds(*(part[:, None] for part in reaching))
        costs_km_s = self.costs_km_s(
            leaving, at=rows, reaching=arrivals, targets=rows, firsts=np.zeros_like(rows), width=1
        )
        return np.where(leaving.t_s < reaching.t_s, costs_km_s[:, 0], np.float32(NO_LEG_KM_S))

    def closing(self, origin: Body, t_s: Floats) -> MeanPath:
        """The last leg, to an orbit, for departures at these times."""
        changes = self._with_lifetimes(self._closing_changes(origin), origin)
        return changes.estimated(t_s, self._mean(origin, t_s), self.steps.closing)

    # One leg: its estimate, its rough cost and its design.

    def closing_s(self, origin: Body) -> float:
        """The time to keep for a last leg from here to an orbit."""
        usual_s = self.changes.longest_s(origin.a_km, self.steps.closing)
        if self.closes_with_reentry:
            return self._closing_dates(origin).longest_s(usual_s)
        return usual_s

    @property
    def has_dated_tows(self) -> bool:
        """Whether the cost of a tow depends much on its date."""
        return bool(self.rules.tow and self.rules.tow.lifetime_years)

    def tow_km_s(self, origin: Body | None, depart_s: float | None = None) -> float:
        """The estimate of the part of a leg that is flown with its origin attached, if any.

        Without a date, it is that of a usual one.
        """
        steps = self.steps.service(origin).orbit_changes
        if not steps:
            return 0.0
        if origin and self._tows_to_reentry(origin):
            return float(np.nan_to_num(self._tow_dates(origin).least_km_s))
        if depart_s is None:
            depart_s = 0.5 * self.rules.duration_s if self.has_dated_tows else 0.0
        tow_km_s = float(self._towed(origin, np.array([depart_s], np.float64)).spent_km_s[0])
        if self.has_last_arcs and math.isnan(tow_km_s):
            return 0.0  # The engine cannot make it, and the cost of its leg says so already.
        return tow_km_s

    def estimated_km_s(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> float | None:
        """The estimate of one leg, or None if it takes the leg to be impossible."""
        if target is None:
            cost_km_s = self.rough_km_s(origin, target, depart_s, arrive_s)
        else:
            reaching = self.reaching(target, np.array([arrive_s], np.float64))
            path = self._rendezvous_start(origin, reaching.mean, depart_s, arrive_s)
            one_object = LegEnds(*(part[None] for part in reaching))
            zero = np.zeros(1, np.int64)
            costs_km_s = self.costs_km_s(
                leaving=self.ends(path, origin),
                at=zero,
                reaching=one_object,
                targets=zero,
                firsts=zero,
                width=1,
            )
            cost_km_s = float(costs_km_s[0, 0])
        return cost_km_s if cost_km_s < NO_LEG_KM_S else None

    def rough_km_s(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> float:
        """The cost of a design in mean elements, which takes milliseconds; infinite if none."""
        if target is None:
            assert origin is not None
            begin_s = self.closing_departure_s(origin, depart_s, arrive_s)
            if begin_s is None:
                return math.inf
            closing_km_s = float(self.closing(origin, np.array([begin_s])).spent_km_s[0])
            return math.inf if math.isnan(closing_km_s) else closing_km_s

        ballistic_kg_m2 = self.rules.ballistic_kg_m2
        if origin and self._is_rendezvous_only(origin) and not ballistic_kg_m2:
            return self.designer.cost_km_s(origin, target, depart_s, arrive_s)

        goal = self._mean(target, np.array([arrive_s]))
        start = self._rendezvous_start(origin, goal, depart_s, arrive_s)
        ready_s = start.t_s[0]
        if not ready_s < arrive_s:
            return math.inf
        cost_km_s = start.spent_km_s[0]
        if ballistic_kg_m2:
            start_drag = self._drag_track(start.mean, start.t_s)
            goal_drag = self._drag_track(goal, np.array([arrive_s], np.float64))
            cost_km_s += leg_drag_km_s(self._air, start_drag, goal_drag, arrive_s - ready_s)[0]
        [perigee_km], _ = apsides_km(start.mean)
        model = self._after_tow_to(float(perigee_km))
        cost_km_s += model._rough_rendezvous_km_s(origin, start.mean[0], goal[0], ready_s, arrive_s)
        return float(cost_km_s)

    def design(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> Leg | None:
        """A leg that the verifier passes, or None. One to an orbit ends as soon as it can."""
        if origin and target is None and self.closes_with_reentry:
            begin_s = self.closing_departure_s(origin, depart_s, arrive_s)
            if begin_s is None:
                return None
            depart_s = begin_s
        if origin and target and self._is_rendezvous_only(origin):
            leg = self.designer.design(origin, target, depart_s, arrive_s)
        else:
            leg = self._design_in_steps(origin, target, depart_s, arrive_s)
        if leg is None:
            return None
        checked = flown(leg, origin, target, self.motion)
        if any(flight_faults(checked, self.rules)):
            return None
        if any(low_flight_faults(checked, origin, self.motion, self.rules)):
            return None
        if self.rules.ballistic_kg_m2:
            path = arcs(self.motion, origin, leg)
            leg = replace(leg, drag_km_s=drag_km_s(self.motion, path, self.rules.ballistic_kg_m2))
        estimate_km_s = self.without_drag.estimated_km_s(origin, target, depart_s, arrive_s)
        return replace(leg, estimate_km_s=estimate_km_s)

    @property
    def has_last_arcs(self) -> bool:
        """Whether the last burn of a re-entry is a thrust arc, for which an engine may be weak."""
        return False

    def makes_last_burn(self, origin: Body) -> bool:
        """Whether the engine is strong enough for a re-entry from this object's orbit."""
        return True

    def second_engine_burns(self, origin: Body | None, is_closing: bool) -> list[Manoeuvre]:
        """The estimate of what a second engine gives on a leg from here, in order."""
        return []

    def why_propulsion_fails(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> str | None:
        """For a leg with no design, the end of a sentence if its propulsion is the cause."""
        return None

    def _with_lifetimes(
        self, changes: OrbitChanges, origin: Body | None
    ) -> OrbitChanges | LifetimeChanges:
        """These changes, with what finds the altitudes of any lifetimes on a leg from here."""
        if origin is None or not self.rules.longest_lifetime_years:
            return changes
        return self._lifetime_changes(changes, origin)

    def _lifetime_changes(self, changes: OrbitChanges, origin: Body) -> LifetimeChanges:
        rules = self.steps.rules  # These keep the chaser's drag, even in a model without drag.
        target = FallingObject.target(self.motion, rules, origin) if self.has_dated_tows else None
        return LifetimeChanges(
            changes=changes,
            rules=rules,
            target=target,
            chaser=FallingObject.chaser(self.motion, rules),
        )

    def _after_tow_to(self, perigee_km: float | None) -> "LegModel":
        """The model for the rest of a leg, whose altitude limit gives way to its own tow alone."""
        if not self.has_dated_tows:
            return self
        return replace(self, steps=self.steps.after_tow_to(perigee_km))

    # A model of another propulsion replaces the next five methods.

    def _is_rendezvous_only(self, origin: Body) -> bool:
        """Whether the impulsive designer can do a whole leg from here to a target."""
        return not self.steps.service(origin).orbit_changes

    def _changes(self, origin: Body | None) -> OrbitChanges:
        """What makes the changes of orbit on a leg from here."""
        return self.changes

    def _design_in_steps(
        self, origin: Body | None, target: Body | None, depart_s: float, arrive_s: float
    ) -> Leg | None:
        """Fly the changes of orbit, and then design any rendezvous from where they end."""
        if origin:
            state = self.motion.state(origin, depart_s)
        else:
            state = self._start_state(target, arrive_s)
        steps = self.steps.before_rendezvous(origin) if target else self.steps.closing
        service = self.steps.service(origin)
        attached_steps = len(service.orbit_changes)

        maker = self._changes(origin) if target else self._closing_changes(origin)
        changes = self._with_lifetimes(maker, origin)
        path = changes.flown(FlownPath(depart_s, state), steps[:attached_steps])
        if not path.t_s < math.inf:
            return None
        release = service.release(path.t_s)
        later_steps = steps[attached_steps:]
        model = self
        if service.may_leave_target and not (path.burns or path.thrust_arcs):
            release = None
            model = self._after_tow_to(None)
            later_steps = [] if target else model.steps.closing
        elif self.has_dated_tows:
            model = self._after_tow_to(self.changes.altitudes_km(path)[0])
        path = changes.flown(path, later_steps)
        is_in_time = path.t_s < arrive_s if target else path.t_s <= arrive_s
        if not is_in_time:
            return None

        leg = Leg(
            origin=origin.id if origin else None,
            target=target.id if target else None,
            depart_s=depart_s,
            arrive_s=arrive_s if target else path.t_s,
            burns=path.burns,
            start_state=None if origin else tuple(state.tolist()),
            release=release,
            thrust_arcs=path.thrust_arcs,
        )
        if target is None:
            return leg
        return model._with_rendezvous(leg, origin, path, self.motion.state(target, arrive_s))

    def _with_rendezvous(
        self, leg: Leg, origin: Body | None, path: FlownPath, goal: Floats
    ) -> Leg | None:
        """The leg with a rendezvous added, from the end of its changes of orbit."""
        designer = self._designer_after(origin, len(leg.burns))
        if designer is None:
            return None
        rendezvous = designer.rendezvous(path.state, goal, path.t_s, leg.arrive_s)
        if not rendezvous:
            return None
        # A primer vector of the rendezvous says nothing of the burns before it.
        primer = None if leg.burns else rendezvous.primer
        return replace(leg, burns=leg.burns + rendezvous.burns, primer=primer)

    def _rough_rendezvous_km_s(
        self, origin: Body | None, start: Floats, goal: Floats, ready_s: float, arrive_s: float
    ) -> float:
        """The rough cost between two rows of mean elements."""
        designer = self._designer_after(origin, burns_of(self.steps.before_rendezvous(origin)))
        if designer is None:
            return math.inf
        return designer.rough_km_s(start, goal, ready_s, arrive_s)

    def _designer_after(self, origin: Body | None, burns: int) -> Designer | None:
        """The designer of a rendezvous that follows some burns. None if they leave too few."""
        burns_left = None
        if self.rules.max_burns is not None:
            burns_left = self.rules.max_burns - burns
            if burns_left < RENDEZVOUS_BURNS:
                return None
        floor_km = self.steps.floor_km(origin)
        return replace(self.designer, min_radius_km=floor_km, max_burns=burns_left)

    def _closing_changes(self, origin: Body | None) -> OrbitChanges:
        """A chaser whose last step is a re-entry falls too, and so needs no time to pull up."""
        changes = self._changes(origin)
        if self.closes_with_reentry and is_reentry(self.steps.closing[-1]):
            return replace(changes, pulls_up=False)
        return changes

    def closing_departure_s(self, origin: Body, depart_s: float, end_s: float) -> float | None:
        """When a last leg begins, if it may from `depart_s` on. None if it cannot end in time."""
        reserve_s = self.closing_s(origin)
        if self.closes_with_reentry:
            return self._closing_dates(origin).best_departure_s(depart_s, end_s, reserve_s)
        if depart_s + reserve_s > end_s + _ROUNDING_S:
            return None
        return depart_s

    def _towed(self, origin: Body | None, t_s: Floats) -> MeanPath:
        """Where the steps with the origin attached end, for departures at these times."""
        steps = self.steps.service(origin).orbit_changes
        changes = self._with_lifetimes(self._changes(origin), origin)
        return changes.estimated(t_s, self._mean(origin, t_s), steps)

    def _tows_to_reentry(self, origin: Body) -> bool:
        return any(map(is_reentry, self.steps.service(origin).orbit_changes))

    def _tow_dates(self, origin: Body) -> ReentryDates:
        dates = ReentryDates(partial(self._towed, origin), self.rules.duration_s)
        return self._known_dates.setdefault(("tow", origin.id), dates)

    def _closing_dates(self, origin: Body) -> ReentryDates:
        dates = ReentryDates(partial(self.closing, origin), self.rules.duration_s)
        return self._known_dates.setdefault(("closing", origin.id), dates)

    @cached_property
    def _known_dates(self) -> KnownDates:
        return KnownDates()

    @cached_property
    def _is_short_of_burns(self) -> bool:
        return self.fewest_burns_left < ENOUGH_BURNS

    @cached_property
    def _air(self) -> ChaserAir:
        return chaser_air(self.motion, self.rules.duration_s)

    def _drag_track(self, mean: Floats, t_s: Floats) -> Floats:
        assert self.rules.ballistic_kg_m2 is not None
        return drag_track(self._air, mean, t_s, self.motion.zonals, self.rules.ballistic_kg_m2)

    def _mean(self, body: Body | None, t_s: Floats) -> Floats:
        """The mean elements of an object, or for None of the start orbit or state.

        Those for a single time, and so those of every design, are exact.
        """
        if body:
            return self.motion.estimated_elements(body, t_s)
        if self.rules.start_orbit:
            # With no target to aim at, the angles that the rules leave free are the equator's.
            equator = np.array([[EARTH_RADIUS_KM, 0.0, 0.0, 0.0, 0.0, 0.0]])
            [start] = self._aimed_start_orbits(equator, np.zeros(1))
        else:
            start = self.changes.mean(FlownPath(0.0, np.array(self.rules.start_state)))
        return self.motion.drifted(start, 0.0, t_s)

    def _after_steps(self, origin: Body | None, depart_s: Floats) -> MeanPath:
        """Where the steps before a rendezvous end, for departures at these times."""
        mean = self._mean(origin, depart_s)
        changes = self._with_lifetimes(self._changes(origin), origin)
        return changes.estimated(depart_s, mean, self.steps.before_rendezvous(origin))

    def _rendezvous_start(
        self, origin: Body | None, goal: Floats, depart_s: float, arrive_s: float
    ) -> MeanPath:
        """The same for one leg, whose start orbit, if it has one, is aimed at its goal."""
        if origin is None and self.rules.start_orbit:
            return self._launched(goal, np.array([arrive_s], np.float64))
        return self._after_steps(origin, np.array([depart_s], np.float64))

    def _launched(self, goals: Floats, arrive_s: Floats) -> MeanPath:
        """Where the steps from the start orbit end, if that is aimed at each goal in turn."""
        starts = self._aimed_start_orbits(goals, arrive_s)
        steps = self.steps.before_rendezvous(None)
        return self.changes.estimated(np.zeros(len(goals)), starts, steps)

    def _aimed_start_orbits(self, goals: Floats, arrive_s: Floats) -> Floats:
        """The mean elements of the start orbit that suits each goal."""
        orbit = self.rules.start_orbit
        assert orbit is not None
        waiting_km = orbit.altitude_km
        for step in self.steps.before_rendezvous(None):
            if isinstance(step, Climb):
                waiting_km = max(waiting_km, step.altitude_km)
        return aimed_mean(orbit, self.motion.zonals, waiting_km, goals, arrive_s)

    def _start_state(self, target: Body | None, arrive_s: float) -> Floats:
        """The chaser's state at time zero, where it does not start at an object."""
        if self.rules.start_orbit is None:
            return np.array(self.rules.start_state)
        t_s = np.array([arrive_s], np.float64)
        [mean] = self._aimed_start_orbits(self._mean(target, t_s), t_s)
        return launch_state(self.rules.start_orbit, mean, self.changes)


def _estimate_for(motion: Motion, steps: LegSteps, bodies: Sequence[Body]) -> Estimate:
    forces = motion.forces
    if bodies:
        is_mostly_high = 2 * sum(body.is_high for body in bodies) >= len(bodies)
    else:
        is_mostly_high = forces.is_for_high_orbits
    if forces.has_third_bodies and is_mostly_high:
        return DeepSpaceEstimate(forces)
    if motion.ephemeris.is_coplanar and not steps.has_elliptic_departures:
        return PhasingEstimate(steps.usual_floor_km)
    rules = steps.rules
    long_leg_s = _leg_s(rules, mean_legs=min(_LONG_LEG_IN_MEAN_LEGS, max(rules.legs, 1)))
    sun_epoch = forces.epoch if forces.has_closed_form_average else None
    if is_long(bodies, motion.zonals, long_leg_s):
        return EitherWayEstimate(motion.zonals, steps.usual_floor_km, sun_epoch=sun_epoch)
    return DriftEstimate(motion.zonals, steps.usual_floor_km, sun_epoch=sun_epoch)


def _leg_s(rules: Rules, mean_legs: int) -> float:
    """How long so many mean legs last, or the longest leg allowed."""
    return min(mean_legs * rules.duration_s / max(rules.legs, 1), rules.max_leg_s or math.inf)
