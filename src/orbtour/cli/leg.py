"""`orbtour leg`."""

import math
from datetime import datetime
from functools import partial
from typing import Annotated, Any

from cyclopts import Parameter

from orbtour.astro.constants import DAY_S
from orbtour.cli.clock import planned_in_time
from orbtour.cli.options import Out, Source, read_options, with_options
from orbtour.cli.output import check_folder, deliver
from orbtour.errors import InputError
from orbtour.formats.config.options import Values, naming
from orbtour.formats.config.quantities import SECONDS, amount, date_text, doubted, instant
from orbtour.report.terminal import print_warnings

When = Annotated[str, Parameter(metavar="T")]

_APPLY = (
    *("duration", "epoch", "stay", "max-leg", "min-altitude", "max-burns", "two-body", "skip-bad"),
    *("dry-mass", "isp", "kit-mass", "method", "effort", "seed", "time-limit", "workers", "refine"),
    *("gravity", "keep-station", "thrust", "duty", "sunlit"),
)


@with_options(*_APPLY)
def leg(
    source: Source,
    origin: str,
    target: str,
    /,
    *,
    depart: When,
    arrive: When,
    out: Out = None,
    **typed: Any,
) -> None:
    """Design one transfer at fixed epochs, and write it as a plan of one leg.

    Parameters
    ----------
    source
        A file of objects or - for stdin, a mission in TOML, celestrak:GROUP or example:NAME.
    origin
        Id of the object to leave.
    target
        Id of the object to reach.
    depart
        A time from time zero, such as 5d, or a date. Without --epoch, this date is time zero.
    arrive
        A time from time zero, or a date.
    out
        Folder for plan.json and report.html. Default: a new numbered folder.
    """
    from orbtour.formats.config.request import read_request

    values, ends = read_options(typed), [_instant("depart", depart), _instant("arrive", arrive)]
    request = read_request(source, values)
    if isinstance(ends[0], datetime) and "epoch" not in request.values:
        request = request.overridden({"epoch": ends[0]})
    mission = request.for_one_leg().mission()
    depart_s, arrive_s = (_seconds(end, mission.time_zero) for end in ends)
    _check_times(depart_s, arrive_s, values)
    check_folder(out)

    from orbtour.planner.pipeline import plan_leg
    from orbtour.report.progress import planning_progress

    with planning_progress() as progress:
        planner = partial(plan_leg, mission, origin, target, depart_s, arrive_s, progress=progress)
        plan = planned_in_time(planner, request.settings())
    deliver(plan, out)


def _instant(name: str, text: str) -> float | datetime:
    with naming(f"--{name}"):
        end = instant(text)
    if not isinstance(end, datetime):
        print_warnings(doubted(f"--{name}", text, amount(SECONDS), "0..5y"))
    return end


def _seconds(end: float | datetime, time_zero: datetime | None) -> float:
    if not isinstance(end, datetime):
        return end
    if time_zero is None:
        raise InputError("circular orbits have no dates; give times from time zero, such as 12h")
    if end < time_zero:
        raise InputError(f"{date_text(end)} is before time zero, {date_text(time_zero)}")
    return (end - time_zero).total_seconds()


def _check_times(depart_s: float, arrive_s: float, rules: Values) -> None:
    """Rules of time cannot shape a leg whose ends are given, so they are only checked."""
    slack_days = 1e-9
    if arrive_s <= depart_s:
        raise InputError("--arrive must be later than --depart; both count from time zero")
    if (arrive_s - depart_s) / DAY_S > (rules.get("max_leg_days") or math.inf) + slack_days:
        raise InputError("the leg is longer than --max-leg allows")
    ends_days = arrive_s / DAY_S + rules.get("stay_days", 0.0)
    if ends_days > rules.get("duration_days", math.inf) + slack_days:
        raise InputError("the leg and its stay end after --duration")
