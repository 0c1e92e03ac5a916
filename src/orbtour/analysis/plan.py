"""The plan that users get: the stored record, with the methods that examine it.

Each method imports what it needs when it is called. Those modules load NumPy and Numba, which
reading a plan need not.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from orbtour.dynamics.ephemerides.body import Body
from orbtour.frames import Library
from orbtour.mission.plan import PlanRecord

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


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
    propagator
        "semi-analytic" if the objects move by a forecast. None if they move as `kind` says.
    solar_activity
        What the air follows. None for the fixed air of CIRA-72.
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
    chaser_lifetime_years, chaser_lifetime_details
        An estimate of the years from the end to the chaser's re-entry, where 200 means 200 or
        more, and what goes with that. Only dated plans in low orbit have them.
    chaser_impact_deg
        If it ends in a controlled re-entry, the estimated latitude and east longitude of that.
    penalty_function, launch_penalty_km_s
        The name of the function that was given as `penalty`, and what it gave for a launch to the
        first target. Each leg has its own `penalty_km_s`, and `total_penalty_km_s` is the sum.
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

    def states(self, t_s: ArrayLike, id: Body | str | int | None = None) -> NDArray[np.float64]:
        """The position and velocity of the chaser, or of an object, at times of the mission.

        The chaser's states are those of an exported OEM in the plan's own frame. During a stay
        they are the object's, and at the instant of a burn they are those after it.

        A towed object moves with the chaser. After its release it coasts under the chaser's
        gravity, with no drag, so it never re-enters. In a controlled re-entry it follows its fall
        instead, and its states are NaN once it is down.

        Parameters
        ----------
        t_s
            Seconds from time zero, up to `end_s`: a number, or an array of any shape and order.
        id
            An object of `bodies` or `others`, or its id. Default: the chaser.

        Returns
        -------
        numpy.ndarray
            The shape of `t_s` with a last axis of six: x, y and z in km, and their rates in km/s,
            in the plan's `frame`.

        Raises
        ------
        InputError
            If a time is no number or lies outside the mission, or the plan holds no such object.
        """
        from orbtour.analysis.states import plan_states

        return plan_states(self, t_s, id)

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
        from orbtour.analysis.tables import leg_table

        return leg_table(self).to_frame(library)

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
        from orbtour.analysis.tables import manoeuvre_table
        from orbtour.analysis.view import PlanView

        return manoeuvre_table(PlanView(self)).to_frame(library)

    def targets_frame(self, library: Library | None = None) -> Any:
        """The report's table of targets as a data frame, with a row for each id of the route.

        Parameters
        ----------
        library
            "pandas" or "polars". Default: pandas if it is installed, else polars.

        Returns
        -------
        DataFrame
            Each object's arrival, stay, window and mean orbit, and its release if it is towed.
            A start object has a row too, in which `is_target` is false.

        Raises
        ------
        InputError
            If the library is not installed.
        """
        from orbtour.analysis.tables import target_table

        return target_table(self).to_frame(library)

    def budget_frame(self, library: Library | None = None) -> Any:
        """The report's budget of ΔV and mass as a data frame, one row for each line.

        Parameters
        ----------
        library
            "pandas" or "polars". Default: pandas if it is installed, else polars.

        Returns
        -------
        DataFrame
            The columns `item`, `detail`, `role`, `dv_km_s` and `mass_kg`. A row whose `role` is
            "total" sums up others, and a "reserve" is not flown.

        Raises
        ------
        InputError
            If the library is not installed.
        """
        from orbtour.analysis.tables import budget_table

        return budget_table(self).to_frame(library)

    def lifetimes_frame(self, library: Library | None = None) -> Any:
        """The estimated lifetimes as a data frame: a row for each release, and one for the chaser.

        Parameters
        ----------
        library
            "pandas" or "polars". Default: pandas if it is installed, else polars.

        Returns
        -------
        DataFrame
            The `id`, which the chaser lacks, the date from which the years count,
            `lifetime_years`, and the fields of `LifetimeDetails`. 200 years mean 200 or more.

        Raises
        ------
        InputError
            If the library is not installed.
        """
        from orbtour.analysis.tables import lifetime_table

        return lifetime_table(self).to_frame(library)

    def _repr_html_(self) -> str:
        from orbtour.analysis.notebook import plan_html

        return plan_html(self)
