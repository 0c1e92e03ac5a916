"""What `--value` makes each object worth, and what it says of those that it cannot value."""

import json
import pickle
from dataclasses import replace

import pandas as pd
import pytest

import orbtour
from orbtour import InputError, Mission, TargetRules, read_attributes, read_catalog
from orbtour.planner.setup.from_mission import set_up

TABLE = """id,altitude_km,phase_deg,mass_kg,Insured Sum,value
chaser,790,0,,,
a,800,5,1000,3,7
b,805,10,4000,0,7
c,810,15,,2.5,7
d,1200,20,500,,7
"""


@pytest.fixture
def write(tmp_path):
    def written(text, name="attributes.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.fixture
def mission(write):
    return Mission(read_catalog(write(TABLE, "objects.csv")), duration_days=5)


def values_of(mission, **changes):
    return {body.id: body.value for body in set_up(replace(mission, **changes)).targets}


def test_mass_replaces_the_value_column_and_the_start_needs_none(mission):
    problem = set_up(replace(mission, value="Mass"))
    assert [body.value for body in problem.bodies] == [None, 1000, 4000, 500]
    assert problem.rules.value == "mass"
    [warning] = problem.warnings
    assert warning.startswith("left out 1 object (c): --value mass needs a mass")


def test_the_usual_mass_serves_objects_without_one(mission):
    problem = set_up(replace(mission, value="mass", target_mass_kg=50))
    assert [body.value for body in problem.targets] == [1000, 4000, 50, 500]
    assert problem.warnings == ()


@pytest.mark.parametrize("rule", [{"require": ["c"]}, {"order": ["a", "c"]}])
def test_a_target_that_must_be_visited_stays_and_is_worth_nothing(mission, rule):
    problem = set_up(replace(mission, value="risk", **rule))
    assert {body.id: body.value for body in problem.targets}["c"] == 0
    assert "(c); each is visited, and worth 0" in problem.warnings[0]


def test_filters_do_not_change_a_risk(mission):
    whole = values_of(mission, value="risk")
    assert values_of(mission, value="risk", only=["d"]) == {"d": whole["d"]}
    assert values_of(mission, value="risk", exclude=["a", "b"]) == {"d": whole["d"]}
    # Four objects share the densest shell, and this one is alone in a larger one.
    assert whole["d"] == pytest.approx(0.05 / 4 * (7170 / 7578) ** 2 / 1.6, rel=0.01)


def test_too_few_objects_are_explained(mission):
    with pytest.raises(
        InputError, match=r'only 3 targets; left out 1 object \(c\): `value="risk"`'
    ):
        values_of(mission, value="risk", visit=4)
    with pytest.raises(InputError, match="needs a mass, and there is none for 1 object"):
        values_of(mission, value="risk", only=["c"])


def test_high_orbits_have_no_risk(write):
    slots = read_catalog(write("id,longitude_deg,mass_kg\na,10,2000\nb,20,3000\n"))
    problem = set_up(Mission(slots, duration_days=50, epoch="2026-05-01", value="risk"))
    assert [body.value for body in problem.targets] == [0, 0]
    assert "0 above 2,000 km" in problem.warnings[-1]


def test_any_column_serves_and_later_tables_override_it_cell_by_cell(mission, write):
    assert values_of(mission, value="insured_sum") == {"a": 3, "b": 0, "c": 2.5}
    assert values_of(mission, value="phase_deg") == {"a": 5, "b": 10, "c": 15, "d": 20}
    assert values_of(mission, value="value") == dict.fromkeys("abcd", 7)
    first = write("id;insured sum\nA;1,5\nb;\nd;4\nother;9\n")
    rows = read_attributes(first, pd.DataFrame({"id": ["d"], "INSURED_SUM": [6]}))
    mission = pickle.loads(pickle.dumps(replace(mission, attributes=rows)))
    assert values_of(mission, value="Insured Sum") == {"a": 1.5, "b": 0, "c": 2.5, "d": 6}


def test_a_key_of_json_is_a_column(write):
    records = [
        {"id": id, "note": "a\x1fb\x1e", "radius_km": 7000 + k, "phase_deg": k, "score": k}
        for k, id in enumerate("ab", 1)
    ]
    catalog = read_catalog(write(json.dumps(records), "objects.json"))
    assert values_of(Mission(catalog, duration_days=5), value="score") == {"a": 1, "b": 2}


@pytest.mark.parametrize("label", ["priority", "values", "budget"])
def test_a_column_in_use_is_not_said_to_be_passed_over(write, label):
    catalog = read_catalog(write(f"id,radius_km,phase_deg,{label}\na,7000,0,1\n", "objects.csv"))
    rows = read_attributes(write(f"id,{label},owner\na,2,ESA\n"))
    [warning] = set_up(Mission(catalog, duration_days=5, attributes=rows, value=label)).warnings
    assert warning.endswith("columns that are passed over: 'owner'")


def test_a_column_called_risk_is_pointed_out(mission, write):
    rows = read_attributes(write("id,risk\na,2\n"))
    warnings = set_up(replace(mission, attributes=rows, value="risk")).warnings
    assert any("not the column 'risk'" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("text", "column", "line", "cause"),
    [
        ("id,score\na,1\nb,-2\n", "score", 3, "score '-2' is negative"),
        ("id,score\na,1\nb,high\n", "score", 3, "score 'high' is not a finite number"),
        ("id,score\na,1\nb,inf\n", "score", 3, "not a finite number"),
        ("id,score\na,1\na,2\n", "score", 3, "line 2 has another 'score'"),
        ("id,score,score\na,1,2\n", "score", 1, "is there twice"),
        ("Title\nid,score\na,1\n", "scor", 2, "no column 'scor' (did you mean 'score'?)"),
        ("id,score\na,1\n", None, 1, "or name one of its columns with `value`"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(mission, write, text, column, line, cause):
    path = write(text)
    rows = read_attributes(path)
    with pytest.raises(InputError) as raised:
        values_of(mission, attributes=rows, value=column)
    assert (raised.value.file, raised.value.line) == (str(path), line)
    assert cause in raised.value.cause


def test_a_fault_in_the_catalogue_matters_only_when_its_column_is_named(write):
    path = write(TABLE.replace("2.5", "-1"))
    mission = Mission(read_catalog(path), duration_days=5)
    assert len(values_of(mission)) == 4
    with pytest.raises(InputError, match="line 5: Insured Sum '-1' is negative"):
        values_of(mission, value="insured sum")
    with pytest.raises(InputError, match=r"line 1: .* no column 'owner'"):
        values_of(mission, value="owner")


def test_objects_and_rules_from_python_have_masses_but_no_columns():
    catalog = orbtour.Catalog([orbtour.Body("a", 7000.0)])
    mission = Mission(catalog, duration_days=5, attributes=[TargetRules("a", mass_kg=30)])
    assert values_of(mission, value="mass") == {"a": 30}
    with pytest.raises(InputError, match="give one with `attributes`"):
        values_of(mission, value="score")
    with pytest.raises(InputError, match="`value` must be 'risk', 'mass' or the name of a column"):
        replace(mission, value={"a": 1})
