"""Limits on a mission's size, far above real use, and the checks of single values."""

import math
from numbers import Integral, Real

from orbtour.errors import InputError

MAX_VISITS = 500
MAX_DURATION_DAYS = 10_000.0
MAX_GRID = 100
MAX_EFFORT = 1000.0
MAX_WORKERS = 1024
MAX_ECCENTRICITY = 0.3  # the range of the leg designer


def check_number(
    name: str, value: object, least: float, most: float = math.inf, *, above: bool = False
) -> None:
    """Refuse a value that is no finite number from `least`, or `above` it, up to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    number = float(value)
    if number < least or (above and number == least):
        bound = "positive" if above and least == 0 else f"at least {least:g}"
        raise InputError(f"{name} must be {bound}, not {number:g}")
    if number > most:
        raise InputError(f"{name} is {number:g}, above the limit of {most:g}")


def check_count(name: str, value: object, least: int, most: float = math.inf) -> None:
    """Refuse a value that is no whole number from `least` to `most`."""
    if not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    check_number(name, value, least, most)
