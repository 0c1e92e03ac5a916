"""What `minimize` takes and returns."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from orbtour.errors import InputError
from orbtour.runtime.kernels import Floats

Strategy = Literal["rand/1", "best/1", "target-to-best/1", "best/2"]
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
"""The paper's strategies 1 to 4, all with binomial crossover."""


@dataclass(frozen=True, kw_only=True)
class Params:
    """The archipelago. Its islands fill one spoke after another, each from the inside out.

    Parameters
    ----------
    islands
        How many populations evolve apart.
    rings
        The strategy of each island of a spoke, from the inside out.
    size
        Members of an island; at least 5.
    interval
        Generations between two tides. A tide copies members along each spoke.
    migrants
        How many of its best members an island sends with a tide.
    adapt
        Whether each member evolves its own scale factor F and crossover rate CR. False holds them
        at 0.5 and 0.9.
    epidemic
        An island that has become this narrow, as a share of the bounds, is scattered again. None
        switches that off.
    spared
        Members that outlive an epidemic.

    Raises
    ------
    InputError
        If a number is out of range, or a strategy is unknown.
    """

    islands: int = 16
    rings: tuple[Strategy, ...] = ("rand/1", "target-to-best/1", "best/2", "best/1")
    size: int = 24
    interval: int = 25
    migrants: int = 2
    adapt: bool = True
    epidemic: float | None = 1e-8
    spared: int = 2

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
    """When to stop: at the first of these. None switches one off.

    Parameters
    ----------
    evaluations
        The most points to evaluate.
    target
        A cost that is good enough.
    patience, tolerance
        Within `patience` generations, the best cost must fall by the share `tolerance` of itself.
    time_limit_s
        The longest that the run may take. It is checked after each generation.

    Raises
    ------
    InputError
        If a number is out of range, or every reason to stop is switched off.
    """

    evaluations: int | None = 10_000_000
    target: float | None = None
    patience: int | None = 200
    tolerance: float = 1e-9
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
    """The best point found.

    Attributes
    ----------
    x
        The point.
    cost
        Its cost, which is infinite if the objective was nowhere finite.
    evaluations
        Points evaluated so far.
    epidemics
        How often an island was scattered.
    stopped
        Why the run ended, or None in a report of progress.
    """

    x: Floats
    cost: float
    evaluations: int
    epidemics: int
    stopped: Literal["target", "stalled", "evaluations", "time-limit"] | None


def require_count(name: str, value: object, least: int, most: float = math.inf) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        span = f"of at least {least}" if math.isinf(most) else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")


def _require_number(name: str, value: object, least: float) -> None:
    if value is not None and not (isinstance(value, Real) and float(value) >= least):
        floor = "" if math.isinf(least) else f" of at least {least:g}"
        raise InputError(f"{name} must be a number{floor}, not {value!r}")
