"""Giving up steps of time, until the smallest useful table of costs is affordable."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from orbtour.routing.network import Layout
from orbtour.routing.table import Blocks
from orbtour.routing.tuning import TUNING

Grid = TypeVar("Grid")


def ever_fewer_steps(steps: float) -> Iterator[float]:
    """Yield this many steps in a mean leg, and then fewer, down to the fewest that are of use."""
    yield steps
    while steps > TUNING.fewest_steps:
        steps = max(TUNING.coarsening * steps, TUNING.fewest_steps)
        yield steps


def first_affordable(
    grids: Iterable[Grid],
    layout_of: Callable[[Grid], Layout],
    blocks_of: Callable[[Layout], Blocks],
    neighbours: int,
    entries: float,
) -> Grid:
    """Return the first grid on which legs to so many neighbours fit a table, or else the last."""
    for grid in grids:
        layout = layout_of(grid)
        per_neighbour = blocks_of(layout).entries_per_neighbour(layout)
        if min(neighbours, layout.targets) * per_neighbour <= entries:
            break
    return grid
