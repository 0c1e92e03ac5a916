"""Which objects a trial takes out of the routes, and which idle ones it tries to bring in."""

import math
from typing import NamedTuple

from orbtour.campaign.routes import (
    NOBODY,
    Routes,
    Terms,
    beginning,
    guess_km_s,
    inner_kernel,
    touch,
    unlink,
)
from orbtour.planner.search.cost_table import LegCostTable
from orbtour.planner.search.ruin_recreate import below
from orbtour.runtime.kernels import Ints, Stream

_MOST_TAKEN = 10
_LONGEST_STRING = 4
_MOST_RECALLED = 3  # of the objects that were left out, in one trial
_MOST_SUBSTITUTED = 4
_BORDER_ODDS = 10  # one trial in so many moves the border between two routes
_NEAR_ODDS = 3  # the nearest object is drawn once in so many times, else the next, and so on


class Taken(NamedTuple):
    """The objects that a trial has to place."""

    objects: Ints
    size: Ints  # one number: how many there are
    held: Ints  # [object]: whether it is among them


@inner_kernel
def ruin(table: LegCostTable, terms: Terms, routes: Routes, taken: Taken, stream: Stream) -> None:
    """Take out a few strings, each related to an object that is out already.

    Either the string is about an object that could fill that one's gap, or it is where that one
    could go. So the objects can change places in a ring, across routes and dates.
    """
    links, vehicles = routes.links, len(routes.visits)
    wanted = 1 + below(stream, _MOST_TAKEN)
    longest = 1 + below(stream, _LONGEST_STRING)
    if terms.consecutive and vehicles > 1 and below(stream, _BORDER_ODDS) == 0:
        _move_border(table, terms, routes, taken, stream)
    for _ in range(wanted):
        if taken.size[0] >= wanted:
            break
        if taken.size[0] == 0:
            centre = _any_visited(terms, routes, stream)
        else:
            out = taken.objects[below(stream, taken.size[0])]
            inward = below(stream, 2) == 0
            centre = _near(terms, routes, taken, out, inward, True, stream)
        size = min(1 + below(stream, longest), wanted - taken.size[0])
        for _ in range(below(stream, size) if centre else 0):
            centre = links.before[centre] if links.before[centre] < len(terms.worths) else centre
        for _ in range(size):
            if 0 < centre < len(terms.worths):
                _take(taken, centre)
                unlink(routes, centre)
                centre = links.after[centre]


@inner_kernel
def recall(terms: Terms, routes: Routes, taken: Taken, everyone: bool, stream: Stream) -> None:
    """Add a few of the objects that are missing, or `everyone`. Optional ones only fill a lack."""
    objects, lack = len(terms.worths) - 1, terms.optional
    for target in range(1, objects + 1):
        present = routes.links.vehicle[target] != NOBODY or taken.held[target]
        lack -= present and not terms.required[target]
    left = objects if everyone else below(stream, _MOST_RECALLED + 1)
    for _ in range(min(left, lack)):
        beside = _any_visited(terms, routes, stream)
        other = _near(terms, routes, taken, beside, True, False, stream)
        if beside and other:
            _take(taken, other)
            left, lack = left - 1, lack - 1
    first = below(stream, objects)
    for n in range(objects):
        target = 1 + (first + n) % objects
        missing = routes.links.vehicle[target] == NOBODY and not taken.held[target]
        if left and missing and (terms.required[target] or lack > 0):
            _take(taken, target)
            left, lack = left - 1, lack - (not terms.required[target])


@inner_kernel
def substitute(
    table: LegCostTable, terms: Terms, routes: Routes, taken: Taken, stream: Stream
) -> None:
    """Exchange some of the optional objects taken for others, near a gap or near any route."""
    for _ in range(below(stream, min(taken.size[0], _MOST_SUBSTITUTED) + 1)):
        place = below(stream, taken.size[0])
        out = taken.objects[place]
        beside = out if below(stream, 2) else _any_visited(terms, routes, stream)
        if beside and not terms.required[out]:
            other = _near(terms, routes, taken, beside, True, False, stream)
            if other:
                taken.objects[place], taken.held[out], taken.held[other] = other, False, True
                routes.links.steps[other] = routes.links.steps[beside]


@inner_kernel
def _take(taken: Taken, target: int) -> None:
    taken.objects[taken.size[0]], taken.held[target] = target, True
    taken.size[0] += 1


@inner_kernel
def _any_visited(terms: Terms, routes: Routes, stream: Stream) -> int:
    """An object on a route, or 0 if none is met."""
    for _ in range(4 * len(terms.worths)):
        target = 1 + below(stream, len(terms.worths) - 1)
        if routes.links.vehicle[target] != NOBODY:
            return target
    return 0


@inner_kernel
def _near(
    terms: Terms,
    routes: Routes,
    taken: Taken,
    target: int,
    inward: bool,
    visited: bool,
    stream: Stream,
) -> int:
    """One of the objects nearest to a target: at the target's step if `inward`, else at its own.

    It is on a route if `visited`, and else optional and idle. 0 if there is none.
    """
    links, best_km_s, best = routes.links, math.inf, 0
    for other in range(1, len(terms.worths)):
        if (links.vehicle[other] != NOBODY) == visited:
            here, there = (target, other) if inward else (other, target)
            leg_km_s = guess_km_s(terms, here, links.steps[here], there)
            if leg_km_s < best_km_s * terms.worths[other]:
                free = visited or not (taken.held[other] or terms.required[other])
                if free and below(stream, _NEAR_ODDS) == 0:
                    best_km_s, best = leg_km_s / terms.worths[other], other
    return best


@inner_kernel
def _move_border(
    table: LegCostTable, terms: Terms, routes: Routes, taken: Taken, stream: Stream
) -> None:
    """Give up to two legs' time from one route to its neighbour, and take out what is cut off."""
    links, vehicle = routes.links, 1 + below(stream, len(routes.visits) - 1)
    begin = beginning(terms, vehicle)
    border = links.limits[begin - 1] + below(stream, 4 * table.pace + 1) - 2 * table.pace
    links.limits[begin - 1], links.limits[begin] = border, border + terms.gap
    touch(routes, vehicle - 1)
    touch(routes, vehicle)
    for _ in range(2):
        for target in (links.before[begin - 1], links.after[begin]):
            if target < len(terms.worths):
                late = links.steps[target] + table.shortest > border
                early = links.steps[target] - table.shortest < border + terms.gap
                if early if links.vehicle[target] == vehicle else late:
                    _take(taken, target)
                    unlink(routes, target)
