"""The mission of a single leg at fixed epochs."""

from dataclasses import replace

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.mission.limits import check_number
from orbtour.mission.mission import Mission
from orbtour.options.declaration import Bounds, above_zero
from orbtour.options.table import options_of
from orbtour.planner.setup.filters import known_id


def mission_of_one_leg(
    mission: Mission, origin: str, target: str, depart_s: float, arrive_s: float
) -> Mission:
    """A mission that starts at the origin, and ends as it reaches the target.

    Raises InputError if an id is unknown, or the times are out of order.
    """
    origin = known_id(mission.catalog, origin, "the leg")
    target = known_id(mission.catalog, target, "the leg")
    if origin == target:
        raise InputError(f"the leg starts and ends at the same object, {origin!r}")
    check_number(depart_s, "the departure (--depart)", Bounds(), "s")
    check_number(arrive_s - depart_s, "the time from --depart to --arrive", above_zero(), "s")

    # The rules of a tour go back to their defaults, which are attributes of the class.
    changes = {
        option.field: getattr(Mission, option.field)
        for option in options_of("Mission")
        if option.scope != "leg"
    }
    changes.update(duration_days=arrive_s / DAY_S, start=origin, order=[target])
    if mission.start_state:  # The state is dropped, but time zero may be its date.
        changes.update(epoch=mission.time_zero)
    return replace(mission, catalog=replace(mission.catalog, attributes=()), **changes)
