"""The table holds the network's costs, however its steps are cut up."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from networks import HALF_PRECISION, RandomNetwork, durations

from orbtour.routing.linked_routes import Legs
from orbtour.routing.network import NO_LEG, allow_waiting
from orbtour.routing.objective import Objective
from orbtour.routing.table import (
    CHUNK,
    NO_SLOT,
    Blocks,
    Pairs,
    build_table,
    cheapest_legs,
    least_neighbours,
    nearest_pairs,
    pairs_at_times,
    to_halves,
    to_singles,
)


def table_of(network, blocks_of=Blocks.for_annealing, objective=None, entries=1e9, each=map):
    targets = network.layout.targets
    blocks = blocks_of(network.layout)
    pairs = nearest_pairs(network, blocks, objective or Objective.of(targets, targets), entries)
    return build_table(network, blocks, pairs, each)


def legs_of(table):
    """Return the slot of each block, origin and target."""
    slots = range(len(table.costs))[table.real_slots]
    return dict(zip(zip(*table.owners, table.targets[table.real_slots], strict=True), slots))  # noqa: B905


@pytest.mark.parametrize("pace", [1, 6, 7, 13, 20, 500])
def test_every_window_lies_within_one_block(pace):
    layout = RandomNetwork(0, 1).layout._replace(pace=pace)
    for last in range(330):
        blocks = Blocks.for_annealing(layout._replace(last=last))
        firsts = np.arange(max(last + 1 - blocks.window, 0) + 1)
        assert (firsts // blocks.stride).max() == blocks.count - 1
        assert (firsts % blocks.stride).max() + blocks.window <= blocks.columns
        assert blocks.steps(blocks.count - 1, last)[-1] == last


@pytest.mark.parametrize("blocks_of", [Blocks.for_annealing, Blocks.for_beam])
@pytest.mark.parametrize("last", [0, 5, 31, 32, 127, 230])
def test_each_slot_holds_its_legs_and_bars_the_rest(blocks_of, last):
    network = RandomNetwork(
        0, 3, last=last, first_leg=(0, 1), last_leg=(1, 4), latest_start=last // 2
    )
    layout = network.layout
    network.values[0, 1, ::2] = np.inf
    network.values[1, 0, ::3] = 5 * NO_LEG
    table = table_of(network, blocks_of)
    starting_blocks = min(layout.latest_start // table.blocks.stride + 1, table.blocks.count)
    assert len(legs_of(table)) == table.blocks.count * (3 * 2 + 3) + 3 * starting_blocks
    for (block, origin, target), slot in legs_of(table).items():
        steps = table.blocks.steps(block, last)
        shortest, longest = durations(layout, origin, target)
        costs = network.values[origin, target, steps.start : steps.stop, : longest - shortest + 1]
        expected = np.full(table.costs.shape[1:], NO_LEG)
        expected[: costs.shape[1], : len(steps)] = np.minimum(costs, NO_LEG).T
        extras, columns = np.indices(expected.shape)
        expected[steps.start + columns + shortest + extras > last] = NO_LEG
        if origin == layout.beginning:
            expected[steps.start + columns > layout.latest_start] = NO_LEG
        assert (to_singles(table.costs[slot]) == expected).all()
        assert (table.least[slot] == expected.min(axis=0).reshape(-1, CHUNK).min(axis=1)).all()
    assert (to_singles(table.costs[[0, NO_SLOT, -1]]) == NO_LEG).all()


def test_halves_round_to_the_nearest_and_keep_the_cost_of_no_leg():
    singles = np.geomspace(1e-9, 900.0, 5000, dtype=np.float32)
    errors = to_singles(to_halves(singles)) / singles - 1.0
    assert np.abs(errors).max() <= HALF_PRECISION
    assert abs(errors.mean()) < 0.05 * HALF_PRECISION
    assert to_singles(to_halves(np.float32([0.0, NO_LEG]))).tolist() == [0.0, NO_LEG]


def test_a_small_table_has_the_nearest_the_required_and_the_ends():
    network = RandomNetwork(1, 30, last=140)
    layout = network.layout
    objective = Objective.of(30, visits=5, required=[7])
    table = table_of(network, objective=objective, entries=1.0)
    expected = {(0, layout.beginning, target) for target in range(30)}
    for block in range(2):
        nearest = network.nearest(table.blocks.steps(block, 140), least_neighbours(objective))
        for origin in range(30):
            onward = {*nearest[origin].tolist(), 7, layout.finish} - {origin}
            expected |= {(block, origin, target) for target in onward}
    assert set(legs_of(table)) == expected

    slots = Legs.of(table).slots
    assert {leg: slots[leg] for leg in expected} == legs_of(table)
    assert (slots != NO_SLOT).sum() == len(expected)


def test_a_block_may_have_no_legs_and_a_pair_may_come_twice():
    network = RandomNetwork(0, 3, last=40)
    none = Pairs(np.zeros(0, int), np.zeros(0, int))
    pairs = [none, Pairs(np.array([2, 0, 2, 1]), np.array([1, 2, 1, 1])), none]
    table = build_table(network, Blocks.for_beam(network.layout), pairs)
    assert list(legs_of(table)) == [(1, 0, 2), (1, 2, 1)]


def test_threads_build_the_same_table():
    network = RandomNetwork(2, 8, last=230)
    with ThreadPoolExecutor(3) as threads:
        assert (table_of(network, each=threads.map).costs == table_of(network).costs).all()


def test_a_chosen_leg_is_in_the_block_of_every_window_near_its_time():
    layout = RandomNetwork(0, 2, last=300).layout
    blocks = Blocks.for_annealing(layout)
    for step in range(301):
        pairs = pairs_at_times(layout, blocks, [(0, 1, layout.times(step))], slack=4)
        centres = np.arange(step - 4, step + 5)
        firsts = (centres - blocks.window // 2).clip(0, 301 - blocks.window)
        held = {block for block in range(blocks.count) if len(pairs[block].origins)}
        assert held == set(firsts // blocks.stride)


def test_the_cheapest_legs_at_the_ends():
    network = RandomNetwork(3, 4, last=140, latest_start=120)
    layout = network.layout
    network.values[2, layout.finish] = NO_LEG
    to_begin, to_finish = cheapest_legs(table_of(network))
    assert (to_begin == network.values[layout.beginning, :4, :121].min(axis=(1, 2))).all()
    assert (to_finish == network.values[:4, layout.finish, :, 0].min(axis=1)).all()


def test_waiting_takes_the_best_later_start_with_the_same_arrival():
    costs = np.random.default_rng(0).random((2, 7, 4), np.float32)
    waited = allow_waiting(costs.copy())
    for pair, step, extra in np.ndindex(costs.shape):
        waits = range(min(extra, 6 - step) + 1)
        assert waited[pair, step, extra] == min(costs[pair, step + w, extra - w] for w in waits)
