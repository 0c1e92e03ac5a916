"""What the chaser spends, against time."""

import math

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.flight.itinerary import stays
from orbtour.mission.plan import Plan
from orbtour.report.charts.marks import MAX_LABELS, against_time, dots, line
from orbtour.report.charts.track import shown_s
from orbtour.report.theme import COLOURS, Chart, Trace, literal


def timeline(plan: Plan) -> Chart:
    burns = [(number, burn) for number, leg in enumerate(plan.legs, 1) for burn in leg.burns]
    days = [burn.t_s / DAY_S for _, burn in burns]
    sizes_m_s = [1e3 * burn.size_km_s for _, burn in burns]
    hover = [f"Leg {k}, day {b.t_s / DAY_S:.3f}: {1e3 * b.size_km_s:.2f} m/s" for k, b in burns]
    stems_x = [x for day in days for x in (day, day, math.nan)]
    stems_y = [y for m_s in sizes_m_s for y in (0.0, m_s, math.nan)]
    transfers = [
        (leg.depart_s, leg.arrive_s, f"Leg {number}, to {target.label}")
        for number, (leg, target) in enumerate(zip(plan.legs, plan.bodies[1:], strict=True), 1)
    ]
    resting = [(s.start_s, s.end_s, f"With {s.body.label}") for s in stays(plan) if s.duration_s]
    numbers = [str(number) for number in range(1, len(plan.legs) + 1)]
    size = 6 if len(burns) < 200 else 3
    traces = [
        line("", stems_x, stems_y, "orange", size / 6, showlegend=False, hoverinfo="skip"),
        dots("Burns", days, sizes_m_s, hover, "orange", symbol="diamond", size=size),
        _strip("Transfers", transfers, "haze") | {"text": numbers[: 2 * MAX_LABELS]},
        _strip("Stays", resting, "teal"),
    ]
    return against_time(
        plan,
        traces,
        "Burn, m/s",
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 10},
        yaxis={"domain": [0.2, 1], "range": [0, 1.08 * max(sizes_m_s, default=0) or 1]},
        yaxis2={"domain": [0, 0.19], "visible": False, "fixedrange": True},
    )


def mass(plan: Plan) -> Chart:
    masses, craft = plan.masses, plan.spacecraft
    if masses is None or craft is None:
        raise InputError("the plan has no masses: plan it with --dry-mass and --isp")
    steps = [(0.0, masses.launch_kg)]
    for leg, mass_kg, burnt in zip(
        plan.legs, masses.departure_kg, masses.propellant_kg, strict=True
    ):
        steps.append((leg.depart_s, mass_kg))
        for burn, kg in zip(leg.burns, burnt, strict=True):
            steps.append((burn.t_s, steps[-1][1] - kg))
    steps.append((shown_s(plan), craft.dry_mass_kg))
    days, kg_left = [t_s / DAY_S for t_s, _ in steps], [kg for _, kg in steps]
    hover = "Day %{x:.2f}: %{y:,.1f} kg<extra></extra>"
    traces = [
        line("Chaser", days, kg_left, shape="hv", hovertemplate=hover),
        line("Dry mass", [0, days[-1]], [craft.dry_mass_kg] * 2, "faint", 1, hovertemplate=hover),
    ]
    return against_time(plan, traces, "Mass, kg")


def _strip(name: str, parts: list[tuple[float, float, str]], colour: str) -> Trace:
    """Bars from start to end, along the foot of the timeline."""
    return {
        "type": "bar",
        "name": name,
        "base": [start_s / DAY_S for start_s, _, _ in parts],
        "x": [(stop_s - start_s) / DAY_S for start_s, stop_s, _ in parts],
        "y": [0] * len(parts),
        "hovertext": [literal(f"{text}: {(b - a) / DAY_S:.3f} days") for a, b, text in parts],
        "hoverinfo": "text",
        "orientation": "h",
        "yaxis": "y2",
        "marker": {"color": COLOURS[colour], "line": {"color": COLOURS["paper"], "width": 0.7}},
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": COLOURS["ink"], "size": 11},
    }
