"""The plan that users get: the stored record, with the methods that examine it.

Each method imports what it needs when it is called. Those modules load Numba, which reading a
plan need not.
"""

from dataclasses import dataclass
from typing import Any

from orbtour.frames import Library
from orbtour.mission.plan import PlanRecord


@dataclass(frozen=True, kw_only=True)
class Plan(PlanRecord):
    """A tour with its burns, and all that is needed to fly, draw and export it.

    Parameters
    ----------
    route
        The ids in order, from the start or the first target, to the last target or the return.
    legs
        The transfers between them.
    rules
        The mission's rules, with every default filled in.
    epoch
        Time zero in UTC. None for circular orbits.
    kind, gravity
        How the objects move, and what the chaser flies under.
    bodies, others
        The objects of the route in its order, and a thinned sample of those not visited.
    candidates
        How many targets there were to choose from.
    stages, search
        The total after each stage of planning, and how the search went.
    lower_bound_km_s
        A total that no plan can beat, where one is known.
    estimated_bound_km_s
        With `bound=True`: no tour of as many targets is estimated to cost less. Flown legs can
        cost less than their estimates, so this is no proof.
    spacecraft, settings
        As they were given.
    warnings
        Where the plan is less than it seems.
    source, downloaded
        The catalogue's file or address, and when it was downloaded.
    command, version
        The command line, and the release that made the plan.
    """

    def __repr__(self) -> str:
        return f"<Plan of {self.total_dv_km_s:.6f} km/s: {' '.join(self.route)}>"

    def legs_frame(self, library: Library | None = None) -> Any:
        """The legs as a data frame, one row each.

        Parameters
        ----------
        library
            "pandas" or "polars". Default: pandas if it is installed, else polars.

        Returns
        -------
        DataFrame
            Each leg's ends, times, ΔV and masses. What the plan does not know is missing.

        Raises
        ------
        InputError
            If the library is not installed.
        """
        from orbtour.analysis.tables import legs_frame

        return legs_frame(self, library)

    def burns_frame(self, library: Library | None = None) -> Any:
        """The burns or the thrust arcs as a data frame, one row each.

        Parameters
        ----------
        library
            "pandas" or "polars". Default: pandas if it is installed, else polars.

        Returns
        -------
        DataFrame
            The columns of `orbtour export csv`, with vectors in the plan's frame.

        Raises
        ------
        InputError
            If the library is not installed.
        """
        from orbtour.analysis.tables import burns_frame

        return burns_frame(self, library)

    def _repr_html_(self) -> str:
        from orbtour.analysis.notebook import plan_html

        return plan_html(self)
