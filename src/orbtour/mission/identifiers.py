"""The ways to write an object's catalogue number and its international designator."""

import re

_ALPHA5_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # stand for 10 to 33; I and O look like digits
_NUMBER = re.compile(rf"(\d{{1,18}})(?:[.,]0*)?|([{_ALPHA5_LETTERS}])(\d{{4}})", re.ASCII)
_DESIGNATOR = re.compile(r"(\d\d|\d{4})(?:[-\u2010-\u2015 ](\d{1,3})|([ \d]{2}\d)) *([A-Z]{1,3})")


def plain_number(text: str) -> str | None:
    """A catalogue number without leading zeros or Alpha-5, where A0001 is 100001; else None."""
    if text.isascii() and text.isdigit() and len(text) <= 18:  # nearly always, and much quicker
        return str(int(text))
    match = _NUMBER.fullmatch(text.strip().upper())
    if not match:
        return None
    if match[1]:
        return str(int(match[1]))
    return f"{10 + _ALPHA5_LETTERS.index(match[2])}{match[3]}"


def plain_designator(text: str) -> str | None:
    """A designator as an OMM writes it, "1997-051C", also from a TLE's "97051C"; else None."""
    match = _DESIGNATOR.fullmatch(text.strip().upper())
    if not match:
        return None
    year = match[1] if len(match[1]) == 4 else full_year(match[1])
    return f"{year}-{(match[2] or match[3]).replace(' ', '0').zfill(3)}{match[4]}"


def full_year(two_digits: str) -> int:
    """The year of a TLE, which cannot be before the first launch in 1957."""
    return int(two_digits) + (1900 if two_digits >= "57" else 2000)
