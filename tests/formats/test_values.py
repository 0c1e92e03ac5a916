from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orbtour.errors import InputError
from orbtour.formats.values import decimal_mark_of, parse_epoch, parse_number

NOON = datetime(2026, 4, 23, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 7000 ", 7000),
        ("6950,5", 6950.5),
        ("0,125", 0.125),
        ("1.234", 1.234),
        ("7,000.5", 7000.5),
        ("7.000,5", 7000.5),
        ("7\u202f000,5", 7000.5),
        ("7'000", 7000),
        ("1,234,567", 1234567),
        ("−20", -20),
        ("-.22483E-4", -0.22483e-4),
        ("2,5e-5", 2.5e-5),
        ("1.5D+03", 1500),
        ("\uff17\uff10", 70),
    ],
)
def test_a_number_with_one_meaning_is_read(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "text", ["", "nan", "-inf", "1e999", "1.2.3", "12,34,5", "1 2", "1_0", "0x10", "10³", "7 km"]
)
def test_what_is_no_finite_number_is_refused(text):
    with pytest.raises(InputError, match="not a finite number"):
        parse_number(text)


def test_a_number_with_two_meanings_needs_evidence():
    with pytest.raises(InputError, match=r"ambiguous.* 1\.2340 or 1234"):
        parse_number("1,234")
    with pytest.raises(InputError, match="ambiguous"):
        parse_number("1.234", ",")
    assert parse_number("1,234", ",") == 1.234
    assert parse_number("1,234", ".") == 1234
    assert parse_number("7,000", ",", likely=(6378, 1e6)) == 7000
    assert parse_number("12.345", ",", likely=(-720, 720)) == 12.345


@pytest.mark.parametrize(
    ("numbers", "mark"),
    [
        (["7000", "1,234", "1.234"], None),
        (["7.000", "12,5"], ","),
        (["7,000.5 km"], "."),
        (["1.5", "1,5"], None),
        (["1,234,567"], None),
    ],
)
def test_the_decimal_mark_is_taken_only_from_proof(numbers, mark):
    assert decimal_mark_of(numbers) == mark


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-23T12:00:00Z",
        "2026-04-23 12:00",
        "2026-04-23 12:00:00.000000000 UTC",
        "2026-04-23T14:00:00+02:00",
        "2026-04-23T06:30-0530",
        "2026-113T12:00:00,000",
        "20260423T120000Z",
        "2026/4/23 12:00",
        "23.04.2026 12:00",
        "23/04/2026 12:00",
        "4/23/2026 12:00:00 PM",
        "23 Apr 2026 12:00:00.000",
        "23-APR-2026 12:00",
        "2026-Apr-23 12:00",
        "April 23rd, 2026 at 12:00",
        "Thu, 23 Apr 2026 12:00:00 GMT",
        "JD 2461154.0",
        "MJD 61153.5",
        "mjd2000 9609.5",
    ],
)
def test_every_spelling_of_one_instant(text):
    assert parse_epoch(text) == NOON
    assert parse_epoch(text).tzinfo is UTC


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("2026-05-01", "2026-05-01T00:00Z"),
        ("20260501", "2026-05-01T00:00Z"),
        ("04/04/2026", "2026-04-04T00:00Z"),
        ("2026-04-23 12:30 am", "2026-04-23T00:30Z"),
        ("2026-04-23T24:00:00", "2026-04-24T00:00Z"),
        ("2016-12-31T23:59:60Z", "2017-01-01T00:00Z"),
    ],
)
def test_the_edges_of_a_day(text, iso):
    assert parse_epoch(text) == datetime.fromisoformat(iso)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2026", "day or the month may come first; write 2026-04-03 or 2026-03-04"),
        ("23/04/26", "four-digit year"),
        ("46122.5", "many origins"),
        ("2026-04-23 12:00 CET", "not in UTC"),
        ("2026-02-30", "not a date"),
        ("2026-04-23 25:00", "not a date"),
        ("2026-366", "day 366"),
        ("0026-04-23", "between the years"),
        ("tomorrow", "not a date"),
    ],
)
def test_a_refused_date_says_why(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_epoch(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_written_number_reads_back(number):
    assert parse_number(repr(number)) == number
    assert parse_number(repr(number).replace(".", ","), ",") == number


@given(
    st.datetimes(datetime(1957, 1, 1), datetime(2100, 1, 1), timezones=st.just(UTC)),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f%z", "%Y-%jT%H:%M:%S.%f", "%d.%m.%Y %I:%M:%S.%f %p"]),
)
def test_a_written_date_reads_back(epoch, form):
    assert parse_epoch(epoch.strftime(form)) == epoch
