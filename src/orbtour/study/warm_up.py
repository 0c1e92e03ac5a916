"""Compile kernels ahead of need, by planning the smallest missions that use them."""

import gc
import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import as_completed
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.formats.config.options import parse_options
from orbtour.formats.config.request import read_request
from orbtour.mission.mission import Mission
from orbtour.mission.parts import parts_of
from orbtour.runtime.cache_files import unkept_kernels
from orbtour.runtime.cores import OBJECTS_A_COLLECTION, usable_cores
from orbtour.runtime.kernels import on_compile

_QUICK = {"effort": 0.02, "workers": 1}


def _legs() -> None:
    """The designer and the verifier."""
    from orbtour.analysis.verify import flown
    from orbtour.dynamics.ephemerides.body import Body
    from orbtour.dynamics.motion import Motion
    from orbtour.transfers.coplanar.designer import CoplanarDesigner

    designer = CoplanarDesigner(Motion("circular", "two-body", None))
    ends = Body("from", 7000.0), Body("to", 7050.0, mean_anomaly_deg=20.0)
    # From bare rows: the search is compiling what turns bodies into rows, and would hold this up.
    rows = np.array([[body.a_km, 0, 0, 0, 0, math.radians(body.mean_anomaly_deg)] for body in ends])
    designer.rough_km_s(rows[0], rows[1], 0.0, 0.3 * DAY_S)
    # The first leg is too short for a Hohmann transfer, and the second has time for one.
    for days in (0.3, 1.0):
        if leg := designer.design(*ends, 0.0, days * DAY_S):
            flown(leg, *ends, designer.motion)


def _lunisolar_legs() -> None:
    """The same under the gravity of forecasts, whose many zonals need kernels of their own."""
    from orbtour.dynamics.integrators.taylor.free_flight import fly
    from orbtour.dynamics.motion import Motion
    from orbtour.transfers.impulsive.designer import Designer

    motion = Motion("elements", "lunisolar", datetime(2026, 1, 1, tzinfo=UTC))
    first = np.array([7000.0, 0.0, 0.0, 1.0, 0.0, 0.0])
    last = np.array([7050.0, 0.0, 0.0, 1.0, -0.02, 2.0])
    Designer(motion).rough_km_s(first, last, 0.0, 0.3 * DAY_S)
    fly(motion.forces, np.array([7000.0, 0.0, 0.0, 0.0, 4.0, 6.4]), 0.0, 60.0)


def _legs_for(mission: Mission) -> Callable[[], None]:
    """The warm-up for the gravity that the mission is likely to be planned under."""
    from orbtour.planner.setup.gravity import motion_for

    catalog = mission.catalog
    motion = motion_for(parts_of(mission), catalog, catalog.bodies, certain=())
    return _lunisolar_legs if motion.forces.has_closed_form_average else _legs


def _plan(example: str, **typed: Any) -> None:
    from orbtour.planner.pipeline import plan
    from orbtour.report.page import render_report

    request = read_request(f"example:{example}", parse_options(_QUICK | typed))
    render_report(plan(request.mission(), **request.settings()))


def _last_arcs() -> None:
    """What a re-entry with thrust arcs needs beyond other such legs, and beyond impulses."""
    from orbtour.mission.zone import SOUTH_PACIFIC
    from orbtour.transfers.estimates.last_arcs import last_arcs, rescue_arc
    from orbtour.transfers.estimates.reentry import perigees_for_zone_rad

    perigees_for_zone_rad(SOUTH_PACIFIC, np.ones(1), np.full(1, 800.0))
    last_arcs(
        perigee_km=160.0,
        apogee_km=800.0,
        goal_km=50.0,
        push_km_s2=1e-4,
        rescue_push_km_s2=1e-3,
        longest_s=DAY_S,
    )
    rescue_arc(perigee_km=50.0, apogee_km=800.0, anomaly_rad=4.0, push_km_s2=1e-3)


def _mean_elements() -> None:
    """The mean elements of a table's orbits under J2, and those of SGP4 on a fine grid."""
    from orbtour.dynamics.ephemerides.body import Body
    from orbtour.dynamics.motion import Motion

    epoch = datetime(2026, 1, 1, tzinfo=UTC)
    t_s = np.linspace(0.0, DAY_S, 24)
    body = Body("stage", 7200.0, i_deg=71.0, epoch=epoch, mean_motion_rev_day=14.2)
    Motion("elements", "j2", epoch).estimated_elements(body, t_s)
    Motion("sgp4", "j2-j4", epoch).estimated_elements(body, t_s)


def _forecast() -> None:
    """What `orbtour forecast` needs beyond a plan: the way back to element sets."""
    from orbtour.study.forecast import forecast

    catalog = read_request("example:removal", {}).mission().catalog
    forecast(catalog, datetime(2027, 1, 1, tzinfo=UTC), workers=1)


def _lifetime() -> None:
    """What `orbtour lifetime` needs for a table of elements. Plans compile the rest."""
    from orbtour.dynamics.ephemerides.body import Body
    from orbtour.mission.catalog import Catalog
    from orbtour.study.lifetime import lifetime

    stage = Body("stage", 6800.0, i_deg=71.0, epoch=datetime(2026, 1, 1, tzinfo=UTC))
    lifetime(Catalog((stage,)), workers=1)


def _tsp() -> None:
    from orbtour.tsp import TDTSPB, TSP, solve

    costs = np.random.default_rng(0).random((6, 6, 12, 3))
    for problem in (TSP(costs[..., 0, 0]), TDTSPB(costs)):
        solve(problem, solver="anneal", effort=0.01)
        solve(problem, solver="exact")


def _campaign() -> None:
    from orbtour.study.campaign import plan_campaign

    few = parse_options({"only": "1,2,3,4", "duration": "2d", "start": "chaser"})
    plan_campaign(
        read_request("example:coplanar-10", few).mission(), vehicles=2, effort=0.02, workers=1
    )


# The longest first, so that the workers finish together.
_WARM_UPS: tuple[Callable[[], None], ...] = (
    _legs,
    _lunisolar_legs,
    partial(_plan, "coplanar-10", visit=3),
    partial(_plan, "electric", visit=2, duration="30d"),
    partial(_plan, "geostationary", visit=2, duration="60d"),
    _campaign,
    partial(_plan, "removal", visit=2, duration="60d", tow_reentry=True),
    partial(_plan, "coplanar-10", only="1,2,3", duration="12h", method="published", effort=None),
    partial(_plan, "coplanar-10", only="1,2,3", duration="12h", bound="yes"),
    partial(_plan, "coplanar-10", only="1,2,3", duration="12h", max_burns=2),
    partial(_plan, "sun-synchronous", visit=2, duration="3d", stay="0d", max_burns=2),
    partial(_plan, "geostationary", visit=2, duration="20d", stay="0d", max_burns=2),
    partial(_plan, "removal", visit=2),
    partial(_plan, "electric", visit=2, duration="30d", propagator="sgp4"),
    partial(_plan, "removal", visit=2, duration="60d", tow_reentry=True, propagator="sgp4"),
    _last_arcs,
    _mean_elements,
    _forecast,
    _lifetime,
    _tsp,
)


def _in_worker(warm_up: Callable[[], None]) -> None:
    gc.set_threshold(OBJECTS_A_COLLECTION)
    warm_up()
    # Other commands only warn of a kernel that could not be cached, but this one exists to cache.
    if unkept_kernels:
        raise InputError(unkept_kernels[0])


def compile_all(workers: int | None, progress: Callable[[float], None]) -> None:
    """Fill the cache, in as many processes as there are cores, up to one for each warm-up."""
    from orbtour.runtime.executors import local_workers

    with local_workers(min(workers or usable_cores(), len(_WARM_UPS))) as processes:
        tasks = [processes.submit(_in_worker, warm_up) for warm_up in _WARM_UPS]
        for done, task in enumerate(as_completed(tasks), 1):
            task.result()
            progress(done / len(tasks))


@contextmanager
def compiling_on_two_cores(mission: Mission, workers: int | None) -> Iterator[None]:
    """If the search has to be compiled, have another process compile the designer meanwhile."""
    started = threading.Event()

    def start() -> None:
        if started.is_set() or min(workers or 2, usable_cores()) < 2:
            return
        from orbtour.runtime.executors import local_workers
        from orbtour.runtime.locks import take_turns_to_compile

        started.set()
        take_turns_to_compile()
        helper = stack.enter_context(local_workers(1))
        # Nothing waits for the result: if the second process fails, this one compiles the kernels.
        helper.submit(_in_worker, _legs_for(mission))

    with ExitStack() as stack, on_compile(start):
        yield
