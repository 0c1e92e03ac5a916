"""A mission's rules with every default filled in, as the planner and the verifier read them."""

from dataclasses import dataclass

from orbtour.astro.constants import EARTH_RADIUS_KM


@dataclass(frozen=True)
class Stop:
    """What the rules ask at one object."""

    stay_s: float


@dataclass(frozen=True)
class Rules:
    """None means no limit."""

    duration_s: float
    visit: int
    start: str | None = None  # None: launched to the first target
    stay_s: float = 0.0
    max_leg_s: float | None = None
    min_altitude_km: float | None = None
    max_burns: int | None = None
    order: tuple[str, ...] | None = None
    budget_km_s: float | None = None

    def stop(self, id: str) -> Stop:
        return Stop(0.0 if id == self.start else self.stay_s)

    @property
    def legs(self) -> int:
        return self.visit - (self.start is None)

    @property
    def last_arrival_s(self) -> float:
        return self.duration_s - self.stay_s

    @property
    def min_radius_km(self) -> float:
        return 0.0 if self.min_altitude_km is None else EARTH_RADIUS_KM + self.min_altitude_km
