"""A sweep's outcomes as text, for the terminal and the page."""

from collections import Counter
from collections.abc import Sequence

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
    counts = Counter(warning for each in outcomes for warning in each.warnings)
    warnings = [
        warning if count == len(outcomes) else f"in {count:,} of the cases, {warning}"
        for warning, count in counts.most_common(_MOST_WARNINGS)
    ]
    if len(counts) > len(warnings):
        warnings.append(f"the plans hold {len(counts) - len(warnings):,} more warnings")
    return warnings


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
