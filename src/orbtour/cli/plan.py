"""`orbtour plan`."""

from functools import partial
from typing import Any

from orbtour.cli.clock import planned_in_time
from orbtour.cli.cluster import Mpi, Scheduler, cluster
from orbtour.cli.options import Out, Source, read_options, with_options
from orbtour.cli.output import check_folder, deliver
from orbtour.formats.config.options import OPTIONS
from orbtour.report.terminal import print_warnings


@with_options(*OPTIONS)
def plan(
    source: Source,
    /,
    *,
    out: Out = None,
    scheduler: Scheduler = None,
    mpi: Mpi = False,
    **typed: Any,
) -> None:
    """Plan a tour: which objects, in what order, when, and with which burns.

    Parameters
    ----------
    source
        A file of objects or - for stdin, a mission in TOML, celestrak:GROUP or example:NAME.
    out
        Folder for plan.json and report.html. Default: a new numbered folder.
    """
    from orbtour.formats.config.request import read_request

    with cluster(scheduler, mpi) as executor:
        request = read_request(source, read_options(typed))
        if request.variations:
            print_warnings(["[vary] is for `orbtour sweep`; `plan` passes over it"])
        mission, out = request.mission(), out or request.out
        check_folder(out)

        from orbtour.planner import pipeline
        from orbtour.report.progress import planning_progress
        from orbtour.study.warm_up import compiling_on_two_cores

        with planning_progress() as progress, compiling_on_two_cores(request.values.get("workers")):
            planner = partial(pipeline.plan, mission, executor=executor, progress=progress)
            tour = planned_in_time(planner, request.settings())
    deliver(tour, out)
