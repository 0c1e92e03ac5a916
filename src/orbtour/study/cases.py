"""The cases of a sweep: every combination of the varied options, and how each came out."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from orbtour.errors import InputError
from orbtour.formats.config.options import Values
from orbtour.formats.config.variations import MAX_CASES, Variation


@dataclass(frozen=True)
class Case:
    """One combination."""

    texts: Mapping[str, str]  # as typed, by the option's name
    values: Values


@dataclass(frozen=True)
class Outcome:
    """How one case of a sweep came out: a row of sweep.csv.

    The status is "ok"; "infeasible" if no plan meets the rules; "invalid" if they contradict each
    other; or "failed" if its worker crashed, in which case the next run tries again.
    """

    options: Mapping[str, str]  # the varied options, as typed
    status: Literal["ok", "infeasible", "invalid", "failed"]
    reason: str | None = None  # why there is no plan
    plan_path: Path | None = None
    total_dv_km_s: float | None = None
    targets: int | None = None
    duration_days: float | None = None  # allowed; the plan may end sooner
    propellant_kg: float | None = None
    warnings: tuple[str, ...] = ()
    unbeaten: bool = False  # on the Pareto front of ΔV, duration and targets

    def label(self, without: str = "") -> str:
        """Such as "duration 180d, visit 5"."""
        return ", ".join(f"{name} {text}" for name, text in self.options.items() if name != without)


def list_cases(variations: Sequence[Variation]) -> list[Case]:
    """Every combination, with the last option changing fastest."""
    names = [each.option.name for each in variations]
    if not names:
        raise InputError("nothing varies; give an option such as --vary duration=180d,270d")
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{twice} is varied twice")
    if (count := math.prod(each.count for each in variations)) > MAX_CASES:
        raise InputError(f"{count:,} cases are more than the limit of {MAX_CASES:,}")
    fields = [each.option.field for each in variations]
    return [
        Case(dict(zip(names, texts, strict=True)), dict(zip(fields, values, strict=True)))
        for texts, values in zip(
            itertools.product(*(each.texts for each in variations)),
            itertools.product(*(each.values for each in variations)),
            strict=True,
        )
    ]


def unbeaten_places(outcomes: Sequence[Outcome]) -> Iterator[int]:
    """Yield the places of the Pareto front in ΔV, duration and number of targets."""
    scores = [
        ((each.total_dv_km_s, each.duration_days, -each.targets), place)
        for place, each in enumerate(outcomes)
        if each.total_dv_km_s is not None and each.duration_days and each.targets
    ]
    front: set[tuple[float, float, int]] = set()
    for score, place in sorted(scores):  # only an earlier score can beat a later one
        if score in front or not any(best[1] <= score[1] and best[2] <= score[2] for best in front):
            front.add(score)
            yield place
