"""Rules for single targets."""

from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime

from orbtour.mission.limits import check_fields


@dataclass(frozen=True)
class TargetRules:
    """What holds for one target. Where a field is None, the mission's own rule holds.

    Parameters
    ----------
    id
        The object's id. Rules for an object that the catalogue lacks are passed over.
    value
        How much a visit is worth.
    mass_kg
        Its mass, for towing.
    stay_days
        The least time at it.
    earliest, latest
        The window for the arrival: dates, or days from time zero.
    required
        Whether it must be visited.
    warnings
        What the reader found doubtful in the table. A plan passes them on.

    Raises
    ------
    InputError
        If a value is out of range.
    """

    id: str
    _: KW_ONLY
    value: float | None = None
    mass_kg: float | None = None
    stay_days: float | None = None
    earliest: float | datetime | None = None
    latest: float | datetime | None = None
    required: bool = False
    warnings: tuple[str, ...] = field(default=(), compare=False, metadata={"stored": False})

    def __post_init__(self) -> None:
        check_fields(self)
