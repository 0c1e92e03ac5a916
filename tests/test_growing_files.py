"""Stored files gain fields, constants and options, and those of the first release still hold."""

import json
import shutil
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace

import pytest
from support import DATA

import orbtour
from orbtour import InputError
from orbtour.formats import plan_file
from orbtour.formats.config.request import DEFAULTS, read_request
from orbtour.formats.json_codec import from_json, to_json
from orbtour.options.declaration import Bounds, Number, Option
from orbtour.options.table import BY_FIELD, OPTIONS
from orbtour.stored import added, format_version
from orbtour.study.question import Question

FOLDER = DATA / "version-1"


@dataclass(frozen=True)
class LaterBody(orbtour.Body):
    area_m2: float | None = added(None)
    tumbles: bool = added(False, version=2)


def later(body, **more):
    return LaterBody(**{field.name: getattr(body, field.name) for field in fields(body)}, **more)


def test_a_new_constant_leaves_old_plans_whole(monkeypatch):
    old = plan_file._constants
    monkeypatch.setattr(plan_file, "_constants", lambda plan: old(plan) | {"mu_mars": 42828.0})
    assert plan_file.inspect_plan(FOLDER / "plan.json")[1] == []
    monkeypatch.setattr(plan_file, "_constants", lambda plan: old(plan) | {"j2": 1e-3})
    assert "constants" in plan_file.inspect_plan(FOLDER / "plan.json")[1][0]


def test_a_plan_that_uses_nothing_new_is_written_as_it_was():
    stored = json.loads((FOLDER / "plan.json").read_text())
    assert json.loads(plan_file.plan_text(orbtour.read_plan(FOLDER))) == stored


def test_an_added_field_is_stored_only_where_it_is_set():
    plan = orbtour.read_plan(FOLDER)
    [body, *_] = plan.bodies
    assert to_json(later(body)) == to_json(body)
    assert to_json(later(body, area_m2=2.0))["area_m2"] == 2.0
    assert format_version(replace(plan, others=(later(body, area_m2=2.0),))) == 1
    assert format_version(replace(plan, others=(body, later(body, tumbles=True)))) == 2


def test_unions_are_told_apart_by_their_keys():
    plan = orbtour.read_plan(FOLDER)
    kind = tuple[orbtour.Burn | orbtour.Body | None, ...]
    mixed = plan.legs[0].burns[0], plan.bodies[0], None
    assert from_json(kind, to_json(mixed)) == mixed
    with pytest.raises(InputError, match=r"x\[0\].t_s is missing, or x\[0\].id is missing"):
        from_json(kind, [{}], "x")


def test_a_new_option_enters_the_hash_and_an_old_sweep_resumes(monkeypatch, tmp_path):
    area = Option(name="area", field="area_m2", kind=Number(None, Bounds()), help="")
    monkeypatch.setitem(OPTIONS, "area", area)
    monkeypatch.setitem(BY_FIELD, "area_m2", area)
    monkeypatch.setitem(DEFAULTS, "area_m2", 1.0)
    request = read_request(FOLDER / "mission.toml", {})
    question = Question.of(request)
    assert Question.of(request.overridden({"area_m2": 1.0})) == question
    assert "area has changed" in Question.of(request.overridden({"area_m2": 2.0})).change_from(
        question
    )
    out = shutil.copytree(FOLDER / "study", tmp_path / "study")
    rows = orbtour.sweep(FOLDER / "mission.toml", {}, out, executor=Executor())  # runs nothing
    assert [row.status for row in rows] == ["infeasible", "ok", "ok"]


def test_a_new_field_of_the_objects_enters_the_hash_where_it_is_set():
    request = read_request(FOLDER / "mission.toml", {})

    def question(**more):
        bodies = tuple(later(body, **more) for body in request.catalog.bodies)
        return Question.of(replace(request, catalog=replace(request.catalog, bodies=bodies)))

    assert question() == Question.of(request) != question(area_m2=2.0)


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("[min]\naltitude = 300", "min_altitude_km", 300),
        ("max.leg = '1d'", "max_leg_days", 1),
        ("[min]\naltitude = '400..700'", "altitude_km", (400, 700)),  # as the first release read it
    ],
)
def test_a_key_can_belong_to_its_table(tmp_path, text, field, value):
    (tmp_path / "mission.toml").write_text(f"source = 'example:coplanar-10'\n{text}\n")
    assert getattr(orbtour.read_mission(tmp_path / "mission.toml")[0], field) == value
