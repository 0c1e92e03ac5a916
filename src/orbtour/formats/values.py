"""Numbers and dates as people type them. A form with two meanings is refused, never guessed.

The errors raised here name the value and the cause. Callers add the place.
"""

import calendar
import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from itertools import islice

from orbtour.errors import InputError
from orbtour.formats.text import quoted
from orbtour.mission.identifiers import full_year

_DASHES = dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013\u2014"), "-")
_NUMBER = re.compile(r"([+-]?) ?([\d.,' _]+)(?:[eEdD]([+-]?\d+))?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' _])\d{3}(?:\1\d{3})*", re.ASCII)
_TWO_MEANINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_PROVES_POINT = re.compile(r"\d+\.(?:\d\d?|\d{4,})$")
_MAX_LENGTH = 100  # of a number or a date

DAY_COUNTS = {
    "jd": (datetime(2000, 1, 1, 12, tzinfo=UTC), 2451545.0),
    "mjd": (datetime(2000, 1, 1, tzinfo=UTC), 51544.0),
    "mjd2000": (datetime(2000, 1, 1, tzinfo=UTC), 0.0),
    "modjulian": (datetime(2000, 1, 1, 12, tzinfo=UTC), 21545.0),  # GMAT's, from JD 2430000
}
"""For each way to count days, an instant and its count."""

_YEARS = range(1900, 2200)
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {"sept": 9} | {
    spelling: k for k, name in enumerate(_MONTHS.split(), 1) for spelling in (name, name[:3])
}
_PLAIN_ISO = re.compile(r"20\d\d-\d\d-\d\d[T ](?!24)\d\d:\d\d:[0-5]\d(?:\.\d{1,6})?Z?", re.ASCII)
_YEAR_LAST = re.compile(r"[\s']*(?:[A-Za-z]{3,9},? )?(\d\d?)[-/ ](\d\d?)[-/ ]\d{4}", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:(?<=\d)t|,? (?:at )?|[_/])(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d*)?))? ?(?:(?P<half>[ap])\.?m\.?)?(?P<zone>.*)",
    re.ASCII,
)
_COMPACT_CLOCK = re.compile(r"(?<=\d)t(\d\d)(\d\d)(\d\d)?(?![\d:])", re.ASCII)
_ZONE = re.compile(r"\(?(?:z|utcg?|ut|gmt)?\)? ?(?:([+-])([01]?\d)(?::?([0-5]\d))?)?", re.ASCII)


def _plain(text: str) -> str:
    """Undo typography: wide digits, minus signs, curly apostrophes, and odd spaces."""
    if not text.isascii():
        # Superscripts stay: as plain digits they would turn 10³ into 103.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
        text = text.translate(_DASHES).replace("\u2019", "'").replace("\u200b", "")
    return " ".join(text.split())


def parse_number(
    text: str, decimal_mark: str | None = None, likely: tuple[float, float] | None = None
) -> float:
    """Read a finite number, with a decimal point or comma, and with or without grouped thousands.

    "1,234" has two meanings, and so has "1.234" where `decimal_mark` is a comma. The `likely`
    range of the quantity decides if it holds only one of them; else `decimal_mark` does, if it
    is known.
    """
    if decimal_mark != "," and "_" not in text:
        try:
            if math.isfinite(number := float(text)):
                return number
        except ValueError:
            pass
    plain = _plain(text).removeprefix("'")  # a spreadsheet's sign for "keep this as text"
    if _TWO_MEANINGS.fullmatch(plain) and ("," in plain or decimal_mark == ","):
        return _choose_meaning(plain, decimal_mark, likely)
    match = _NUMBER.fullmatch(plain) if len(plain) <= _MAX_LENGTH else None
    if match and (digits := _without_grouping(match[2])):
        number = float(f"{match[1]}{digits}e{match[3] or 0}")
        if math.isfinite(number):
            return number
    raise InputError(f"{quoted(text.strip())} is not a finite number")


def _without_grouping(digits: str) -> str | None:
    if re.fullmatch(r"\d+[.,]?\d*|[.,]\d+", digits):
        return digits.replace(",", ".")
    if grouped := _GROUPED.match(digits):
        separator, fraction = grouped[1], digits[grouped.end() :]
        if re.fullmatch(r"([.,]\d*)?", fraction) and separator not in fraction:
            return grouped[0].replace(separator, "") + fraction.replace(",", ".")
    return None


def _choose_meaning(
    text: str, decimal_mark: str | None, likely: tuple[float, float] | None
) -> float:
    small, large = float(text.replace(",", ".")), float(re.sub("[.,]", "", text))
    fitting = [each for each in (small, large) if likely and likely[0] <= each <= likely[1]]
    if len(fitting) == 1:
        return fitting[0]
    if decimal_mark and "," in text:
        return small if decimal_mark == "," else large
    raise InputError(
        f"{quoted(text)} is ambiguous: its {'comma' if ',' in text else 'point'} may mark decimals "
        f"or thousands; write {text.replace(',', '.')}0 or {large:.0f}"
    )


def decimal_mark_of(numbers: Iterable[str]) -> str | None:
    """The decimal mark that some of a file's `numbers` prove and none contradicts, if any."""
    proven = set()
    numbers = list(numbers)
    if not any("," in text or not text.isascii() for text in numbers):  # the first proof will do
        numbers = (
            list(islice((text for text in numbers if _PROVES_POINT.match(text)), 1)) or numbers
        )
    for text in numbers:
        if match := _NUMBER.match(_plain(text)):  # a unit may follow
            marks = re.findall("[.,]", match[2])
            if (
                marks
                and marks.count(marks[-1]) == 1
                and not _TWO_MEANINGS.fullmatch(match[2].strip())
            ):
                proven.add(marks[-1])
    return proven.pop() if len(proven) == 1 else None


def day_first_in(dates: Iterable[str]) -> bool | None:
    """Whether a file's `dates` prove that the day comes before the month; None if they do not."""
    proven = {
        int(match[1]) > 12
        for match in map(_YEAR_LAST.match, dates)
        if match and max(int(match[1]), int(match[2])) > 12
    }
    return proven.pop() if len(proven) == 1 else None


def has_open_order(text: str) -> bool:
    """Whether a date may have its day or its month first, as 03/04/2026 may."""
    match = _YEAR_LAST.match(text)
    return bool(match and max(int(match[1]), int(match[2])) <= 12)


def parse_epoch(text: str, day_first: bool | None = None) -> datetime:
    """Read a date, with or without a time of day, as UTC unless it gives an offset.

    Takes ISO 8601 with months or days of the year, month names, day.month.year, slashes where
    the order is beyond doubt or `day_first` gives it, and counts of days such as "MJD 61161.5".
    """
    try:
        if _PLAIN_ISO.fullmatch(text):
            return datetime.fromisoformat(text if text[-1] == "Z" else text + "Z")
        return _within_years(_spelled_epoch(_plain(text).lower().removeprefix("'"), day_first))
    except InputError as error:
        raise InputError(f"{quoted(text.strip())} {error.cause}") from None
    except (ValueError, OverflowError):
        raise InputError(
            f"{quoted(text.strip())} is not a date; write it like 2026-05-01 or 2026-05-01T12:00:00"
        ) from None


def epoch_from_days(days: float, count: str) -> datetime:
    """The instant `days` in one of the `DAY_COUNTS`."""
    instant, days_then = DAY_COUNTS[count]
    try:
        return _within_years(instant + timedelta(days=days - days_then))
    except (InputError, OverflowError):
        raise InputError(f"is not between the years {_YEARS[0]} and {_YEARS[-1]}") from None


@lru_cache(maxsize=1024)
def day_of_year(year: int, day: int) -> datetime:
    """Midnight at the start of a day of the year, counted from 1."""
    if not 1 <= day <= 365 + calendar.isleap(year):
        raise InputError(f"names day {day}, which {year} does not have")
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)


def tle_epoch(year: str, day: str) -> datetime:
    """The instant of a year in two digits and a day of it, such as "26" and "101.25"."""
    whole, _, fraction = day.replace(" ", "0").partition(".")
    # The eighth decimal of a day is 864 µs, so whole microseconds lose nothing of a TLE's.
    microseconds = 864 * int(fraction[:12].ljust(12, "0")) // 10_000
    return day_of_year(full_year(year), int(whole)) + timedelta(microseconds=microseconds)


def _within_years(epoch: datetime) -> datetime:
    if epoch.year not in _YEARS:
        raise InputError(f"is not between the years {_YEARS[0]} and {_YEARS[-1]}")
    return epoch


def _spelled_epoch(text: str, day_first: bool | None) -> datetime:
    if len(text) > _MAX_LENGTH:
        raise ValueError
    if counted := re.fullmatch(r"(mjd2000 |mjd|jd) ?(-?\d+\.?\d*)", text):
        return epoch_from_days(float(counted[2]), counted[1].strip())
    text = _COMPACT_CLOCK.sub(lambda m: f"t{m[1]}:{m[2]}:{m[3] or '00'}", _WEEKDAY.sub("", text))
    if clock := _CLOCK.search(text):
        return _midnight(text[: clock.start()], day_first) + _since_midnight_utc(clock)
    return _midnight(re.sub(r" ?(z|utc|gmt)$", "", text), day_first)


def _since_midnight_utc(clock: re.Match[str]) -> timedelta:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (clock["half"] == "p")
    leap_second = minute == 59 and second < 61
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or (second >= 60 and not leap_second):
        raise ValueError
    zone = _ZONE.fullmatch(clock["zone"].strip())
    if not zone:
        raise InputError("is not in UTC; give UTC, or an offset such as +02:00")
    offset = timedelta(hours=int(zone[2] or 0), minutes=int(zone[3] or 0))
    local = timedelta(hours=hour, minutes=minute, seconds=second)
    return local + offset if zone[1] == "-" else local - offset


def _midnight(text: str, day_first: bool | None) -> datetime:
    if ordinal := re.fullmatch(r"(\d{4})[-/](\d{3})", text):
        return day_of_year(int(ordinal[1]), int(ordinal[2]))
    if re.fullmatch(r"\d{8}|\d{4}-?w\d\d-?\d", text):
        return datetime(*date.fromisoformat(text.upper()).timetuple()[:3], tzinfo=UTC)
    if re.fullmatch(r"\d{5,7}([.,]\d*)?", text):
        raise InputError(
            "is ambiguous: days can be counted from many origins; "
            "write a date such as 2026-05-01, or put JD, MJD or MJD2000 before the number"
        )
    words = re.split(r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).strip(" .,"))
    return datetime(*_year_month_day(words, "." in text, day_first), tzinfo=UTC)


def _year_month_day(words: list[str], dotted: bool, day_first: bool | None) -> tuple[int, int, int]:
    first, second, third = words
    if all(len(word) != 4 or not word.isdigit() for word in words) and third.isdigit():
        raise InputError("is ambiguous without a four-digit year; write it like 2026-05-01")
    if len(first) == 4 and first.isdigit():
        return int(first), _MONTH_NUMBERS.get(second) or int(second), int(third)
    if first in _MONTH_NUMBERS:
        return int(third), _MONTH_NUMBERS[first], int(second)
    if second in _MONTH_NUMBERS:
        return int(third), _MONTH_NUMBERS[second], int(first)
    year, one, other = int(third), int(first), int(second)
    if dotted or one > 12 or one == other:  # nobody puts the month first with dots
        return year, other, one
    if other > 12:
        return year, one, other
    if day_first is not None:
        return (year, other, one) if day_first else (year, one, other)
    raise InputError(
        "is ambiguous: the day or the month may come first; "
        f"write {date(year, other, one)} or {date(year, one, other)}"
    )
