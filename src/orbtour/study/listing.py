"""A sweep's outcomes as text, for the terminal, the page and sweep.csv."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from orbtour.formats.spreadsheet import csv_text
from orbtour.report.terminal import table
from orbtour.report.wording import counted
from orbtour.study.cases import Outcome

UNBEATEN = "no other case is better in ΔV, duration or targets without being worse in another"

_MOST_ROWS = 40
_MOST_WARNINGS = 8


def tally(outcomes: Sequence[Outcome]) -> str:
    """Such as "6 cases: 5 ok, 1 infeasible"."""
    counts = Counter(each.status for each in outcomes).most_common()
    parts = ", ".join(f"{count:,} {status}" for status, count in counts)
    return f"{counted(len(outcomes), 'case')}: {parts}"


def distinct_warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """The commonest warnings of the plans, each once."""
    warned: dict[str, list[Outcome]] = defaultdict(list)
    for each in outcomes:
        for warning in dict.fromkeys(each.warnings):
            warned[warning].append(each)
    planned = sum(each.status == "ok" for each in outcomes)
    lines = []
    for warning, cases in sorted(warned.items(), key=lambda item: -len(item[1]))[:_MOST_WARNINGS]:
        where = f"with {cases[0].label()}" if len(cases) == 1 else f"in {len(cases):,} of the cases"
        lines.append(warning if len(cases) == planned else f"{where}: {warning}")
    if len(warned) > len(lines):
        lines.append(f"the plans hold {counted(len(warned) - len(lines), 'more warning')}")
    return lines


def sweep_csv(outcomes: Sequence[Outcome]) -> str:
    results = ("status", "total_dv_km_s", "plan", "targets", "propellant_kg", "unbeaten", "reason")
    rows = (
        [
            *each.options.values(),
            each.status,
            each.total_dv_km_s,
            "/".join(each.plan_path.parts[-2:]) if each.plan_path else None,
            each.targets,
            each.propellant_kg,
            "yes" if each.unbeaten else "no",
            each.reason,
        ]
        for each in outcomes
    )
    return csv_text([*outcomes[0].options, *results], rows)


def sweep_summary(outcomes: Sequence[Outcome]) -> str:
    """What `sweep` prints: every case, or of a long sweep only the unbeaten."""
    shown = outcomes
    if len(outcomes) > _MOST_ROWS:
        shown = [each for each in outcomes if each.unbeaten][:_MOST_ROWS]
    header = [*outcomes[0].options, "Targets", "Total, km/s", ""]
    rows = [
        [
            *each.options.values(),
            str(each.targets or ""),
            "" if each.total_dv_km_s is None else f"{each.total_dv_km_s:.6f}",
            f"{each.status}: {each.reason}" if each.reason else "*" * each.unbeaten,
        ]
        for each in shown
    ]
    lines = [table(header, rows, left=[len(header) - 1])] if rows else []
    if any(each.unbeaten for each in shown):
        lines.append(f"* {UNBEATEN}\n")
    left_out = f"; {len(shown)} are shown" if len(shown) < len(outcomes) else ""
    return "\n".join([*lines, f"{tally(outcomes)}{left_out}."])
