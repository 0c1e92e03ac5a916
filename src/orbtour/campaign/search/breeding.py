"""New schedules: from nothing, from one parent with a tour regrown, or from two that are crossed.

Temperatures and multipliers are stated in legs, which means in multiples of the mean leg's ΔV.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbtour.campaign.costs.fleet_problem import FleetProblem, FleetProblemBuilder
from orbtour.campaign.schedule import Schedule, VehicleTour
from orbtour.campaign.search.annealing import anneal
from orbtour.campaign.search.regrowth import BARRED, Growth, grow_stretch
from orbtour.runtime.kernels import Floats

_FOUNDER_TEMPERATURE_LEGS = 10.0  # A schedule with no parent begins its annealing this hot.
_CHILD_TEMPERATURES_LEGS = (0.6, 4.0)  # A child's first temperature is drawn between these.

# These shares of the children are crossed, or have a tour regrown. The rest are only annealed.
_CROSSED_SHARE = 0.25
_REGROWN_SHARE = 0.65
_WHOLE_TOUR_SHARE = 0.5  # This share of the regrowths keep nothing of the old tour.

_MOST_MULTIPLIER_LEGS = 3.0
_MULTIPLIER_NOISE_LEGS = 0.15


@dataclass(frozen=True)
class Birth:
    """A task for any worker: make one schedule, and anneal it."""

    builder: FleetProblemBuilder
    vehicles: int
    parents: tuple[Schedule, ...]
    """With none, the schedule is grown from nothing. A single parent is only annealed again."""
    trials: int
    seed: tuple[int, ...]

    def __call__(self) -> Schedule:
        problem = self.builder.build(self.vehicles)
        rng = np.random.default_rng(self.seed)
        temperature_legs = float(np.exp(rng.uniform(*np.log(_CHILD_TEMPERATURES_LEGS))))
        if self.parents:
            leg_km_s = problem.mean_leg_km_s(self.parents[0].tours)
            tours = self._child_tours(problem, leg_km_s, rng)
        else:
            tours = _grow_all_tours(problem, rng)
            leg_km_s = problem.mean_leg_km_s(tours)
            temperature_legs = _FOUNDER_TEMPERATURE_LEGS
        return anneal(
            problem,
            tours,
            trials=self.trials,
            first_temperature_legs=temperature_legs,
            leg_km_s=leg_km_s,
            rng=rng,
        )

    def _child_tours(
        self, problem: FleetProblem, leg_km_s: float, rng: np.random.Generator
    ) -> Sequence[VehicleTour]:
        parent = self.parents[0]
        draw = rng.random()
        if len(self.parents) == 1 or draw >= _CROSSED_SHARE + _REGROWN_SHARE:
            return parent.tours
        donor = self.parents[1]
        if draw < _CROSSED_SHARE and self.vehicles > 1 and donor.links != parent.links:
            if problem.rules.is_consecutive:
                return _cross_by_dates(problem, parent.tours, donor.tours, rng)
            return _cross_by_likeness(problem, parent.tours, donor.tours, rng)
        return _regrow_one_tour(problem, parent.tours, leg_km_s, rng)


def _grow_all_tours(problem: FleetProblem, rng: np.random.Generator) -> list[VehicleTour]:
    """Grow the tours one by one, each through objects that the others have left."""
    tours = problem.empty_tours()
    leg_km_s = problem.table.typical_km_s
    no_detours_km_s = np.zeros(len(problem.rules.worths))
    for grown, vehicle in enumerate(rng.permutation(problem.vehicles).tolist()):
        used = [target for tour in tours for target in tour.order]
        multipliers_km_s = _multipliers_km_s(problem, no_detours_km_s, leg_km_s, rng)
        multipliers_km_s[used] = BARRED
        tours[vehicle] = _grow_tour(
            problem,
            tours,
            vehicle,
            kept_visits=0,
            new_visits=(problem.rules.visits - len(used)) // (problem.vehicles - grown),
            multipliers_km_s=multipliers_km_s,
            leg_km_s=leg_km_s,
            rng=rng,
        )
    return _reconcile(problem, tours, new_vehicles=(), rng=rng)


def _regrow_one_tour(
    problem: FleetProblem, parent: Sequence[VehicleTour], leg_km_s: float, rng: np.random.Generator
) -> list[VehicleTour]:
    """Grow one tour anew, or one end of it. It may take objects from the others."""
    tours = list(parent)
    vehicle = int(rng.integers(problem.vehicles))
    others = tours[:vehicle] + tours[vehicle + 1 :]
    length = len(tours[vehicle].order)
    kept_visits = 0
    if rng.random() >= _WHOLE_TOUR_SHARE:
        kept_visits = int(rng.integers(max(length - 2, 1)))

    # The new tour is about as long as the old one. A short one may also grow to the mean length.
    mean_length = problem.rules.visits // problem.vehicles
    usual_length = rng.choice([length, max(length, mean_length)])
    new_length = int(usual_length + rng.integers(-1, 3))

    if problem.is_choice:
        # To take an object from another tour saves nothing, since that tour must replace it.
        savings_km_s = np.zeros(len(problem.rules.worths))
        savings_km_s[[target for tour in others for target in tour.order]] = -2.0 * leg_km_s
    else:
        savings_km_s = np.minimum(problem.detours_km_s(others), _MOST_MULTIPLIER_LEGS * leg_km_s)
    savings_km_s = rng.uniform(0.3, 1.0) * savings_km_s
    tours[vehicle] = _grow_tour(
        problem,
        tours,
        vehicle,
        kept_visits=kept_visits,
        new_visits=max(new_length - kept_visits, 1),
        multipliers_km_s=_multipliers_km_s(problem, savings_km_s, leg_km_s, rng),
        leg_km_s=leg_km_s,
        rng=rng,
    )
    return _reconcile(problem, tours, new_vehicles=[vehicle], rng=rng)


def _multipliers_km_s(
    problem: FleetProblem, savings_km_s: Floats, leg_km_s: float, rng: np.random.Generator
) -> Floats:
    """Return each node's multiplier: what a visit saves the other tours, its worth, and noise."""
    rules = problem.rules
    noise_legs = rng.normal(0.0, _MULTIPLIER_NOISE_LEGS, len(savings_km_s))
    legs = noise_legs + rules.worths / rules.worths.mean()
    if problem.is_choice:
        legs[rules.required == 1] += _MOST_MULTIPLIER_LEGS
    multipliers_km_s = np.full(problem.table.slots.shape[1], BARRED)
    objects = slice(1, len(savings_km_s))
    multipliers_km_s[objects] = savings_km_s[objects] + leg_km_s * legs[objects]
    return multipliers_km_s


def _grow_tour(
    problem: FleetProblem,
    tours: Sequence[VehicleTour],
    vehicle: int,
    *,
    kept_visits: int,
    new_visits: int,
    multipliers_km_s: Floats,
    leg_km_s: float,
    rng: np.random.Generator,
) -> VehicleTour:
    """Return a vehicle's tour with some visits kept at one end, and new ones at the other."""
    tour = tours[vehicle]
    table = problem.table
    has_fixed_start = problem.calendar.has_fixed_start
    direction = 1 if has_fixed_start else int(rng.choice([1, -1]))
    # These two lists run in the direction of growth.
    order = list(tour.order[::direction][:kept_visits])
    steps = problem.arrival_steps(tour)[::direction][:kept_visits]

    begin = problem.beginning_node(vehicle)
    finish = begin + 1
    opens, closes = problem.step_limits(tours)[vehicle]
    growth = Growth(
        root=begin,
        root_step=opens,
        end=finish,
        limit_step=closes,
        visits=new_visits,
        direction=direction,
    )
    if direction < 0:
        growth = growth._replace(root=finish, root_step=closes, end=begin, limit_step=opens)
    if kept_visits:
        growth = growth._replace(root=order[-1], root_step=steps[-1])
    elif not has_fixed_start:
        # A tour that cannot fill its time may lie anywhere in it.
        spare_steps = max(closes - opens - new_visits * table.longest, 0)
        shift = direction * int(rng.integers(spare_steps + 1))
        growth = growth._replace(root_step=growth.root_step + shift)

    multipliers_km_s[order] = BARRED
    is_on_table = 0 <= growth.root_step <= table.last and 0 <= growth.limit_step <= table.last
    has_time = direction * (growth.limit_step - growth.root_step) > 0
    has_objects = multipliers_km_s.max() > BARRED
    if not (is_on_table and has_time and has_objects):
        return tour
    new_order, new_steps = grow_stretch(problem, growth, multipliers_km_s, leg_km_s, rng)
    order = (order + new_order)[::direction]
    steps = (steps + new_steps)[::direction]
    arrivals_s = problem.calendar.arrivals_s(np.array(steps, np.int64))
    return replace(tour, order=tuple(order), arrivals_s=tuple(arrivals_s.tolist()))


def _cross_by_dates(
    problem: FleetProblem,
    parent: Sequence[VehicleTour],
    donor: Sequence[VehicleTour],
    rng: np.random.Generator,
) -> list[VehicleTour]:
    """Take a run of consecutive missions from the donor, up to half of all."""
    count = int(rng.integers(1, problem.vehicles // 2 + 1))
    first = int(rng.integers(problem.vehicles - count + 1))
    following = first + count
    tours = list(parent)
    tours[first:following] = donor[first:following]
    if following < problem.vehicles:
        # The next mission's opening is also the limit of the donor's last, so it comes along.
        tours[following] = replace(tours[following], opens_s=donor[following].opens_s)
    if any(opens >= closes for opens, closes in problem.step_limits(tours)):
        return list(parent)
    return _reconcile(problem, tours, new_vehicles=range(first, following), rng=rng)


def _cross_by_likeness(
    problem: FleetProblem,
    parent: Sequence[VehicleTour],
    donor: Sequence[VehicleTour],
    rng: np.random.Generator,
) -> list[VehicleTour]:
    """Take up to half of the donor's tours, each in place of the tour that is most like it."""
    count = int(rng.integers(1, problem.vehicles // 2 + 1))
    tours = list(parent)
    replaced: list[int] = []
    for donated in rng.choice(problem.vehicles, count, replace=False):
        new_tour = donor[donated]
        shuffled = rng.permutation(problem.vehicles).tolist()  # So ties are broken at random.
        candidates = [vehicle for vehicle in shuffled if vehicle not in replaced]
        shared = [len(set(tours[vehicle].order) & set(new_tour.order)) for vehicle in candidates]
        most_alike = candidates[shared.index(max(shared))]
        tours[most_alike] = new_tour
        replaced.append(most_alike)
    return _reconcile(problem, tours, new_vehicles=replaced, rng=rng)


def _reconcile(
    problem: FleetProblem,
    tours: list[VehicleTour],
    new_vehicles: Collection[int],
    rng: np.random.Generator,
) -> list[VehicleTour]:
    """Take from the old tours what the new ones visit, and what no longer lies in their dates."""
    taken = {target for vehicle in new_vehicles for target in tours[vehicle].order}
    limits = problem.step_limits(tours)
    reconciled = []
    for vehicle, tour in enumerate(tours):
        if vehicle in new_vehicles:
            reconciled.append(tour)
            continue
        opens, closes = limits[vehicle]
        visits = zip(tour.order, problem.arrival_steps(tour), strict=True)
        is_kept = [target not in taken and opens < step < closes for target, step in visits]
        reconciled.append(tour.keeping(is_kept))
    return _drop_surplus(problem, reconciled, new_vehicles, rng)


def _drop_surplus(
    problem: FleetProblem,
    tours: Sequence[VehicleTour],
    new_vehicles: Collection[int],
    rng: np.random.Generator,
) -> list[VehicleTour]:
    """If there are too many optional objects, drop those that are nearest an end of their tour."""
    dispensability: Counter[int] = Counter()
    for vehicle, tour in enumerate(tours):
        # Each tour's places count from a random offset. A new tour's is larger, to spare it.
        offset = rng.uniform(0, 2)
        if vehicle in new_vehicles:
            offset += 2
        direction = rng.choice([1, -1])
        for place, target in enumerate(tour.order[::direction]):
            if not problem.rules.required[target]:
                dispensability[target] = round(-100 * (offset + place))
    surplus = max(len(dispensability) - problem.rules.optional_visits, 0)
    dropped = {target for target, _ in dispensability.most_common(surplus)}
    return [tour.keeping([target not in dropped for target in tour.order]) for tour in tours]
