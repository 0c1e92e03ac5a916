import numpy as np
import pytest
from support import DATA, rows

from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM
from orbtour.dynamics.motion import Motion
from orbtour.errors import InputError
from orbtour.formats.catalog import read_catalog
from orbtour.formats.examples import find_example


@pytest.mark.parametrize("count", [10, 15, 20])
def test_the_coplanar_examples_are_the_papers(count):
    example = find_example(f"example:coplanar-{count}")
    cases = {row["case"]: row for row in rows(DATA / "coplanar" / "grid-optima.csv")}
    assert example.catalog.bodies == read_catalog(DATA / f"coplanar/targets-{count}.csv").bodies
    assert example.options == {"duration": cases[f"{count}x1"]["duration_days"] + "d"}


def test_the_invented_objects_follow_the_sun():
    catalog = read_catalog("example:sun-synchronous")
    assert catalog == read_catalog("example:sun-synchronous") and len(catalog.ids) == 60
    motion = Motion("sgp4", "j2-j4", catalog.newest_epoch)
    for body in catalog.bodies:
        states = motion.states(body, [0.0, 30 * DAY_S])
        poles = np.cross(states[:, :3], states[:, 3:])
        turned_deg = np.diff(np.degrees(np.arctan2(poles[:, 1], poles[:, 0]))) % 360
        assert turned_deg / 30 == pytest.approx(360 / 365.2422, rel=0.06)
        assert 700 < body.a_km - EARTH_RADIUS_KM < 850


def test_a_misspelt_example_gets_a_hint():
    with pytest.raises(InputError, match="did you mean 'sun-synchronous'"):
        read_catalog("example:sunsynchronus")
