"""Trials of ruin and recreate across all vehicles' routes, in compiled kernels.

A trial takes a few related strings of objects out of the routes, and puts each object back where
it costs least. Metropolis's rule then accepts the result or drops it. Begin with `run_trials`.

The file has five parts: the records, the loop over trials, the ruin, the recreation, and the
routes that they all work on. A route is a linked list of the nodes of a `FleetProblem`, and is
always costed at its best epochs within its vehicle's share of the calendar.

Routes that break a limit, and campaigns that leave objects out, are allowed on the way. They pay
penalties, and the cost with those penalties is called the energy.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.campaign.costs.fleet_problem import (
    SearchRules,
    beginning_node,
    guess_km_s,
)
from orbtour.campaign.costs.mission_cost import MissionLoad, price_mission, with_visit
from orbtour.planner.search.cost_table import LANES, LegCostTable
from orbtour.planner.search.ruin_recreate import below
from orbtour.planner.search.windowed_dp import (
    UNREACHED_KM_S,
    Route,
    back,
    best_step,
    expect,
    forth,
    through_km_s,
)
from orbtour.runtime.kernels import Floats, Ints, Stream, bare_kernel, kernel

NO_VEHICLE = -1

# These index `SearchRules.penalties`.
LEFT_OUT = 0
VIOLATION = 1

# These index `AnnealingState.best_rank`.
_LACK = 0
_COST = 1

_MOST_REMOVED = 10  # A ruin takes out at most this many objects.
_LONGEST_STRING = 4
_MOST_RECALLED = 3  # A trial tries to bring in at most this many objects that were left out.
_MOST_SUBSTITUTED = 4
_BORDER_ODDS = 10  # One trial in this many moves the border between two consecutive routes.
_NEAR_ODDS = 3  # The nearest object is drawn one time in this many, or else the next, and so on.

_TIMED_PLACES = 6  # For each object, this many places with the best guesses are costed exactly.
_GUESS_ERROR_LEGS = 2.0  # A guess errs by less than this many typical legs.
_BLINK_ODDS = 100  # One place in this many is overlooked, so that a trial need not undo its ruin.
_SAME_ENERGY = 1e-6  # Energies that differ by less than this share belong to the same campaign.

_IDLE_LEGS = 0.4  # An unfinished route pays this many typical legs to idle for one mean leg.
_IDLE_REFUND = 0.5  # The objects that are still to be placed may win back this share of that.

# Numba would compile a kernel again for each constant that it gets by keyword. So these name the
# flags that are passed by position.
_COMPLETE = True  # The route must be flown as it is.
_UNFINISHED = False  # The route may idle in the gaps that its removed objects leave.
_AT_TARGETS_STEP = True
_ON_A_ROUTE = True
_UNVISITED = False


# The records


class Links(NamedTuple):
    """Which vehicle goes where, and about when. All arrays are indexed by node."""

    after: Ints
    before: Ints
    vehicle: Ints
    """It is NO_VEHICLE for an object that is on no route."""
    steps: Ints
    limits: Ints
    """The earliest step of a beginning, and the latest step of a finish."""

    @classmethod
    def zeros(cls, nodes: int) -> "Links":
        return cls(*np.zeros((len(cls._fields), nodes), np.int64))


class TrialRoutes(NamedTuple):
    """The routes that a trial works on. The arrays from `is_changed` on are indexed by vehicle."""

    links: Links
    timing: Route
    """The dynamic program's vectors for every node. It shares its `steps` with the links."""
    is_changed: Ints
    """Whether the route differs from the one that was last accepted."""
    needs_timing: Ints
    """Whether the route has changed since the figures below were worked out."""
    visits: Ints
    shed_kg: Floats
    allowance_km_s: Floats
    idle_km_s: Floats
    """The charge for the gaps that removed objects leave."""
    dv_km_s: Floats
    costs: Floats
    """The mission's cost, with the penalty for any violation."""
    costs_per_km_s: Floats
    violations: Floats
    """How far the route is from one that can be flown. It is 0 if it can."""

    @classmethod
    def of(cls, table: LegCostTable, vehicles: int) -> "TrialRoutes":
        links = Links.zeros(table.slots.shape[1])
        return cls(
            links=links,
            timing=Route.of(table, 0)._replace(steps=links.steps),
            is_changed=np.zeros(vehicles, np.int64),
            needs_timing=np.zeros(vehicles, np.int64),
            visits=np.zeros(vehicles, np.int64),
            shed_kg=np.zeros(vehicles),
            allowance_km_s=np.zeros(vehicles),
            idle_km_s=np.zeros(vehicles),
            dv_km_s=np.zeros(vehicles),
            costs=np.zeros(vehicles),
            costs_per_km_s=np.zeros(vehicles),
            violations=np.zeros(vehicles),
        )


class PendingObjects(NamedTuple):
    """The objects that a trial has to place."""

    objects: Ints
    size: Ints
    """Its one element says how many of `objects` count. A kernel can change only arrays."""
    is_pending: Ints
    """Indexed by node."""


class AnnealingState(NamedTuple):
    """The campaign that was last accepted, the best so far, and room for the work on a trial."""

    accepted: Links
    best: Links
    best_rank: Floats
    """How many visits the best lacks, and its cost. Both are infinite until one can be flown."""
    stream: Stream
    pending: PendingObjects
    candidate_origins: Ints
    """The nodes after which the object in hand is guessed to cost least."""
    candidate_guesses: Floats

    @classmethod
    def starting_from(cls, links: Links, stream: Stream) -> "AnnealingState":
        nodes = len(links.after)
        return cls(
            accepted=links,
            best=Links(*np.array(links)),
            best_rank=np.full(2, np.inf),
            stream=stream,
            pending=PendingObjects(
                objects=np.zeros(nodes, np.int64),
                size=np.zeros(1, np.int64),
                is_pending=np.zeros(nodes, np.int64),
            ),
            candidate_origins=np.zeros(_TIMED_PLACES, np.int64),
            candidate_guesses=np.zeros(_TIMED_PLACES),
        )


# The loop over trials


@kernel(allocates=False)
def run_trials(
    table: LegCostTable,
    rules: SearchRules,
    state: AnnealingState,
    routes: TrialRoutes,
    temperature: float,
    trials: int,
) -> None:
    """Make trials at one temperature, and leave `routes` as the campaign last accepted.

    With 0 trials it only repairs: it tries to put every missing object in, and accepts the result.
    """
    pending = state.pending
    stream = state.stream
    is_repair = trials == 0
    attempts = max(trials, 1)
    energy = math.inf  # It is infinite while the accepted campaign has yet to be costed.
    lack = 0
    for vehicle in range(len(routes.is_changed)):
        routes.is_changed[vehicle] = True

    # One more pass than there are attempts restores and costs the last accepted campaign. To do
    # that after the loop would compile a second copy of those kernels.
    for attempt in range(attempts + 1):
        _copy_links(state.accepted, routes.links)
        for vehicle in range(len(routes.is_changed)):
            routes.needs_timing[vehicle] |= routes.is_changed[vehicle]
            routes.is_changed[vehicle] = False
        if energy == math.inf or attempt == attempts:
            _retime_changed(table, rules, routes, _COMPLETE)
            energy = _energy(rules, routes, _visited_worth(rules, routes), 0)
            lack = rules.visits - routes.visits.sum()
            _record_if_best(rules, state, routes, energy, lack)
        if attempt == attempts:
            break

        for target in range(len(pending.is_pending)):
            pending.is_pending[target] = False
        pending.size[0] = 0
        if lack:
            _recall_missing(rules, routes, pending, is_repair, stream)
        if not is_repair:
            _ruin(table, rules, routes, pending, stream)
            if rules.visits < len(rules.worths) - 1:
                _substitute(rules, routes, pending, stream)

        # Metropolis's threshold is drawn first, so that a hopeless trial can be given up early.
        uniform = (below(stream, 1 << 30) + 1) * 0.5**30
        threshold = math.inf if is_repair else energy - temperature * math.log(uniform)
        new_energy = _recreate(table, rules, state, routes, threshold)
        is_different = abs(new_energy - energy) > _SAME_ENERGY * energy
        if new_energy < threshold and (is_different or is_repair):
            _accept(table, rules, state, routes)
            energy = math.inf


@bare_kernel
def _energy(rules: SearchRules, routes: TrialRoutes, worth: float, to_come: int) -> float:
    """Return the cost for each unit of mean worth, with the penalties.

    `to_come` objects are taken to be placed at no cost, and `worth` must count them too.
    """
    visits = routes.visits.sum() + to_come
    cost = routes.costs.sum() * (visits + 1e-9) / (worth + 1e-9)  # Both may be zero.
    return float(cost + rules.penalties[LEFT_OUT] * (rules.visits - visits))


@bare_kernel
def _visited_worth(rules: SearchRules, routes: TrialRoutes) -> float:
    worth = 0.0
    for target in range(1, len(rules.worths)):
        if routes.links.vehicle[target] != NO_VEHICLE:
            worth += rules.worths[target]
    return worth


@bare_kernel
def _record_if_best(
    rules: SearchRules, state: AnnealingState, routes: TrialRoutes, energy: float, lack: int
) -> None:
    """Make the accepted campaign the best, if it can be flown and none before it was better."""
    best_rank = state.best_rank
    cost = energy - rules.penalties[LEFT_OUT] * lack
    is_better = lack < best_rank[_LACK] or (lack == best_rank[_LACK] and cost <= best_rank[_COST])
    if is_better and routes.violations.sum() == 0.0:
        best_rank[_LACK] = lack
        best_rank[_COST] = cost
        _copy_links(state.accepted, state.best)


@bare_kernel
def _accept(
    table: LegCostTable, rules: SearchRules, state: AnnealingState, routes: TrialRoutes
) -> None:
    """Keep the trial's routes, at their best steps and with the best borders between them."""
    links = routes.links
    for node in range(1, len(links.after)):
        vehicle = links.vehicle[node]
        if vehicle != NO_VEHICLE and routes.visits[vehicle]:
            links.steps[node] = best_step(table, routes.timing, node)
    if rules.is_consecutive:
        for vehicle in range(1, len(routes.visits)):
            if routes.visits[vehicle - 1] and routes.visits[vehicle]:
                _settle_border(table, rules, routes, vehicle)
    _copy_links(links, state.accepted)


# The ruin: which objects a trial takes out of the routes, and which others it tries to bring in


@bare_kernel
def _ruin(
    table: LegCostTable,
    rules: SearchRules,
    routes: TrialRoutes,
    pending: PendingObjects,
    stream: Stream,
) -> None:
    """Take out a few strings of objects, each related to an object that is out already.

    A string lies either around an object that could fill that one's gap, or where that one could
    go. So the objects can change places in a ring, across routes and dates.
    """
    links = routes.links
    first_end_node = len(rules.worths)
    wanted = 1 + below(stream, _MOST_REMOVED)
    longest = 1 + below(stream, _LONGEST_STRING)
    if rules.is_consecutive and len(routes.visits) > 1 and below(stream, _BORDER_ODDS) == 0:
        _move_border(table, rules, routes, pending, stream)
    for _ in range(wanted):
        if pending.size[0] >= wanted:
            break
        if pending.size[0] == 0:
            node = _draw_visited(rules, routes, stream)
        else:
            removed = pending.objects[below(stream, pending.size[0])]
            at_its_step = below(stream, 2) == 0
            node = _draw_near(rules, routes, pending, removed, at_its_step, _ON_A_ROUTE, stream)
        length = min(1 + below(stream, longest), wanted - pending.size[0])
        if node:
            # The string begins a random number of objects before the one that was drawn.
            for _ in range(below(stream, length)):
                if links.before[node] < first_end_node:
                    node = links.before[node]
        for _ in range(length):
            if 0 < node < first_end_node:
                _add_pending(pending, node)
                _unlink(routes, node)
                node = links.after[node]


@bare_kernel
def _recall_missing(
    rules: SearchRules,
    routes: TrialRoutes,
    pending: PendingObjects,
    recall_all: bool,
    stream: Stream,
) -> None:
    """Make a few of the missing objects pending, or all. Optional ones only fill open visits."""
    objects = len(rules.worths) - 1
    open_visits = rules.optional_visits
    for target in range(1, objects + 1):
        is_present = routes.links.vehicle[target] != NO_VEHICLE or pending.is_pending[target]
        if is_present and not rules.required[target]:
            open_visits -= 1
    wanted = objects if recall_all else below(stream, _MOST_RECALLED + 1)

    # Optional objects that are near some route come first.
    for _ in range(min(wanted, open_visits)):
        beside = _draw_visited(rules, routes, stream)
        other = _draw_near(rules, routes, pending, beside, _AT_TARGETS_STEP, _UNVISITED, stream)
        if beside and other:
            _add_pending(pending, other)
            wanted -= 1
            open_visits -= 1

    # The rest are taken in turn, from a random one on.
    first = below(stream, objects)
    for offset in range(objects):
        target = 1 + (first + offset) % objects
        is_missing = routes.links.vehicle[target] == NO_VEHICLE and not pending.is_pending[target]
        if wanted and is_missing and (rules.required[target] or open_visits > 0):
            _add_pending(pending, target)
            wanted -= 1
            if not rules.required[target]:
                open_visits -= 1


@bare_kernel
def _substitute(
    rules: SearchRules, routes: TrialRoutes, pending: PendingObjects, stream: Stream
) -> None:
    """Exchange some optional pending objects for unvisited ones, near a gap or near any route."""
    for _ in range(below(stream, min(pending.size[0], _MOST_SUBSTITUTED) + 1)):
        place = below(stream, pending.size[0])
        dropped = pending.objects[place]
        beside = dropped if below(stream, 2) else _draw_visited(rules, routes, stream)
        if beside and not rules.required[dropped]:
            other = _draw_near(rules, routes, pending, beside, _AT_TARGETS_STEP, _UNVISITED, stream)
            if other:
                pending.objects[place] = other
                pending.is_pending[dropped] = False
                pending.is_pending[other] = True
                routes.links.steps[other] = routes.links.steps[beside]


@bare_kernel
def _move_border(
    table: LegCostTable,
    rules: SearchRules,
    routes: TrialRoutes,
    pending: PendingObjects,
    stream: Stream,
) -> None:
    """Give up to two legs' time from one route to its neighbour, and take out what is cut off."""
    links = routes.links
    later = 1 + below(stream, len(routes.visits) - 1)
    begin = beginning_node(rules, later)
    finish = begin - 1  # This is the earlier route's.
    border = links.limits[finish] + below(stream, 4 * table.pace + 1) - 2 * table.pace
    links.limits[finish] = border
    links.limits[begin] = border + rules.gap
    _mark_changed(routes, later - 1)
    _mark_changed(routes, later)
    for _ in range(2):
        for target in (links.before[finish], links.after[begin]):
            if target < len(rules.worths):
                if links.vehicle[target] == later:
                    is_cut_off = links.steps[target] - table.shortest < border + rules.gap
                else:
                    is_cut_off = links.steps[target] + table.shortest > border
                if is_cut_off:
                    _add_pending(pending, target)
                    _unlink(routes, target)


@bare_kernel
def _add_pending(pending: PendingObjects, target: int) -> None:
    pending.objects[pending.size[0]] = target
    pending.is_pending[target] = True
    pending.size[0] += 1


@bare_kernel
def _draw_visited(rules: SearchRules, routes: TrialRoutes, stream: Stream) -> int:
    """Draw an object that is on a route. Returns 0 if many draws meet none."""
    for _ in range(4 * len(rules.worths)):
        target = 1 + below(stream, len(rules.worths) - 1)
        if routes.links.vehicle[target] != NO_VEHICLE:
            return target
    return 0


@bare_kernel
def _draw_near(
    rules: SearchRules,
    routes: TrialRoutes,
    pending: PendingObjects,
    target: int,
    at_targets_step: bool,
    on_a_route: bool,
    stream: Stream,
) -> int:
    """Draw one of the objects that are nearest to a target for their worth, or 0 if there is none.

    Nearness is judged at the target's step, or else at the other object's own. The object is on a
    route, or else it is optional and neither visited nor pending.
    """
    links = routes.links
    nearest = 0
    nearest_km_s = math.inf
    for other in range(1, len(rules.worths)):
        if (links.vehicle[other] != NO_VEHICLE) != on_a_route:
            continue
        if at_targets_step:
            leg_km_s = guess_km_s(rules, target, links.steps[target], other)
        else:
            leg_km_s = guess_km_s(rules, other, links.steps[other], target)
        if leg_km_s < nearest_km_s * rules.worths[other]:
            is_eligible = on_a_route or not (pending.is_pending[other] or rules.required[other])
            if is_eligible and below(stream, _NEAR_ODDS) == 0:
                nearest = other
                nearest_km_s = leg_km_s / rules.worths[other]
    return nearest


# The recreation: where each pending object goes


@bare_kernel
def _recreate(
    table: LegCostTable,
    rules: SearchRules,
    state: AnnealingState,
    routes: TrialRoutes,
    threshold: float,
) -> float:
    """Insert the pending objects in a random order, and return the energy.

    Returns infinity as soon as the energy is unlikely to end below the threshold.
    """
    objects = state.pending.objects
    worth = _visited_worth(rules, routes)
    for place in range(state.pending.size[0]):
        worth += rules.worths[objects[place]]
    _retime_changed(table, rules, routes, _UNFINISHED)

    for to_come in range(state.pending.size[0], 0, -1):
        refund = 0.0
        for vehicle in range(len(routes.visits)):
            refund += _IDLE_REFUND * routes.costs_per_km_s[vehicle] * routes.idle_km_s[vehicle]
        # An object may yet mend a route that violates a limit, and so lower the energy.
        hoped_energy = _energy(rules, routes, worth, to_come) - refund
        if hoped_energy > threshold and routes.violations.sum() == 0.0:
            return math.inf

        drawn = below(state.stream, to_come)
        target = objects[drawn]
        objects[drawn] = objects[to_come - 1]
        origin = _best_origin(table, rules, state, routes, target)
        if origin:
            _link(routes, origin, target)
            _retime(table, rules, routes, routes.links.vehicle[target], target, _UNFINISHED)
        else:
            worth -= rules.worths[target]
    _retime_changed(table, rules, routes, _COMPLETE)
    return _energy(rules, routes, worth, 0)


@bare_kernel
def _best_origin(
    table: LegCostTable, rules: SearchRules, state: AnnealingState, routes: TrialRoutes, target: int
) -> int:
    """Return the node after which an object costs least, and set the object's step for there.

    Returns 0 if the penalty for leaving the object out is less.
    """
    links = routes.links
    timing = routes.timing
    stream = state.stream

    # Every vehicle must visit something, so one that has no object takes the first that comes.
    for vehicle in range(len(routes.visits)):
        if routes.visits[vehicle] == 0:
            begin = beginning_node(rules, vehicle)
            opens = links.limits[begin]
            closes = links.limits[begin + 1]
            if not opens < links.steps[target] < closes or below(stream, 2):
                expect(table, timing, target, opens + below(stream, max(closes - opens, 1)))
            return begin

    _find_candidates(table, rules, state, routes, target)
    least_increase = rules.penalties[LEFT_OUT]
    best_origin = 0
    arrival_step = links.steps[target]
    for place in range(len(state.candidate_origins)):
        origin = state.candidate_origins[place]
        if not origin:
            break
        vehicle = links.vehicle[origin]
        guess_error = _GUESS_ERROR_LEGS * table.typical_km_s * routes.costs_per_km_s[vehicle]
        if state.candidate_guesses[place] > least_increase + guess_error:
            break

        # In a gap of several legs it takes the first or the last spot, so that others still fit.
        onward = links.after[origin]
        gap = links.steps[onward] - links.steps[origin]
        legs = max((gap + table.pace // 2) // table.pace, 2)
        spot = gap // legs if below(stream, 2) else gap - gap // legs
        expect(table, timing, target, links.steps[origin] + spot)
        forth(table, timing, origin, target, _UNFINISHED)
        back(table, timing, target, onward, _UNFINISHED)

        # The charge for idling in the whole gap gives way to those for its two parts.
        dv_km_s = through_km_s(table, timing, target) + routes.idle_km_s[vehicle]
        dv_km_s += _idle_km_s(table, spot) + _idle_km_s(table, gap - spot)
        dv_km_s -= _idle_km_s(table, gap)
        load = MissionLoad(
            routes.visits[vehicle], routes.shed_kg[vehicle], routes.allowance_km_s[vehicle]
        )
        load = with_visit(rules.mission_cost, load, target)
        cost, _, _ = _penalised_price(table, rules, load, dv_km_s)
        increase = cost - routes.costs[vehicle]
        if increase < least_increase:
            least_increase = increase
            best_origin = origin
            arrival_step = best_step(table, timing, target)
    links.steps[target] = arrival_step
    return best_origin


@bare_kernel
def _find_candidates(
    table: LegCostTable, rules: SearchRules, state: AnnealingState, routes: TrialRoutes, target: int
) -> None:
    """List the nodes after which an object is guessed to cost least, the best first."""
    links = routes.links
    origins = state.candidate_origins
    guesses = state.candidate_guesses
    idle_step_km_s = _idle_km_s(table, table.longest + 1)
    for place in range(len(origins)):
        origins[place] = 0
        guesses[place] = math.inf

    for origin in range(1, len(links.after)):
        vehicle = links.vehicle[origin]
        onward = links.after[origin]
        if vehicle == NO_VEHICLE or not onward or not routes.visits[vehicle]:
            continue
        step = links.steps[origin]
        gap = links.steps[onward] - step
        detour_km_s = guess_km_s(rules, origin, step, target)
        detour_km_s -= guess_km_s(rules, origin, step, onward)
        detour_km_s += guess_km_s(rules, onward, step + gap, target)
        # An object in a long gap saves up to one leg's time of idling.
        detour_km_s -= idle_step_km_s * min(max(gap - table.longest, 0), table.pace)
        guess = detour_km_s * routes.costs_per_km_s[vehicle]

        place = len(origins) - 1
        if guess < guesses[place] and below(state.stream, _BLINK_ODDS) != 0:
            while place > 0 and guess < guesses[place - 1]:
                origins[place] = origins[place - 1]
                guesses[place] = guesses[place - 1]
                place -= 1
            origins[place] = origin
            guesses[place] = guess


# The routes: their links, their best epochs and their costs


@bare_kernel
def _mark_changed(routes: TrialRoutes, vehicle: int) -> None:
    routes.is_changed[vehicle] = True
    routes.needs_timing[vehicle] = True


@bare_kernel
def _copy_links(source: Links, copy: Links) -> None:
    for field in range(len(source)):
        source_array = source[field]
        copy_array = copy[field]
        for node in range(len(source_array)):
            copy_array[node] = source_array[node]


@bare_kernel
def _unlink(routes: TrialRoutes, target: int) -> None:
    """Take an object out of its route. It keeps its own `after` and `before`."""
    links = routes.links
    previous = links.before[target]
    onward = links.after[target]
    links.after[previous] = onward
    links.before[onward] = previous
    _mark_changed(routes, links.vehicle[target])
    links.vehicle[target] = NO_VEHICLE


@bare_kernel
def _link(routes: TrialRoutes, origin: int, target: int) -> None:
    """Put an object into a route, after the node `origin`."""
    links = routes.links
    onward = links.after[origin]
    links.after[origin] = target
    links.before[target] = origin
    links.after[target] = onward
    links.before[onward] = target
    links.vehicle[target] = links.vehicle[origin]
    _mark_changed(routes, links.vehicle[target])


@bare_kernel
def _idle_km_s(table: LegCostTable, steps: int) -> float:
    """Return the charge for a gap that is longer than any leg. It draws objects into the gap."""
    return max(steps - table.longest, 0) * _IDLE_LEGS * table.typical_km_s / table.pace


@bare_kernel
def _penalised_price(
    table: LegCostTable, rules: SearchRules, load: MissionLoad, dv_km_s: float
) -> tuple[float, float, float]:
    """Return a route's cost with its penalty, how fast that rises with ΔV, and its violation."""
    price = price_mission(rules.mission_cost, load, dv_km_s)
    violation = 0.0
    if price.excess_km_s > 0.0 or load.visits == 0:
        # It shrinks with the excess, which leads the search toward a route that can be flown.
        excess_legs = max(price.excess_km_s, 0.0) / table.typical_km_s
        violation = 1.0 + min(excess_legs, 2.0 * load.visits)
    return price.cost + violation * rules.penalties[VIOLATION], price.per_km_s, violation


@kernel(allocates=False)
def _retime_changed(
    table: LegCostTable, rules: SearchRules, routes: TrialRoutes, is_complete: bool
) -> None:
    """Bring every route's timing and cost up to date. It has three callers, so is not inlined."""
    for vehicle in range(len(routes.visits)):
        if routes.needs_timing[vehicle] or (is_complete and routes.idle_km_s[vehicle]):
            # A route that this trial has not touched is complete as it is.
            must_fly = is_complete or not routes.is_changed[vehicle]
            _retime(table, rules, routes, vehicle, 0, must_fly)


@bare_kernel
def _retime(
    table: LegCostTable,
    rules: SearchRules,
    routes: TrialRoutes,
    vehicle: int,
    new_node: int,
    is_complete: bool,
) -> None:
    """Time and cost a route in which only `new_node` has changed, or any node if that is 0."""
    links = routes.links
    timing = routes.timing
    begin = beginning_node(rules, vehicle)
    finish = begin + 1

    load = MissionLoad(0, 0.0, 0.0)
    idle_km_s = 0.0
    node = links.after[begin]
    while node != finish:
        load = with_visit(rules.mission_cost, load, node)
        onward = links.after[node]
        expect(table, timing, node, links.steps[node])
        if not is_complete and onward != finish:
            idle_km_s += _idle_km_s(table, links.steps[onward] - links.steps[node])
        node = onward

    dv_km_s = 0.0
    if load.visits:
        _open_ends(table, routes, begin)
        forward_from = begin
        backward_from = finish
        if new_node:
            forward_from = links.before[new_node]
            backward_from = links.after[new_node]
        # The two passes take turns, so that the processor can work on both at once.
        while forward_from != finish or backward_from != begin:
            if forward_from != finish:
                forth(table, timing, forward_from, links.after[forward_from], is_complete)
                forward_from = links.after[forward_from]
            if backward_from != begin:
                back(table, timing, links.before[backward_from], backward_from, is_complete)
                backward_from = links.before[backward_from]
        dv_km_s = through_km_s(table, timing, begin)

    cost, cost_per_km_s, violation = _penalised_price(table, rules, load, dv_km_s + idle_km_s)
    routes.visits[vehicle] = load.visits
    routes.shed_kg[vehicle] = load.shed_kg
    routes.allowance_km_s[vehicle] = load.allowance_km_s
    routes.idle_km_s[vehicle] = idle_km_s
    routes.dv_km_s[vehicle] = dv_km_s
    routes.costs[vehicle] = cost
    routes.costs_per_km_s[vehicle] = cost_per_km_s
    routes.violations[vehicle] = violation
    routes.needs_timing[vehicle] = False


@bare_kernel
def _open_ends(table: LegCostTable, routes: TrialRoutes, begin: int) -> None:
    """Move a route's two ends to within a leg of its objects, and bar steps beyond its limits."""
    links = routes.links
    timing = routes.timing
    finish = begin + 1
    first_step = links.steps[links.after[begin]]
    last_step = links.steps[links.before[finish]]
    early = min(max(links.steps[begin], first_step - table.longest), first_step - table.shortest)
    late = max(min(links.steps[finish], last_step + table.longest), last_step + table.shortest)
    expect(table, timing, begin, early)
    expect(table, timing, finish, late)

    first_column = links.limits[begin] - timing.firsts[begin]
    last_column = links.limits[finish] - timing.firsts[finish]
    free = np.float32(0.0)
    barred = np.float32(UNREACHED_KM_S)
    so_far_km_s = timing.so_far_km_s[begin, LANES:]
    to_go_km_s = timing.to_go_km_s[finish, LANES:]
    for column in range(table.window):
        so_far_km_s[column] = free if column >= first_column else barred
        to_go_km_s[column] = free if column <= last_column else barred


@bare_kernel
def _settle_border(
    table: LegCostTable, rules: SearchRules, routes: TrialRoutes, vehicle: int
) -> None:
    """Move the border between a route and the one before it to where the two cost least."""
    links = routes.links
    timing = routes.timing
    begin = beginning_node(rules, vehicle)
    finish = begin - 1  # This is the earlier route's.
    earlier_km_s = timing.so_far_km_s[finish, LANES:]
    later_km_s = timing.to_go_km_s[begin, LANES:]
    earlier_per_km_s = routes.costs_per_km_s[vehicle - 1]
    later_per_km_s = routes.costs_per_km_s[vehicle]
    # If the later route begins in column c of its window, the earlier must finish by c + lag.
    lag = timing.firsts[begin] - timing.firsts[finish] - rules.gap

    least_cost = np.inf
    border = 0
    best_finish = 0
    column = 0
    for beginning in range(max(-lag, 0), table.window):
        while column <= min(beginning + lag, table.window - 1):
            if earlier_km_s[column] < earlier_km_s[best_finish]:
                best_finish = column
            column += 1
        cost = earlier_per_km_s * earlier_km_s[best_finish] + later_per_km_s * later_km_s[beginning]
        if cost <= least_cost:
            least_cost = cost
            # Time that neither route needs is shared equally.
            border = timing.firsts[finish] + (best_finish + beginning + lag) // 2
    if least_cost < np.inf and border != links.limits[finish]:
        links.limits[finish] = border
        links.limits[begin] = border + rules.gap
        _mark_changed(routes, vehicle - 1)
        _mark_changed(routes, vehicle)
