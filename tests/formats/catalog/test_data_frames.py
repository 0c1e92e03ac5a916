import io

import pandas as pd
import polars as pl
import pytest
from catalog_files import THREE_OMMS, as_csv, as_tle, read
from support import DATA

from orbtour import InputError, read_catalog

FAULTS = DATA / "input-faults"
SOURCES = ["example:coplanar-10", "example:sun-synchronous"]
SOURCES += [FAULTS / name for name in ("true-anomaly.csv", "elements-no-epoch.csv")]


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize("source", SOURCES, ids=lambda source: str(source)[-16:])
def test_a_catalogue_comes_back_from_its_frame(source, library):
    catalog = read_catalog(source)
    again = read_catalog(catalog.to_frame(library))
    assert (again.kind, again.bodies) == (catalog.kind, catalog.bodies)


def test_the_gtoc9_table_keeps_its_model():
    catalog = read_catalog(FAULTS / "gtoc9-W-w-header.csv")
    again = read_catalog(catalog.to_frame())
    assert (again.kind, again.newest_epoch) == ("gtoc9", catalog.newest_epoch)
    assert again.bodies[0].raan_deg == pytest.approx(catalog.bodies[0].raan_deg, abs=1e-12)


def test_a_frame_reads_as_its_file_does():
    text = as_csv(THREE_OMMS)
    lines = as_tle(THREE_OMMS).splitlines()
    for frame in (
        pd.read_csv(io.StringIO(text)),
        pd.read_csv(io.StringIO(text), parse_dates=["EPOCH"], index_col="NORAD_CAT_ID"),
        pd.read_csv(io.StringIO(text), dtype={"NORAD_CAT_ID": float}).convert_dtypes(),
        pl.read_csv(text.encode(), try_parse_dates=True),
        pl.DataFrame({"name": lines[::3], "first": lines[1::3], "second": lines[2::3]}),
    ):
        assert read_catalog(frame).bodies == read(text).bodies


def test_an_index_of_names_gives_the_ids():
    frame = pd.DataFrame({"radius_km": [7000, 7100], "phase_deg": [0, 10]}, index=["chaser", "A"])
    assert read_catalog(frame).ids == {"chaser", "A"}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_a_missing_value_is_named(make):
    frame = make({"id": ["A", "B"], "radius_km": [7000.0, None], "phase_deg": [0, 10]})
    with pytest.raises(InputError, match="the data frame, line 3: radius_km is empty"):
        read_catalog(frame)
    assert read_catalog(frame, skip_bad=True).ids == {"A"}


@pytest.mark.parametrize(("source", "cause"), [(pl.LazyFrame(), "collect"), (3, "pandas or")])
def test_another_thing_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        read_catalog(source)
