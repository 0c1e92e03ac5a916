"""What the chaser spends, against time."""

import math

from orbtour.analysis.itinerary import end_names, stays
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.report.charts.engine import running
from orbtour.report.charts.marks import MAX_LABELS, against_time, dots, line
from orbtour.report.charts.track import shown_s
from orbtour.report.theme import COLOURS, Chart, Trace, literal

_LEAST_TOW_SHARE = 0.01  # of the axis of time: about ten pixels

_MASS_POINTS = 20_000  # of a whole mission


def timeline(plan: Plan) -> Chart:
    marks, y_title, most = running(plan) if plan.engine else _stems(plan)
    transfers = [
        (
            leg.release.t_s if leg.release else leg.depart_s,
            leg.arrive_s,
            f"Leg {k + 1}, to {end_names(plan, k, labels=True)[1]}",
        )
        for k, leg in enumerate(plan.legs)
    ]
    tows = [(x.depart_s, x.release.t_s, f"Towing {x.origin}") for x in plan.legs if x.release]
    resting = [(s.start_s, s.end_s, f"With {s.body.label}") for s in stays(plan) if s.duration_s]
    numbers = [str(number) for number in range(1, len(plan.legs) + 1)]
    traces = [
        *marks,
        _strip("Transfers", transfers, "haze") | {"text": numbers[: 2 * MAX_LABELS]},
        _strip("Stays", resting, "teal"),
        *[_strip("Tows", tows, "purple")] * shows_tows(plan),
    ]
    return against_time(
        plan,
        traces,
        y_title,
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 10},
        yaxis={"domain": [0.2, 1], "range": [0, 1.08 * most or 1]},
        yaxis2={"domain": [0, 0.19], "visible": False, "fixedrange": True},
    )


def shows_tows(plan: Plan) -> bool:
    """Whether the tows last long enough to be drawn. As spikes, they only flatten the rest."""
    towing_s = sum(leg.release.t_s - leg.depart_s for leg in plan.legs if leg.release)
    return towing_s > _LEAST_TOW_SHARE * shown_s(plan)


def _stems(plan: Plan) -> tuple[list[Trace], str, float]:
    burns = [(number, burn) for number, leg in enumerate(plan.legs, 1) for burn in leg.burns]
    days = [burn.t_s / DAY_S for _, burn in burns]
    sizes_m_s = [1e3 * burn.size_km_s for _, burn in burns]
    hover = [f"Leg {k}, day {b.t_s / DAY_S:.3f}: {1e3 * b.size_km_s:.2f} m/s" for k, b in burns]
    stems_x = [x for day in days for x in (day, day, math.nan)]
    stems_y = [y for m_s in sizes_m_s for y in (0.0, m_s, math.nan)]
    size = 6 if len(burns) < 200 else 3
    traces = [
        line("", stems_x, stems_y, "orange", size / 6, showlegend=False, hoverinfo="skip"),
        dots("Burns", days, sizes_m_s, hover, "orange", symbol="diamond", size=size),
    ]
    return traces, "Burn, m/s", max(sizes_m_s, default=0)


def mass(plan: Plan) -> Chart:
    masses, craft = plan.masses, plan.spacecraft
    if masses is None or craft is None:
        raise InputError("the plan has no masses: plan it with --dry-mass and --isp")
    steps, towing = [(0.0, masses.launch_kg)], []
    for index, leg in enumerate(plan.legs):
        during = [(leg.depart_s, masses.departure_kg[index])]
        for burn, kg in zip(leg.manoeuvres, masses.propellant_kg[index], strict=True):
            during.append((burn.t_s, during[-1][1] - kg))
        during = [*during[: -1 : len(during) * len(plan.legs) // _MASS_POINTS + 1], during[-1]]
        steps += during
        if (release := leg.release) and release.mass_kg:
            held = [(t_s, kg) for t_s, kg in during if t_s <= release.t_s] or during[:1]
            towing += [held[0], *((t_s, kg + release.mass_kg) for t_s, kg in held)]
            towing += [(release.t_s, held[-1][1]), (release.t_s, math.nan)]
    steps.append((shown_s(plan), craft.dry_mass_kg))
    dry = [(0.0, craft.dry_mass_kg), steps[-1]]
    curves = [("Chaser", steps, "blue"), ("With its tow", towing, "purple"), ("Dry", dry, "faint")]
    hover = "Day %{x:.2f}: %{y:,.1f} kg<extra></extra>"
    traces = []
    for name, points, colour in curves:
        if points:
            days, left_kg = [t_s / DAY_S for t_s, _ in points], [kg for _, kg in points]
            shown = {"visible": "legendonly"} if points is towing and not shows_tows(plan) else {}
            traces.append(
                line(name, days, left_kg, colour, shape="hv", hovertemplate=hover) | shown
            )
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
