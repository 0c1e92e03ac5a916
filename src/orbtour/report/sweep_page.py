"""sweep.html: the trade-off curves, and the cases that nothing else beats."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from pathlib import Path

from orbtour.errors import joined
from orbtour.formats.config.cases import Case
from orbtour.formats.config.options import value_text
from orbtour.formats.config.request import Request
from orbtour.formats.sweep_table import Outcome, minimizes_time, ranked_by
from orbtour.options.declaration import Option
from orbtour.options.table import OPTIONS
from orbtour.report.charts.sweep import (
    LAUNCH_MASS,
    PROPELLANT,
    TIME_USED,
    Measure,
    against_option,
    against_targets,
    against_value,
    option_title,
)
from orbtour.report.shell import render_page
from orbtour.report.sweep_summary import (
    criteria,
    distinct_warnings,
    has_reserves,
    lifetime_columns,
    tally,
    time_columns,
    unbeaten_meaning,
    value_columns,
    value_notes,
)
from orbtour.report.theme import Chart
from orbtour.report.wording import SpeedUnit, file_name

_MOST_ROWS = 2000


def render_sweep(
    request: Request,
    cases: Sequence[Case],
    outcomes: Sequence[Outcome],
    reports: Mapping[Path, str],
) -> str:
    """The page. `reports` holds the links to the reports that there are, by their plans' paths."""
    planned = [each for each in outcomes if each.status == "ok"]
    unit = SpeedUnit.for_total(max((each.total_dv_km_s or 0.0 for each in planned), default=0.0))
    cost = ranked_by(outcomes)
    axes = []
    if planned:
        axes = [each.option for each in request.variations if len(each.values) > 1]
    return render_page(
        "sweep.html",
        _figures(axes, cases, outcomes, unit),
        source=file_name(request.catalog.source) or "a catalogue",
        unit=unit,
        reports=reports,
        lifetime_columns=lifetime_columns,
        reserves=has_reserves(planned),
        tally=tally(outcomes),
        names=list(outcomes[0].options),
        axes=[option.name for option in axes],
        count=len(outcomes),
        planned=sorted(planned, key=attrgetter(cost)),
        shown=outcomes[:_MOST_ROWS],
        most_rows=_MOST_ROWS,
        by_mass=cost == LAUNCH_MASS.field,
        criteria=joined(criteria(outcomes), "and"),
        meaning=unbeaten_meaning(outcomes),
        time_columns=time_columns,
        value_columns=value_columns,
        value_notes=value_notes(outcomes),
        warnings=distinct_warnings(outcomes),
        fixed=_fixed_options(request),
    )


def _figures(
    axes: Sequence[Option], cases: Sequence[Case], outcomes: Sequence[Outcome], unit: SpeedUnit
) -> dict[str, Chart]:
    """The charts against each varied option, by the keys under which the template places them."""
    planned = [each for each in outcomes if each.status == "ok"]
    total_dv = Measure(
        title="Total ΔV",
        field="total_dv_km_s",
        unit=unit.name,
        digits=unit.digits,
        unit_size=unit.size_km_s,
    )
    by_mass = ranked_by(outcomes) == LAUNCH_MASS.field
    shows_propellant = _propellant_tells_more(planned)
    figures = {}
    for option in axes:
        name = option.name
        figures[name] = against_option(option, cases, outcomes, total_dv)
        if minimizes_time(outcomes):
            figures[f"{name} time"] = against_option(option, cases, outcomes, TIME_USED)
        if by_mass:
            figures[f"{name} launch mass"] = against_option(option, cases, outcomes, LAUNCH_MASS)
        if shows_propellant:
            figures[f"{name} propellant"] = against_option(option, cases, outcomes, PROPELLANT)
    # Where the number of targets is itself varied, its chart is there already.
    if len({each.targets for each in planned}) > 1 and "visit" not in figures:
        figures["front"] = against_targets(planned, LAUNCH_MASS if by_mass else total_dv)
    # Values of different kinds have no common axis.
    values = {each.total_value for each in planned}
    if len(values) > 1 and None not in values and len({each.valued_by for each in planned}) == 1:
        figures["value front"] = against_value(planned, LAUNCH_MASS if by_mass else total_dv)
    return figures


def _propellant_tells_more(planned: Sequence[Outcome]) -> bool:
    """Whether propellant ranks the plans otherwise than ΔV. If not, its chart would be a repeat."""
    costs = {(round(each.total_dv_km_s or 0, 6), each.propellant_kg or 0) for each in planned}
    for (dv_km_s, propellant_kg), (next_km_s, next_kg) in pairwise(sorted(costs)):
        if math.isclose(propellant_kg, next_kg, rel_tol=1e-3):
            continue
        if dv_km_s == next_km_s or next_kg < propellant_kg:
            return True
    return False


def _fixed_options(request: Request) -> dict[str, str]:
    """The options that were given and are the same in every case, as text by their titles."""
    varied = {each.option.field for each in request.variations}
    return {
        option_title(option): value_text(option, request.values[option.field])
        for option in OPTIONS.values()
        if option.field in request.values and option.field not in varied
    }
