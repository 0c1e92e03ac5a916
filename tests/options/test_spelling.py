"""An error names an option as its reader does, and leaves users' own text alone."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA

import orbtour
from orbtour import InfeasibleError, InputError, Mission, Spacecraft
from orbtour.cli import main
from orbtour.errors import command_line_text, naming_keys, quotable_text
from orbtour.options.spelling import TypedKey, for_command_line, for_python, verbatim
from orbtour.options.table import OPTIONS
from orbtour.planner.diagnosis.weak_engine import WeakEngineError
from orbtour.planner.problem import NoTourError, PlannedLeg
from orbtour.planner.run import start_run

TEN = orbtour.read_catalog("example:coplanar-10")


@pytest.mark.parametrize(
    ("written", "in_python"),
    [
        (
            "shorten --stay or lengthen --duration.",
            "shorten `stay_days` or lengthen `duration_days`.",
        ),
        ("too late (--time-limit)", "too late (`time_limit_s`)"),
        ("a --thrust of 0.3 N", "a `Spacecraft.thrust_n` of 0.3 N"),
        ("use --method default, which", 'use `method="default"`, which'),
        ("--method is wrong", "`method` is wrong"),
        ("--end-perigee -60.5 is too low", "`end_perigee_km=-60.5` is too low"),
        ("the chaser's --start isn't '--visit'", "the chaser's `start` isn't '--visit'"),
        ("give another --out", "give another `out`"),
        ("in a--visit, --visit.csv, --visits", "in a--visit, --visit.csv, --visits"),
    ],
)
def test_a_flag_becomes_a_field_and_back(written, in_python):
    assert for_python(written) == for_python(in_python) == in_python
    assert for_command_line(written) == for_command_line(in_python) == written


@pytest.mark.parametrize("option", OPTIONS.values(), ids=list(OPTIONS))
def test_every_option_is_spelled_for_all_three_readers(option):
    error = InfeasibleError(f"raise {option.flag}")
    assert re.fullmatch(rf"raise `(Spacecraft\.)?{option.field}`", str(error))
    assert command_line_text(InputError(str(error))) == f"raise {option.flag}"
    with pytest.raises(InfeasibleError), naming_keys({option.field: TypedKey("My Key")}):
        raise error
    assert str(error) == command_line_text(error) == "raise `My Key`"


PIECES = ["--visit", "`visit`", "'", '"', "\\", " ", "(", "a", "3"]


@given(st.lists(st.sampled_from(PIECES), max_size=6).map("".join))
def test_users_text_stays_as_it_is(text):
    for shown in (repr(text), verbatim(text)):
        error = InputError(f"--only names {shown}, as does '--name' (--order)", text)
        assert str(error).endswith(f"`only` names {shown}, as does '--name' (`order`)")
        assert command_line_text(error).endswith(f"names {shown}, as does '--name' (--order)")
        assert str(error).startswith(text)
        assert for_python(quotable_text(error)).startswith(verbatim(text))


def test_an_id_and_a_file_that_look_like_options_stay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("--visit").write_text("id,radius_km,phase_deg\nchaser,7000,0\n--stay,6400,0\n")
    catalog = orbtour.read_catalog("--visit")
    with pytest.raises(InputError, match=r"^--visit: .*\('--stay'\).*`min_altitude_km`"):
        orbtour.plan(Mission(catalog, duration_days=1))
    with pytest.raises(InputError, match=r"^--visit: `only` names '--seed'"):
        orbtour.plan(Mission(catalog, duration_days=1, only=["--seed"]))
    Path("mission.toml").write_text("source = 'example:coplanar-10'\nattributes = '--seed'\n")
    with pytest.raises(InputError, match=r"line 2: attributes: '--seed': "):
        orbtour.read_mission("mission.toml")


def test_one_mistake_is_told_to_each_reader_in_their_own_words(tmp_path, capsys):
    def printed(*words):
        assert main(["plan", *map(str, words), "--out", str(tmp_path / "tour")]) == 2
        return capsys.readouterr().err

    with pytest.raises(InputError, match="shorten `stay_days` or lengthen `duration_days`"):
        orbtour.plan(Mission(TEN, duration_days=1, stay_days=1))
    assert "shorten --stay or lengthen --duration" in printed("example:coplanar-10", "--stay", 1)
    path = tmp_path / "mission.toml"
    path.write_text("source = 'example:coplanar-10'\nduration_days = 1\nStay = 1\n")
    assert re.search("line 3: .*shorten `Stay` or lengthen `duration_days`", printed(path))
    assert "shorten `Stay` or lengthen --duration" in printed(path, "--duration", 2)


def test_a_key_under_a_table_is_named_with_its_line(tmp_path):
    path = tmp_path / "mission.toml"
    path.write_text("source = 'example:coplanar-10'\n[tow]\n\naltitude = 100\n")
    with pytest.raises(InputError, match=r"line 4: `tow\.altitude` must be at least 170 km"):
        orbtour.read_mission(path)


def test_the_spacecraft_and_the_settings_are_named_by_their_fields():
    with pytest.raises(InputError, match=r"`Spacecraft\.duty` .* `Spacecraft\.thrust_n`"):
        Spacecraft(1000, 300, duty=0.5)
    with pytest.raises(InputError, match="`time_limit_s` must be positive"):
        orbtour.plan(Mission(TEN, duration_days=1), time_limit_s=0)


def test_a_stored_plan_is_faulted_by_its_own_keys(tmp_path, capsys):
    text = (DATA / "version-1" / "plan.json").read_text()
    (tmp_path / "plan.json").write_text(re.sub(r'"seed": \d+', '"seed": -1', text))
    assert main(["verify", str(tmp_path)]) == 2
    assert "`settings.seed` must be at least 0" in capsys.readouterr().err


def test_a_sweep_gives_its_reasons_in_the_callers_words_and_stores_flags(tmp_path):
    with ThreadPoolExecutor(1) as executor:
        [outcome] = orbtour.sweep("example:coplanar-10", {"stay": [9]}, tmp_path, executor=executor)
    assert outcome.reason.endswith("shorten `stay` or lengthen `duration_days`")
    assert "shorten --stay or lengthen --duration" in (tmp_path / "sweep.csv").read_text()


def test_errors_survive_pickling():
    with start_run(orbtour.Settings(workers=1)) as run:
        weak = WeakEngineError(0.1, 4.0, max, "a --duration of {:g}d", run)
    keyed = InputError("--visit is above --max-burns")
    with pytest.raises(InputError), naming_keys({"visit": TypedKey("Visit", "m.toml", 3)}):
        raise keyed
    no_tour = NoTourError("raise --duration", PlannedLeg(None, None, 0.0, 1.0))
    for error in (weak, keyed, no_tour, InputError("give --epoch", "--visit", 2)):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), copy.args, vars(copy)) == (type(error), error.args, vars(error))
        assert (str(copy), command_line_text(copy)) == (str(error), command_line_text(error))
    assert command_line_text(keyed) == "m.toml, line 3: `Visit` is above --max-burns"
