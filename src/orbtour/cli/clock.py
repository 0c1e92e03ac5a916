"""A time limit is for the whole command, of which planning is only the middle."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from orbtour.analysis.plan import Plan

started_s: ContextVar[float] = ContextVar("started_s")
"""When the command began, by `time.monotonic`."""

_WRITING_S = 1.0  # This much is kept for the report, and for Python to end.
_LEAST_SHARE = 0.5  # Planning gets this share of the limit, however long the reading took.


def planned_in_time(plan: Callable[..., "Plan"], settings: dict[str, Any]) -> "Plan":
    """Call `plan` with what is left of the time limit. The result records the whole limit."""
    limit_s = settings.get("time_limit_s")
    if limit_s is None:
        return plan(**settings)
    left_s = limit_s - (time.monotonic() - started_s.get()) - _WRITING_S
    result = plan(**settings | {"time_limit_s": max(left_s, _LEAST_SHARE * limit_s)})
    return replace(result, settings=replace(result.settings, time_limit_s=limit_s))
