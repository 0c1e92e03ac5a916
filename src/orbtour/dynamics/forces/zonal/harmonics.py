"""The zonal harmonics, in the form that kernels take."""

from collections.abc import Sequence
from typing import NamedTuple

# Kernels are compiled once for each count of coefficients. Shorter lists are filled with zeros up
# to this degree, so that two-body, J2 and J2 to J4 share their compiled code.
LEAST_DEGREE = 4


class Zonals(NamedTuple):
    """The coefficients, not normalised. J2 stands apart because many estimates need only it."""

    j2: float
    beyond_j2: tuple[float, ...]
    """J3, J4 and so on."""

    @classmethod
    def of(cls, coefficients: Sequence[float]) -> "Zonals":
        """The record for any number of coefficients, from J2 on."""
        filled = [float(coefficient) for coefficient in coefficients]
        while len(filled) < LEAST_DEGREE - 1:
            filled.append(0.0)
        return cls(filled[0], tuple(filled[1:]))
