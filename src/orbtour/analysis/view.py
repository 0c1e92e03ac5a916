"""The dates, masses and axes in which a table or a message states a plan."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from orbtour.mission.masses import Masses
from orbtour.mission.plan import PlanRecord
from orbtour.runtime.kernels import Floats


@dataclass(frozen=True)
class PlanView:
    """A plan in its own dates, masses and frame. An export is a subclass that may give others."""

    plan: PlanRecord

    @property
    def time_zero(self) -> datetime | None:
        return self.plan.epoch

    @cached_property
    def masses(self) -> Masses | None:
        return self.plan.masses

    @property
    def unspent_mass_kg(self) -> float | None:
        """The mass to state for every burn when `masses` is None."""
        return None

    @property
    def frame(self) -> str:
        return self.plan.frame

    def rotation(self, t_s: ArrayLike) -> Floats:
        """The rotation from the plan's frame to `frame`, at one time or at each of many."""
        return np.eye(3)

    def date(self, t_s: float) -> datetime:
        assert self.time_zero is not None, "only a plan with a time zero has dates"
        return self.time_zero + timedelta(seconds=t_s)
