"""Why no tour was found: which rule binds, and how far off the best attempt is."""

from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.planner.diagnosis.failed_leg import why_no_tour
from orbtour.planner.diagnosis.weak_engine import check_engine_for_tour
from orbtour.planner.problem import END_ORBIT, NO_TOUR, NoTourError, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.objective import Objective
from orbtour.planner.search.tours import TourSearch

_EFFORT = 0.1
_ATTEMPTS = 20  # tours, of which the nearest to its windows is named


def diagnosed(problem: Problem, error: NoTourError, run: Run) -> str:
    """The message for a search that found no tour. Raises WeakEngineError if that is the cause."""
    check_engine_for_tour(problem, run)
    if rule := _binding_rule(problem, run):
        return rule
    if str(error) != NO_TOUR:  # The search knew the cause itself.
        return str(error)
    return f"{NO_TOUR}: {why_no_tour(problem, error.failed_leg, run)}"


def _binding_rule(problem: Problem, run: Run) -> str | None:
    """The cause in words, if it lies in the windows or the time for the last leg."""
    return _unreachable(problem) or _late_in_any_order(problem) or _late_in_flight(problem, run)


def _days(t_s: float) -> str:
    return f"{t_s / DAY_S:.4g} days"


def _unreachable(problem: Problem) -> str | None:
    """Targets whose window lies outside the mission, if the tour cannot do without them."""
    rules, places = problem.rules, range(problem.has_start, len(problem.places))
    windows_s = {place: problem.window_s(place) for place in places}
    short_s = {
        place: first_s - last_s
        for place, (first_s, last_s) in windows_s.items()
        if first_s > last_s
    }
    needed = [place for place in problem.required if place in short_s]
    if needed or len(places) - len(short_s) < rules.visit:
        place = min(needed or short_s, key=short_s.__getitem__)
        stop = problem.stops[place]
        if stop.latest_s is not None and stop.latest_s < 0.0:
            return f"the window of {stop.id!r} closes {_days(-stop.latest_s)} before --epoch"
        wait = "the wait for its window, " * bool(stop.earliest_s)
        last = " and the last leg" * (problem.end == END_ORBIT)
        return (
            f"{stop.id!r} does not fit: with {wait}its stay{last}, "
            f"the mission ends {_days(short_s[place])} too late (--duration)"
        )
    firsts = [n for n in places if rules.order is None or problem.stops[n].id == rules.order[0]]
    opens_s = min(windows_s[place][0] for place in firsts)
    if rules.launched and opens_s > 0.0:
        return (
            f"the chaser is launched to its first target at time zero, {_days(opens_s)} before any "
            "window for that opens; give a later --epoch, or a start such as --start-altitude"
        )
    return None


def _late_in_any_order(problem: Problem) -> str | None:
    """Visit the targets that must come as their windows close, with no time at all for flight."""
    rules, places = problem.rules, range(problem.has_start, len(problem.places))
    by_id = {problem.stops[place].id: place for place in places}
    order = sorted(
        problem.required if problem.is_choice else places,
        key=lambda place: problem.window_s(place)[1] + problem.stops[place].stay_s,
    )
    t_s, late = 0.0, (0.0, "")
    for place in [by_id[id] for id in rules.order] if rules.order else order:
        (first_s, last_s), stop = problem.window_s(place), problem.stops[place]
        rule = (
            "its window closes" if last_s == stop.latest_s else "the duration allows (--duration)"
        )
        t_s = max(t_s, first_s)
        late = max(late, (t_s - last_s, f"{stop.id!r} {_days(t_s - last_s)} later than {rule}"))
        t_s += stop.stay_s
    if late[0] <= 0.0:
        return None
    return f"even with no time for flight, the best attempt reaches {late[1]}"


def _late_in_flight(problem: Problem, run: Run) -> str | None:
    """If there are tours without the windows, the one that misses them by least."""
    if not problem.has_windows or not problem.rules.legs:
        return None
    stops = tuple(replace(stop, earliest_s=0.0, latest_s=None) for stop in problem.rules.stops)
    free = replace(problem, rules=replace(problem.rules, stops=stops))
    misses = [
        max(
            (problem.stops[place].outside_window_s(t_s), str(problem.stops[place].id))
            for place, t_s in zip(tour.order, (0.0, *tour.arrives_s), strict=False)
        )
        for tour in TourSearch(free, Objective(free), run, _EFFORT).next_round(_ATTEMPTS)
    ]
    if not misses or min(misses)[0] == 0.0:
        return None
    off_s, id = min(misses)
    return f"no tour meets the windows: the best attempt misses that of {id!r} by {_days(off_s)}"
