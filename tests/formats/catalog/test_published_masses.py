"""Operators' tables of masses, and those of DISCOS, GCAT and UCS. The objects are invented."""

import json
import re

import pytest
from catalog_files import OMM, as_csv, as_json, read, workbook
from hypothesis import given
from hypothesis import strategies as st
from support import DATA

from orbtour import InputError, read_attributes

FOLDER = DATA / "operator-files"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())

GCAT = (
    "#JCAT\tSatcat\tLaunch_Tag\tPiece\tType\tName\tPLName\tLDate\tPrimary\tStatus\tState\tBus\t"
    "Mass\tMassFlag\tDryMass\tDryFlag\tTotMass\tTotFlag\tODate\tPerigee\tPF\tInc\tIF\tAltNames\n"
    "# Updated 2026 Jan  4 0710:39\n"
) + "".join(
    f"{jcat}\t{satcat}\t1999-901\t1999-901{piece}\tR2  \tHeron\t-\t1999 Oct  4\tEarth\tO\tSU\t"
    f'Ball 6"\t{mass:8} \t?\t{mass // 2:7} \t \t    7800 \t?\t'
    "1999 Oct  4\t     814\t \t 65.10 \t \t:RE,:RC\n"
    for jcat, satcat, piece, mass in [
        ("S00901", "00901", "A", 1400),
        ("S99802", "99802", "B", 0),
        ("A00046", "NNA A", "C", 12),
        ("A00047", "NNA", "D", 15),
    ]
)
UCS_HEADER = (
    "Name of Satellite, Alternate Names|Current Official Name of Satellite|Class of Orbit|"
    "Longitude of GEO (degrees)|Perigee (km)|Launch Mass (kg.)| Dry Mass (kg.) |Date of Launch|"
    "COSPAR Number|NORAD Number|Comments||Source|Source"
)
UCS = [
    UCS_HEADER.split("|"),
    *(
        f"Cedar, C|Cedar|GEO|-75|35,778|{launch}|{dry}|2/6/2014|2014-906A|{number}|||a|b".split("|")
        for number, launch, dry in [
            ("99801", "4,100", "1,900"),
            ("99802", "3,650", ""),
            ("99803", "2,500", "1,500-1,900"),
            ("99804", "5,000+", ""),
            ("99805", "260", ""),
            ("99805", "227", ""),
        ]
    ),
]
DISCOS = [
    {
        "id": str(501 + k),
        "type": "object",
        "attributes": {"cosparId": cospar, "satno": satno, "mass": mass, "objectClass": "Payload"},
        "relationships": {"launch": {"data": {"id": "7", "type": "launch"}}},
    }
    for k, (cospar, satno, mass) in enumerate(
        [
            ("1999-901A", 99801, 1434.0),
            ("1999-901B", 99802, None),
            ("1999-901C", None, 2.5),
            (None, None, 9.0),
        ]
    )
]


@pytest.fixture
def rules_in(tmp_path):
    def rules_in(content):
        (path := tmp_path / "f").write_bytes(content.encode() if type(content) is str else content)
        return read_attributes(path)

    return rules_in


def masses(rules):
    return {each.id: each.mass_kg for each in rules}


@pytest.mark.parametrize("name", [k for k, each in EXPECTED.items() if each["use"] == "attributes"])
def test_an_operators_table(name):
    rules, expected = read_attributes(FOLDER / name), EXPECTED[name]
    if "rows" in expected:
        assert [{"id": each.id, "mass_kg": each.mass_kg} for each in rules] == expected["rows"]
    else:
        assert masses(rules) == {"99801": 1900, "99802": 3650, "99803": 260}
        for pattern in expected["mentions"]:
            assert re.search(pattern, " ".join(rules[0].warnings), re.IGNORECASE)


@pytest.mark.parametrize("ids", ["Satcat", "Other"])
def test_gcat(rules_in, ids):
    rules = rules_in(GCAT.replace("Satcat", ids))
    assert masses(rules) == {"901": 1400, "99802": None}
    warnings = "\n".join(rules[0].warnings)
    for words in ("dry mass 'DryMass'", "'TotMass'", "lines 5, 6: a row without", "line 4: a mass"):
        assert words in warnings
    assert "there is no column" not in warnings and "option" not in warnings


@pytest.mark.parametrize(
    "content",
    [
        "\n".join("\t".join(f'"{c}"' if "," in c else c for c in row) for row in UCS),
        "\n".join(",".join(f'"{cell}"' for cell in row) for row in UCS),
        workbook(Sheet1=UCS),
    ],
    ids=["tabs", "commas", "workbook"],
)
def test_ucs(rules_in, content):
    rules = rules_in(content)
    assert masses(rules) == {
        "99801": 1900,
        "99802": 3650,
        "99803": 2500,
        "99804": None,
        "99805": None,
    }
    warnings = "\n".join(rules[0].warnings)
    assert "line 4: 'Dry Mass (kg.)' is not one mass" in warnings
    assert "line 7: an earlier row has this id" in warnings


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"links": {}, "data": DISCOS, "meta": {}}, indent=1),
        json.dumps({"data": DISCOS[:2]}) + "\n" + json.dumps({"data": DISCOS[2:]}),
        "// Saved in May\n" + json.dumps(DISCOS),
        "\n".join(json.dumps(each["attributes"]) for each in DISCOS),
        "DISCOS ID,SATNO,COSPAR ID,Mass (kg)\n501,99801.0,1999-901A,1434\n502,99802.0,1999-901B,\n"
        "503,,1999-901C,2.5\n504,,,9",
    ],
    ids=["page", "two pages", "list", "lines", "table"],
)
def test_discos(rules_in, content):
    assert masses(rules_in(content)) == {"99801": 1434, "99802": None, "1999-901C": 2.5}


def test_the_id_of_discos_is_no_norad_number(rules_in):
    assert masses(rules_in("id,cosparId,objectClass,mass\n5,1999-901A,Payload,7")) == {
        "1999-901A": 7
    }


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ('[\n{"id": 7, "mass": 1},\n{"id": 8, "mass": "heavy"}\n]', 3, "'heavy'"),
        ('[\n{"id": 7, "mass": 1},\n{"id": 8, "mass": 2}', 3, "cut off"),
        ('{"data": [\n{"id": 7, "mass": 1},\n{"id": 8', 3, "cut off"),
        ("id,deadline\n7,2026-05-01", 1, "the column is latest"),
        ("Satcat,Mass\n2.26E+04,1", 2, "write all its digits"),
        ("Satcat,Owner\n7,A", 1, "the header needs"),
        ("id,launch_mass,wet_mass\n7,1,2", 1, "twice"),
    ],
)
def test_a_fault_has_its_line(rules_in, content, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        rules_in(content)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("labels", "mass_kg", "words"),
    [
        ("wet_mass_kg,dry_mass_kg", 2, "launch mass 'wet_mass_kg'"),
        ("Mass (dry) [t],Mass at launch [t]", 1000, "dry mass 'Mass (dry) [t]'"),
        ("Launch mass,mass_kg", 2, "not from the launch mass"),
        ("LaunchMass,notes", 1, "with all the propellant"),
    ],
)
def test_of_several_masses_a_warning_says_which_is_read(rules_in, labels, mass_kg, words):
    (rules,) = rules_in(f"id,{labels}\n7,1,2")
    assert rules.mass_kg == mass_kg and words in rules.warnings[0]


@given(
    numbers=st.lists(st.integers(1, 400).map(lambda k: 250 * k + 1), min_size=1, unique=True),
    mark=st.sampled_from(",. '\xa0\u202f\u2019"),
    label=st.sampled_from(["id", "norad_id", "Satcat", "SATNO"]),
)
def test_grouped_ids(tmp_path_factory, numbers, mark, label):
    numbers = [*numbers, 25000]
    lines = [f"{number:_};5".replace("_", mark) for number in numbers]
    path = tmp_path_factory.getbasetemp() / "grouped.csv"
    path.write_text("\n".join([f"{label};mass_kg", *lines]), encoding="utf-8")
    assert [each.id for each in read_attributes(path)] == list(map(str, numbers))


@pytest.mark.parametrize("typed", ["2.2566E+04", "2.256600e4", "'22566", "\uff12\uff12566"])
def test_a_number_as_a_spreadsheet_or_a_keyboard_leaves_it(rules_in, typed):
    assert masses(rules_in(f"Satcat,Mass\n{typed},1")) == {"22566": 1}


def test_a_table_of_empty_cells_says_so(rules_in):
    assert "no row sets a rule" in rules_in("id,mass\n7,\n8,")[0].warnings[0]


def test_decimals_and_own_ids_are_no_thousands(rules_in):
    assert list(masses(rules_in("norad_id,mass\n22.000,1\n22566.000,1"))) == ["22", "22566"]
    assert list(masses(rules_in("id,mass\n1.100,1"))) == ["1.100"]


@pytest.mark.parametrize(
    ("label", "option"),
    [
        ("kit_mass_kg", "kit-mass"),
        ("Deadline (UTC)", "deadline"),
        ("dedline", "deadline"),
        ("Stay dV [m/s]", "stay-dv"),
        ("tow_perigee_km", "tow-perigee"),
        ("Exclude", "exclude"),
        ("max_leg_d", "max-leg"),
    ],
)
def test_a_column_that_looks_like_an_option_gets_its_own_warning(rules_in, label, option):
    (rules,) = rules_in(f"id,name,mass_kg,{label},owner,\n7,A,1,2,B,")
    own, others = rules.warnings
    assert f"{label!r} is passed over; it looks like the option --{option}," in own
    assert others.endswith("columns that are passed over: 'owner'")


@pytest.mark.parametrize("write", [as_csv, as_json])
def test_such_columns_beside_orbits_are_pointed_out_too(write):
    more = {"kit_mass_kg": 30, "deadline": "2026-05-01", "owner": "B"}
    more |= {"launch_mass_kg": 4100, "dry_mass_kg": 1900}
    catalog = read(write([OMM | more]))
    kit, deadline, launch = catalog.warnings
    assert "--kit-mass" in kit and "the column is latest" in deadline
    assert "launch mass" in launch and "dry mass" in launch
    assert catalog.attributes[0].mass_kg == 1900


def test_a_workbook_needs_no_label_of_a_table_of_orbits(rules_in):
    book = workbook(Notes=[["Masses"]], Data=[["Satcat", "Launch mass (t)"], [99801, 1.5]])
    assert masses(rules_in(book)) == {"99801": 1500}
