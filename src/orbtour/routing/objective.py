"""What makes one schedule better than another.

A route's travel is the sum of its legs' costs. Its price follows from that travel, and from the
targets that it visits. In the simplest case the price is the travel.

A vehicle may also carry its own fuel, so that its mass grows exponentially with the travel. The
engine knows only a route's total travel, and not each leg's. So it takes the targets to be evenly
spread along the way, and its masses are approximate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orbtour.routing.network import NO_LEG
from orbtour.runtime.kernels import Floats, Ints, bare_kernel

_MOST_LOG_MASS_RATIO = 6.0  # It keeps the price of a hopeless route finite.
# A price on the square of the mass has no slope where nothing is carried, and the search divides
# by the slope. So it is taken where at least this share of the empty mass is carried.
_LEAST_CARRIED_SHARE = 0.01

LEAST_WORTH = 1e-6
"""It is added to each relative worth, so that a price can be divided by any."""


class Prices(NamedTuple):
    """The prices and limits of one route. Every field must be a float, or kernels compile again."""

    per_route: float = 0.0
    per_travel: float = 1.0
    per_mass: float = 0.0
    """The price of each unit of starting mass above the empty mass."""
    per_mass_squared: float = 0.0
    empty_mass: float = 1.0
    cargo_per_visit: float = 0.0
    """The part of a visit's shed mass that is no fuel, and so takes no room in the tank."""
    fuel_range: float = math.inf
    """The travel over which the mass falls by a factor of e. With infinity, mass plays no part."""
    tank: float = math.inf
    most_travel: float = math.inf


class Load(NamedTuple):
    """The sums over the targets of one route."""

    visits: int
    shed_mass: float
    late_mass: float
    """Each shed mass, times the share of the route by which it is shed later than half way."""
    local_travel: float
    """Travel at the targets. It takes fuel, but has no other price."""


class Quote(NamedTuple):
    """What one route costs, and how it stands to its limits."""

    price: float
    slope: float
    """How fast the price rises with more travel."""
    excess: float
    """The travel above what the limits allow. It is negative if there is room."""
    mass: float


@bare_kernel
def quote(prices: Prices, load: Load, travel: float) -> Quote:
    price = prices.per_route + prices.per_travel * travel
    excess = travel - prices.most_travel
    if prices.fuel_range == math.inf:
        return Quote(price, prices.per_travel, excess, prices.empty_mass)

    # The empty mass is carried all the way, so it takes the whole mass ratio. The shed mass takes
    # the mean ratio along the way, which Simpson's rule gives from the start, middle and end.
    log_mass_ratio = (travel + load.local_travel) / prices.fuel_range
    half_way = math.exp(0.5 * min(log_mass_ratio, _MOST_LOG_MASS_RATIO))
    mass = prices.empty_mass * half_way * half_way
    mass += load.shed_mass * (1.0 + half_way * (4.0 + half_way)) / 6.0
    mass += load.late_mass * (half_way * half_way - 1.0)
    carried = mass - prices.empty_mass
    price += (prices.per_mass + prices.per_mass_squared * carried) * carried

    mass_per_travel = mass / prices.fuel_range
    least_carried = _LEAST_CARRIED_SHARE * prices.empty_mass
    price_per_mass = prices.per_mass + 2.0 * prices.per_mass_squared * max(carried, least_carried)
    slope = prices.per_travel + price_per_mass * mass_per_travel
    fuel = carried - load.visits * prices.cargo_per_visit
    return Quote(price, slope, max(excess, (fuel - prices.tank) / mass_per_travel), mass)


@dataclass(frozen=True, eq=False)
class Objective:
    """Make this many visits at the least price. All arrays are indexed by target.

    Where targets differ in worth, the price is divided by the mean worth of those visited.
    """

    visits: int
    required: Ints
    """It is 1 for a target that must be visited, and 0 for one that may be."""
    worths: Floats
    """They are relative to the mean of all targets."""
    shed_mass: Floats
    local_travel: Floats
    prices: Prices = field(default_factory=Prices)
    wants_most_worth: bool = False
    """Whether to collect the most worth within the limits instead, whatever the price."""
    overhead: float = 0.0
    """It is added to the price before that is divided, so that free legs do not decide alone."""
    gap: int | None = None
    """The least steps from a route's finish to the next one's beginning, if they take turns."""

    @classmethod
    def of(
        cls,
        targets: int,
        visits: int,
        required: Sequence[int] = (),
        worths: Sequence[float] | None = None,
    ) -> "Objective":
        """Return the objective whose price is the travel."""
        is_required = np.zeros(targets, np.int64)
        is_required[list(required)] = 1
        relative_worths = np.ones(targets)
        if visits == targets:
            is_required[:] = 1
        elif worths is not None and len(set(worths)) > 1:
            relative_worths = np.array(worths) / np.mean(worths) + LEAST_WORTH
        return cls(visits, is_required, relative_worths, np.zeros(targets), np.zeros(targets))

    @property
    def is_choice(self) -> bool:
        """Whether there are more targets than visits."""
        return self.visits < len(self.worths)

    @property
    def has_worths(self) -> bool:
        return bool(np.ptp(self.worths) > 0.0)

    def quote(self, order: Sequence[int], travel: float) -> Quote:
        shed_masses = self.shed_mass[list(order)]
        lateness = (np.arange(len(order)) + 0.5) / max(len(order), 1) - 0.5
        load = Load(
            visits=len(order),
            shed_mass=float(shed_masses.sum()),
            late_mass=float(shed_masses @ lateness),
            local_travel=float(self.local_travel[list(order)].sum()),
        )
        return quote(self.prices, load, float(min(travel, NO_LEG)))

    def cost(self, price: float, visited: Sequence[int]) -> float:
        """Return what ranks schedules that make equally many visits. Lower is better."""
        mean_worth = float(self.worths[list(visited)].mean()) if visited else 1.0
        if self.wants_most_worth:
            return (1.0 + 1e-9 * price) / mean_worth  # The price only breaks ties.
        return (price + self.overhead) / mean_worth
