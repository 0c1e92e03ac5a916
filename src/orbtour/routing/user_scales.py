"""The sizes of time and of cost at which a user's problem is searched.

The engine needs steps that are a small part of a leg, and costs of about one. Nothing but the
user's function can tell those sizes. So they are first guessed from a sample of legs, and then
taken from the best itinerary so far.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.routing.itinerary import Itinerary
from orbtour.routing.tuning import TUNING
from orbtour.routing.user_problem import UserProblem
from orbtour.runtime.kernels import Floats, Ints


def longest_leg_of(itinerary: Itinerary) -> float:
    """Return the most time from one arrival to the next."""
    return float(np.diff(itinerary.arrivals, prepend=0.0).max())


class Scales(NamedTuple):
    """All are in the user's units. A leg lasts from one arrival to the next."""

    horizon: float
    """The search looks no later than this."""
    pace: float
    """How long a mean leg lasts."""
    reach: float
    """How long any leg may last."""
    leg_cost: float
    """What a mean leg of a good itinerary costs, with the price of its time."""

    @classmethod
    def filling(cls, problem: UserProblem, horizon: float, leg_cost: float) -> "Scales":
        """Return the scales of an itinerary that takes all the time until a horizon."""
        horizon = min(horizon, problem.horizon)
        pace = horizon / problem.legs
        leg_cost = max(leg_cost, problem.time_price * pace) or 1.0
        return cls(horizon, pace, TUNING.reach_legs * pace, leg_cost)

    @classmethod
    def around(cls, problem: UserProblem, itinerary: Itinerary) -> "Scales":
        """Return the scales for itineraries like this one, with room for somewhat slower ones."""
        end = itinerary.arrivals[-1]
        pace = end / problem.legs
        spare_time = TUNING.spare_time * end + TUNING.spare_legs * pace
        return cls(
            horizon=min(end + spare_time, problem.horizon),
            pace=pace,
            reach=max(TUNING.reach_legs * pace, 2.0 * longest_leg_of(itinerary)),
            leg_cost=itinerary.cost / problem.legs or 1.0,
        )

    @classmethod
    def sampled(cls, problem: UserProblem, rng: np.random.Generator) -> "Scales":
        """Guess the scales. The slowest pace is halved for as long as that makes legs cheaper."""
        sample = _Sample.of(problem, rng)
        pace = best_pace = problem.horizon / problem.legs
        least_cost = math.inf
        stale_halvings = 0
        patience, most_halvings = TUNING.pace_halvings
        for _ in range(most_halvings):
            leg_cost = sample.leg_cost(problem, pace)
            if leg_cost < (1.0 - TUNING.pilot_gain) * least_cost:
                best_pace = pace
                least_cost = leg_cost
                stale_halvings = 0
            elif math.isfinite(least_cost):
                stale_halvings += 1
            if stale_halvings == patience or pace <= problem.min_flight:
                break
            pace = max(pace / 2.0, problem.min_flight)
        # A tour cannot take the cheapest leg to every target, so it is likely to be slower.
        horizon = 2.0 * problem.legs * best_pace
        return cls.filling(problem, horizon, least_cost if math.isfinite(least_cost) else 0.0)

    def with_less_reach(self) -> "Scales":
        """Give up the longest legs, but none that lasts under two mean legs."""
        return self._replace(reach=max(TUNING.coarsening * self.reach, 2.0 * self.pace))

    def suit(self, wanted: "Scales") -> bool:
        """Whether a search at these scales would find what one at the wanted scales does."""
        most_ratio = 1.0 + TUNING.spare_time / 2.0
        return (
            1.0 / most_ratio < wanted.horizon / self.horizon < most_ratio
            and wanted.reach / self.reach < most_ratio
            and 0.1 < wanted.leg_cost / self.leg_cost < 10.0
        )


class _Sample(NamedTuple):
    """Random legs, at [target, leg]. Their times are shares, so the same legs judge every pace."""

    origins: Ints
    targets: Ints
    flight_shares: Floats
    departure_shares: Floats

    @classmethod
    def of(cls, problem: UserProblem, rng: np.random.Generator) -> "_Sample":
        shape = TUNING.sampled_legs
        targets = rng.choice(problem.targets, (shape[0], 1))
        origins = (targets + rng.integers(1, problem.places, shape)) % problem.places
        return cls(origins, targets, rng.uniform(0.25, 1.0, shape), rng.random(shape))

    def leg_cost(self, problem: UserProblem, pace: float) -> float:
        """Return what the cheapest leg to a middling target costs, with the price of its time."""
        end = min(problem.legs * pace, problem.horizon)
        flights = np.clip(pace * self.flight_shares, problem.min_flight, problem.max_flight)
        departures = self.departure_shares * np.maximum(end - flights, 0.0)
        arrivals = np.minimum(departures + flights, end)
        costs = problem.cost(self.origins, self.targets, departures, arrivals)
        cheapest = np.sort(costs.min(axis=1))
        return float(cheapest[len(cheapest) // 2]) + problem.time_price * pace
