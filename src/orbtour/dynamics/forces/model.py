"""The forces on a chaser in free flight."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Literal, NamedTuple

from orbtour.astro.constants import (
    J2,
    J3,
    J4,
)

if TYPE_CHECKING:
    from orbtour.dynamics.sky import Sky

Gravity = Literal["two-body", "j2", "j2-j4", "deep-space"]
"""Deep space adds the Sun, the Moon and the tesserals that matter to J2, J3 and J4."""


class Zonals(NamedTuple):
    """The zonal harmonics of the Earth's field."""

    j2: float = 0.0
    j3: float = 0.0
    j4: float = 0.0


ZONALS: dict[Gravity, Zonals] = {
    "two-body": Zonals(),
    "j2": Zonals(J2),
    "j2-j4": Zonals(J2, J3, J4),
    "deep-space": Zonals(J2, J3, J4),
}


@dataclass(frozen=True)
class ForceModel:
    """What both integrators are given. Times count from `epoch`, which only deep space needs."""

    gravity: Gravity
    epoch: datetime | None = None

    @classmethod
    def of(cls, gravity: Gravity, epoch: datetime | None) -> "ForceModel":
        """Steady forces drop the date, so that missions of all dates share what is cached."""
        return cls(gravity, epoch if gravity == "deep-space" else None)

    @property
    def is_two_body(self) -> bool:
        return self.gravity == "two-body"

    @property
    def depends_on_time(self) -> bool:
        return self.gravity == "deep-space"

    @property
    def zonals(self) -> Zonals:
        return ZONALS[self.gravity]

    def sky(self, start_s: float, end_s: float) -> "Sky | None":
        """The sky between two times, or None if nothing in it pulls.

        A kernel that tests its argument against None compiles only the branch that it takes.
        """
        if self.gravity != "deep-space":
            return None
        from orbtour.dynamics.sky import sky_over  # it imports Numba, which a stored plan can spare

        assert self.epoch is not None
        return sky_over(self.epoch, start_s, end_s)
