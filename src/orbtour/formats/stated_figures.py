"""Where the figures that a stored file states differ from those that are worked out again."""

import math
import reprlib
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.json_codec import from_json, to_json

# Another machine may round the last digits of a sum or of an exponential differently.
_RELATIVE_TOLERANCE = 1e-10
_DATE_TOLERANCE_S = 1e-3


def disagreements(stated: Any, worked_out: Any, place: str = "") -> Iterator[str]:
    """Compare a part of a JSON document with what it should hold, key by key and item by item.

    A key that only one of the two has is passed over, as another release may state more or less.
    """
    if isinstance(worked_out, dict) and isinstance(stated, dict):
        for key, value in worked_out.items():
            if key in stated:
                yield from disagreements(stated[key], value, f"{place}.{key}".lstrip("."))
    elif isinstance(worked_out, list) and isinstance(stated, list):
        if len(stated) != len(worked_out):
            yield f"{place} is a list of {len(stated)}, but should be one of {len(worked_out)}"
            return
        for index, value in enumerate(worked_out):
            yield from disagreements(stated[index], value, f"{place}[{index}]")
    elif not _agrees(stated, worked_out):
        wording = "the burns add up to" if place.endswith("dv_km_s") else "works out as"
        yield f"{place} is {_shown(stated)}, but {wording} {_shown(to_json(worked_out))}"


def _agrees(stated: Any, worked_out: Any) -> bool:
    try:
        if isinstance(worked_out, datetime):
            apart = from_json(datetime, stated) - worked_out
            return bool(abs(apart.total_seconds()) <= _DATE_TOLERANCE_S)
        if isinstance(worked_out, float):
            return math.isclose(from_json(float, stated), worked_out, rel_tol=_RELATIVE_TOLERANCE)
    except InputError:
        return False
    return bool(stated == worked_out)


def _shown(value: Any) -> str:
    return "null" if value is None else reprlib.repr(value)
