import math
from datetime import UTC, date, datetime, time

import pytest
from catalog_files import read, workbook

from orbtour.dynamics.ephemerides.body import Body
from orbtour.errors import InputError

HEADER = "id,radius_km,phase_deg\n"
CIRCLES = (Body("chaser", 7000.0), Body("A", 6950.5, mean_anomaly_deg=-12.5))
ELEMENTS_HEADER = "id,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg\n"
ELLIPSE = Body("1", 7200.0, 0.01, 90.0, 180.0, 45.0, 0.0, datetime(2026, 4, 10, 12, tzinfo=UTC))

CIRCULAR_FORMS = {
    "clean": HEADER + "chaser,7000,0\nA,6950.5,-12.5",
    "quoted": '"id","radius_km","phase_deg"\n"chaser", "7000" ,"0"\n"A","6950,5","-12,5"\n',
    "grouped": HEADER + 'chaser,"7,000",0\nA,"6,950.5",-12.5\n',
    "German": "sep=;\nID;Radius in km;Phase (°)\nChaser;7.000;0\nA;6.950,5;-12,500\n",
    "metres": "Name\tr [m]\tθ [deg]\nchaser\t7e6\t0\nA\t6950500\t-12.5\n",
    "altitude": "id,Altitude (km),phaseDeg\nchaser,621.863,0\nA,572.363,-12.5\n",
    "units in cells": HEADER + "chaser,7000 km,0°\nA,6950.5km,-12.5 deg\n",
    "units in a row": "id,radius,phase\n-,[m],[deg]\nchaser,7e6,0\nA,6950500,-12.5\n",
    "extras": ',phase_deg,mass,id,radius_km,note\n0,0,5,chaser,7000,"a\nb"\n1,-12.5,6,A,6950.5,\n',
    "comments": "# a, b\n" + HEADER + "chaser,7000,0\n# c, d, e, f\nA,6950.5,-12.5\n",
    "joined": HEADER + "chaser,7000,0\n\ufeff" + HEADER + "A,6950.5,-12.5\n",
    "blanks": "# id   radius (km)  phase_deg\n# a note\nchaser  7000  0\nA  6950.5   -12.5\n",
    "Markdown": "|id|radius_km|phase_deg|\n|:-|--|--|\n|chaser|7000|0|\n|A|6950.5|-12.5|\n",
    "fenced": "```csv\n" + HEADER + "chaser,7000,0\nA,6950.5,-12.5\n```\n",
    "workbook": workbook(
        Notes=[["Study 3"]],
        Orbits=[["Title"], [], HEADER.split(","), ["chaser", 7000, 0], ["A", "6950,5", -12.5]],
    ),
}
ELEMENT_FORMS = {
    "clean": ELEMENTS_HEADER + "1,2026-04-10T12:00Z,7200,0.01,90,180,45,0",
    "long names": "ID;Epoch (UTC);Semi-major axis [m];Eccentricity;Inclination;RAAN;"
    "Argument of perigee;Mean anomaly\n1,0;10.04.2026 12:00;7200000;0,01;90;180;45;0",
    "radians": "id,epoch_mjd,a_km,e,i_rad,raan_rad,argp_rad,M_rad\n"
    f"1,61140.5,7200,0.01,{math.pi / 2},{math.pi},{math.pi / 4},0",
    "date and time": workbook(
        Orbits=[
            ["id", "date", "time", "a", "e", "i", "raan", "argp", "M"],
            [1, date(2026, 4, 10), time(12), 7200, 0.01, 90, 180, 45, 0],
        ]
    ),
}


@pytest.mark.parametrize("form", CIRCULAR_FORMS)
def test_every_form_of_a_circular_table(form):
    catalog = read(CIRCULAR_FORMS[form])
    assert (catalog.kind, catalog.warnings) == ("circular", ())
    assert [(body.id, round(body.a_km, 9), body.mean_anomaly_deg) for body in catalog.bodies] == [
        (body.id, body.a_km, body.mean_anomaly_deg) for body in CIRCLES
    ]


@pytest.mark.parametrize("form", ELEMENT_FORMS)
def test_every_form_of_a_table_of_elements(form):
    catalog = read(ELEMENT_FORMS[form])
    assert (catalog.kind, catalog.bodies, catalog.warnings) == ("elements", (ELLIPSE,), ())


def test_the_gtoc9_table_is_known_by_its_units():
    catalog = read(
        "id,epoch_mjd2000,a_m,e,i_rad,raan_rad,argp_rad,mean_anomaly_rad\n"
        f"001,9596.5,7200000,0.01,{math.pi / 2},{math.pi},{math.pi / 4},0"
    )
    assert (catalog.kind, catalog.bodies) == ("gtoc9", (ELLIPSE,))


def test_values_are_optional_and_radii_may_be_shared():
    catalog = read("id,radius_km,phase_deg,Value\nA,7000,0,\nB,7000,10,2.5\nC,7000,20,0\n")
    assert [body.value for body in catalog.bodies] == [None, 2.5, 0.0]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("id,radius_km\nA,7000", 1, "'phase_deg' is missing$"),
        ("id,raduis_km,phase_deg\nA,7000,0", 1, "'radius_km' is missing; the nearest is 'raduis"),
        ("id,radius (mi),phase_deg\nA,7000,0", 1, "if its unit were km or m"),
        (HEADER + "-,m,deg\nA,7000,0", 1, "'radius_km' is missing"),
        ("id,radius_km,phase_deg,radius_km\nA,7000,0,7100", 1, "there twice"),
        (HEADER + "A,7000,nan", 2, "phase_deg 'nan' is not a finite number"),
        (HEADER + "#1,70x0,0", 2, "not a finite number"),
        (HEADER + "A,7000 m,0", 2, "not a finite number"),
        (HEADER + "A,,0", 2, "radius_km is empty"),
        (HEADER + ",7000,0", 2, "id is empty"),
        (HEADER + "A,6378,0", 2, "inside the Earth"),
        (HEADER + "A,7000000,0", 2, "sphere of influence.*radius_m"),
        (HEADER + "A,6950,5,12,5", 2, "decimal comma"),
        ("id,radius_km,phase_deg,,\nA,6950,5,12,", 2, "decimal comma"),
        (HEADER + "A,7000,0\n\nA,7000,0", 4, "'A' is repeated: line 2"),
        ("id,radius_km,phase_deg,value\nA,7000,0,-1", 2, "negative"),
        ("id\taltitude_km\tphase_deg\nA\t621,863\t0", 2, "ambiguous"),
        ('id,radius_km,phase_deg,note\nA,7000,0,"x\nB,7100,0,y\nC,7200,0,z"', 2, "not closed"),
        (ELEMENTS_HEADER + "A,03/04/2026,7200,0,0,0,0,0", 2, "day or the month"),
        (ELEMENTS_HEADER + "A,2026-04-03,7200,1,0,0,0,0", 2, "bound orbit"),
        (ELEMENTS_HEADER + "A,2026-04-03,7200,0,181,0,0,0", 2, "between 0 and 180"),
        (ELEMENTS_HEADER.replace("mean_anomaly", "mean_anomoly"), 1, "nearest is 'mean_anomoly"),
        (ELEMENTS_HEADER.replace("epoch", "epoch_cet"), 1, "if its unit were utc"),
        (HEADER, None, "no targets"),
        ("A,7000,0\n", None, "no header"),
    ],
)
def test_a_fault_is_named_with_its_line(content, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(content)
    assert (caught.value.file, caught.value.line) == ("f", line)


@pytest.mark.parametrize(
    ("content", "ids", "warning"),
    [
        (HEADER + "A,7000,10\nB,7100,10\nTotal,14100,20", "A B", "line 4: a total"),
        (HEADER + "A,7000,10\n#2,7100,10", "A #2", "line 3: a whole object follows the #"),
        ("id,radius_km,phase_deg,mass\nA,7000,500", "A", "line 2: fewer cells"),
        ("id,radius_km,phase\nA,7000,1.57", "A", "for radians, name it phase_rad"),
        ("id,radius_km,phase_deg,i_deg\nA,7000,10,98", "A", "i_deg not used"),
        ("id,radius_km,phase_deg,Value (EUR)\nA,7000,10,5", "A", "name it value"),
    ],
)
def test_a_doubtful_reading_is_never_silent(content, ids, warning):
    catalog = read(content)
    assert [body.id for body in catalog.bodies] == ids.split()
    assert warning in catalog.warnings[0]


def test_skipping_an_open_quote_loses_only_its_row():
    catalog = read(HEADER + '"A,7000,0\nB,7100,0\nC,7200,0\n', skip_bad=True)
    assert catalog.ids == {"B", "C"}


def test_a_table_may_list_an_object_at_several_epochs_but_not_twice_at_one():
    first = ELEMENTS_HEADER + "A,2026-04-03,7200,0,0,0,0,0\n"
    catalog = read(first + "A,2026-04-05,7300,0,0,0,0,0")
    assert [body.a_km for body in catalog.bodies + catalog.older] == [7300, 7200]
    with pytest.raises(InputError, match=r"line 3: .*repeated"):
        read(first + "A,2026-04-03,7300,0,0,0,0,0")


@pytest.mark.parametrize("label", ["id", "norad"])
@pytest.mark.parametrize("typed", ["22,566", "22,566.00", "22\u2019566", "22 566"])
def test_a_grouped_id_is_the_one_that_attributes_have(label, typed):
    assert read(f'{label},radius_km,phase_deg\n"{typed}",7000,0\n').bodies[0].id == "22566"
