"""The choice of a grid whose table is affordable."""

from operator import attrgetter

from networks import RandomNetwork

from orbtour.routing.coarsening import ever_fewer_steps, first_affordable
from orbtour.routing.table import Blocks
from orbtour.routing.tuning import TUNING


def test_steps_fall_to_the_fewest_and_never_rise():
    steps = list(ever_fewer_steps(10.0))
    assert steps == sorted(set(steps), reverse=True)
    assert (steps[0], steps[-1]) == (10.0, TUNING.fewest_steps)
    assert list(ever_fewer_steps(1.0)) == [1.0]


def test_the_finest_grid_that_fits_is_chosen_or_else_the_coarsest():
    fine, middling, coarse = grids = [RandomNetwork(0, 5, last=last) for last in (90, 60, 30)]

    def chosen(neighbours, entries):
        return first_affordable(grids, attrgetter("layout"), Blocks.for_beam, neighbours, entries)

    entries = 3 * Blocks.for_beam(middling.layout).entries_per_neighbour(middling.layout)
    assert chosen(1, entries) is fine
    assert chosen(3, entries) is middling
    assert chosen(3, entries - 1) is coarse
    assert chosen(3, 0) is coarse
    assert chosen(1000, 2 * entries) is middling  # Five targets cannot have more neighbours.
