"""`orbtour sweep`."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from orbtour.cli.cluster import Mpi, Scheduler, cluster
from orbtour.cli.options import PLAN_OPTIONS, Out, Source, read_options, with_options
from orbtour.cli.streams import print_summary
from orbtour.cli.verbose import Verbose, showing_log
from orbtour.errors import InfeasibleError, InputError, OrbtourError, naming_keys
from orbtour.formats.config.variations import Variation, parse_variation
from orbtour.formats.text import quoted
from orbtour.options.spelling import for_command_line
from orbtour.printable import safe_text
from orbtour.report.terminal import print_warnings


@with_options(PLAN_OPTIONS)
def sweep(
    source: Source,
    /,
    *,
    vary: Annotated[
        tuple[str, ...], Parameter(show_default=False, json_list=False, metavar="NAME=VALUES")
    ] = (),
    out: Out = None,
    scheduler: Scheduler = None,
    mpi: Mpi = False,
    verbose: Verbose = False,
    **typed: Any,
) -> None:
    """Plan every combination of some options. Run it again to finish what is missing.

    Parameters
    ----------
    source
        A file of objects or - for stdin, a mission in TOML, celestrak:GROUP or example:NAME.
    vary
        An option and its values: NAME=V1,V2 or NAME=FROM..TO..STEP. Repeat it for each option.
    out
        Folder for sweep.csv, sweep.html and each case's plan and report. Default: study.
    """
    from orbtour.formats.config.request import read_request
    from orbtour.report.progress import progress_line
    from orbtour.report.sweep_summary import distinct_warnings, sweep_summary
    from orbtour.study.store import PAGE, TABLE
    from orbtour.study.sweep import run_sweep, varying, with_reasons

    values = read_options(typed)
    variations = [_variation(text) for text in vary]
    with showing_log(verbose), cluster(scheduler, mpi) as executor:
        request = varying(read_request(source, values), variations, values)
        print_warnings(doubt for each in request.variations for doubt in each.doubts)
        out = out or request.out or Path("study")
        with naming_keys(request.keys), progress_line() as show:

            def progress(done: int, count: int) -> None:
                show("Planning the cases", done / count, f"{done:,} of {count:,} finished")

            outcomes = run_sweep(request, out, executor, progress)
    print_warnings(distinct_warnings(outcomes))
    shown = with_reasons(outcomes, lambda reason: for_command_line(reason, request.keys))
    print_summary(sweep_summary(shown))
    print_summary(safe_text(f"Wrote {out / TABLE} and {out / PAGE}"))
    statuses = {each.status for each in outcomes}
    if "failed" in statuses:
        raise OrbtourError("some cases failed; the same command tries them again")
    if "ok" not in statuses:
        error = InputError if statuses == {"invalid"} else InfeasibleError
        with naming_keys(request.keys):
            raise error(f"no case has a plan; the first: {outcomes[0].reason}")


def _variation(text: str) -> Variation:
    name, equals, values = text.partition("=")
    if not equals:
        raise InputError(f"--vary takes NAME=V1,V2 or NAME=FROM..TO..STEP, not {quoted(text)}")
    return parse_variation(name, values)
