import shutil
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA

import orbtour
from orbtour import InputError, Mission, Spacecraft
from orbtour.formats.config.mission_file import read_mission_file
from orbtour.formats.config.request import Request, read_request

CLEAN = """\
source = "data/targets.csv"
duration = "4.5d"
epoch = 2026-05-01
max-burns = 4
only = [1, 2, 3]
seed = 7
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mission")
    (folder / "data").mkdir()
    shutil.copy(DATA / "coplanar" / "targets-10.csv", folder / "data" / "targets.csv")
    return folder


def saved(folder, text, encoding="utf-8"):
    (folder / "mission.toml").write_bytes(text.encode(encoding))
    return folder / "mission.toml"


def test_the_catalogue_is_found_beside_the_file(folder):
    mission, settings = orbtour.read_mission(saved(folder, CLEAN))
    assert mission == Mission(
        orbtour.read_catalog(folder / "data" / "targets.csv"),
        duration_days=4.5,
        epoch=datetime(2026, 5, 1, tzinfo=UTC),
        max_burns=4,
        only=("1", "2", "3"),
    )
    assert settings == {"seed": 7}


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("\n", "\r\n\r\n"),
        ("source", "Catalogue"),
        ("data/", "data\\"),
        ("data/", ".\\data\\"),
        ('"4.5d"', "4.5d  # no quotes"),
        ('"4.5d"', "4,5"),
        ('"4.5d"', "“108 h”"),
        ('duration = "4.5d"', "Duration: 4.5 days"),
        ('duration = "4.5d"', "duration_days = 4.5"),
        ("2026-05-01", "1 May 2026"),
        ("2026-05-01", "2026-05-01T02:00:00+02:00"),
        ("max-burns", "MAX_BURNS"),
        ("max-burns", "max burns"),
        ("max-burns = 4", "max-burns = 04"),
        ("[1, 2, 3]", "1, 2, 3"),
        ("[1, 2, 3]", "[“1”, “2”, 3,]  # curly"),
        ("[1, 2, 3]", '[\n  "1",\n  "2",\n  "3",\n]'),
        ("seed", "[planner]\nseed"),
        ("seed", 'format_version = "1"\nseed'),
    ],
)
def test_as_people_type_it(folder, clean, typed):
    expected = orbtour.read_mission(saved(folder, CLEAN))
    assert orbtour.read_mission(saved(folder, CLEAN.replace(clean, typed))) == expected


def test_a_list_needs_no_quotes_either(folder):
    (variation,) = read_mission_file(saved(folder, f"{CLEAN}[vary]\nstay = [1d,12 h]")).variations
    assert variation.values == (1.0, 0.5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_people_save_it(folder, encoding):
    expected = orbtour.read_mission(saved(folder, CLEAN))
    assert orbtour.read_mission(saved(folder, f"# Débris\n{CLEAN}", encoding)) == expected


def test_a_guessed_code_page_is_pointed_out(folder):
    mission, _ = orbtour.read_mission(saved(folder, f'{CLEAN}name = "Débris"', "cp1252"))
    assert mission.name == "Débris"
    assert "mission.toml: line 7 is not UTF-8" in mission.catalog.warnings[0]


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        ("stya = 1", "line 7: 'stya' is no option .did you mean 'stay'"),
        ("stay = -1", "line 7: stay: must be zero or more"),
        ("max_burns = 5", "line 7: max_burns is given twice"),
        ("seed = 8", "line 7: .*given twice"),
        ("stay = [1, 2]", "line 7: stay: takes a single value"),
        ('name = "open', "line 7: not valid TOML"),
        ("format_version = 2", "line 7: format_version is '2'"),
        ("[varry]\nstay = [1, 2]", "line 7: .*did you mean 'vary'"),
        ("[vary]\nseed = [1, -2]", "line 8: varied seed"),
        ("[vary]\nstay = [1,5d, 2,5d]", "line 8: not valid TOML"),
        ("spacecraft.ispp = 300", "line 7: 'ispp' is no option"),
        ('["the craft"]\nispp = 300', "line 8: 'ispp' is no option"),
        ("vary = {stya = [1, 2]}", "line 7: 'stya' is no option"),
        ("[spacecraft]\nname = Tug", "line 8: name chooses among the objects"),
        ("stay = " + "[" * 5000, "nesting"),
    ],
)
def test_errors_name_their_line(folder, added, cause):
    with pytest.raises(InputError, match=rf"mission\.toml.*{cause}"):
        read_mission_file(saved(folder, f"{CLEAN}{added}\n"))


def test_options_override_the_file_and_the_file_its_example(folder):
    path = saved(folder, 'source = "example:sun-synchronous"\nduration = 90\nstay = 2\n')
    mission = read_request(path, {"stay_days": 3.0, "budget_km_s": 0.2}).mission()
    assert (mission.duration_days, mission.stay_days) == (90, 3)
    assert (mission.budget_km_s, mission.visit) == (0.2, None)


def test_a_mission_from_python_survives_as_a_request():
    mission = Mission(
        orbtour.read_catalog("example:sun-synchronous"),
        duration_days=1 / 3,
        min_altitude_km=None,
        only=("99901", "99902"),
        eccentricity=(1e-5, float("inf")),
        spacecraft=Spacecraft(2000, 340, 30),
    )
    assert Request.of(mission).mission() == mission


@given(days=st.floats(1e-9, 1e4), seed=st.integers(0, 2**63 - 1), name=st.from_regex(r"\A\w+\Z"))
def test_what_is_written_reads_back(folder, days, seed, name):
    text = f'source = "x"\nduration = {days!r}\nseed = {seed}\nname = "{name}"\n'
    values = read_mission_file(saved(folder, text)).values
    assert values == {"duration_days": days, "seed": seed, "name": name}


@given(
    st.integers(0, len(CLEAN)), st.integers(0, 8), st.text("[]{}\"'=.,:#\\\n\0 0aé~", max_size=4)
)
def test_damage_gives_a_mission_or_an_input_error(folder, at, length, noise):
    with suppress(InputError):
        mission, _ = orbtour.read_mission(saved(folder, CLEAN[:at] + noise + CLEAN[at + length :]))
        assert mission.duration_days > 0
