"""What `--value` may name, and the sum of the values that a tour collects."""

from collections.abc import Iterable

from orbtour.errors import InputError
from orbtour.options.table import VALUE_MEASURES

MEASURES = VALUE_MEASURES
"""These are worked out. Any other word names a column."""
RISK, MASS = MEASURES


def checked_measure(typed: object) -> str:
    """Return "risk", "mass" or the name of a column."""
    if not isinstance(typed, str) or not typed.strip():
        raise InputError(f"--value must be 'risk', 'mass' or the name of a column, not {typed!r}")
    word = typed.strip()
    return word.lower() if word.lower() in MEASURES else word


def named_column(measure: str | None) -> str | None:
    """Return the column that the option names, if it names one."""
    return None if measure in MEASURES else measure


def summed_value(values: Iterable[float]) -> float:
    """Add values up so that their order does not change the last digit.

    `math.fsum` would do that too, but it raises an error if a user's values overflow.
    """
    return float(sum(sorted(values)))


def overhead_km_s(measure: str | None, visits: int) -> float:
    """Return what is added to a tour's ΔV before that is divided by its value.

    Risk and mass differ a thousandfold between objects, and ΔV differs more. By the bare ratio, the
    nearly free legs between harmless twins would win. So each visit counts 10 m/s, which is about
    what working near a target takes. For other values it only keeps the ratio above zero.
    """
    return 0.01 * visits if measure in MEASURES else 1e-4
