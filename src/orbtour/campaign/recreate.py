"""Trials of ruin and recreate across all routes, each taken or not by Metropolis's rule."""

import math
from typing import NamedTuple

from orbtour.campaign.routes import (
    NOBODY,
    Links,
    Routes,
    Terms,
    beginning,
    copy_links,
    fined,
    guess_km_s,
    idle_km_s,
    inner_kernel,
    link,
    retime,
    settle_border,
)
from orbtour.campaign.ruin import Taken, recall, ruin, substitute
from orbtour.campaign.tariff import Load, loaded
from orbtour.planner.search.cost_table import LegCostTable
from orbtour.planner.search.ruin_recreate import below
from orbtour.planner.search.windowed_dp import back, best_step, expect, forth, through_km_s
from orbtour.runtime.kernels import Floats, Ints, Stream, kernel

PLACES = 6  # that are timed for an object, of those with the best guesses
_SAME = 1e-6  # energies that differ by a smaller share are those of one campaign
_GUESS_LEGS = 2.0  # a guess errs by less than this many typical legs
_BLINK_ODDS = 100  # one place in so many is overlooked, so that a trial need not undo its ruin
_REFUND = 0.5  # of the charge for gaps, what the objects still to come may win back


class Chain(NamedTuple):
    """The campaign that was last taken, the best so far, and room for the work on a trial."""

    kept: Links
    best: Links
    record: Floats  # of the best: how many visits it lacks, and its energy without fines
    stream: Stream
    taken: Taken
    origins: Ints  # the places that are timed for an object
    guesses: Floats


@kernel(_nrt=False)
def walk(
    table: LegCostTable, terms: Terms, chain: Chain, routes: Routes, heat: float, trials: int
) -> None:
    """Make trials at one temperature. With none, put all missing objects in, whatever it costs."""
    taken, stream, energy, lack = chain.taken, chain.stream, math.inf, 0
    for vehicle in range(len(routes.stale)):
        routes.stale[vehicle] = True
    for trial in range(max(trials, 1) + 1):
        copy_links(chain.kept, routes.links)
        for vehicle in range(len(routes.stale)):
            routes.untimed[vehicle] |= routes.stale[vehicle]
            routes.stale[vehicle] = False
        if energy == math.inf or trial == max(trials, 1):
            _retime_stale(table, terms, routes, True)
            energy, lack = _noted_energy(terms, chain, routes), terms.visit - routes.visits.sum()
        if trial == max(trials, 1):
            break
        for target in range(len(taken.held)):
            taken.held[target] = False
        taken.size[0] = 0
        if lack:
            recall(terms, routes, taken, trials == 0, stream)
        if trials:
            ruin(table, terms, routes, taken, stream)
            if terms.visit < len(terms.worths) - 1:
                substitute(table, terms, routes, taken, stream)
        luck = (below(stream, 1 << 30) + 1) * 0.5**30
        limit = energy - heat * math.log(luck) if trials else math.inf
        tried = _recreated(table, terms, chain, routes, limit)
        if tried < limit and (abs(tried - energy) > _SAME * energy or not trials):
            _keep(table, terms, chain, routes)
            energy = math.inf


@kernel(_nrt=False, no_cpython_wrapper=True)
def _retime_stale(table: LegCostTable, terms: Terms, routes: Routes, whole: bool) -> None:
    for vehicle in range(len(routes.stale)):
        if routes.untimed[vehicle] or (whole and routes.idle_km_s[vehicle]):
            retime(table, terms, routes, vehicle, 0, whole or not routes.stale[vehicle])


@inner_kernel
def _energy(terms: Terms, routes: Routes, worth: float, to_come: int) -> float:
    """The cost for each unit of mean worth, and the fines. `worth` counts those `to_come` too."""
    visits = routes.visits.sum() + to_come
    cost = routes.costs.sum() * (visits + 1e-9) / (worth + 1e-9)
    return float(cost + terms.fines[0] * (terms.visit - visits))


@inner_kernel
def _worth(terms: Terms, routes: Routes) -> float:
    worth = 0.0
    for target in range(1, len(terms.worths)):
        worth += terms.worths[target] * (routes.links.vehicle[target] != NOBODY)
    return worth


@inner_kernel
def _noted_energy(terms: Terms, chain: Chain, routes: Routes) -> float:
    """The energy of the kept campaign, which becomes the best if it flies and is better."""
    energy = _energy(terms, routes, _worth(terms, routes), 0)
    lack = terms.visit - routes.visits.sum()
    cost = energy - terms.fines[0] * lack
    better = lack < chain.record[0] or (lack == chain.record[0] and cost <= chain.record[1])
    if better and routes.faults.sum() == 0.0:
        chain.record[0], chain.record[1] = lack, cost
        copy_links(chain.kept, chain.best)
    return energy


@inner_kernel
def _keep(table: LegCostTable, terms: Terms, chain: Chain, routes: Routes) -> None:
    links = routes.links
    for node in range(1, len(links.after)):
        vehicle = links.vehicle[node]
        if vehicle != NOBODY and routes.visits[vehicle]:
            links.steps[node] = best_step(table, routes.timing, node)
    for vehicle in range(1, len(routes.stale) if terms.consecutive else 0):
        if routes.visits[vehicle - 1] and routes.visits[vehicle]:
            settle_border(table, terms, routes, vehicle)
    copy_links(links, chain.kept)


@inner_kernel
def _recreated(
    table: LegCostTable, terms: Terms, chain: Chain, routes: Routes, limit: float
) -> float:
    """Insert the objects taken, in a random order. Gives up when the energy passes the limit."""
    objects, worth = chain.taken.objects, _worth(terms, routes)
    for place in range(chain.taken.size[0]):
        worth += terms.worths[objects[place]]
    _retime_stale(table, terms, routes, False)
    for left in range(chain.taken.size[0], 0, -1):
        refund = 0.0
        for vehicle in range(len(routes.stale)):
            refund += _REFUND * routes.per_km_s[vehicle] * routes.idle_km_s[vehicle]
        if _energy(terms, routes, worth, left) - refund > limit and routes.faults.sum() == 0.0:
            return math.inf
        drawn = below(chain.stream, left)
        target, objects[drawn] = objects[drawn], objects[left - 1]
        origin = _best_origin(table, terms, chain, routes, target)
        if origin:
            link(routes, origin, target)
            vehicle = routes.links.vehicle[target]
            retime(table, terms, routes, vehicle, target, False)
        else:
            worth -= terms.worths[target]
    _retime_stale(table, terms, routes, True)
    return _energy(terms, routes, worth, 0)


@inner_kernel
def _best_origin(
    table: LegCostTable, terms: Terms, chain: Chain, routes: Routes, target: int
) -> int:
    """The node after which an object costs least, or 0 if the fine for leaving it out is less.

    The object is left at its best step there. A vehicle with no object takes the first that comes.
    """
    links, timing, stream = routes.links, routes.timing, chain.stream
    for vehicle in range(len(routes.visits)):
        if routes.visits[vehicle] == 0:
            begin = beginning(terms, vehicle)
            first, last = links.limits[begin], links.limits[begin + 1]
            if not first < links.steps[target] < last or below(stream, 2):
                expect(table, timing, target, first + below(stream, max(last - first, 1)))
            return begin
    _shortlist(table, terms, chain, routes, target)
    least, best, step = terms.fines[0], 0, links.steps[target]
    for place in range(len(chain.origins)):
        origin = chain.origins[place]
        if not origin:
            break
        vehicle, onward = links.vehicle[origin], links.after[origin]
        doubt = _GUESS_LEGS * table.typical_km_s * routes.per_km_s[vehicle]
        if chain.guesses[place] > least + doubt:
            break
        # In a gap of several legs it takes one of the spots, so that the others still fit.
        leaves, gap = links.steps[origin], links.steps[onward] - links.steps[origin]
        legs = max((gap + table.pace // 2) // table.pace, 2)
        spot = gap // legs if below(stream, 2) else gap - gap // legs
        expect(table, timing, target, leaves + spot)
        forth(table, timing, origin, target, False)
        back(table, timing, target, onward, False)
        dv_km_s = through_km_s(table, timing, target) + routes.idle_km_s[vehicle]
        dv_km_s += idle_km_s(table, spot) + idle_km_s(table, gap - spot)
        load = Load(routes.visits[vehicle], routes.shed_kg[vehicle], routes.allowance_km_s[vehicle])
        load = loaded(terms.tariff, load, target)
        cost = fined(table, terms, load, dv_km_s - idle_km_s(table, gap))[0]
        if cost - routes.costs[vehicle] < least:
            least, best = cost - routes.costs[vehicle], origin
            step = best_step(table, timing, target)
    links.steps[target] = step
    return best


@inner_kernel
def _shortlist(
    table: LegCostTable, terms: Terms, chain: Chain, routes: Routes, target: int
) -> None:
    """Find the nodes after which an object is guessed to cost least, the best first."""
    links, origins, guesses = routes.links, chain.origins, chain.guesses
    relief_km_s = idle_km_s(table, table.longest + 1)
    for place in range(len(origins)):
        origins[place], guesses[place] = 0, math.inf
    for origin in range(1, len(links.after)):
        vehicle, onward = links.vehicle[origin], links.after[origin]
        if vehicle == NOBODY or not onward or not routes.visits[vehicle]:
            continue
        step, gap = links.steps[origin], links.steps[onward] - links.steps[origin]
        detour_km_s = guess_km_s(terms, origin, step, target) - guess_km_s(
            terms, origin, step, onward
        )
        detour_km_s += guess_km_s(terms, onward, step + gap, target)
        detour_km_s -= relief_km_s * min(max(gap - table.longest, 0), table.pace)
        guess, place = detour_km_s * routes.per_km_s[vehicle], len(origins) - 1
        if guess < guesses[place] and below(chain.stream, _BLINK_ODDS):
            while place and guess < guesses[place - 1]:
                origins[place], guesses[place] = origins[place - 1], guesses[place - 1]
                place -= 1
            origins[place], guesses[place] = origin, guess
