"""The campaign's calendar, divided into steps that all its missions share."""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from orbtour.campaign.setup.problem import CampaignProblem
from orbtour.mission.rules import ROUNDING_S
from orbtour.planner.search.grid import ROUNDING, TimeGrid
from orbtour.planner.search.network import tour_layout
from orbtour.routing.network import Durations, Layout
from orbtour.routing.tuning import TUNING
from orbtour.runtime.kernels import Floats


@dataclass(frozen=True)
class Calendar:
    """The steps of a cost table. A mission that begins at step s starts s steps after time zero."""

    grid: TimeGrid
    layout: Layout
    gap: int | None
    """The least steps from one mission's finish to the next one's beginning, if they take turns."""

    @classmethod
    def of(cls, campaign: CampaignProblem, vehicles: int, fine: bool = False) -> "Calendar":
        """Return the calendar for a search with this many vehicles, or a fine one for polishing."""
        if campaign.gap_s is not None:
            # Missions that follow one another have legs of about one length, however many missions
            # there are. So all fleet sizes share one calendar, and with it one cost table.
            vehicles = campaign.first_fleet_size
        rules = campaign.rules
        stays_s = [stop.stay_s for stop in campaign.stops]
        stay_s = min(stays_s)
        origin_s = 0.0 if rules.launched else -stay_s
        last_arrival_s = rules.duration_s if rules.returns else rules.duration_s - stay_s
        span_s = max(last_arrival_s - origin_s, 1.0)

        flight_s = _mean_flight_s(campaign, vehicles)
        step_s = _coarse_step_s(rules.visit, stay_s, flight_s, span_s, rules.max_leg_s)
        if rules.min_leg_s:
            step_s = _step_for_least_flights_s(campaign, vehicles, step_s)
        longest_leg_s = _longest_leg_s(campaign, flight_s, step_s)
        mean_leg_s = min(fmean(stays_s) + flight_s, longest_leg_s)
        if fine:
            # Coarse steps are cut into equal parts, so a schedule that fits them still fits.
            wanted_parts = round(TUNING.fine_steps * step_s / mean_leg_s)
            most_fine_steps = TUNING.most_steps * TUNING.fine_steps / TUNING.fewest_steps
            affordable_parts = most_fine_steps * step_s // span_s
            step_s /= max(min(wanted_parts, affordable_parts), 2)

        def steps_within(t_s: float) -> int:
            return math.floor(t_s / step_s + ROUNDING)

        def steps_covering(t_s: float) -> int:
            return math.ceil(t_s / step_s - ROUNDING)

        shortest = max(steps_within(stay_s) + 1, steps_covering(stay_s + rules.min_leg_s))
        last = steps_within(span_s)
        leg_width = max(steps_within(longest_leg_s) - shortest + 1, 1)
        pace = max(round(mean_leg_s / step_s), shortest)
        grid = TimeGrid(
            step_s=step_s,
            last=last,
            origin_s=origin_s,
            stay_s=stay_s,
            shortest=shortest,
            width=leg_width,
            later_width=leg_width,
            pace=pace,
        )

        layout = tour_layout(campaign.problem, grid, len(campaign.stops))
        if rules.start_state is None:
            layout = layout._replace(latest_start=last)
        if rules.launched:
            # The second step is for a target whose window opens just after the first.
            layout = layout._replace(first_leg=Durations(0, 1))
        if campaign.gap_s is None:
            return cls(grid, layout, gap=None)

        # The time that a mission needs to finish is lost to the next one.
        if rules.returns:
            return cls(
                grid=grid,
                layout=layout._replace(last_leg=layout.middle_leg),
                gap=steps_covering(campaign.gap_s + origin_s),
            )
        finishing_s = max(stays_s) - stay_s + 2 * max(campaign.closings_s)
        return cls(
            grid=grid,
            layout=layout._replace(last_leg=Durations(0, steps_covering(finishing_s) + 1)),
            gap=steps_covering(campaign.gap_s + origin_s + stay_s),
        )


def _refinement(visits: int) -> float:
    """Return how much more care a small campaign gets, since its errors do not average out."""
    return min(max(math.sqrt(TUNING.few_visits / visits), 1.0), 2.5)


def _mean_flight_s(campaign: CampaignProblem, vehicles: int) -> float:
    """Return the time between two stays, if the vehicles share visits and time equally."""
    rules = campaign.rules
    stays_s = [stop.stay_s for stop in campaign.stops]
    mean_stay_s = fmean(stays_s)
    closing_s = fmean(campaign.closings_s)
    visits = rules.visit / vehicles
    flights = visits
    if rules.launched:
        flights -= 1
    if rules.returns:
        flights += 1
    flying_s = campaign.share_s(vehicles) - visits * mean_stay_s - closing_s
    flight_s = flying_s / max(flights, 1.0)
    if flight_s <= 0:
        # Not all visits will fit. Short flights let the search find how many do.
        flight_s = 0.1 * (mean_stay_s + closing_s) or 1.0
    flight_s = max(flight_s, rules.min_leg_s)
    longest_leg_s = min(rules.max_leg_s or math.inf, rules.duration_s)
    return min(flight_s, max(longest_leg_s - min(stays_s), 1.0))


def _longest_leg_s(campaign: CampaignProblem, mean_flight_s: float, step_s: float) -> float:
    """Return the longest time from one arrival to the next that the table is to hold."""
    problem = campaign.problem
    rules = campaign.rules
    stays_s = [stop.stay_s for stop in campaign.stops]
    flight_s = _refinement(rules.visit) * TUNING.fleet_reach_legs * mean_flight_s
    flight_s = max(flight_s, 2 * max(campaign.closings_s))
    if problem.has_windows:
        # A target's window may force a long wait, so the table holds longer flights than usual.
        widest_steps = TUNING.most_finer * TUNING.coarse_steps * TUNING.fleet_reach_legs
        flight_s = max(flight_s, widest_steps * step_s)
    period_s = min(body.period_s for body in problem.bodies)
    flight_s = min(flight_s, problem.leg_model.longest_turns * period_s)
    return min(
        max(stays_s) + flight_s,
        rules.duration_s + min(stays_s),
        rules.max_leg_s or math.inf,
    )


def _step_for_least_flights_s(campaign: CampaignProblem, vehicles: int, step_s: float) -> float:
    """Choose a step near this one, or a finer one, with which the least flights still fit.

    The least leg is a whole number of steps. Gaps and longer stays are rounded up to whole steps,
    and that must not take more time than the calendar has to spare.
    """
    rules = campaign.rules
    stays_s = np.array([stop.stay_s for stop in campaign.stops])
    least_leg_s = float(stays_s.min()) + rules.min_leg_s
    if least_leg_s < step_s:
        return step_s
    missions = 1 if campaign.gap_s is None else vehicles  # So many follow one another.
    visits = math.ceil(rules.visit * missions / vehicles)
    closing_s = max(campaign.closings_s)
    spare_s = rules.duration_s - campaign.least_calendar_s(vehicles) - missions * closing_s
    gap_s = campaign.gap_s or 0.0
    if rules.launched:
        gap_s += stays_s.min()
    elif rules.returns:
        gap_s -= stays_s.min()

    def lost_s(trial_s: float) -> float:
        def rounding_s(t_s: Floats | float) -> float:
            return float(np.mean(trial_s * np.ceil(t_s / trial_s - ROUNDING) - t_s))

        return (
            visits * rounding_s(stays_s - stays_s.min())
            + missions * rounding_s(closing_s)
            + (missions - 1) * rounding_s(gap_s)
        )

    fewest = round(least_leg_s / step_s)
    affordable = math.floor(TUNING.most_steps * least_leg_s / rules.duration_s)
    most = max(min(TUNING.most_finer * fewest, affordable), fewest)
    trials_s = [least_leg_s / steps for steps in range(fewest, most + 1)]
    for trial_s in trials_s:
        # If the visits cannot fit with this fleet, no finer step would help.
        if spare_s < -ROUNDING_S or lost_s(trial_s) <= spare_s + ROUNDING_S:
            return trial_s
    return min(trials_s, key=lost_s)


def _coarse_step_s(
    visits: int, stay_s: float, flight_s: float, span_s: float, max_leg_s: float | None
) -> float:
    """Choose a step that allows both the longest and very short flights.

    The best tours mix flights that are as long as the rules allow with ones of a few hours. So the
    longest leg must be a whole number of steps, and a stay should end just before a step.
    """
    longest_leg_s = min(max_leg_s or math.inf, span_s)
    steps_per_leg = _refinement(visits) * np.linspace(TUNING.fewest_steps, TUNING.coarse_steps, 9)
    candidates_s = (stay_s + flight_s) / steps_per_leg
    candidates_s = np.minimum(candidates_s, flight_s / 2)
    candidates_s = np.maximum(candidates_s, span_s / TUNING.most_steps)
    candidates_s = longest_leg_s / np.ceil(longest_leg_s / candidates_s)
    shortest_flights_in_steps = 1.0 - (stay_s / candidates_s + ROUNDING) % 1.0
    return float(candidates_s[shortest_flights_in_steps.round(1).argmin()])
