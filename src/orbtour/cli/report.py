"""`orbtour report`."""

from pathlib import Path

from orbtour.cli.options import Source
from orbtour.errors import InfeasibleError, InputError
from orbtour.report.terminal import safe_text


def report(plan: Source, /, *, out: Path | None = None) -> None:
    """Fly a stored plan again and draw it as one HTML page.

    A plan that fails is drawn too, with its faults, and the exit code is 1.

    Parameters
    ----------
    plan
        A plan.json.
    out
        The file to write, or a folder for it. Default: report.html beside the plan.
    """
    from orbtour.formats.atomic import write_file
    from orbtour.formats.plan_file import inspect_plan
    from orbtour.planner.verify import Verdict, verify
    from orbtour.report.page import render_verdict

    stored, contradictions = inspect_plan(plan)
    out = out or (Path(plan) if Path(plan).is_dir() else Path(plan).parent)
    if out.is_dir() or not (out.suffix or out.exists()):
        out /= "report.html"
    refuse_to_replace(plan, out)
    flown = verify(stored)
    faults = (*flown.faults, *contradictions)
    write_file(out, render_verdict(Verdict(flown.plan, faults)))
    if out.is_file():  # and not /dev/stdout, which has just got the page itself
        print(f"Wrote {safe_text(str(out))}.")
    if faults:
        raise InfeasibleError(f"the plan fails verification, as the report says: {faults[0]}")


def refuse_to_replace(plan: str, out: Path) -> None:
    if out.is_file() and any(
        path.is_file() and out.samefile(path) for path in (Path(plan), Path(plan, "plan.json"))
    ):
        raise InputError("--out names the plan itself, which would be lost", str(out))
