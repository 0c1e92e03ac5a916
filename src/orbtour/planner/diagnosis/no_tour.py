"""Why no tour was found: which rule binds, and how far off the best attempt is."""

from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.planner.diagnosis.failed_leg import why_some_leg_fails
from orbtour.planner.problem import END_ORBIT, NO_TOUR, NoTourError, Problem
from orbtour.planner.run import Run
from orbtour.planner.search.ranking import TourRanking
from orbtour.planner.search.timetable import Tour
from orbtour.planner.search.tours import TourSearch
from orbtour.routing.tuning import TUNING

# So many tours are found without the windows, and the one that comes nearest to them is named.
_TOURS_WITHOUT_WINDOWS = 20


def why_no_tour(problem: Problem, error: NoTourError, run: Run) -> str:
    """The message for a search that found no tour."""
    cause = (
        _target_does_not_fit(problem)
        or _first_window_opens_late(problem)
        or _late_with_least_flights(problem)
        or _late_with_flights(problem, run)
        or _forbidden_by_penalty(problem, error, run)
    )
    if cause:
        return cause
    if str(error) != NO_TOUR:  # The search knew the cause itself.
        return str(error)
    return f"{NO_TOUR}: {why_some_leg_fails(problem, error.failed_leg, run)}"


def _target_does_not_fit(problem: Problem) -> str | None:
    """Name a target whose window lies outside the mission, if the tour cannot do without it."""
    places = _target_places(problem)
    overruns_s = {}
    for place in places:
        earliest_s, latest_s = problem.window_s(place)
        if earliest_s > latest_s:
            overruns_s[place] = earliest_s - latest_s
    required = [place for place in problem.required if place in overruns_s]
    if not required and len(places) - len(overruns_s) >= problem.rules.visit:
        return None

    nearest = min(required or overruns_s, key=lambda place: overruns_s[place])
    stop = problem.stops[nearest]
    if stop.latest_s is not None and stop.latest_s < 0.0:
        return f"the window of {stop.id!r} closes {_days(-stop.latest_s)} before --epoch"
    takes_time = "its stay"
    if stop.earliest_s:
        takes_time = f"the wait for its window, {takes_time}"
    if problem.end == END_ORBIT:
        takes_time += " and the last leg"
        if problem.leg_model.closes_with_reentry:
            takes_time += ", which may have to wait for a pass over --reentry-zone"
    return (
        f"{stop.id!r} does not fit: with {takes_time}, "
        f"the mission ends {_days(overruns_s[nearest])} too late (--duration)"
    )


def _first_window_opens_late(problem: Problem) -> str | None:
    """A chaser that is launched to its first target needs a window that is open at time zero."""
    rules = problem.rules
    if not rules.launched:
        return None
    first_places = [
        place
        for place in _target_places(problem)
        if rules.order is None or problem.stops[place].id == rules.order[0]
    ]
    opens_s = min(problem.window_s(place)[0] for place in first_places)
    if opens_s <= 0.0:
        return None
    return (
        f"the chaser is launched to its first target at time zero, {_days(opens_s)} before any "
        "window for that opens; give a later --epoch, or a start such as --start-altitude"
    )


def _late_with_least_flights(problem: Problem) -> str | None:
    """Name the target that is reached latest, if the stays and least flights leave no room."""
    least_flight_s = problem.rules.min_leg_s
    t_s = least_flight_s if problem.has_start else 0.0
    delays = []
    for place in _most_urgent_order(problem):
        earliest_s, latest_s = problem.window_s(place)
        stop = problem.stops[place]
        t_s = max(t_s, earliest_s)
        if t_s > latest_s:
            limit = "the duration allows (--duration)"
            if latest_s == stop.latest_s:
                limit = "its window closes"
            late_s = t_s - latest_s
            delays.append((late_s, f"{stop.id!r} {_days(late_s)} later than {limit}"))
        t_s += stop.stay_s + least_flight_s
    if not delays:
        return None
    _, worst = max(delays)
    flights = "no time for flight"
    if least_flight_s:
        flights = f"no flight longer than the least of {_days(least_flight_s)} (--min-leg)"
    return f"even with {flights}, the best attempt reaches {worst}"


def _most_urgent_order(problem: Problem) -> list[int]:
    """The order that was given, or else the targets that must be visited, by their deadlines."""
    places = _target_places(problem)
    if problem.rules.order:
        place_of = {problem.stops[place].id: place for place in places}
        return [place_of[id] for id in problem.rules.order]

    def latest_departure_s(place: int) -> float:
        _, latest_s = problem.window_s(place)
        return latest_s + problem.stops[place].stay_s

    return sorted(problem.required if problem.is_choice else places, key=latest_departure_s)


def _late_with_flights(problem: Problem, run: Run) -> str | None:
    """If there are tours without the windows, say how far the nearest of them is from its own."""
    if not problem.has_windows or not problem.rules.legs:
        return None
    stops = tuple(replace(stop, earliest_s=0.0, latest_s=None) for stop in problem.rules.stops)
    unbound = replace(problem, rules=replace(problem.rules, stops=stops))
    search = TourSearch(unbound, TourRanking(unbound), run, TUNING.quick_effort)
    tours = search.next_round(_TOURS_WITHOUT_WINDOWS)
    if not tours:
        return None
    miss_s, id = min(_worst_miss(problem, tour) for tour in tours)
    if miss_s == 0.0:
        return None
    tour = "tour"
    if problem.rules.min_leg_s:
        tour += f" with flights of at least {_days(problem.rules.min_leg_s)} (--min-leg)"
    return f"no {tour} meets the windows: the best attempt misses that of {id!r} by {_days(miss_s)}"


def _forbidden_by_penalty(problem: Problem, error: NoTourError, run: Run) -> str | None:
    """Name the user's function, if there are tours without it and no leg's design was at fault."""
    if problem.penalty is None or error.failed_leg is not None:
        return None
    free = replace(problem, penalty=None)
    if problem.rules.legs:
        search = TourSearch(free, TourRanking(free), run, TUNING.quick_effort)
        if not search.next_round(1):
            return None
    return (
        f"{NO_TOUR}: the penalty function {problem.penalty.name!r} is infinite for some leg of "
        "each tour that was tried"
    )


def _worst_miss(problem: Problem, tour: Tour) -> tuple[float, str]:
    """The most seconds by which a tour misses a window, and the id of that window's target."""
    misses = []
    for place, arrive_s in zip(tour.order, (0.0, *tour.arrives_s), strict=False):
        stop = problem.stops[place]
        misses.append((stop.outside_window_s(arrive_s), str(stop.id)))
    return max(misses)


def _target_places(problem: Problem) -> range:
    return range(1 if problem.has_start else 0, len(problem.places))


def _days(t_s: float) -> str:
    return f"{t_s / DAY_S:.4g} days"
