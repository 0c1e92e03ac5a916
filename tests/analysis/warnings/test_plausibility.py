"""Warnings about plans that fly, but mislead."""

import math
from dataclasses import replace

import pytest
from sample_plans import invented_tour

import orbtour
from orbtour import Spacecraft
from orbtour.analysis.warnings import cautions
from orbtour.analysis.warnings.plausibility import implausibilities

SUN = orbtour.read_catalog("example:sun-synchronous")


def warnings(plan, word):
    return [warning for warning in implausibilities(plan) if word in warning]


def tour_of(bodies, candidates=60):
    route = tuple(body.id for body in bodies)
    plan = replace(invented_tour(0), kind="sgp4", route=route, bodies=tuple(bodies))
    return replace(plan, others=(replace(bodies[0], id="x"),), candidates=candidates)


def test_an_electric_engine_is_told_how_long_its_largest_burn_would_take():
    plan = invented_tour(1, spacecraft=Spacecraft(1000, 1600))
    seconds = 1000 * 1e3 * max(burn.size_km_s for burn in plan.legs[0].burns) / 0.1
    (warning,) = warnings(plan, "thrust")
    assert f"would take {seconds / 86400:.2g} days" in warning
    assert not warnings(replace(plan, spacecraft=Spacecraft(1000, 450)), "thrust")


@pytest.mark.parametrize(("ratio", "warned"), [(19, False), (21, True)])
def test_a_spacecraft_that_is_all_propellant(ratio, warned):
    plan = invented_tour(30, leg_days=0.001, stay_days=0, burns=5)
    isp_s = plan.total_dv_km_s / 9.80665e-3 / math.log(ratio)
    assert bool(warnings(replace(plan, spacecraft=Spacecraft(1, isp_s)), "propellant")) == warned


def test_satellites_of_one_plane_are_near_twins_unless_the_user_chose_them():
    plane = [replace(SUN.bodies[0], id=str(k), mean_anomaly_deg=40.0 * k) for k in range(4)]
    (warning,) = warnings(tour_of(plane), "near twins")
    assert "4 objects (0, 1, 2, 3)" in warning
    assert "--name" in warning
    assert not warnings(tour_of(plane, candidates=4), "near twins")
    assert not warnings(tour_of([*plane[:2], *SUN.bodies[1:4]]), "near twins")


def test_only_docked_objects_of_the_tour_are_pointed_out():
    assert not warnings(tour_of(SUN.bodies[:3]), "docked")
    (warning,) = warnings(tour_of([*SUN.bodies[:3], replace(SUN.bodies[1], id="1")]), "docked")
    assert f"({SUN.bodies[1].id}, 1)" in warning


def test_no_warning_of_drag_that_rounds_to_nothing():
    assert "drag" not in " ".join(cautions(invented_tour(1, burns=0, leg_days=1)))
    assert "drag" in " ".join(cautions(invented_tour(1, burns=0, leg_days=200)))


def test_a_plans_warnings_include_these():
    plan = invented_tour(1, spacecraft=Spacecraft(1000, 1600))
    assert set(cautions(plan)) >= set(implausibilities(plan)) != set()
