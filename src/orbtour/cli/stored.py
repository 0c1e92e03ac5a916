"""How `verify`, `report` and `export` begin: a stored plan is flown again."""

from collections.abc import Iterable

from orbtour.flight.verify import Verdict, verify
from orbtour.jit import on_compile
from orbtour.mission.plan import Plan
from orbtour.report.progress import COMPILING, progress_line


def fly_again(plan: Plan, contradictions: Iterable[str] = ()) -> Verdict:
    """Verify a plan. The `contradictions` in its file count as faults too."""
    with progress_line() as show, on_compile(lambda: show(COMPILING)):
        verdict = verify(plan)
    return Verdict(verdict.plan, tuple(dict.fromkeys([*verdict.faults, *contradictions])))
