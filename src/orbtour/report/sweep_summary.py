"""A sweep's outcomes as text, for the terminal, the page and sweep.csv."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from orbtour.errors import counted
from orbtour.formats.sweep_table import Cost, Outcome, ranked_by
from orbtour.report.gap import BOUND_NAME
from orbtour.report.terminal import table

COST_NAMES: dict[Cost, str] = {"total_dv_km_s": "ΔV", "launch_mass_kg": "launch mass"}

_MOST_ROWS = 40
_MOST_WARNINGS = 8


def tally(outcomes: Sequence[Outcome]) -> str:
    """Such as "6 cases: 5 ok, 1 infeasible"."""
    counts = Counter(each.status for each in outcomes).most_common()
    parts = ", ".join(f"{count:,} {status}" for status, count in counts)
    return f"{counted(len(outcomes), 'case')}: {parts}"


def unbeaten_meaning(cost: Cost) -> str:
    return (
        f"no other case is better in {COST_NAMES[cost]}, duration or targets "
        "without being worse in another"
    )


def has_reserves(outcomes: Sequence[Outcome]) -> bool:
    """Whether any plan has allowances or a margin beside what is flown."""
    pairs = ((each.sized_dv_km_s or 0.0, each.total_dv_km_s or 0.0) for each in outcomes)
    return any(sized > flown and not math.isclose(sized, flown) for sized, flown in pairs)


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


def sweep_summary(outcomes: Sequence[Outcome]) -> str:
    """What `sweep` prints: every case, or of a long sweep only the unbeaten."""
    shown, cost = outcomes, ranked_by(outcomes)
    if len(outcomes) > _MOST_ROWS:
        shown = [each for each in outcomes if each.unbeaten][:_MOST_ROWS]
    columns = {
        "Targets": [str(each.targets or "") for each in shown],
        "Total, km/s": [_fixed(each.total_dv_km_s, 6) for each in shown],
        BOUND_NAME: [_fixed(each.estimated_bound_km_s, 6) for each in shown],
        "With allowances and margin": [_fixed(each.sized_dv_km_s, 6) for each in shown]
        * has_reserves(shown),
        "Propellant, kg": [_fixed(each.propellant_kg, 1) for each in shown],
    }
    if cost == "launch_mass_kg":
        columns["Launch mass, kg"] = [_fixed(each.launch_mass_kg, 1) for each in shown]
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    columns[""] = [_remark(each) for each in shown]
    header = [*outcomes[0].options, *columns]
    rows = [
        [*each.options.values(), *cells]
        for each, *cells in zip(shown, *columns.values(), strict=True)
    ]
    lines = [table(header, rows, left=[len(header) - 1])] if rows else []
    if any(each.unbeaten for each in shown):
        lines.append(f"* {unbeaten_meaning(cost)}\n")
    left_out = f"; {len(shown)} are shown" if len(shown) < len(outcomes) else ""
    return "\n".join([*lines, f"{tally(outcomes)}{left_out}."])


def _fixed(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:.{digits}f}"


def _remark(outcome: Outcome) -> str:
    if outcome.passed_from:
        return f"the plan of {outcome.passed_from}"
    return f"{outcome.status}: {outcome.reason}" if outcome.reason else "*" * outcome.unbeaten
