"""How the terminal and the page show each service at a stop.

`service_display` picks the class for a plan. The rest of the report calls it, and never asks
whether there is a tow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from orbtour.analysis.budget_rows import goal_text
from orbtour.analysis.plan import Plan
from orbtour.errors import counted
from orbtour.mission.service import Service, TowService
from orbtour.report.charts import tows
from orbtour.report.charts.marks import MassPoint
from orbtour.report.charts.track import Track
from orbtour.report.theme import Trace
from orbtour.report.wording import Numbers
from orbtour.runtime.kernels import Floats


@dataclass(frozen=True)
class ServiceDisplay:
    """A plain stay, which adds nothing to the tables and charts. Other services build on it."""

    plan: Plan

    template: ClassVar[str] = "service/stay.html"
    """The file of macros that make its pieces of the page. All such files have the same macros."""

    def heading(self) -> str:
        """What the page calls the mission."""
        plan = self.plan
        if len(plan.legs) == 1 and len(plan.route) == 2:
            return f"From {plan.route[0]} to {plan.route[1]}"
        return f"A tour of {counted(len(plan.targets), 'target')}"

    def model_facts(self) -> dict[str, str]:
        """Its rows among the page's models and assumptions."""
        return {}

    def rule_facts(self) -> dict[str, str]:
        """Its rows among the page's rules and settings."""
        return {}

    def date_columns(self, unit: str) -> dict[str, list[str]]:
        """Its columns between departure and arrival in the terminal's table of legs."""
        return {}

    def height_marks(self, track: Track, heights_km: Floats, *, of_periapsis: bool) -> list[Trace]:
        """Its marks on a curve of the chaser's height, or of the height of its periapsis."""
        return []

    def timeline_strips(self) -> list[Trace]:
        """Its bars along the foot of the timeline."""
        return []

    def mass_curves(self, legs: Sequence[Sequence[MassPoint]]) -> list[Trace]:
        """Its curves on the chart of mass, given the chaser's own mass through each leg."""
        return []


class TowDisplay(ServiceDisplay):
    """A tow adds its release to the tables, and its time and mass to the charts."""

    template = "service/tow.html"

    def heading(self) -> str:
        return f"Removal of {counted(len(self.plan.targets), 'target')}"

    def model_facts(self) -> dict[str, str]:
        description = self.plan.service.description
        assert description is not None
        return {"Tows": description}

    def rule_facts(self) -> dict[str, str]:
        [goal] = self.plan.service.orbit_changes
        return {"Tow": f"Each target to {goal_text(goal)}"}

    def date_columns(self, unit: str) -> dict[str, list[str]]:
        show = Numbers(self.plan)
        dates = [show.date(leg.release.t_s) if leg.release else "" for leg in self.plan.legs]
        return {f"Release, {unit}": dates}

    def height_marks(self, track: Track, heights_km: Floats, *, of_periapsis: bool) -> list[Trace]:
        name = "Periapsis at release" if of_periapsis else "Release"
        return tows.release_dots(name, self.plan, track, heights_km)

    def timeline_strips(self) -> list[Trace]:
        return tows.tow_strips(self.plan)

    def mass_curves(self, legs: Sequence[Sequence[MassPoint]]) -> list[Trace]:
        return tows.towed_mass_curves(self.plan, legs)


_DISPLAYS: dict[type[Service], type[ServiceDisplay]] = {
    Service: ServiceDisplay,
    TowService: TowDisplay,
}


def service_display(plan: Plan) -> ServiceDisplay:
    return _DISPLAYS[type(plan.service)](plan)
