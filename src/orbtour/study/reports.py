"""The reports of a sweep's cases. They share one copy of Plotly, which is most of a report."""

from collections.abc import Sequence
from pathlib import Path

from orbtour.analysis.verify import verify
from orbtour.formats.atomic import write_file
from orbtour.formats.plan_file import read_plan
from orbtour.formats.sweep_table import Outcome
from orbtour.report.page import render_verdict
from orbtour.report.shell import plotly_file

REPORTS = "reports"
MOST_REPORTS = 200
"""In a sweep of up to this many cases, the worker that plans a case also draws its report."""

# A larger sweep gets reports of this many unbeaten cases. They are drawn one after another.
_BEST_REPORTS = 20


def report_path(plan_path: Path) -> Path:
    return plan_path.parents[1] / REPORTS / f"{plan_path.stem}.html"


def complete_reports(outcomes: Sequence[Outcome]) -> dict[Path, str]:
    """Draw the reports that are due and missing. Return the link to each, by its plan's path."""
    for plan_path in _plans_to_draw(outcomes):
        if not report_path(plan_path).exists():
            page = render_verdict(verify(read_plan(plan_path)), whole=False)
            write_file(report_path(plan_path), page)
    drawn = [path for path in _plan_paths(outcomes) if report_path(path).exists()]
    if drawn:
        name, script = plotly_file()
        script_path = report_path(drawn[0]).with_name(name)
        if not script_path.exists():
            write_file(script_path, script)
    return {path: f"{REPORTS}/{report_path(path).name}" for path in drawn}


def _plans_to_draw(outcomes: Sequence[Outcome]) -> list[Path]:
    """Every plan of a small sweep, or an even sample of the unbeaten ones of a large sweep."""
    if len(outcomes) <= MOST_REPORTS:
        return _plan_paths(outcomes)
    unbeaten = [each for each in outcomes if each.unbeaten]
    step = len(unbeaten) // (_BEST_REPORTS + 1) + 1
    return _plan_paths(unbeaten[::step])


def _plan_paths(outcomes: Sequence[Outcome]) -> list[Path]:
    """Each path once, although cases may share a plan."""
    return list(dict.fromkeys(each.plan_path for each in outcomes if each.plan_path))
