"""What every export needs beyond the plan: dates, masses and a frame that other tools know."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from numpy.typing import ArrayLike

from orbtour.analysis.reentry import reentries_of_leg
from orbtour.analysis.view import PlanView
from orbtour.astro.constants import DAY_S
from orbtour.astro.frames import teme_to_eme2000
from orbtour.errors import InputError
from orbtour.mission.masses import Masses
from orbtour.mission.mission import Spacecraft
from orbtour.runtime.kernels import Floats

# With a smaller share of dry mass, the last masses would be written as zero.
_LEAST_DRY_SHARE = 1e-9


@dataclass(frozen=True)
class ExportContext(PlanView):
    """A plan on its way to another tool. `epoch`, `mass_kg` and `isp_s` supply what it lacks."""

    eme2000: bool = True
    """Whether to export in EME2000, or else in the plan's own frame."""
    epoch: datetime | None = None
    mass_kg: float | None = None
    """The chaser's mass as the first leg begins."""
    isp_s: float | None = None

    def __post_init__(self) -> None:
        own_epoch = self.plan.epoch
        if own_epoch and self.epoch and self.epoch != own_epoch:
            raise InputError(
                f"the plan holds only for its own epoch, {own_epoch:%Y-%m-%dT%H:%M:%S}Z; "
                "leave out --epoch"
            )
        for option, value in {"--mass": self.mass_kg, "--isp": self.isp_s}.items():
            if value is None:
                continue
            if self.plan.spacecraft:
                raise InputError(f"the plan has its own spacecraft and masses; leave out {option}")
            if not 0 < value < math.inf:
                raise InputError(f"{option} must be a positive number, not {value:g}")
        if self.isp_s is not None and self.mass_kg is None:
            raise InputError("--isp gives propellant only with a mass; give --mass KG too")

    @property
    def time_zero(self) -> datetime | None:
        return self.plan.epoch or self.epoch

    @cached_property
    def masses(self) -> Masses | None:
        """The plan's mass budget, or else that of `mass_kg` at `isp_s`. None without them."""
        if self.mass_kg is None or self.isp_s is None:
            return self.plan.masses
        # Whatever is towed, the first mass is a straight line in the dry mass. Two points fix it.
        with_one_kg = self._masses_with(Spacecraft(1.0, self.isp_s))
        with_two_kg = self._masses_with(Spacecraft(2.0, self.isp_s))
        if not self.plan.legs:
            return None
        slope = with_two_kg.departure_kg[0] - with_one_kg.departure_kg[0]
        dry_kg = 1.0 + (self.mass_kg - with_one_kg.departure_kg[0]) / slope
        if not dry_kg > _LEAST_DRY_SHARE * self.mass_kg:
            raise InputError(
                f"at a specific impulse of {self.isp_s:g} s, the burns use up all of "
                f"{self.mass_kg:g} kg; give a greater --mass or --isp"
            )
        return self._masses_with(Spacecraft(dry_kg, self.isp_s))

    def _masses_with(self, craft: Spacecraft) -> Masses:
        masses = replace(self.plan, spacecraft=craft).masses
        assert masses is not None
        return masses

    @property
    def unspent_mass_kg(self) -> float | None:
        return self.mass_kg

    @property
    def frame(self) -> str:
        return "EME2000" if self.eme2000 else self.plan.frame

    @property
    def converts(self) -> bool:
        """Whether vectors are turned. A table of targets names no frame to turn them from."""
        return self.eme2000 and self.plan.frame == "TEME"

    @property
    def assumption(self) -> str | None:
        """What labelling a table's axes EME2000 takes for granted."""
        if not self.eme2000 or self.converts:
            return None
        if self.plan.ephemeris.is_coplanar:
            assumed = (
                "its orbits are placed in the equator of EME2000, with phase zero on the x axis"
            )
        else:
            assumed = "its elements are assumed to be in EME2000"
        return f"The table of targets names no frame: {assumed}."

    def warnings(self, *, ccsds: bool) -> list[str]:
        """What the user should know of the frame. `ccsds` says that an OPM or OEM is written."""
        if self.assumption:
            return [self.assumption]
        if self.eme2000 or not ccsds:
            return []
        if self.frame == "TEME":
            fault = "The CCSDS standard allows TEME only in an OMM"
        else:
            fault = f"{self.frame} is no CCSDS frame"
        return [f"{fault}, so other tools may refuse this message; --frame eme2000 avoids that."]

    def require(self, message: str, *, mass: bool = False) -> None:
        """Raise one error that names all that is lacking for this kind of message."""
        lacking = {}
        if self.time_zero is None:
            lacking["an epoch"] = "--epoch DATE"
        if mass and self.mass_kg is None and self.plan.spacecraft is None:
            lacking["a mass"] = "--mass KG"
        if lacking:
            raise InputError(
                f"an {message} needs {' and '.join(lacking)}, which the plan lacks; "
                f"give {' and '.join(lacking.values())}"
            )

    def rotation(self, t_s: ArrayLike) -> Floats:
        """From the plan's frame to the export's, at one time or at each of many."""
        if self.converts:
            return teme_to_eme2000(self.date(0.0), t_s)
        return super().rotation(t_s)

    def notes(self) -> list[str]:
        """Where the numbers come from, and how to fly them again."""
        plan = self.plan
        notes = [
            f"Planned by orbtour {plan.version}, with {plan.propulsion.name} burns.",
            *plan.motion.forces.notes(),
            self._frame_note(),
        ]
        if plan.rules.minimize == "time":
            notes.append(
                f"Time was minimised: the mission ends after {plan.end_s / DAY_S:.5g} "
                f"of the {plan.rules.duration_s / DAY_S:g} days allowed."
            )
        if plan.solar_activity:
            air = plan.solar_activity.air_words
            notes.append(f"The air for any forecast or drag allowance is {air}.")
        if plan.epoch is None:
            notes.append("The plan has no epoch. Its time zero was given on export.")
        return notes

    def impact_notes(self, index: int) -> list[str]:
        """Where and when the controlled re-entries of one leg end."""
        notes = []
        for reentry in reentries_of_leg(self.plan, index):
            if impact_deg := reentry.fall.impact_deg:
                notes.append(
                    f"The estimated impact of {reentry.name} is at latitude {impact_deg[0]:.2f} "
                    f"and east longitude {impact_deg[1]:.2f} deg, "
                    f"at {self.date(reentry.fall.end_s):%Y-%m-%dT%H:%M:%S}."
                )
        return notes

    def _frame_note(self) -> str:
        if self.converts:
            return (
                "Planned in TEME, taken as inertial. A whole leg is turned into EME2000 by one "
                "rotation, that of its departure (IAU 1976/1980). To fly it again, take that "
                "date's pole as the axis of gravity, not the z axis of EME2000."
            )
        if self.plan.frame == "TEME":
            return (
                "TEME is taken as inertial, and its z axis as the axis of gravity. "
                "The CCSDS standard allows this frame only in an OMM."
            )
        own_axes = f"{self.frame} is no CCSDS frame, but the inertial axes of the table of targets."
        sentences = [self.assumption or own_axes, "The axis of gravity is z."]
        if forces_note := self.plan.motion.forces.other_axes_note():
            sentences.append(forces_note)
        return " ".join(sentences)
