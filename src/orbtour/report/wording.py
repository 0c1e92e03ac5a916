"""How the terminal and the pages put counts, stages, numbers and dates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import PureWindowsPath

from orbtour.astro.constants import DAY_S
from orbtour.mission.plan import MISS_LIMIT_M, Altitudes, Check, PlanRecord

STAGE_NAMES = {
    "search": "Search (estimate)",
    "fixed-epochs": "Fixed epochs",
    "free-epochs": "Free epochs",
}


def time_used_text(end_s: float, latest_s: float) -> str:
    return f"{end_s / DAY_S:.5g} of the {latest_s / DAY_S:g} days allowed"


def looser_limit_text(checks: Sequence[Check]) -> str:
    """What follows the worst miss if a very long leg may miss by more than usual, or else ""."""
    loosest_m = max(check.tolerance_m for check in checks)
    if loosest_m > MISS_LIMIT_M:
        return f", where so long a flight is allowed {loosest_m:g} m"
    return ""


def file_name(source: str | None) -> str | None:
    """A source without its folders, which say nothing to a reader, and may be private."""
    if source is None:
        return None
    # A Windows path is split at both kinds of slash, so it serves for a plan from any system.
    return PureWindowsPath(source).name


@dataclass(frozen=True)
class SpeedUnit:
    """The unit in which a page gives totals of ΔV."""

    name: str
    size_km_s: float
    digits: int

    @classmethod
    def for_total(cls, km_s: float) -> "SpeedUnit":
        if km_s < 0.1:
            return cls("m/s", size_km_s=1e-3, digits=2)
        if km_s < 1:
            return cls("m/s", size_km_s=1e-3, digits=1)
        return cls("km/s", size_km_s=1.0, digits=4)

    def text(self, km_s: float) -> str:
        return Numbers.number(km_s / self.size_km_s, self.digits)


@dataclass(frozen=True)
class Numbers:
    """A plan's numbers as text. What is not known is a dash."""

    plan: PlanRecord

    @staticmethod
    def number(value: float | None, digits: int = 0) -> str:
        if value is None or not math.isfinite(value):
            return "–"
        return f"{value:z,.{digits}f}".replace("-", "−")

    def m_s(self, km_s: float | None, digits: int = 2) -> str:
        return self.number(None if km_s is None else 1e3 * km_s, digits)

    def orbit(self, orbit: Altitudes) -> str:
        """The orbit's least and greatest altitude, in km."""
        return f"{self.number(orbit.least_km)} × {self.number(orbit.most_km)}"

    def days(self, t_s: float, digits: int | None = None) -> str:
        usual = 3 if self.plan.rules.duration_s < 30 * DAY_S else 1
        return self.number(t_s / DAY_S, digits or usual)

    def length(self, metres: float) -> str:
        if metres < 1e-3:
            return "<\N{NO-BREAK SPACE}1\N{NO-BREAK SPACE}mm"
        if metres < 1:
            return f"{self.number(1e3 * metres)}\N{NO-BREAK SPACE}mm"
        if metres < 1e3:
            return f"{self.number(metres)}\N{NO-BREAK SPACE}m"
        return f"{self.number(metres / 1e3)}\N{NO-BREAK SPACE}km"

    def date(self, t_s: float, pattern: str = "%Y-%m-%d %H:%M") -> str:
        """The date of the nearest second, or for a plan without an epoch the day."""
        if self.plan.epoch is None:
            return self.days(t_s, 4)
        try:
            return (self.plan.epoch + timedelta(seconds=t_s + 0.5)).strftime(pattern)
        except OverflowError:  # A damaged plan may hold any time.
            return "–"
