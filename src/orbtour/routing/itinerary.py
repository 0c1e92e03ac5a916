"""What `solve` returns."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Itinerary:
    """An order of places, and the times and the costs of the legs between them.

    Leg k leads from `order[k]` to `order[k + 1]`. The vehicle is at `order[0]` at time zero.

    Attributes
    ----------
    order
        The places in turn. It begins with the start, if there is one. With a return, it also ends
        with the start.
    departures, arrivals
        The times of each leg.
    leg_costs
        What the cost function returns for these legs at these times.
    cost
        The sum of `leg_costs`, plus the price of the time until the last arrival.
    """

    order: tuple[int, ...]
    departures: tuple[float, ...]
    arrivals: tuple[float, ...]
    leg_costs: tuple[float, ...]
    cost: float
