"""The paper's inner level: four-burn legs at the grid's epochs, then with the epochs free."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from orbtour.dynamics.ephemerides.body import Body
from orbtour.evolve import Params, Result, Stop, minimize
from orbtour.mission.plan import Burn, Leg
from orbtour.mission.rules import Rules
from orbtour.planner.run import Run
from orbtour.routing.timing import cheapest_arrivals
from orbtour.runtime.kernels import Floats
from orbtour.transfers.coplanar.four_burn import (
    as_shape,
    best_shape,
    cheapest_burns,
    is_settled,
    shape_bounds,
)
from orbtour.transfers.coplanar.four_burn_cost import Shape, mission_costs
from orbtour.transfers.coplanar.hohmann import estimate_table, phase_rad

_EPOCHS_A_WINDOW = 256
_MISSION_PARAMS = Params(size=8, interval=50, migrants=1, epidemic=None)
_MISSION_STOP = Stop(evaluations=64_000, patience=200, tolerance=1e-4)


@dataclass(frozen=True)
class FourBurnLeg:
    """A leg under design."""

    origin: Body
    target: Body
    depart_s: float
    arrive_s: float
    burns: tuple[Burn, ...] | None  # None until a way is found
    estimate_km_s: float | None  # what the search took the leg to cost
    shape: Shape | None = None  # the best found at these epochs, which the burns may beat

    @property
    def ends(self) -> tuple[Body, Body, float, float]:
        return self.origin, self.target, self.depart_s, self.arrive_s

    @property
    def dv_km_s(self) -> float:
        return math.inf if self.burns is None else self.leg().dv_km_s

    def leg(self) -> Leg:
        assert self.burns is not None
        ids = self.origin.id, self.target.id
        return Leg(*ids, self.depart_s, self.arrive_s, self.burns, self.estimate_km_s)

    def trying(self, shape: Shape | None, rules: Rules) -> "FourBurnLeg":
        """The cheapest of this transfer, the estimate's, and that of `shape`."""
        burns = cheapest_burns(*self.ends, rules.min_radius_km, shape)
        tried = replace(self, burns=burns, shape=shape)
        return tried if tried.dv_km_s < self.dv_km_s else replace(self, shape=shape)


def total_km_s(tour: Sequence[FourBurnLeg]) -> float:
    return math.fsum(transfer.dv_km_s for transfer in tour)


def fix_epochs(tour: Sequence[FourBurnLeg], rules: Rules, run: Run) -> list[FourBurnLeg]:
    """Design each leg by itself. When the time is up, the rest stay as they are."""
    run.report("fixed-epochs", 0.0)
    return _design(tour, rules, run, partial(run.report, "fixed-epochs"))


def free_epochs(tour: Sequence[FourBurnLeg], rules: Rules, run: Run) -> list[FourBurnLeg]:
    """Evolve the whole mission, from the epochs that the estimate finds best in the windows."""

    def report(done: float, dv_km_s: float) -> None:
        run.report("free-epochs", 0.5 * done, min(dv_km_s, total_km_s(tour)))

    report(0.0, math.inf)
    windows_s = epoch_windows_s([transfer.arrive_s for transfer in tour], rules)
    seeded = _design(_retimed(tour, windows_s, rules, run), rules, run, report)
    best = min(list(tour), seeded, key=total_km_s)
    if run.remaining_s > 0.0:
        best = min(best, _evolved(best, windows_s, rules, run), key=total_km_s)
    run.report("free-epochs", 1.0, total_km_s(best))
    return best


def epoch_windows_s(arrivals_s: Sequence[float], rules: Rules) -> Floats:
    """Each arrival may move half way to its neighbours, and the last one up to the deadline."""
    halfway_s = 0.5 * (np.array([0.0, *arrivals_s[:-1]]) + arrivals_s)
    return np.column_stack([halfway_s, [*halfway_s[1:], rules.last_arrival_s]])


def _design(
    tour: Sequence[FourBurnLeg], rules: Rules, run: Run, report: Callable[[float, float], None]
) -> list[FourBurnLeg]:
    """Evolve a shape for each leg that has none and could gain. Report the share and the total."""
    tour, floor_km = list(tour), rules.min_radius_km
    tasks = {
        k: run.executor.submit(best_shape, *transfer.ends, floor_km, run.settings.seed)
        for k, transfer in enumerate(tour)
        if transfer.shape is None and not is_settled(*transfer.ends, floor_km)
    }
    try:
        for done, (k, task) in enumerate(tasks.items(), 1):
            if run.remaining_s <= 0.0 and not task.done():
                continue
            tour[k] = tour[k].trying(task.result(), rules)
            report(done / len(tasks), total_km_s(tour))
    finally:
        for task in tasks.values():
            task.cancel()
    return tour


def _at(
    tour: Sequence[FourBurnLeg], arrivals_s: Sequence[float], rules: Rules
) -> list[FourBurnLeg]:
    """The same route at other epochs. A leg that has moved has no burns."""
    departures_s = [tour[0].depart_s, *(t_s + rules.stay_s for t_s in arrivals_s[:-1])]
    return [
        old
        if (old.depart_s, old.arrive_s) == (depart_s, arrive_s)
        else replace(old, depart_s=depart_s, arrive_s=arrive_s, burns=None, shape=None)
        for old, depart_s, arrive_s in zip(tour, departures_s, arrivals_s, strict=True)
    ]


def _retimed(
    tour: Sequence[FourBurnLeg], windows_s: Floats, rules: Rules, run: Run
) -> list[FourBurnLeg]:
    """Choose the epochs by the estimate. The present ones compete at their legs' true cost."""
    choices_s = [
        np.append(transfer.arrive_s, np.linspace(first_s, last_s, _EPOCHS_A_WINDOW))
        for transfer, (first_s, last_s) in zip(tour, windows_s, strict=True)
    ]

    def table(k: int) -> Floats:
        origin, target, depart_s, _ = tour[k].ends
        arrived_s = choices_s[k - 1] if k else np.zeros(1)
        departures_s = arrived_s + (rules.stay_s if k else depart_s)
        allowed = choices_s[k] - arrived_s[:, None] <= (rules.max_leg_s or math.inf)
        allowed &= run.remaining_s > 0.0
        durations_s = np.where(allowed, choices_s[k] - departures_s[:, None], -math.inf)
        costs = estimate_table(origin, target, departures_s, durations_s, rules.min_radius_km)
        costs[0, 0] = tour[k].dv_km_s
        return costs

    tables = list(run.threads.map(table, range(len(tour))))
    _, columns = cheapest_arrivals(tables.__getitem__, len(tour))
    chosen_s = [float(times_s[i]) for times_s, i in zip(choices_s, columns, strict=True)]
    return [t if t.burns is not None else t.trying(None, rules) for t in _at(tour, chosen_s, rules)]


def _evolved(
    tour: Sequence[FourBurnLeg], windows_s: Floats, rules: Rules, run: Run
) -> list[FourBurnLeg]:
    """Evolve every epoch and shape together, starting around this tour."""
    bodies = [tour[0].origin, *(transfer.target for transfer in tour)]
    objective = partial(
        mission_costs,
        np.array([(body.a_km, phase_rad(body, 0.0)) for body in bodies]),
        float(tour[0].depart_s),
        float(rules.stay_s),
        float(rules.max_leg_s or math.inf),
        float(rules.min_radius_km),
    )
    boxes, genes = [], []
    for k, (transfer, window_s) in enumerate(zip(tour, windows_s, strict=True), 1):
        radii_km = transfer.origin.a_km, transfer.target.a_km
        box = shape_bounds(*radii_km, math.inf, 2.0 * transfer.dv_km_s)
        boxes.append([(k, k), window_s, *box])  # the order is settled
        genes.append([k, transfer.arrive_s, *(transfer.shape or box.mean(axis=1))])
    bounds, start = np.concatenate(boxes), np.concatenate(genes)
    bounds = np.column_stack([np.minimum(bounds[:, 0], start), np.maximum(bounds[:, 1], start)])

    def report(best: Result) -> None:
        fraction = 0.5 + 0.5 * best.evaluations / (_MISSION_STOP.evaluations or math.inf)
        run.report("free-epochs", fraction, min(best.cost, total_km_s(tour)))

    best = minimize(
        objective,
        bounds,
        seed=run.settings.seed,
        initial=_cloud(start, bounds, run.settings.seed),
        params=_MISSION_PARAMS,
        stop=replace(_MISSION_STOP, time_limit_s=max(run.remaining_s, 0.0)),
        executor=run.executor,
        progress=report,
    ).x.reshape(-1, 8)
    moved = _at(tour, best[:, 1].tolist(), rules)
    return [t.trying(as_shape(row[2:]), rules) for t, row in zip(moved, best, strict=True)]


def _cloud(start: Floats, bounds: Floats, seed: int) -> Floats:
    """A population around one point, which is the first member of every island."""
    rng = np.random.default_rng(seed)
    count = _MISSION_PARAMS.islands * _MISSION_PARAMS.size
    spread = 10.0 ** rng.uniform(-5.0, -2.0, (count, 1)) * (bounds[:, 1] - bounds[:, 0])
    spread[: _MISSION_PARAMS.islands] = 0.0
    return start + spread * rng.standard_normal(spread.shape)
