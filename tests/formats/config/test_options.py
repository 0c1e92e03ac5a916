import itertools
import math
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orbtour import InputError
from orbtour.formats.config import variations
from orbtour.formats.config.cases import list_cases
from orbtour.formats.config.options import doubts, parse_option, parser_of
from orbtour.formats.config.quantities import instant, span
from orbtour.formats.config.variations import parse_variation
from orbtour.options.table import OPTIONS

MAY = datetime(2026, 5, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        *[
            ("duration", typed, 1.5)
            for typed in [
                *("1.5", "1.5d", " 1,5 D ", "1.5 days", "36h", "2160min", "129600s", "1d 12h"),
                *("1d12h", "15e-1d", "129 600 s", "1.5\u00a0d", 1.5, timedelta(hours=36)),
            ]
        ],
        ("Duration_Days", "1y", 365.25),
        ("--max-leg", "2 weeks", 14),
        ("max leg", "None", None),
        ("time-limit", "90s", 90),
        ("time-limit", 1, 86400),
        ("time_limit_s", 90, 90),
        ("epoch", "1 May 2026", MAY),
        ("epoch", date(2026, 5, 1), MAY),
        ("visit", "10.0", 10),
        ("visit", "ALL", None),
        ("seed", "9007199254740993", 2**53 + 1),
        ("budget", "500 m/s", 0.5),
        ("dry-mass", "2 t", 2000),
        ("dry-mass", "2,000.5 kg", 2000.5),
        ("min-altitude", "221.863km", 221.863),
        ("min-altitude", "none", None),
        *[
            ("altitude", typed, (700, 900))
            for typed in ["700..900", "700-900", "700 – 900 km", "700 to 900", [700, "900km"]]
        ],
        ("altitude", "700000..900000m", (700, 900)),
        ("inclination", "98°..", (98, math.inf)),
        ("eccentricity", "..1e-2", (-math.inf, 0.01)),
        ("eccentricity", "1e-3-0,1", (0.001, 0.1)),
        ("only", "1, 2;3 4,", ("1", "2", "3", "4")),
        ("only", "Sat A,Sat B", ("Sat A", "Sat B")),
        ("order", [7, "a,b"], ("7", "a,b")),
        ("method", "Published", "published"),
        ("two-body", "Yes", True),
        ("two-body", False, False),
    ],
)
def test_values_as_people_type_them(key, typed, value):
    assert parse_option(key, typed)[1] == value


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        ("duration", "5m", "units d, h, min, s"),
        ("duration", "0", "positive"),
        ("duration", "-3d", "positive"),
        ("duration", "nan", "not a finite number"),
        ("duration", "1e308y", "too large"),
        ("duration", "1,500d", "ambiguous"),
        ("duration", "1h30", "not a finite number"),
        ("duration", [1, 2], "single value"),
        ("duration", True, "not a finite number"),
        ("epoch", "03/04/2026", "ambiguous"),
        ("visit", "2.5", "whole number"),
        ("altitude", "700", "not a range"),
        ("altitude", "900..700", "below its start"),
        ("only", " , ", "no object"),
        ("method", "publised", "did you mean 'published'"),
        ("duraton", "5d", "did you mean 'duration'"),
    ],
)
def test_bad_values_are_named(key, typed, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_option(key, typed)
    assert key in str(caught.value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, 432000) for text in ["5", "5d", "432000s", "4 days 24 hours", "4.32e+5 s"]],
        ("0", 0),
        ("1e-3s", 0.001),
        ("12345678s", 12345678),
        *[
            (text, MAY)
            for text in ["2026-05-01", "20260501", "1 May 2026", "May 1, 2026", "1.5.2026"]
        ],
        ("MJD 61161", MAY),
    ],
)
def test_a_legs_end_is_a_time_or_a_date(text, value):
    assert instant(text) == value


@pytest.mark.parametrize(
    ("key", "typed", "texts"),
    [
        ("duration", "180d, 270d,180", ["180", "270d"]),
        ("duration", "180d..365d..90d", ["180d", "270d", "360d"]),
        ("duration", "1..3..1h", ["1h", "2h", "3h"]),
        ("duration", "1d..2d..12h,1y", ["1d", "1.5d", "2d", "1y"]),
        ("budget", "0.1..0.3..0.1", ["0.1", "0.2", "0.3"]),
        ("budget", "0,1;0,2", ["0,1", "0,2"]),
        ("stay", "0..2d..1d", ["0d", "1d", "2d"]),
        ("seed", "0..2", ["0", "1", "2"]),
        ("visit", "2..6..2,all", ["2", "4", "6", "all"]),
        ("max-burns", "2..4..1", ["2", "3", "4"]),
        ("visit", range(2, 4), ["2", "3"]),
        (
            "epoch",
            "2026-05-01..2026-05-02..12h",
            ["2026-05-01", "2026-05-01T12:00:00", "2026-05-02"],
        ),
        ("altitude", "700..800,800..", ["700..800", "800.."]),
        ("only", [[1, 2], [3]], ["1,2", "3"]),
    ],
)
def test_variations(key, typed, texts):
    variation = parse_variation(key, typed)
    assert list(variation.texts) == texts
    assert list(variation.values) == [parse_option(key, text)[1] for text in texts]


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        ("duration", "", "no values"),
        ("duration", "1d..2d", "FROM..TO..STEP"),
        ("duration", "2d..1d..1d", "must rise"),
        ("seed", "0..5..0", "must rise"),
        ("seed", "0..1000000000", "limit"),
        ("method", "default..published..1", "FROM..TO..STEP"),
        ("only", "1,2", "mission file"),
    ],
)
def test_bad_variations(key, typed, cause):
    with pytest.raises(InputError, match=cause):
        parse_variation(key, typed)


PIECES = [*"019.,;-e :/", "..", "d", "min", "km", "1e308", "none", "all", "2026-05-01", "é", "²"]


@given(st.sampled_from(list(OPTIONS)), st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
def test_any_text_is_read_or_refused(name, text):
    with suppress(InputError):
        assert parse_option(name, text)[0].name == name
    with suppress(InputError):
        assert parse_variation(name, text).values


@pytest.mark.parametrize(
    ("key", "typed", "doubt"),
    [
        ("--budget", "200", "--budget 200 means 200 km/s; for m/s, write 200m/s"),
        ("time_limit", 90, "time_limit 90 means 90 days; for seconds, write 90s"),
        ("duration", "8760", "for hours, write 8760h"),
        ("stay", "3600", "for seconds, write 3600s"),
        ("dry-mass", "1,5", "means 1,5 kg; for tonnes, write 1,5t"),
        ("min-altitude", "4e5", "for m, write 4e5m"),
        ("altitude", [700000, 900000], "for m, write 700000..900000m"),
        ("isp", "3.1", "means 3.1 seconds, outside the usual range of 30..20000s"),
        ("margin", "0.05", "means 0.05 %, outside the usual range of 0.5..100"),
        ("eccentricity", "..5", "means ..5, outside the usual range of 0..1"),
    ],
)
def test_a_bare_number_far_from_sense_is_doubted(key, typed, doubt):
    (found,) = doubts(key, typed)
    assert doubt in found
    if "write " in found:
        assert doubts(key, found.partition("write ")[2]) == []


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        *[("budget", text) for text in ("0.2", "200km/s", "200 m/s", "none")],
        ("margin", "0.05%"),
        ("budget_km_s", 200),
        ("time_limit_s", 90),
        ("duration", "365"),
        ("stay", "0"),
        ("altitude", "700-900"),
        ("seed", "1000000"),
        ("source", "200"),
    ],
)
def test_a_sensible_number_or_a_stated_unit_is_not_doubted(key, typed):
    assert doubts(key, typed) == []


@pytest.mark.parametrize("name", [name for name in OPTIONS if OPTIONS[name].usual])
def test_every_sensible_range_is_in_its_options_units(name):
    option = OPTIONS[name]
    low, high = span(parser_of(option).units)(option.usual)
    assert low < high


def test_varied_numbers_are_doubted_once():
    assert parse_variation("budget", "1..300..1").doubts == [
        "varied budget 300 means 300 km/s; for m/s, write 300m/s"
    ]
    assert parse_variation("budget", "100..300..100m/s").doubts == []


def test_too_many_cases_are_refused_before_any_range_is_written_out(monkeypatch):
    read = variations.read_value
    reads = []
    monkeypatch.setattr(variations, "read_value", lambda *given: reads.append(1) or read(*given))
    with pytest.raises(InputError, match="limit"):
        list_cases([parse_variation(key, "1..99999..1") for key in ("seed", "isp", "stay")])
    with pytest.raises(InputError, match="limit"):
        parse_variation("seed", ",".join(["1..99999"] * 1000))
    with pytest.raises(InputError, match="limit"):
        parse_variation("seed", itertools.count())
    assert 0 < len(reads) < 50
