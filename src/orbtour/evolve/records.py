"""What `minimize` takes and returns."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from orbtour.errors import InputError
from orbtour.jit import Floats

Strategy = Literal["rand/1", "best/1", "target-to-best/1", "best/2"]
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
"""The paper's strategies 1 to 4, all with binomial crossover."""


@dataclass(frozen=True, kw_only=True)
class Params:
    """The archipelago. Its islands fill one spoke after another, each from the inside out."""

    islands: int = 16
    rings: tuple[Strategy, ...] = ("rand/1", "target-to-best/1", "best/2", "best/1")
    size: int = 24  # members of an island
    interval: int = 25  # generations between two tides
    migrants: int = 2
    adapt: bool = True  # False holds F at 0.5 and CR at 0.9
    epidemic: float | None = 1e-8  # breaks out on an island this narrow, as a share of the bounds
    spared: int = 2  # members that outlive an epidemic

    def __post_init__(self) -> None:
        for name, least in ("islands", 1), ("size", 5), ("interval", 1):
            require_count(name, getattr(self, name), least)
        require_count("migrants", self.migrants, 0, self.size - 1)
        require_count("spared", self.spared, 1, self.size - 1)
        _require_number("epidemic", self.epidemic, 0.0)
        if not self.rings or any(ring not in STRATEGIES for ring in self.rings):
            raise InputError(f"rings must be a sequence of {STRATEGIES}, not {self.rings!r}")


@dataclass(frozen=True, kw_only=True)
class Stop:
    """When to stop: at the first of these. None switches one off."""

    evaluations: int | None = 10_000_000
    target: float | None = None  # a cost that is good enough
    patience: int | None = 200  # generations in which the best cost must fall...
    tolerance: float = 1e-9  # ...by this share of itself
    time_limit_s: float | None = None

    def __post_init__(self) -> None:
        for name in "evaluations", "patience":
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name), 1)
        _require_number("target", self.target, -math.inf)
        _require_number("tolerance", self.tolerance, 0.0)
        _require_number("time_limit_s", self.time_limit_s, 0.0)
        if all(
            x is None for x in (self.evaluations, self.target, self.patience, self.time_limit_s)
        ):
            raise InputError("every reason to stop is switched off")


@dataclass(frozen=True, eq=False)
class Result:
    """The best point found. Its cost is infinite if the objective was nowhere finite."""

    x: Floats
    cost: float
    evaluations: int
    epidemics: int
    stopped: Literal["target", "stalled", "evaluations", "time-limit"] | None  # None: running


def require_count(name: str, value: object, least: int, most: float = math.inf) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        span = f"of at least {least}" if math.isinf(most) else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")


def _require_number(name: str, value: object, least: float) -> None:
    if value is not None and not (isinstance(value, Real) and float(value) >= least):
        floor = "" if math.isinf(least) else f" of at least {least:g}"
        raise InputError(f"{name} must be a number{floor}, not {value!r}")
