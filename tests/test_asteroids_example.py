"""`examples/asteroids.py`, run as a user would, and its tour costed again with a peer library."""

import json
import runpy
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation
from support import rows

# As plain Python, the peer solves a few arcs in a fraction of the time it takes to compile.
with patch("numba.config.DISABLE_JIT", True):
    from lamberthub import izzo2015

EXAMPLE = Path(__file__).parents[1] / "examples" / "asteroids.py"
MU_KM3_S2 = 1.32712440018e11
HEADER = "id,a_au,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg\n"


def run_example(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", [str(EXAMPLE), *map(str, arguments)])
    runpy.run_path(str(EXAMPLE), run_name="__main__")


def state(row, days):
    a_km = float(row["a_au"]) * 149_597_870.7
    e = float(row["e"])
    motion_rad_s = np.sqrt(MU_KM3_S2 / a_km**3)
    mean_rad = np.radians(float(row["mean_anomaly_deg"])) + motion_rad_s * (days + 36343) * 86400
    anomaly_rad = brentq(lambda x: x - e * np.sin(x) - mean_rad, mean_rad - 1, mean_rad + 1)
    cos = np.cos(anomaly_rad)
    sin = np.sin(anomaly_rad)
    axes_km = a_km * np.array([1.0, np.sqrt(1 - e * e), 0.0])
    in_plane = axes_km * [[cos - e, sin, 0.0], [-sin, cos, 0.0]]
    in_plane[1] *= motion_rad_s / (1 - e * cos)
    angles_deg = [float(row[name]) for name in ("raan_deg", "i_deg", "argp_deg")]
    return Rotation.from_euler("ZXZ", angles_deg, degrees=True).apply(in_plane)


@pytest.mark.slow
def test_a_tour_of_ten_beats_every_tour_on_a_grid(reference_data, tmp_path, monkeypatch, capsys):
    folder = reference_data / "asteroids"
    run_example(monkeypatch, folder / "arp-8.csv", 10, "--out", tmp_path / "tour.json")
    tour = json.loads((tmp_path / "tour.json").read_text(encoding="utf-8"))
    bodies = {row["id"]: row for row in rows(folder / "arp-8.csv")[:11]}
    order = ["earth", *tour["order"]]
    assert sorted(order) == sorted(bodies)

    cost = 2 / 30 * tour["arrive_days"][-1]
    for leg, (depart, arrive) in enumerate(
        zip(tour["depart_days"], tour["arrive_days"], strict=True)
    ):
        origin = state(bodies[order[leg]], depart)
        target = state(bodies[order[leg + 1]], arrive)
        flight_s = (arrive - depart) * 86400
        leaving, reaching = izzo2015(MU_KM3_S2, origin[0], target[0], flight_s)
        cost += np.linalg.norm(leaving - origin[1]) + np.linalg.norm(reaching - target[1])
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(cost, abs=1e-3)
    known = {(row["seed"], row["asteroids"]): row for row in rows(folder / "arp-best.csv")}
    assert cost <= float(known["8", "10"]["grid_optimum"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "No such file"),
        (HEADER + "earth,1,0,0,0,0,0\n", "N must be from 1 to the number of asteroids, 0"),
        ("id,a_au\nearth,1\nrock,2\n", "there is no column 'e'"),
        (
            HEADER + "earth,1,0,0,0,0,0\nrock,2,x,0,0,0,0\n",
            "could not convert string to float: 'x'",
        ),
        (HEADER + "earth,1,0,0,0,0,0\nrock,2,1.5,0,0,0,0\n", "line 3 is no ellipse"),
    ],
)
def test_a_faulty_table_is_named(text, message, tmp_path, monkeypatch, capsys):
    table = tmp_path / "rocks.csv"
    if text is not None:
        table.write_text(text, encoding="utf-8")
    with pytest.raises(SystemExit, match="2"):
        run_example(monkeypatch, table, 1)
    error = capsys.readouterr().err
    assert "rocks.csv" in error
    assert message in error
