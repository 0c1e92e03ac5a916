"""Redraw the figures of Federici, Zavoli and Colasurdo, AAS 19-701, on one HTML page.

    python examples/paper_figures.py [--out paper-figures.html] [--quick]

Every number is computed here, by the published method. The script also looks inside that
method, through modules that are not public and may change.
"""

import argparse
import math
from collections import Counter
from pathlib import Path

import numpy as np
import plotly.graph_objects as go

import orbtour
from orbtour import tsp
from orbtour.analysis.itinerary import coasts
from orbtour.astro.constants import DAY_S
from orbtour.astro.yarc import yarc
from orbtour.planner.published.grid import UniformGrid
from orbtour.planner.published.search import cost_tensor
from orbtour.planner.setup.from_mission import set_up
from orbtour.report.theme import COLOURS, figure
from orbtour.transfers.coplanar.hohmann import hohmann_dv_km_s, mean_motion_rad_s
from orbtour.tsp.moves import PAPER_OPERATORS

FROM_KM, TO_KM = 7000.0, 7140.0
PERIOD_S = math.tau / mean_motion_rad_s(FROM_KM)
DURATION_DAYS = {10: 4.7222, 15: 7.0833, 20: 9.4444}


def flight_time_against_y(angle_deg: float = 120.0) -> go.Figure:
    """The ellipses through two points: fast below y = 1/2, and slow above it."""
    angle_rad, y = math.radians(angle_deg), np.linspace(0.1, 0.9, 161)
    chord_km = math.dist((FROM_KM, 0), (TO_KM * math.cos(angle_rad), TO_KM * math.sin(angle_rad)))
    a_km = (FROM_KM + TO_KM + chord_km) / 4 / (4 * y * (1 - y))
    periods = [yarc(FROM_KM, TO_KM, angle_rad, each)[1] / PERIOD_S for each in y]
    curves = [
        go.Scatter(x=y, y=periods, name="Flight time, in periods of the first orbit"),
        go.Scatter(x=y, y=a_km / FROM_KM, name="Semi-major axis, in its radii"),
    ]
    return figure(curves, f"y, for an arc of {angle_deg:g}° from 7000 to 7140 km", "")


def leg(periods: float, lead_deg: float, refine: str = "fixed") -> orbtour.Plan:
    """The best four-burn transfer or, without refinement, the transfer of the estimate."""
    bodies = orbtour.Body("chaser", FROM_KM), orbtour.Body("1", TO_KM, mean_anomaly_deg=lead_deg)
    duration_s = periods * PERIOD_S
    mission = orbtour.Mission(
        orbtour.Catalog(bodies), duration_days=duration_s / DAY_S, min_altitude_km=None
    )
    return orbtour.plan_leg(
        mission, "chaser", "1", 0, duration_s, method="published", refine=refine
    )


def estimate_against_optimum(phases: int) -> go.Figure:
    leads_deg = np.linspace(0, 360, phases + 1).tolist()
    hohmann_km_s = [hohmann_dv_km_s(FROM_KM, TO_KM)] * 2
    grey = {"color": COLOURS["faint"], "dash": "dot"}
    curves = [go.Scatter(x=[0, 360], y=hohmann_km_s, name="Hohmann", mode="lines", line=grey)]
    for periods, colour in {2.5: "blue", 3.5: "orange", 7: "teal", 10: "purple"}.items():
        legs = [leg(periods, lead_deg).legs[0] for lead_deg in leads_deg]
        style = {"x": leads_deg, "line_color": COLOURS[colour], "legendgroup": colour}
        estimates, optima = [x.estimate_km_s for x in legs], [x.dv_km_s for x in legs]
        curves += [
            go.Scatter(y=estimates, name=f"{periods} periods, estimate", mode="lines", **style),
            go.Scatter(y=optima, name=f"{periods} periods, optimum", mode="markers", **style),
        ]
    return figure(curves, "The target's lead at departure, degrees", "ΔV, km/s", xaxis_dtick=30)


def two_paths() -> go.Figure:
    turn_rad = np.linspace(0, math.tau, 200)
    curves = [
        go.Scatter(
            x=radius_km * np.cos(turn_rad),
            y=radius_km * np.sin(turn_rad),
            line={"color": COLOURS["rule"], "width": 1},
            name=f"{radius_km:.0f} km",
        )
        for radius_km in (FROM_KM, TO_KM)
    ]
    for name, refine, colour in [("Estimate", "none", "orange"), ("Optimum", "fixed", "blue")]:
        plan = leg(2.5, 150.0, refine)
        arcs = [arc.states(np.linspace(arc.start_s, arc.end_s, 300)) for arc in coasts(plan, 0)]
        path, burns = np.vstack(arcs), np.array([arc[0] for arc in arcs[1:]])
        style = {"line_color": COLOURS[colour], "legendgroup": name}
        name += f", {plan.total_dv_km_s:.4f} km/s"
        curves += [
            go.Scatter(x=path[:, 0], y=path[:, 1], name=name, mode="lines", **style),
            go.Scatter(x=burns[:, 0], y=burns[:, 1], name="its burns", mode="markers", **style),
        ]
    return figure(curves, "x, km", "y, km", yaxis_scaleanchor="x", height=680)


def paper_mission(targets: int) -> orbtour.Mission:
    catalog = orbtour.read_catalog(f"example:coplanar-{targets}")
    return orbtour.Mission(catalog, duration_days=DURATION_DAYS[targets])


def move_shares(cases: list[tuple[int, int]], runs: int) -> go.Figure:
    """The paper's four moves alone, in short runs of the annealer."""
    counts = [Counter[str]() for _ in cases]
    for (targets, steps), count in zip(cases, counts, strict=True):
        costs = cost_tensor(UniformGrid.of(set_up(paper_mission(targets)), steps))
        problem = tsp.TDTSPB(costs, closed=False)
        for seed in range(runs):
            found = tsp.solve(
                problem, solver="anneal", seed=seed, effort=0.02, operators=PAPER_OPERATORS
            )
            count.update(found.improvements)
    names = [f"{targets}x{steps}" for targets, steps in cases]
    bars = [
        go.Bar(name=move, x=names, y=[100 * count[move] / count.total() for count in counts])
        for move in PAPER_OPERATORS
    ]
    return figure(bars, f"Mission, over {runs} runs each", "Share of the improvements, %")


def main() -> None:
    parser = argparse.ArgumentParser(description="Redraw the figures of AAS 19-701.")
    parser.add_argument("--out", type=Path, default=Path("paper-figures.html"))
    parser.add_argument("--quick", action="store_true", help="few points, and 10x1 for 20x3")
    options = parser.parse_args()
    sizes = [(targets, steps) for targets in DURATION_DAYS for steps in (1, 2, 3)]
    cases, phases, runs = (sizes[:1], 2, 2) if options.quick else (sizes, 36, 25)
    targets, steps = cases[-1]
    drawings = {
        "Flight time and semi-major axis against y": flight_time_against_y,
        "Estimate against optimum": lambda: estimate_against_optimum(phases),
        "The two paths at 2.5 periods and 150°": two_paths,
        "The shares of the moves": lambda: move_shares(cases, runs),
        f"Radius against time for {targets}x{steps}": lambda: orbtour.figures.radius(
            orbtour.plan(paper_mission(targets), method="published", grid=steps)
        ),
    }
    page = ['<!doctype html><meta charset="utf-8"><title>AAS 19-701, redrawn</title>']
    page.append('<body style="font-family: sans-serif; margin: 2em auto; max-width: 60em">')
    for number, (title, draw) in enumerate(drawings.items()):
        print(title, flush=True)
        html = draw().to_html(full_html=False, include_plotlyjs=number == 0, default_height=460)
        page.append(f"<h2>{title}</h2>{html}")
    options.out.write_text("\n".join(page), encoding="utf-8")
    print(f"Wrote {options.out}")


if __name__ == "__main__":
    main()
