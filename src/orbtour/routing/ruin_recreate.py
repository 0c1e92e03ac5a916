"""Trials of ruin and recreate, for one route or many, in compiled kernels.

A trial takes a few related strings of targets out of the routes, after Christiaens and Vanden
Berghe. It puts each target back where it costs least, and Metropolis's rule then accepts the result
or drops it. Begin with `run_trials`.

Routes that break a rule, and schedules that lack visits, are allowed on the way, at a penalty.
The price with those penalties, and less the prizes of the targets visited, is called the energy.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.routing.guesses import Guesses
from orbtour.routing.linked_routes import (
    NONE,
    Legs,
    LinkedRoutes,
    Records,
    beginning_of,
    best_step,
    centre_window,
    copy_changed,
    cost_between,
    cost_by_way_of,
    cost_through,
    put_steps_in_order,
    relink,
    retime,
    trace_steps,
)
from orbtour.routing.network import NO_LEG
from orbtour.routing.objective import Load, Prices, quote
from orbtour.routing.table import to_single
from orbtour.runtime.kernels import Floats, Ints, Stream, bare_kernel, kernel
from orbtour.runtime.random_streams import random_below, random_share

_NO_SCORE = 0x7F800000 << 32  # An infinite guess has this score, or a higher one.

TARGET = np.dtype(
    [
        ("prize", np.float64),
        ("shed_mass", np.float64),
        ("local_travel", np.float64),
        ("surcharge", np.float64),  # This part of the leg to it does not count toward the limits.
        ("earliest", np.int64),
        ("latest", np.int64),
        ("drawback", np.float32),  # What a visit costs beyond its guesses, less its prize.
        ("is_required", np.bool_),
        ("is_pending", np.bool_),
    ],
    align=True,
)
GAP = np.dtype(
    [
        ("leaving_row", np.uint32),
        ("reaching_row", np.uint32),
        ("saved", np.float32),  # A detour saves this much. It is minus infinity if there is no gap.
        ("slope", np.float32),
    ]
)
KEPT = np.dtype([("energy", np.float64), ("fingerprint", np.uint64)])


class TrialRules(NamedTuple):
    """What all trials of one annealing share. `Tuning` explains the fields from `margin` on."""

    prices: Prices
    targets: Records
    visits: int
    optional_visits: int
    lack_penalty: float
    broken_leg_penalty: float
    excess_penalty: float
    """A route pays this for passing its limits, and `excess_price` for each unit beyond."""
    excess_price: float
    gap_credit: float
    """A gap is guessed to be this much better a place for each step that it lasts."""
    margin: float
    hope: float
    idle_price: float
    most_removed: int
    longest_string: int
    near_share: float
    focus_draws: int
    timed_places: int
    spread: int


class Workspace(NamedTuple):
    """The state of an annealing, and room for the work on a trial."""

    accepted: LinkedRoutes
    trial: LinkedRoutes
    inherited: Ints
    """At [parent, node]: the node that followed it in a parent of this schedule."""
    kept: Records
    """The best different schedules that keep the rules. The next two fields hold their routes."""
    kept_nodes: Records
    kept_vehicles: Records
    stream: Stream
    pending: Ints
    """The targets that the trial has yet to place. Element 0 is their number."""
    gaps: Records
    """For each node, what is needed to guess a detour between it and the next."""
    scores: Ints
    """Guesses that are being sorted."""


@kernel(allocates=False)
def run_trials(
    legs: Legs, guesses: Guesses, rules: TrialRules, work: Workspace, temperatures: Floats
) -> None:
    """Make a trial at each temperature. At an infinite one, only try to make the lacking visits.

    The first trial changes nothing. It costs the routes that are marked as changed.
    """
    trial = work.trial
    energy = math.inf
    for temperature in temperatures:
        is_repair = temperature == math.inf
        # The threshold is drawn first, so that a hopeless trial can be given up early.
        threshold = energy - temperature * math.log(random_share(work.stream))
        is_promising = True
        if energy < math.inf:
            if _lack(rules, trial):
                _recall_missing(guesses, rules, work, is_repair)
            if not is_repair:
                _ruin(legs, guesses, rules, work)
                if rules.visits < len(rules.targets):
                    _substitute(guesses, rules, work)
            is_promising = _recreate(legs, guesses, rules, work, threshold + rules.margin)
            is_promising = is_promising and (is_repair or _differs(work))

        new_energy = math.inf
        if is_promising:
            retime(legs, trial)
            for vehicle in range(len(trial.vehicles)):
                if trial.vehicles[vehicle].is_changed:
                    _add_up_load(legs, rules, trial, vehicle)
                    _reprice(rules, trial, vehicle)
            new_energy = _energy(rules, trial)

        if new_energy < threshold:
            _settle_steps(legs, trial)
            if _is_worth_keeping(work, new_energy):
                trace_steps(legs, trial)
                for vehicle in range(len(trial.vehicles)):
                    _reprice(rules, trial, vehicle)
            energy = _energy(rules, trial)
            if _is_worth_keeping(work, energy):
                _keep(work, energy)
        source, copy = (trial, work.accepted) if new_energy < threshold else (work.accepted, trial)
        for node in range(len(trial.nodes)):
            if trial.nodes[node].is_changed:
                _note_gap(legs, guesses, rules, work, source, node)
        copy_changed(legs, trial.nodes, source, copy)


@bare_kernel
def _differs(work: Workspace) -> bool:
    """Whether the trial has other orders than were accepted. Many trials only undo their ruin."""
    for node in range(len(work.trial.nodes)):
        record = work.trial.nodes[node]
        if record.vehicle != NONE and record.after != work.accepted.nodes[node].after:
            return True
    return False


@bare_kernel
def _settle_steps(legs: Legs, routes: LinkedRoutes) -> None:
    """Move the nodes of the routes that were just timed to their best steps."""
    for node in range(len(routes.nodes)):
        record = routes.nodes[node]
        if record.vehicle != NONE and routes.vehicles[record.vehicle].is_changed:
            record.step = best_step(legs, routes, node, cost_through(legs, routes, node))
    if _has_broken_leg(routes):
        put_steps_in_order(legs, routes)


@bare_kernel
def _worst_kept(work: Workspace) -> int:
    row = 0
    for other in range(len(work.kept)):
        if work.kept[other].energy > work.kept[row].energy:
            row = other
    return row


@bare_kernel
def _is_worth_keeping(work: Workspace, energy: float) -> bool:
    """Whether the trial keeps the rules, and is better than the worst that is kept."""
    for vehicle in range(len(work.trial.vehicles)):
        if work.trial.vehicles[vehicle].breaks_rule:
            return False
    return bool(energy < work.kept[_worst_kept(work)].energy)


@bare_kernel
def _keep(work: Workspace, energy: float) -> None:
    """Keep the trial in place of its own earlier record if it is better, or else of the worst."""
    trial = work.trial
    row = _worst_kept(work)
    fingerprint = np.uint64(0)
    for node in range(len(trial.nodes)):
        if trial.nodes[node].vehicle != NONE:
            link = np.uint64(node * len(trial.nodes) + trial.nodes[node].after + 1)
            fingerprint ^= link * link * np.uint64(0x9E3779B97F4A7C15)
    for other in range(len(work.kept)):
        if work.kept[other].fingerprint == fingerprint:
            row = other
    if energy < work.kept[row].energy:
        work.kept[row].energy = energy
        work.kept[row].fingerprint = fingerprint
        for node in range(len(trial.nodes)):
            work.kept_nodes[row, node] = trial.nodes[node]
        for vehicle in range(len(trial.vehicles)):
            work.kept_vehicles[row, vehicle] = trial.vehicles[vehicle]


# The energy


@bare_kernel
def _lack(rules: TrialRules, routes: LinkedRoutes) -> int:
    lack = rules.visits
    for vehicle in range(len(routes.vehicles)):
        lack -= routes.vehicles[vehicle].visits
    return lack


@bare_kernel
def _energy(rules: TrialRules, routes: LinkedRoutes) -> float:
    energy = rules.lack_penalty * _lack(rules, routes)
    for vehicle in range(len(routes.vehicles)):
        energy += routes.vehicles[vehicle].price - routes.vehicles[vehicle].prizes
    return energy


@bare_kernel
def _broken_legs(travel: float) -> int:
    return max(int(travel * (1.0 / NO_LEG) + 0.1), 0)  # An estimate may fall a little short.


@bare_kernel
def _has_broken_leg(routes: LinkedRoutes) -> bool:
    broken_legs = 0
    for vehicle in range(len(routes.vehicles)):
        broken_legs += _broken_legs(routes.vehicles[vehicle].travel)
    return broken_legs > 0


@bare_kernel
def _penalised(
    rules: TrialRules, load: Load, travel: float, surcharge: float
) -> tuple[float, float, bool]:
    """Return a route's price with penalties, the price's slope, and whether it breaks a rule."""
    broken_legs = _broken_legs(travel)
    price, slope, excess, _ = quote(rules.prices, load, max(travel - broken_legs * NO_LEG, 0.0))
    price += broken_legs * rules.broken_leg_penalty
    if excess > surcharge:
        price += rules.excess_penalty + (excess - surcharge) * rules.excess_price
    return price, slope, broken_legs > 0 or excess > surcharge


@bare_kernel
def _reprice(rules: TrialRules, routes: LinkedRoutes, vehicle: int) -> None:
    route = routes.vehicles[vehicle]
    load = Load(route.visits, route.shed_mass, route.late_mass, route.local_travel)
    route.price, route.slope, route.breaks_rule = _penalised(
        rules, load, route.travel, route.surcharge
    )


@bare_kernel
def _add_up_load(legs: Legs, rules: TrialRules, routes: LinkedRoutes, vehicle: int) -> None:
    """Work out exactly what depends on the places of a route's targets."""
    route = routes.vehicles[vehicle]
    if route.shed_mass == 0.0:
        route.late_mass = 0.0
        return
    moment = 0.0
    node = routes.nodes[beginning_of(legs, vehicle)].after
    for place in range(route.visits):
        moment += rules.targets[node].shed_mass * (place + 0.5)
        node = routes.nodes[node].after
    route.late_mass = moment / max(route.visits, 1) - 0.5 * route.shed_mass


@bare_kernel
def _load_with(
    legs: Legs, rules: TrialRules, routes: LinkedRoutes, vehicle: int, target: int, sign: int
) -> Load:
    """Estimate a route's load with a visit added at the target's step, or taken away."""
    route = routes.vehicles[vehicle]
    visit = rules.targets[target]
    late_mass = route.late_mass
    if route.shed_mass > 0.0:
        beginning = beginning_of(legs, vehicle)
        start = routes.nodes[beginning].step
        steps = max(routes.nodes[beginning + 1].step - start, 1)
        share = min(max((routes.nodes[target].step - start) / steps, 0.0), 1.0)
        above_mean = visit.shed_mass - route.shed_mass / max(route.visits, 1)
        late_mass += sign * above_mean * (share - 0.5)
    return Load(
        visits=route.visits + sign,
        shed_mass=route.shed_mass + sign * visit.shed_mass,
        late_mass=late_mass,
        local_travel=route.local_travel + sign * visit.local_travel,
    )


@bare_kernel
def _count_visit(
    legs: Legs, rules: TrialRules, routes: LinkedRoutes, vehicle: int, target: int, sign: int
) -> None:
    """Add a target to a route's sums, or with a sign of -1 take it away."""
    route = routes.vehicles[vehicle]
    load = _load_with(legs, rules, routes, vehicle, target, sign)
    route.visits, route.shed_mass, route.late_mass, route.local_travel = load
    route.prizes += sign * rules.targets[target].prize
    route.surcharge += sign * rules.targets[target].surcharge


@bare_kernel
def _relink(
    legs: Legs,
    guesses: Guesses,
    rules: TrialRules,
    work: Workspace,
    origin: int,
    middle: int,
    onward: int,
) -> None:
    trial = work.trial
    relink(legs, trial, origin, middle, onward, rules.spread, rules.idle_price)
    _reprice(rules, trial, trial.nodes[origin].vehicle)
    for node in (origin, trial.nodes[origin].after):
        _note_gap(legs, guesses, rules, work, trial, node)


# The ruin: which targets a trial takes out of the routes, and which others it tries to bring in


@bare_kernel
def _ruin(legs: Legs, guesses: Guesses, rules: TrialRules, work: Workspace) -> None:
    """Take out a few strings of targets, each related to a target that is out already.

    A string lies either around a target that could take that one's place, or around a place where
    that one could go. So the targets can change places in a ring, across routes and times.
    """
    nodes = work.trial.nodes
    pending = work.pending
    stream = work.stream
    targets = len(rules.targets)
    wanted = 1 + random_below(stream, rules.most_removed)
    longest = 1 + random_below(stream, rules.longest_string)
    for _ in range(wanted):
        if pending[0] >= wanted:
            break
        if pending[0] == 0:
            node = _draw_unsettled(rules, work)
        else:
            removed = pending[1 + random_below(stream, pending[0])]
            node = _draw_related(guesses, rules, work, removed)
        if node == NONE:
            continue

        # The string begins a random number of targets before the one that was drawn.
        length = min(1 + random_below(stream, longest), wanted - pending[0])
        for _ in range(random_below(stream, length)):
            if nodes[node].before < targets:
                node = nodes[node].before
        origin = nodes[node].before
        for _ in range(length):
            if node < targets:
                _add_pending(rules, work, node)
                _count_visit(legs, rules, work.trial, nodes[node].vehicle, node, -1)
                nodes[node].vehicle = NONE
                nodes[node].is_changed = True
                work.gaps[node].saved = -np.inf
                node = nodes[node].after
        _relink(legs, guesses, rules, work, origin, NONE, node)


@bare_kernel
def _recall_missing(
    guesses: Guesses, rules: TrialRules, work: Workspace, recalls_all: bool
) -> None:
    """Make a few of the missing targets pending, or all. Optional ones only fill open visits."""
    nodes = work.trial.nodes
    targets = len(rules.targets)
    open_visits = rules.optional_visits
    for target in range(targets):
        if nodes[target].vehicle != NONE and not rules.targets[target].is_required:
            open_visits -= 1
    wanted = targets if recalls_all else random_below(work.stream, rules.longest_string + 1)

    first = random_below(work.stream, targets)
    for offset in range(targets):
        target = (first + offset) % targets
        record = rules.targets[target]
        is_missing = nodes[target].vehicle == NONE and not record.is_pending
        if is_missing and work.pending[0] < wanted and (record.is_required or open_visits > 0):
            if not record.is_required:
                open_visits -= 1
                # An optional target that is near some route is likelier to fit.
                near = _draw_substitute(guesses, rules, work, _draw_visited(rules, work))
                target = target if near == NONE else near
            _add_pending(rules, work, target)


@bare_kernel
def _substitute(guesses: Guesses, rules: TrialRules, work: Workspace) -> None:
    """Exchange some optional pending targets for unvisited ones, near a gap or near any route."""
    pending = work.pending
    stream = work.stream
    for _ in range(random_below(stream, min(pending[0], rules.longest_string) + 1)):
        place = 1 + random_below(stream, pending[0])
        dropped = pending[place]
        if rules.targets[dropped].is_required:
            continue
        beside = dropped if random_below(stream, 2) else _draw_visited(rules, work)
        other = _draw_substitute(guesses, rules, work, beside)
        if other != NONE:
            pending[place] = other
            rules.targets[dropped].is_pending = False
            rules.targets[other].is_pending = True


@bare_kernel
def _add_pending(rules: TrialRules, work: Workspace, target: int) -> None:
    work.pending[0] += 1
    work.pending[work.pending[0]] = target
    rules.targets[target].is_pending = True


@bare_kernel
def _draw_visited(rules: TrialRules, work: Workspace) -> int:
    """Draw a target that is on a route. Returns NONE if many draws meet none."""
    for _ in range(4 * len(rules.targets)):
        target = random_below(work.stream, len(rules.targets))
        if work.trial.nodes[target].vehicle != NONE:
            return target
    return NONE


@bare_kernel
def _draw_unsettled(rules: TrialRules, work: Workspace) -> int:
    """Draw a visited target, and by preference one whose two neighbours no parent gave it.

    The rest of a child has been annealed before, so there is little to be gained there.
    """
    target = NONE
    for _ in range(rules.focus_draws):
        target = _draw_visited(rules, work)
        if target == NONE:
            break
        record = work.trial.nodes[target]
        has_old_origin = has_old_onward = False
        for parent in range(len(work.inherited)):
            has_old_origin |= work.inherited[parent, record.before] == target
            has_old_onward |= work.inherited[parent, target] == record.after
        if not (has_old_origin and has_old_onward):
            break
    return target


@bare_kernel
def _draw_related(guesses: Guesses, rules: TrialRules, work: Workspace, removed: int) -> int:
    """Draw a visited target that could take a pending one's place, or that is in its way."""
    nodes = work.trial.nodes
    targets = len(rules.targets)
    if random_below(work.stream, 2):
        _score_nearness(guesses, rules, work, removed, True)
        return _draw_low_score(rules, work, targets)
    _score_gaps(guesses, work, removed)
    node = _draw_low_score(rules, work, len(nodes))
    if node >= targets or (node != NONE and random_below(work.stream, 2)):
        node = nodes[node].after
    return node if node < targets else NONE


@bare_kernel
def _draw_substitute(guesses: Guesses, rules: TrialRules, work: Workspace, beside: int) -> int:
    """Draw one of the optional, unvisited targets that would best fit next to a node, or NONE."""
    if beside == NONE:
        return NONE
    _score_nearness(guesses, rules, work, beside, False)
    return _draw_low_score(rules, work, len(rules.targets))


# The recreation: where each pending target goes


@bare_kernel
def _recreate(
    legs: Legs, guesses: Guesses, rules: TrialRules, work: Workspace, threshold: float
) -> bool:
    """Insert the pending targets in a random order. Return whether the energy looks low enough."""
    trial = work.trial
    pending = work.pending
    hoped_gain = 0.0
    for place in range(1, pending[0] + 1):
        rules.targets[pending[place]].is_pending = False
        hoped_gain += rules.lack_penalty + rules.targets[pending[place]].prize - rules.hope
    count = pending[0]
    pending[0] = 0

    for left in range(count, 0, -1):
        # A target may yet mend a broken leg, and so gain far more than is hoped.
        if _energy(rules, trial) - hoped_gain > threshold and not _has_broken_leg(trial):
            return False
        drawn = 1 + random_below(work.stream, left)
        target = pending[drawn]
        pending[drawn] = pending[left]
        hoped_gain -= rules.lack_penalty + rules.targets[target].prize - rules.hope

        origin = _best_origin(legs, guesses, rules, work, target)
        if origin != NONE:
            _count_visit(legs, rules, trial, trial.nodes[origin].vehicle, target, 1)
            _relink(legs, guesses, rules, work, origin, target, trial.nodes[origin].after)
    return _energy(rules, trial) < threshold


@bare_kernel
def _best_origin(
    legs: Legs, guesses: Guesses, rules: TrialRules, work: Workspace, target: int
) -> int:
    """Return the node after which a target costs least, and centre its window for there.

    Returns NONE if the penalty for leaving the target out is less.
    """
    trial = work.trial
    nodes = trial.nodes
    visit = rules.targets[target]
    # Every vehicle must visit something, so one that has no target takes the first that comes.
    for vehicle in range(len(trial.vehicles)):
        if trial.vehicles[vehicle].visits == 0:
            beginning = beginning_of(legs, vehicle)
            step = _step_on_empty_route(legs, work, beginning, target)
            centre_window(legs, trial, target, max(min(step, visit.latest), visit.earliest))
            return beginning

    _score_gaps(guesses, work, target)
    least_increase = rules.lack_penalty
    best_origin = NONE
    arrival = nodes[target].step
    for _ in range(rules.timed_places):
        origin = _take_least_score(work, len(nodes))
        if origin == NONE:
            break
        step = max(min(_step_in_gap(legs, work, origin), visit.latest), visit.earliest)
        old_cost = cost_between(legs, trial, origin, nodes[origin].after, rules.idle_price)
        new_cost = cost_by_way_of(legs, trial, origin, target, step, rules.idle_price)
        route = trial.vehicles[nodes[origin].vehicle]
        load = _load_with(legs, rules, trial, nodes[origin].vehicle, target, 1)
        travel = route.travel + new_cost - old_cost
        price, _, _ = _penalised(rules, load, travel, route.surcharge + visit.surcharge)
        if price - route.price < least_increase:
            least_increase = price - route.price
            best_origin = origin
            arrival = best_step(legs, trial, target, new_cost)
    centre_window(legs, trial, target, arrival)
    return best_origin


@bare_kernel
def _step_in_gap(legs: Legs, work: Workspace, origin: int) -> int:
    """Draw a step between a node and the next. In a long gap it leaves room for more targets."""
    layout = legs.layout
    start = work.trial.nodes[origin]
    end = work.trial.nodes[start.after]
    gap = end.step - start.step
    if gap < 2 * layout.pace:
        # The ends of a route can give way by a whole leg, unless its start is fixed.
        if end.site == layout.finish:
            return int(start.step + layout.pace)
        if start.site == layout.beginning and layout.latest_start > 0:
            return int(end.step - layout.pace)
        return int(start.step + gap // 2)
    if random_below(work.stream, 2):
        return int(start.step + layout.pace)
    return int(end.step - layout.pace)


@bare_kernel
def _step_on_empty_route(legs: Legs, work: Workspace, beginning: int, target: int) -> int:
    """Draw a step in the time that the other routes leave free."""
    nodes = work.trial.nodes
    layout = legs.layout
    opens = 0
    closes = layout.last
    if nodes[beginning].before != NONE:
        opens = nodes[nodes[beginning].before].step + work.trial.gap
    if nodes[beginning + 1].after != NONE:
        closes = nodes[nodes[beginning + 1].after].step - work.trial.gap
    closes = min(closes, layout.latest_start + layout.first_leg.longest)
    if opens <= nodes[target].step <= closes and random_below(work.stream, 2):
        return int(nodes[target].step)
    return int(opens + random_below(work.stream, max(closes - opens, 0) + 1))


# Guesses, by which a trial picks targets and places


@bare_kernel
def _note_gap(
    legs: Legs,
    guesses: Guesses,
    rules: TrialRules,
    work: Workspace,
    routes: LinkedRoutes,
    node: int,
) -> None:
    start = routes.nodes[node]
    gap = work.gaps[node]
    gap.saved = -np.inf
    if start.vehicle == NONE or start.site == legs.layout.finish:
        return
    end = routes.nodes[start.after]
    period_steps = np.uint32(guesses.period_steps)
    gap.leaving_row = start.site * guesses.periods + np.uint32(start.step) // period_steps
    gap.reaching_row = end.site * guesses.periods + np.uint32(end.step) // period_steps
    credit = rules.gap_credit * min(end.step - start.step, 2 * legs.layout.pace)
    gap.saved = to_single(guesses.leaving[gap.leaving_row, end.site]) + credit
    gap.slope = routes.vehicles[start.vehicle].slope


@bare_kernel
def _score_gaps(guesses: Guesses, work: Workspace, target: int) -> None:
    """Score each node by what a target would add to the price if it came next."""
    column = np.uint64(target)
    for node in range(len(work.gaps)):
        gap = work.gaps[node]
        there = to_single(guesses.leaving[gap.leaving_row, column])
        onward = to_single(guesses.reaching[gap.reaching_row, column])
        work.scores[node] = _score((there + onward - gap.saved) * gap.slope, node)


@bare_kernel
def _score_nearness(
    guesses: Guesses, rules: TrialRules, work: Workspace, beside: int, of_visited: bool
) -> None:
    """Score the visited targets, or else the free ones, by their legs to and from a node."""
    row = work.gaps[beside].leaving_row
    leaving = guesses.leaving[row]
    reaching = guesses.reaching[row]
    for other in range(len(rules.targets)):
        record = rules.targets[other]
        guess = np.float32(0.5) * (to_single(leaving[other]) + to_single(reaching[other]))
        is_eligible = work.gaps[other].saved > -np.inf
        if not of_visited:
            guess += record.drawback
            is_eligible = not (is_eligible | record.is_pending | record.is_required)
        work.scores[other] = _score(guess, other) if is_eligible else _NO_SCORE


@bare_kernel
def _score(guess: float | np.float32, node: int) -> int:
    """Return an integer that sorts as the guess does, with the node in its lower half.

    The least of such integers is found by vector instructions, and with no branch to mispredict.
    """
    bits = np.int64(np.float32(guess).view(np.int32))
    return int(((bits ^ ((bits >> 31) & 0x7FFFFFFF)) << 32) + node)


@bare_kernel
def _take_least_score(work: Workspace, count: int) -> int:
    """Return the node with the least of the first scores, or NONE, and strike it out."""
    least = _NO_SCORE
    for node in range(count):
        least = min(least, work.scores[node])
    if least == _NO_SCORE:
        return NONE
    node = least & 0xFFFFFFFF
    work.scores[node] = _NO_SCORE
    return node


@bare_kernel
def _draw_low_score(rules: TrialRules, work: Workspace, count: int) -> int:
    """Take the least score with some chance, or else the next, and so on. The last is taken."""
    drawn = NONE
    while True:
        node = _take_least_score(work, count)
        if node == NONE:
            return drawn
        drawn = node
        if random_share(work.stream) < rules.near_share:
            return drawn
