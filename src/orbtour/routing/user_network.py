"""A user's problem as the engine sees it: numbered sites, steps of time, and costs of about one.

Arrivals lie on the steps, but departures need not. Between two arrivals the vehicle waits and then
flies, and the engine is told only the cost of the best such flight.
"""

import math
from collections.abc import Callable

import numpy as np

from orbtour.routing.itinerary import Itinerary
from orbtour.routing.network import NO_LEG, Durations, Layout
from orbtour.routing.schedule import Route
from orbtour.routing.tuning import TUNING
from orbtour.routing.user_problem import ROUNDING, UserProblem
from orbtour.routing.user_scales import Scales
from orbtour.runtime.kernels import Floats, Ints, Singles

# A route of only the dearest legs costs this much, so it is not taken to have an impossible one.
_DEAREST_ROUTE = 0.4 * NO_LEG


class OutOfTimeError(Exception):
    """The time limit came while legs were being costed. A slow function can make that take long."""


class UserNetwork:
    """The legs among some of a problem's targets, with about so many steps in a mean leg.

    `members` holds the place of each target. Once `is_late()`, costs raise OutOfTimeError.
    """

    def __init__(
        self,
        problem: UserProblem,
        scales: Scales,
        steps_per_leg: float,
        members: Ints,
        is_late: Callable[[], bool],
    ) -> None:
        self.members = members
        self.layout = layout = _layout(problem, scales, steps_per_leg, len(members))
        self._problem = problem
        self._is_late = is_late
        self._dearest_leg = TUNING.dearest_leg * scales.leg_cost
        # The beginning and the finish stand for the start. Without one, their legs are not costed.
        self._places = np.append(members, [problem.start or 0] * 2)
        self._is_reached = np.zeros((layout.sites, layout.last + 1), bool)

        self._flights = _flights(problem, layout)
        durations = np.arange(layout.middle_leg.shortest, layout.middle_leg.longest + 1)
        longest_wait = _in_steps(problem.max_wait, layout.step)
        firsts = np.searchsorted(self._flights, durations - longest_wait)
        stops = np.searchsorted(self._flights, durations, side="right")
        # For each duration of a leg, these are the flights that leave a wait within its limits.
        self._allowed_flights = list(map(slice, firsts.tolist(), stops.tolist()))

    @property
    def windows(self) -> tuple[Ints, Ints]:
        """They span the possible legs that have been costed, since a function tells no others."""
        is_reached = self._is_reached[: self.layout.targets]
        return is_reached.argmax(axis=1), self.layout.last - is_reached[:, ::-1].argmax(axis=1)

    @property
    def unreached(self) -> list[int]:
        """The places at which no possible leg has been seen to end."""
        layout = self.layout
        sites = list(range(layout.targets))
        if self._problem.returns:
            sites.append(layout.finish)
        return [int(self._places[site]) for site in sites if not self._is_reached[site].any()]

    def costs(self, origins: Ints, targets: Ints, steps: range) -> Singles:
        layout = self.layout
        if targets[0] == layout.finish and not self._problem.returns:
            return np.zeros((len(origins), len(steps), 1), np.float32)
        if origins[0] != layout.beginning:
            return self._legs(origins, targets, steps)

        # A route begins at step 0 only.
        width = layout.first_leg.longest - layout.first_leg.shortest + 1
        costs = np.full((len(origins), len(steps), width), NO_LEG, np.float32)
        if steps.start == 0 and self._problem.start is None:
            costs[:, 0] = 0.0
            self._is_reached[targets, 0] = True
        elif steps.start == 0:
            costs[:, :1] = self._legs(origins, targets, range(1))
        return costs

    def nearest(self, steps: range, count: int) -> Ints:
        """Judge every pair by a short and a long flight, at a time in about every fourth leg."""
        layout = self.layout
        usual_flights = self._flights[self._flights <= max(2 * layout.pace, self._flights[0])]
        flights = np.quantile(usual_flights, [1 / 3, 1.0])
        periods = np.array_split(steps, math.ceil(len(steps) / (4 * layout.pace)))
        least = np.full((layout.targets, layout.targets), np.inf)
        for period in periods:
            for flight in flights:
                arrival = np.array(min(period.mean() + flight, layout.last))
                costs = self._flown(self.members[:, None], self.members, arrival, flight)
                np.minimum(least, costs + self._price_of(flight), out=least)
        # A target that is dear from everywhere would otherwise be nobody's neighbour.
        if self._problem.visits == layout.targets:
            least -= np.nan_to_num(least.min(axis=0), posinf=0.0)
        return np.argpartition(least, count - 1)[:, :count]

    def itinerary(self, route: Route) -> Itinerary:
        """Return a timetable's route, with the departures that gave it its cost."""
        problem = self._problem
        layout = self.layout
        order = problem.with_ends(self.members[list(route.order)].tolist())
        times = list(route.arrivals)
        if problem.start is not None:
            times.insert(0, 0.0)
        if problem.returns:
            times.append(route.end)
        steps = layout.nearest_steps(times)

        departures = []
        for leg, extra in enumerate(np.diff(steps) - layout.middle_leg.shortest):
            # The longest flight comes first, so that the vehicle waits only if that pays.
            flights = self._flights[self._allowed_flights[extra]][::-1]
            trials = self._times(steps[leg + 1] - flights)
            costs = problem.cost(order[leg], order[leg + 1], trials, self._times(steps[leg + 1]))
            departures.append(float(trials[costs.argmin()]))
        return problem.itinerary(order, departures, self._times(steps[1:]).tolist())

    def _legs(self, origins: Ints, targets: Ints, steps: range) -> Singles:
        """Return the engine's costs of legs that are flown, at [pair, step, extra steps]."""
        shortest = self.layout.middle_leg.shortest
        by_flight = self._flight_costs(origins, targets, steps)
        costs = np.empty((len(self._allowed_flights), len(steps), len(origins)), np.float32)
        for extra, allowed in enumerate(self._allowed_flights):
            arriving = by_flight[allowed, extra : extra + len(steps)]
            arriving.min(axis=0, initial=np.inf, out=costs[extra])
            costs[extra] += self._price_of(shortest + extra) / self._dearest_leg
        most = _DEAREST_ROUTE / self._problem.legs
        return np.where(costs < np.inf, most * np.minimum(costs, 1.0), NO_LEG).T

    def _flight_costs(self, origins: Ints, targets: Ints, steps: range) -> Singles:
        """Return the flights of legs from these steps, at [flight, arrival, pair].

        Arrivals count from the earliest. A cost is a share of the dearest leg's, or infinite.
        """
        layout = self.layout
        earliest = steps.start + layout.middle_leg.shortest
        is_needed = np.zeros((len(self._flights), len(steps) + layout.width - 1), bool)
        for extra, allowed in enumerate(self._allowed_flights):
            is_needed[allowed, extra : extra + len(steps)] = True
        is_needed[:, max(layout.last + 1 - earliest, 0) :] = False
        flights, arrivals = np.nonzero(is_needed)

        costs = self._flown(
            origins=self._places[origins],
            targets=self._places[targets],
            arrivals=earliest + arrivals[:, None],
            flights=self._flights[flights, None],
        )
        shares = np.minimum(costs, self._dearest_leg) / self._dearest_leg
        by_flight = np.full((*is_needed.shape, len(origins)), np.inf, np.float32)
        by_flight[flights, arrivals] = np.where(costs < np.inf, shares, np.inf)
        reached_at, pairs = np.nonzero(by_flight.min(axis=0) < np.inf)
        self._is_reached[targets[pairs], earliest + reached_at] = True
        return by_flight

    def _flown(self, origins: Ints, targets: Ints, arrivals: Ints, flights: Floats) -> Floats:
        """Return the user's costs of flights between places. Their times are given in steps."""
        if self._is_late():
            raise OutOfTimeError
        departures = self._times(arrivals - flights)
        return self._problem.bulk_cost(origins, targets, departures, self._times(arrivals))

    def _times(self, steps: Ints | Floats) -> Floats:
        """Rounding could put the last step a little after the latest end."""
        return np.minimum(self.layout.times(steps), self._problem.latest_end)

    def _price_of(self, steps: float) -> float:
        return self._problem.time_price * self.layout.step * steps


def _layout(problem: UserProblem, scales: Scales, steps_per_leg: float, targets: int) -> Layout:
    step = scales.pace / steps_per_leg
    # The least flight must be a whole number of steps, or a tour with no spare time would not fit.
    exact_time = problem.min_flight if problem.min_flight >= step else scales.horizon
    step = exact_time / round(exact_time / step)
    last = math.floor(_in_steps(scales.horizon, step))
    shortest = max(math.ceil(_in_steps(problem.min_flight, step)), 1)
    longest = math.floor(_in_steps(min(scales.reach, problem.longest_leg, scales.horizon), step))
    flown = Durations(shortest, max(longest, shortest))
    instant = Durations(0, 0)
    return Layout.of(
        targets,
        last=last,
        latest_start=0,
        pace=max(round(scales.pace / step), 1),
        first_leg=instant if problem.start is None else flown,
        middle_leg=flown,
        last_leg=flown if problem.returns else instant,
        origin=0.0,
        step=step,
    )


def _flights(problem: UserProblem, layout: Layout) -> Floats:
    """Return the lengths of flight that are tried, in steps: the whole numbers and the limits."""
    least = _in_steps(problem.min_flight, layout.step)
    most = min(_in_steps(problem.max_flight, layout.step), layout.middle_leg.longest)
    whole = np.arange(layout.middle_leg.shortest, math.floor(most) + 1)
    spread = np.linspace(least, most, max(TUNING.fewest_flights - len(whole), 2))
    flights = np.union1d(whole, spread)
    return flights[flights > 0.0]


def _in_steps(time: float, step: float) -> float:
    """Return a time in steps. If only rounding keeps that from a whole number, it is whole."""
    steps = time / step
    if math.isfinite(steps) and math.isclose(steps, round(steps), rel_tol=ROUNDING):
        return float(round(steps))
    return steps
