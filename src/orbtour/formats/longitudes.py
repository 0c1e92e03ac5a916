"""Longitudes as people type them: 61.5W, -61.5, 298.5 or 61°30'W."""

import math
import re

from orbtour.errors import InputError
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_number
from orbtour.mission.geostationary import wrapped_deg

_SIDE = r"east|west|e|w"
_LONGITUDE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<degrees>[^a-z°'\"]+?(?:e[+-]?\d+)?) ?"
    r"(?:(?:°|deg(?:rees?|s)?\.?) ?(?:(?P<minutes>[\d.,]+) ?' ?(?:(?P<seconds>[\d.,]+) ?\" ?)?)?)?"
    rf"(?:(?P<after>{_SIDE})(?:\.| ?l\.?)?)?"
)
_LOOK_ALIKES = str.maketrans("º˚\u2032\u2019\u2033\u201d", "°°''\"\"")
_BETWEEN_ENDS = re.compile(r"\.\.\.?|…|:| to |(?<=[\d°ewt]) ?[-–] ?", re.IGNORECASE)
_FORMS = "write 61.5W, -61.5 or 298.5"
_LONGEST = 60  # characters


def parse_longitude(text: str, decimal_mark: str | None = None, *, west: bool = False) -> float:
    """Degrees east, above -180 and up to 180. With `west`, a bare number counts westwards."""
    return wrapped_deg(_east_deg(text, decimal_mark, west))


def parse_longitudes(text: str) -> tuple[float, float]:
    """A range that runs east from its first end, such as 20W..30E, or 170..-170 across 180°."""
    ends = [end.strip() for end in _BETWEEN_ENDS.split(text.strip(), maxsplit=1)]
    if len(ends) != 2 or not any(ends):
        raise InputError(f"{quoted(text)} is not a range; write LO..HI, such as 20W..30E")
    if re.fullmatch(r"[\d.,]+°?", ends[0]) and re.search(r"w(est)?$", ends[1], re.IGNORECASE):
        raise InputError(f"{quoted(text)} may begin east or west; give both ends an E or a W")
    low = _east_deg(ends[0], None, False) if ends[0] else -math.inf
    high = _east_deg(ends[1], None, False) if ends[1] else math.inf
    return low, high


def _east_deg(text: str, decimal_mark: str | None, west: bool) -> float:
    plain = " ".join(text.translate(_LOOK_ALIKES).lower().split())
    found = _LONGITUDE.fullmatch(plain) if len(plain) <= _LONGEST else None
    if not found or (found["before"] and found["after"]):
        raise InputError(f"{quoted(text)} is not a longitude; {_FORMS}")
    try:
        degrees = parse_number(found["degrees"], decimal_mark, (-360.0, 360.0))
        parts = [parse_number(found[part] or "0", ",") for part in ("minutes", "seconds")]
    except InputError:
        raise InputError(f"{quoted(text)} is not a longitude; {_FORMS}") from None
    side, sign = found["before"] or found["after"], math.copysign(1.0, degrees)
    if side and side.startswith("w") and sign < 0:
        raise InputError(f"{quoted(text)} has both a minus sign and a W; {_FORMS}")
    if abs(degrees) > 360.0 or max(parts) >= 60.0:
        raise InputError(f"{quoted(text)} is beyond 360 degrees, or 60 minutes or seconds")
    degrees += sign * (parts[0] / 60.0 + parts[1] / 3600.0)
    return 0.0 + (-degrees if (side.startswith("w") if side else west) else degrees)
