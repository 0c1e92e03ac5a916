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
MOST_REPORTS = 200  # in a sweep of up to so many cases, the worker of each draws its report

_BEST_REPORTS = 20  # of a larger sweep; they are drawn one after another, so they must be few


def report_path(plan_path: Path) -> Path:
    return plan_path.parents[1] / REPORTS / f"{plan_path.stem}.html"


def complete_reports(outcomes: Sequence[Outcome]) -> dict[Path, str]:
    """Draw the reports that are due and missing. Return the link to each, by its plan's path."""
    due = outcomes
    if len(outcomes) > MOST_REPORTS:
        unbeaten = [each for each in outcomes if each.unbeaten]
        due = unbeaten[:: len(unbeaten) // (_BEST_REPORTS + 1) + 1]
    for path in dict.fromkeys(each.plan_path for each in due):
        if path and not report_path(path).exists():
            page = render_verdict(verify(read_plan(path)), whole=False)
            write_file(report_path(path), page)
    paths = {each.plan_path: report_path(each.plan_path) for each in outcomes if each.plan_path}
    drawn = {plan: report for plan, report in paths.items() if report.exists()}
    if drawn:
        name, script = plotly_file()
        if not (shared := next(iter(drawn.values())).with_name(name)).exists():
            write_file(shared, script)
    return {plan: f"{REPORTS}/{report.name}" for plan, report in drawn.items()}
