"""Typed values of options: quantities with units, ranges, lists of ids and words."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Generic, TypeVar

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError, hint
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_epoch, parse_number

Value = TypeVar("Value")

Units = Mapping[str, float]
"""The size of each unit, by spelling. The first spellings name the units in messages."""


def _units(*sizes: tuple[str, float]) -> Units:
    """Spaces part the spellings of a unit. A space at the end makes it that of a bare number."""
    return {name: size for spellings, size in sizes for name in spellings.split(" ")}


SECONDS = _units(
    ("d day days ", DAY_S),  # A bare number is days.
    ("h hr hrs hour hours", 3600),
    ("min mins minute minutes", 60),
    ("s sec secs second seconds", 1),
    ("w wk week weeks", 7 * DAY_S),
    ("y yr yrs year years", 365.25 * DAY_S),
)
DAYS = {name: size_s / DAY_S for name, size_s in SECONDS.items()}
KM = _units(("km ", 1), ("m", 1e-3))
KM_S = _units(("km/s kms km_s ", 1), ("m/s m_s", 1e-3))
KG = _units(("kg ", 1), ("t tonne tonnes", 1000))
ISP_S = _units(("s sec ", 1))
DEG = _units(("deg ° degree degrees ", 1), ("rad", math.degrees(1)))
KG_M2 = _units(("kg/m² ", 1))
NEWTONS = _units(("N newton newtons ", 1), ("mN millinewtons", 1e-3), ("kN kilonewtons", 1e3))
PLAIN = _units(("", 1))

_SPELT_OUT = {
    "s": "seconds",
    "h": "hours",
    "d": "days",
    "y": "years",
    "t": "tonnes",
    "N": "newtons",
}
_NEVER_LEFT_OUT = ("min", "w")  # Nobody expects a bare number to be minutes or weeks.

_UNIT = re.compile(r"(?:[^\W\d]|[/°])*$")
# A time such as "1d 12h" is split where a digit follows the last letter of a unit. The letter e
# does not count, so that a number with an exponent, such as 1e3, stays whole.
_BETWEEN_PARTS = re.compile(r"(?<=[a-df-z]) ?(?=\d)")
_RANGE_MARK = re.compile(r"\.\.\.?|…|:| to |(?<=[^eE\s]) ?[-–] ?")
_DATE_SIGNS = re.compile(r"\d[-/:]|\.\d+\.|^\d{8}(t|$)|^m?jd|[a-z]{3}.* \d{4}\b")
_MAX_LENGTH = 200


def split_unit(text: str) -> tuple[str, str]:
    """Split "36 h" into "36" and "h"."""
    text = re.sub(r"(?i)(?<=/m)\^?2$", "²", text.strip())
    found = _UNIT.search(text[-_MAX_LENGTH:])
    unit = found[0] if found else ""
    return text.removesuffix(unit).strip(), unit.lower()


def quantity(text: str, units: Units = PLAIN) -> float:
    """Read a number with one of the `units`. A time may have several parts, as in 1d 12h."""
    is_time = "min" in units
    parts = _BETWEEN_PARTS.split(text.strip().lower()) if is_time else [text]
    total = 0.0
    for part in parts:
        digits, unit = split_unit(part)
        if not digits or (len(parts) > 1 and (not unit or digits.startswith("-"))):
            raise InputError(f"{quoted(text)} is not a finite number{_unit_advice(units)}")
        unit = next((name for name in units if name.lower() == unit), unit)
        if unit not in units:
            raise InputError(f"{quoted(text)} is not a number{_unit_advice(units)}")
        total += parse_number(digits) * units[unit]
    if not math.isfinite(total):
        raise InputError(f"{quoted(text)} is too large")
    return total


def _unit_names(units: Units) -> dict[float, str]:
    """The first spelling of each unit, by size, from the last unit to the first."""
    return {size: name for name, size in reversed(list(units.items())) if name}


def _unit_advice(units: Units) -> str:
    names = _unit_names(units)
    return f" with one of the units {', '.join(reversed(names.values()))}" if names else ""


@dataclass(frozen=True)
class Measured(Generic[Value]):
    """A parser that knows its units, so that a bare number can be doubted."""

    parse: Callable[[str], Value]
    units: Units

    def __call__(self, text: str) -> Value:
        return self.parse(text)

    def doubt(self, text: str, sensible: str) -> str | None:
        """If `text` has no unit and lies outside the range `sensible`, say what it is taken for.

        It may be a number or a range. Zero is the same in every unit, so it is never doubted.
        """
        text = text.strip()
        units = self.units
        try:
            numbers = [quantity(end) for end in _RANGE_MARK.split(text) if end.strip()]
        except InputError:  # It has a unit, or is a word.
            return None
        low, high = span(units)(sensible)

        def fits(size: float) -> bool:
            return all(low <= number * size <= high for number in numbers if number)

        if "" not in units or fits(units[""]):
            return None
        names = _unit_names(units)
        taken = names.get(units[""], "")
        meaning = f"means {text} {_SPELT_OUT.get(taken, taken)}".strip()
        for size, name in sorted(names.items()):
            if fits(size) and name not in _NEVER_LEFT_OUT:
                return f"{meaning}; for {_SPELT_OUT.get(name, name)}, write {text}{name}"
        return f"{meaning}, outside the usual range of {sensible}"


def doubted(name: str, text: str, parse: object, sensible: str | None) -> list[str]:
    """The warning, if any, for the value `text` of the option `name`."""
    if sensible is None or not isinstance(parse, Measured):
        return []
    doubt = parse.doubt(text, sensible)
    return [f"{name} {text.strip()} {doubt}"] if doubt else []


def amount(units: Units = PLAIN, *, zero: bool = False) -> Measured[float]:
    """A parser of quantities above zero, or from `zero` on."""

    def parse(text: str) -> float:
        value = quantity(text, units)
        if value < 0 or (value == 0 and not zero):
            raise InputError(
                f"must be {'zero or more' if zero else 'positive'}, not {quoted(text)}"
            )
        return value

    return Measured(parse, units)


def signed(units: Units) -> Measured[float]:
    """A parser of quantities of either sign."""
    return Measured(lambda text: quantity(text, units), units)


def with_stated_unit(parser: Measured[float]) -> Callable[[str], float]:
    """A parser that refuses a bare number, unless it is zero."""

    def parse(text: str) -> float:
        value = parser(text)
        digits, unit = split_unit(text)
        if value and not unit:
            forms = " or ".join(digits + name for name in _unit_names(parser.units).values())
            raise InputError(f"{quoted(text)} needs its unit: write {forms}")
        return value

    return parse


def _percent(text: str) -> float:
    return amount(zero=True)(re.sub(r"(?i)%|percent", "", text))


percent = Measured(_percent, _units(("% ", 1)))


def share(text: str) -> float:
    """Read a share of a whole, above zero: 0.5, 50% or 1/2."""
    number, percent_signs = re.subn(r"(?i)(%|percent)\s*$", "", text)
    numerator, slash, denominator = number.partition("/")
    value = quantity(numerator)
    if slash:
        value /= amount()(denominator)
    elif percent_signs:
        value /= 100
    if 0 < value <= 1:
        return value
    cause = f"must be above 0 and at most 1, not {quoted(text)}"
    if 1 < value <= 100 and not (slash or percent_signs):
        cause += f"; for a percentage, write {text.strip()}%"
    raise InputError(cause)


def whole(least: int) -> Callable[[str], int]:
    """A parser of whole numbers from `least` on."""

    def parse(text: str) -> int:
        exact = re.fullmatch(r"[0-9]{1,30}", text.strip())  # A float would round a long seed.
        value = int(exact[0]) if exact else parse_number(text)
        if value != int(value) or value < least:
            raise InputError(f"must be a whole number from {least} on, not {quoted(text)}")
        return int(value)

    return parse


def span(units: Units = PLAIN) -> Measured[tuple[float, float]]:
    """A parser of ranges: 700..900, 700-900, or with an open end, 700.. and ..900."""

    def parse(text: str) -> tuple[float, float]:
        ends = share_unit(_RANGE_MARK.split(text.strip()))
        if len(ends) != 2 or not any(ends):
            raise InputError(f"{quoted(text)} is not a range; write LO..HI, LO.. or ..HI")
        low = quantity(ends[0], units) if ends[0] else -math.inf
        high = quantity(ends[1], units) if ends[1] else math.inf
        if low > high:
            raise InputError(f"{quoted(text)} ends below its start")
        return low, high

    return Measured(parse, units)


def share_unit(texts: Sequence[str]) -> list[str]:
    """Give the last unit to the numbers that have none, as 1..3 h means."""
    parts = [split_unit(text) for text in texts]
    last_unit = next((unit for _, unit in reversed(parts) if unit), "")
    shared = []
    for digits, unit in parts:
        is_bare = bool(digits) and not unit
        shared.append(digits + (last_unit if is_bare else unit))
    return shared


def one_of(*words: str) -> Callable[[str], str]:
    """A parser of one of some words, in any letter case."""

    def parse(text: str) -> str:
        word = text.strip().lower()
        if word not in words:
            raise InputError(f"{quoted(text)} is not one of {', '.join(words)}{hint(word, words)}")
        return word

    return parse


def switch(text: str) -> bool:
    yes = ("true", "yes", "on", "1")
    no = ("false", "no", "off", "0")
    return one_of(*yes, *no)(text) in yes


def word(text: str) -> str:
    if not text.strip():
        raise InputError("is empty")
    return text.strip()


def ids(text: str) -> tuple[str, ...]:
    """Split at commas, semicolons or line ends; at spaces too, between catalogue numbers."""
    marks = r"[,;\s]" if re.fullmatch(r"[\d,;\s]+", text) else r"[,;\n]"
    found = tuple(filter(None, map(str.strip, re.split(marks, text))))
    if not found:
        raise InputError("names no object")
    return found


def looks_like_date(text: str) -> bool:
    return bool(_DATE_SIGNS.search(text.strip().lower()))


def instant(text: str) -> float | datetime:
    """Read a time from time zero, in seconds, or else a date."""
    if looks_like_date(text):
        return parse_epoch(text)
    return amount(SECONDS, zero=True)(text)


def date_text(epoch: datetime) -> str:
    """ISO 8601 in UTC, without a time of day at midnight."""
    return epoch.astimezone(UTC).isoformat().removesuffix("+00:00").removesuffix("T00:00:00")
