"""The chaser's own state, for a mission that is under way."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, get_args

from orbtour.dynamics.ephemerides.body import Body
from orbtour.mission.limits import check_word
from orbtour.mission.rules import StateVector

StateFrame = Literal["plan", "TEME", "EME2000"]


@dataclass(frozen=True)
class StartState:
    """Where the chaser is at a date.

    Parameters
    ----------
    state
        Position in km and velocity in km/s.
    epoch
        Its date, with a time zone. It is the mission's default time zero. None means time zero.
    frame
        "TEME" of that date; "EME2000", which a table of targets is taken to be in; or "plan",
        the frame of whichever catalogue it is used with.
    element_set
        The TLE or OMM that the state came from. SGP4 then carries it to time zero.
    warnings
        What the reader found doubtful. A plan passes them on.

    Raises
    ------
    InputError
        If the frame is none of these.
    """

    state: StateVector
    epoch: datetime | None = None
    frame: StateFrame = "plan"
    element_set: Body | None = None
    warnings: tuple[str, ...] = field(default=(), compare=False, metadata={"stored": False})

    def __post_init__(self) -> None:
        check_word(self.frame, "frame", get_args(StateFrame))
