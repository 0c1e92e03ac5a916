"""A sweep's outcomes as text, for the terminal and the page."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from orbtour.errors import counted, joined
from orbtour.formats.sweep_table import Cost, Outcome, minimizes_time, ranked_by
from orbtour.mission.lifetime import years_text
from orbtour.printable import safe_text
from orbtour.report.gap import BOUND_NAME
from orbtour.report.terminal import table
from orbtour.report.value import value_basis, value_text, value_title

COST_NAMES: dict[Cost, str] = {"total_dv_km_s": "ΔV", "launch_mass_kg": "launch mass"}

_MOST_ROWS = 40
_MOST_WARNINGS = 8


def tally(outcomes: Sequence[Outcome]) -> str:
    """The cases counted by status, such as "6 cases: 5 ok, 1 infeasible"."""
    counts = Counter(each.status for each in outcomes).most_common()
    parts = ", ".join(f"{count:,} {status}" for status, count in counts)
    return f"{counted(len(outcomes), 'case')}: {parts}"


def criteria(outcomes: Sequence[Outcome]) -> list[str]:
    """What a case may be unbeaten in."""
    duration = "time used" if minimizes_time(outcomes) else "duration"
    names = [COST_NAMES[ranked_by(outcomes)], duration, "targets"]
    if any(each.total_value is not None for each in outcomes):
        names.append("value")
    if any(each.total_penalty_km_s is not None for each in outcomes):
        names.append("penalty")
    return names


def unbeaten_meaning(outcomes: Sequence[Outcome]) -> str:
    rivals = "no other case"
    if len({each.valued_by for each in outcomes if each.status == "ok"}) > 1:
        rivals += " with the same kind of value"
    return (
        f"{rivals} is better in {joined(criteria(outcomes), 'or')} without being worse in another"
    )


def time_columns(outcomes: Sequence[Outcome]) -> dict[str, list[str]]:
    """The cells of what each case minimised and of when it ends, if any minimised time."""
    if not minimizes_time(outcomes):
        return {}
    return {
        "Minimised": [each.minimized or "" for each in outcomes],
        "Days used": ["" if each.end_days is None else f"{each.end_days:.5g}" for each in outcomes],
    }


def value_columns(outcomes: Sequence[Outcome]) -> dict[str, list[str]]:
    """The cells of the cases' values by their title, if any case has one."""
    measures = [each.valued_by for each in outcomes if each.total_value is not None]
    if not measures:
        return {}
    return {value_title(measures): [value_text(each.total_value) for each in outcomes]}


def value_notes(outcomes: Sequence[Outcome]) -> list[str]:
    """A sentence on what `--value` named, if it was given."""
    measures = dict.fromkeys(each.valued_by for each in outcomes if each.valued_by)
    if not measures:
        return []
    return [f"Values are {joined([value_basis(each) for each in measures], 'or')}."]


def has_reserves(outcomes: Sequence[Outcome]) -> bool:
    """Whether any plan has allowances or a margin beside what is flown."""
    for each in outcomes:
        sized_km_s = each.sized_dv_km_s or 0.0
        flown_km_s = each.total_dv_km_s or 0.0
        if sized_km_s > flown_km_s and not math.isclose(sized_km_s, flown_km_s):
            return True
    return False


def distinct_warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """The commonest warnings of the plans, each once."""
    warned: dict[str, list[Outcome]] = defaultdict(list)
    for each in outcomes:
        for warning in dict.fromkeys(each.warnings):
            warned[warning].append(each)
    planned = sum(each.status == "ok" for each in outcomes)
    commonest = sorted(warned, key=lambda warning: len(warned[warning]), reverse=True)
    lines = []
    for warning in commonest[:_MOST_WARNINGS]:
        cases = warned[warning]
        if len(cases) == planned:
            lines.append(warning)
        elif len(cases) == 1:
            lines.append(f"with {cases[0].label()}: {warning}")
        else:
            lines.append(f"in {len(cases):,} of the cases: {warning}")
    if len(warned) > len(lines):
        lines.append(f"the plans hold {counted(len(warned) - len(lines), 'more warning')}")
    return lines


def sweep_summary(outcomes: Sequence[Outcome]) -> str:
    """What `sweep` prints: every case, or of a long sweep only the unbeaten."""
    cost = ranked_by(outcomes)
    shown = outcomes
    if len(outcomes) > _MOST_ROWS:
        shown = [each for each in outcomes if each.unbeaten][:_MOST_ROWS]
    lines = []
    if shown:
        lines.append(_table(shown, cost))
    lines += map(safe_text, value_notes(shown))
    if any(each.unbeaten for each in shown):
        lines.append(f"* {unbeaten_meaning(outcomes)}\n")
    if len(shown) < len(outcomes):
        lines.append(f"{tally(outcomes)}; {len(shown)} are shown.")
    else:
        lines.append(f"{tally(outcomes)}.")
    return "\n".join(lines)


def _table(shown: Sequence[Outcome], cost: Cost) -> str:
    results = {
        "Targets": [str(each.targets or "") for each in shown],
        **time_columns(shown),
        **value_columns(shown),
        "Total, km/s": [_fixed(each.total_dv_km_s, 6) for each in shown],
        BOUND_NAME: [_fixed(each.estimated_bound_km_s, 6) for each in shown],
    }
    if has_reserves(shown):
        results["With allowances and margin"] = [_fixed(each.sized_dv_km_s, 6) for each in shown]
    results["Propellant, kg"] = [_fixed(each.propellant_kg, 1) for each in shown]
    if cost == "launch_mass_kg":
        results["Launch mass, kg"] = [_fixed(each.launch_mass_kg, 1) for each in shown]
    results |= {f"{title}, y (est.)": cells for title, cells in lifetime_columns(shown).items()}

    columns = {name: [each.options[name] for each in shown] for name in shown[0].options}
    for title, cells in results.items():
        if any(cells):
            columns[title] = cells
    columns[""] = [_remark(each) for each in shown]
    return table(list(columns), zip(*columns.values(), strict=True), left=[len(columns) - 1])


def lifetime_columns(outcomes: Sequence[Outcome]) -> dict[str, list[str]]:
    """The cells of each kind of lifetime that some case has, by title."""
    years = {
        "Target life": [each.target_lifetime_years for each in outcomes],
        "Chaser life": [each.chaser_lifetime_years for each in outcomes],
    }
    return {
        title: ["" if each is None else years_text(each) for each in column]
        for title, column in years.items()
        if any(each is not None for each in column)
    }


def _fixed(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:.{digits}f}"


def _remark(outcome: Outcome) -> str:
    if outcome.passed_from:
        return f"the plan of {outcome.passed_from}"
    if outcome.reason:
        return f"{outcome.status}: {outcome.reason}"
    return "*" if outcome.unbeaten else ""
