"""How the terminal and the pages put counts, stages, numbers and dates."""

import math
from dataclasses import dataclass
from datetime import timedelta
from pathlib import PureWindowsPath

from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.mission.plan import Altitudes

STAGE_NAMES = {
    "search": "Search (estimate)",
    "fixed-epochs": "Fixed epochs",
    "free-epochs": "Free epochs",
}


def longitude_text(east_deg: float | None, digits: int = 2) -> str:
    """Such as "61.50°W"."""
    if east_deg is None:
        return ""
    size_deg = round(abs(east_deg), digits)
    return f"{size_deg:.{digits}f}°" + (
        "" if size_deg in (0, 180) else "W" if east_deg < 0 else "E"
    )


def file_name(source: str | None) -> str | None:
    """A source without its folders, which say nothing to a reader, and may be private."""
    return source and PureWindowsPath(source).name  # which knows both kinds of slash


@dataclass(frozen=True)
class SpeedUnit:
    """The unit in which a page gives totals of ΔV."""

    name: str
    size_km_s: float
    digits: int

    @classmethod
    def for_total(cls, km_s: float) -> "SpeedUnit":
        return cls("m/s", 1e-3, 2 if km_s < 0.1 else 1) if km_s < 1 else cls("km/s", 1.0, 4)

    def text(self, km_s: float) -> str:
        return Numbers.number(km_s / self.size_km_s, self.digits)


@dataclass(frozen=True)
class Numbers:
    """A plan's numbers as text. What is not known is a dash."""

    plan: Plan

    @staticmethod
    def number(value: float | None, digits: int = 0) -> str:
        if value is None or not math.isfinite(value):
            return "–"
        return f"{value:z,.{digits}f}".replace("-", "−")

    def m_s(self, km_s: float | None, digits: int = 2) -> str:
        return self.number(km_s and 1e3 * km_s, digits)

    def orbit(self, orbit: Altitudes) -> str:
        """Its least and greatest altitude, in km."""
        return f"{self.number(orbit.least_km)} × {self.number(orbit.most_km)}"

    def days(self, t_s: float, digits: int | None = None) -> str:
        usual = 3 if self.plan.rules.duration_s < 30 * DAY_S else 1
        return self.number(t_s / DAY_S, digits or usual)

    def length(self, metres: float) -> str:
        if metres < 1e-3:
            return "<\N{NO-BREAK SPACE}1\N{NO-BREAK SPACE}mm"
        size, unit = (1e-3, "mm") if metres < 1 else (1.0, "m") if metres < 1e3 else (1e3, "km")
        return f"{self.number(metres / size)}\N{NO-BREAK SPACE}{unit}"

    def date(self, t_s: float, pattern: str = "%Y-%m-%d %H:%M") -> str:
        """The date of the nearest second, or for a plan without an epoch the day."""
        if self.plan.epoch is None:
            return self.days(t_s, 4)
        try:
            return (self.plan.epoch + timedelta(seconds=t_s + 0.5)).strftime(pattern)
        except OverflowError:  # a damaged plan may hold any time
            return "–"
