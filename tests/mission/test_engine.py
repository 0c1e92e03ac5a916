"""An engine's duty and its throttle, against counting and the rocket equation."""

import numpy as np
import pytest

from orbtour.astro.constants import DAY_S
from orbtour.mission.arc_tables import daily_running_s, runs_s, share_of_turn, throttled
from orbtour.mission.engine import Engine


@pytest.mark.parametrize("seed", range(5))
def test_the_busiest_day_is_that_which_counting_minutes_finds(seed):
    edges = np.cumsum(np.random.default_rng(seed).integers(1, 400, 60)).reshape(-1, 2)
    running = np.zeros(edges.max() + 1440)
    for start, end in edges:
        running[start:end] = 60.0
    assert daily_running_s(60.0 * edges).max() == np.convolve(running, np.ones(1440)).max()


@pytest.mark.parametrize("period_s", [5400.0, 6100.0, 43080.0, 86164.0, 87100.0])
@pytest.mark.parametrize("duty", [0.02, 0.5, 0.9])
def test_the_share_of_a_turn_uses_the_duty_to_the_full(period_s, duty):
    [share] = share_of_turn(duty, np.array([period_s]))
    edges_s = period_s * (np.arange(40)[:, None] + np.array([0.0, share]))
    assert daily_running_s(edges_s).max() == pytest.approx(duty * DAY_S)


def test_arcs_without_a_pause_are_one_run():
    edges_s = np.array([[0.0, 1.0], [1.0, 2.0], [3.0, 4.0]])
    assert runs_s(edges_s).tolist() == [[0.0, 2.0], [3.0, 4.0]]
    assert runs_s(edges_s[:0]).shape == (0, 2)


def test_the_throttle_burns_what_the_rocket_equation_asks():
    engine = Engine(400.0, 320.0)
    table = np.array([[0.0, 900.0, 0.0, 3.0, 4.0, 0.3], [2e3, 2.5e3, 1.0, 0.0, 0.0, 0.2]])
    arcs = throttled(table, engine, 1000.0)
    burnt_kg = sum(engine.flow_kg_s * arc.throttle * arc.duration_s for arc in arcs)
    assert burnt_kg == pytest.approx(1000.0 * (1.0 - np.exp(-0.5 / (320 * 9.80665e-3))))
    assert arcs[0].thrust_rtn == pytest.approx(arcs[0].throttle * np.array([0.0, 0.6, 0.8]))
