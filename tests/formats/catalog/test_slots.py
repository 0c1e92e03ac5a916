"""Lists of satellites as geostationary slots, and lists that hold no usable orbit."""

import pytest
from catalog_files import as_csv, as_json, as_xlsx, read

from orbtour.errors import InputError


def longitudes(catalog):
    return {body.id: body.longitude_deg for body in catalog.bodies}


@pytest.mark.parametrize(
    "text",
    [
        "id,lon,dir\nA,97.2,W\nB,42.5,E\n",
        "id;Longitude (°);\nA;97,2;West\nB;42,5;East\n",
        "id,hemisphere,longitude\nA,w,-97.2\nB,e,42.5\n",
        "id,longitude,E/W\nA,262.8,W\nB,42.5,\n",
        "id,longitude,Drift direction\nA,-97.2,E\nB,42.5,W\n",
        "id,longitude,E/W\nA,9.72E+01,W\nB,42.5°E,E\n",
        "id longitude\nA 97.2 W\nB 42.5 E\n",
        "Position,Satellite\n97.2 W,A\n42.5 E,B\n",
        as_json([{"id": "A", "lon": 97.2, "ew": "W"}, {"id": "B", "lon": 42.5, "ew": "E"}]),
    ],
)
def test_the_side_of_a_longitude(text):
    assert longitudes(read(text)) == pytest.approx({"A": -97.2, "B": 42.5})


@pytest.mark.parametrize(
    ("cells", "cause"), [("-97.2,E", "at odds"), ("97.2,N", "neither E nor W")]
)
def test_a_side_that_does_not_fit_is_refused(cells, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read(f"id,longitude,E/W\nA,{cells}\n")


@pytest.mark.parametrize(
    ("column", "kept", "left_out"),
    [
        ("Class of Orbit", "GEO", "Elliptical"),
        ("status", "active", "drifting"),
        ("type", "GEO", "LEO"),
        ("notes", "low on fuel", "drifting west"),
        ("Drift rate", "0.0", "4.1W"),
        ("altitude_km", 36000, 550),
        ("a_km", 42165, 42464),
        ("Period (minutes)", 1436.1, 1451.5),
        ("mean_motion", 1.0027, 0.99),
        ("Drift (deg/day)", 0.01, -3.8),
        ("inclination", 0.05, 55),
        ("eccentricity", 0.0002, 0.07),
    ],
)
@pytest.mark.parametrize("write", [as_csv, as_json])
def test_a_satellite_that_stands_in_no_slot_is_left_out(write, column, kept, left_out):
    rows = [{"name": "A", "lon": 10, column: kept}, {"name": "B", "lon": 0, column: left_out}]
    catalog = read(write(rows))
    assert longitudes(catalog) == {"A": 10}
    assert any("left out 1 object (B; line" in warning for warning in catalog.warnings)


def ucs_row(name, number, orbit, longitude, perigee, apogee, period):
    return {
        "Name of Satellite, Alternate Names": f"{name} (also {name}-X)",
        "Current Official Name of Satellite": name,
        "Class of Orbit": orbit,
        "Type of Orbit": "",
        "Longitude of GEO (degrees)": longitude,
        "Perigee (km)": perigee,
        "Apogee (km)": apogee,
        "Eccentricity": "1.51E-03",
        "Inclination (degrees)": "0.05",
        "Period (minutes)": period,
        "Date of Launch": "12/11/2019",
        "COSPAR Number": "2019-989H",
        "NORAD Number": number,
    }


UCS = [
    ucs_row("Low-1", "99901", "LEO", "", "566", "576", "96.1"),
    ucs_row("Fixed-2", "99,902", "GEO", "-47.5", "35,778", "35,793", "1436.03"),
    ucs_row("Retired-3", "99903", "GEO", "12", "36,080", "36,110", ""),
]


@pytest.mark.parametrize("write", [as_csv, as_json, as_xlsx, lambda rows: as_csv(rows, "\t")])
def test_the_ucs_database_gives_its_slots(write):
    catalog = read(write(UCS))
    assert (longitudes(catalog), catalog.bodies[0].name) == ({"99902": -47.5}, "Fixed-2")
    assert any("2 objects (99901, 99903" in warning for warning in catalog.warnings)
    with pytest.raises(InputError, match="no geostationary slot"):
        read(write(UCS[:1]))


GCAT = (
    "#JCAT\tSatcat\tPiece\tType\tName\tLDate\tPrimary\tStatus\tMass\tODate\tPerigee\tPF\tApogee\t"
    "AF\tInc\tIF\tOpOrbit\n# Updated 2026 Jan  5\nS99801\t99801\t2021-900A\tR2\tStage\t"
    "2021 Jan  4\tEarth\tO\t 1400 \t2021 Feb  3\t 780\t \t 810\t \t 98.41\t \tLEO/S\n"
)
DISCOS = {"satno": 99801, "name": "Stage", "cosparId": "2021-900A", "mass": 1400.0, "height": 6.5}


@pytest.mark.parametrize(
    "text",
    [
        GCAT,
        as_json({"data": [{"id": "501", "type": "object", "attributes": DISCOS}], "links": {}}),
        as_csv([{"id": 501} | {f"attributes.{key}": value for key, value in DISCOS.items()}]),
        as_csv([DISCOS]),
    ],
    ids=["GCAT", "DISCOS as JSON", "DISCOS flattened", "DISCOS as CSV"],
)
def test_a_list_without_orbits_is_refused_with_what_to_bring(text):
    with pytest.raises(InputError, match=r"without their orbits.*bring TLEs.*`attributes`"):
        read(text)


def test_a_status_is_read_with_its_denial():
    gone = ["drifts west", "drifter", "in drift orbit since 2019", "Drift East"]
    held = ["not drifting", "no drift", "disposal planned 2030", "active"]
    rows = [f"{status},{k},{status}\n" for k, status in enumerate(gone + held)]
    assert [body.id for body in read("name,longitude,status\n" + "".join(rows)).bodies] == held
