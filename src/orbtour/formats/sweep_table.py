"""How the cases of a sweep came out, each alone and beside the others."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from orbtour.analysis.budget import budget_of
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.formats.config.cases import Case
from orbtour.formats.config.options import GROUPS
from orbtour.formats.spreadsheet import csv_text
from orbtour.frames import Library, make_frame
from orbtour.version import __version__

Cost = Literal["total_dv_km_s", "launch_mass_kg"]
"""The field of `Outcome` by which a sweep's cases are compared."""

_SPACECRAFT_OPTIONS = (*(option.name for option in GROUPS["Spacecraft"]), "ballistic")
_RESULTS = {
    "status": str,
    "total_dv_km_s": float,
    "targets": int,
    "duration_days": float,
    "propellant_kg": float,
    "launch_mass_kg": float,
    "sized_dv_km_s": float,
    "unbeaten": bool,
    "reason": str,
    "passed_from": str,
}


@dataclass(frozen=True)
class Outcome:
    """How one case of a sweep came out: a row of sweep.csv.

    Attributes
    ----------
    options
        The varied options, as typed.
    status
        "ok"; "infeasible" if no plan meets the rules; "invalid" if they contradict each other; or
        "failed" if its worker crashed, in which case the next run tries again.
    reason
        Why there is no plan.
    duration_days
        The time allowed. The plan may end sooner.
    unbeaten
        Whether the case is on the Pareto front of cost, duration and targets. The cost is the
        launch mass or the ΔV, as `Outcomes.ranked_by` says.
    sized_dv_km_s
        The ΔV that the propellant is sized for: that which is flown, with allowances and margin.
    passed_from
        The shorter case whose plan this one took, as it found no better: "duration 180d".
    estimated_bound_km_s
        With `bound`, this case's own bound under the estimate, whichever plan it took.
    """

    options: Mapping[str, str]
    status: Literal["ok", "infeasible", "invalid", "failed"]
    reason: str | None = None
    plan_path: Path | None = None
    total_dv_km_s: float | None = None
    targets: int | None = None
    duration_days: float | None = None
    propellant_kg: float | None = None
    warnings: tuple[str, ...] = ()
    unbeaten: bool = False
    route: tuple[str, ...] = ()
    launch_mass_kg: float | None = None
    passed_from: str | None = None
    sized_dv_km_s: float | None = None
    estimated_bound_km_s: float | None = None
    _worth: float = field(default=0.0, repr=False, compare=False)  # of the targets
    _cost: float = field(default=math.inf, repr=False, compare=False)  # that was minimised
    _minimizes_propellant: bool = field(default=False, repr=False, compare=False)

    @classmethod
    def of(cls, case: Case, plan: Plan, path: Path) -> "Outcome":
        """The outcome of a case whose plan is stored at `path`."""
        masses, is_older = plan.masses, plan.version != __version__
        older = [f"some plans are kept from orbtour {plan.version}"] * is_older
        return cls(
            case.texts,
            "ok",
            plan_path=path,
            total_dv_km_s=plan.total_dv_km_s,
            targets=len(plan.targets),
            duration_days=plan.rules.duration_s / DAY_S,
            propellant_kg=masses.total_propellant_kg if masses else None,
            warnings=(*older, *plan.warnings),
            route=plan.route,
            launch_mass_kg=masses.launch_kg if masses else None,
            sized_dv_km_s=budget_of(plan).total.dv_km_s,
            estimated_bound_km_s=plan.estimated_bound_km_s,
            _worth=math.fsum(body.worth for body in plan.bodies if plan.rules.is_target(body.id)),
            _cost=masses.total_propellant_kg
            if masses and plan.rules.minimize == "propellant"
            else plan.total_dv_km_s,
            _minimizes_propellant=plan.rules.minimize == "propellant",
        )

    def label(self, without: str = "") -> str:
        """Such as "duration 180d, visit 5"."""
        return ", ".join(f"{name} {text}" for name, text in self.options.items() if name != without)


class Outcomes(list[Outcome]):
    """The list of a sweep's outcomes, in the order of its cases."""

    @property
    def ranked_by(self) -> Cost:
        """The field that decides which cases are `unbeaten`.

        It is "launch_mass_kg" where plans minimise propellant or the spacecraft varies, and else
        "total_dv_km_s".
        """
        return ranked_by(self)

    def to_frame(self, library: Library | None = None) -> Any:
        """The outcomes as a data frame, one row each.

        The varied options come first, as typed. Then come the fields of `Outcome` but for the
        warnings, with the ids of `route` joined by spaces.

        Parameters
        ----------
        library
            "pandas" or "polars". Default: pandas if it is installed, else polars.

        Returns
        -------
        DataFrame
            Of that library. What a case lacks is missing.

        Raises
        ------
        InputError
            If the library is not installed.
        """
        names = list(self[0].options) if self else []
        results = _RESULTS | dict.fromkeys(bound_columns(self), float)
        columns: dict[str, list[Any]] = {
            **{name: [each.options[name] for each in self] for name in names},
            **{name: [getattr(each, name) for each in self] for name in results},
            "route": [" ".join(each.route) or None for each in self],
            "plan_path": [each.plan_path and str(each.plan_path) for each in self],
        }
        return make_frame(columns, library, dict.fromkeys(columns, str) | results)


def bound_columns(outcomes: Sequence[Outcome]) -> tuple[str, ...]:
    """The column of bounds, if any case has one."""
    return ("estimated_bound_km_s",) * any(o.estimated_bound_km_s is not None for o in outcomes)


def ranked_by(outcomes: Sequence[Outcome]) -> Cost:
    """ΔV is a fair cost only for one spacecraft, and for plans that tried to save it."""
    planned = [each for each in outcomes if each.status == "ok"]
    if not planned or any(each.launch_mass_kg is None for each in planned):
        return "total_dv_km_s"
    spacecraft = {tuple(map(each.options.get, _SPACECRAFT_OPTIONS)) for each in outcomes}
    if len(spacecraft) > 1 or any(each._minimizes_propellant for each in planned):
        return "launch_mass_kg"
    return "total_dv_km_s"


def sweep_csv(outcomes: Sequence[Outcome]) -> str:
    results: tuple[str, ...] = (
        "status",
        "total_dv_km_s",
        "plan",
        "targets",
        "propellant_kg",
        "unbeaten",
        "reason",
    )
    results += ("route", "launch_mass_kg", "sized_dv_km_s", "passed_from")
    bounds = bound_columns(outcomes)
    rows = (
        [
            *each.options.values(),
            each.status,
            each.total_dv_km_s,
            "/".join(each.plan_path.parts[-2:]) if each.plan_path else None,
            each.targets,
            each.propellant_kg,
            "yes" if each.unbeaten else "no",
            each.reason,
            " ".join(each.route),
            each.launch_mass_kg,
            each.sized_dv_km_s,
            each.passed_from,
            *(getattr(each, name) for name in bounds),
        ]
        for each in outcomes
    )
    return csv_text([*outcomes[0].options, *results, *bounds], rows)
