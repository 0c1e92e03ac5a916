"""The routing engine: which targets each vehicle visits, in what order and when.

It knows no orbits. It is told the legs' costs by a `Network`, and what is wanted by an `Objective`.
Its answers are `Schedule`s. Begin with `search.py`, and read from the outer loop inward:

search.py         plans one route from start to end, with the modules below.
evolution.py      breeds generations of schedules. `population.py` decides which survive.
breeding.py       makes one new schedule. `regrowth.py` grows a part of it with `beam.py`.
annealing.py      mends and improves that schedule, by the trials of `ruin_recreate.py`.
linked_routes.py  keeps routes at their best times while they change.
polish.py         anneals the best schedules again, on finer steps.
timetable.py      finds the best times for an order that is given.

`table.py` holds the costs that they read, and `tuning.py` every number that is a matter of tuning.

Only `solve` and `Itinerary` are public. `user_search.py` drives the engine for them, over a cost
that the caller brings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from orbtour.routing.itinerary import Itinerary
    from orbtour.routing.solver import solve

__all__ = ["Itinerary", "solve"]

# Each name is imported on first use, so that reading a schedule does not wait for Numba.
_HOMES = {"Itinerary": "itinerary", "solve": "solver"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
