"""How the cases of a sweep came out: as records, as a data frame, and as sweep.csv."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any, Literal

from orbtour.analysis.budget import budget_of
from orbtour.analysis.plan import Plan
from orbtour.astro.constants import DAY_S
from orbtour.formats.config.cases import Case
from orbtour.formats.spreadsheet import csv_text
from orbtour.frames import Library, make_frame
from orbtour.mission.mission import Mission
from orbtour.mission.value import overhead_km_s
from orbtour.mission.weighing import penalty_as_kg
from orbtour.options.table import GROUPS
from orbtour.version import __version__

Cost = Literal["total_dv_km_s", "launch_mass_kg"]
"""The field of `Outcome` by which a sweep's cases are compared."""

_SPACECRAFT_OPTIONS = (*(option.name for option in GROUPS["Spacecraft"]), "ballistic")
_OPTIONAL_COLUMNS = (
    "total_value",
    "total_penalty_km_s",
    "estimated_bound_km_s",
    "target_lifetime_years",
    "chaser_lifetime_years",
    "least_lifetime_years",
    "most_lifetime_years",
)
_FRAME_TYPES = {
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
    plan_path
        Where the plan is stored, for `read_plan`.
    total_dv_km_s, route, warnings
        As in the plan.
    targets
        How many targets the plan visits.
    propellant_kg, launch_mass_kg
        The plan's masses, if it has a spacecraft.
    duration_days
        The time allowed. The plan may end sooner.
    unbeaten
        Whether the case is on the Pareto front of cost, duration, targets, value and any penalty.
        The cost is the launch mass or the ΔV, as `Outcomes.ranked_by` says.
    sized_dv_km_s
        The ΔV that the propellant is sized for: that which is flown, with allowances and margin.
    passed_from
        The shorter case whose plan this one took, as it found no better: "duration 180d".
    estimated_bound_km_s
        With `bound`, this case's own bound under the estimate, whichever plan it took.
    target_lifetime_years, chaser_lifetime_years
        The longest estimated lifetime of a released target, and the chaser's. 200 means 200 or
        more.
    least_lifetime_years, most_lifetime_years
        The range over solar activity of the longest lifetime among all those.
    total_value, valued_by
        The summed value of the targets, if objects have values, and what `value` named. Only
        cases that are valued by the same measure can beat each other.
    total_penalty_km_s
        As in the plan, if the sweep was given a `penalty`.
    minimized, end_days
        "dv", "propellant" or "time", and when the plan ends. Tables show both if any case minimises
        time, and `end_days` is then the duration by which cases are `unbeaten`.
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
    # The rest serves only to compare cases: the summed value of the targets, and the quantity
    # that the planner minimised, which is either the ΔV or the propellant, with any penalty.
    _worth: float = field(default=0.0, repr=False, compare=False)
    _cost: float = field(default=math.inf, repr=False, compare=False)
    _: KW_ONLY
    target_lifetime_years: float | None = None
    chaser_lifetime_years: float | None = None
    least_lifetime_years: float | None = None
    most_lifetime_years: float | None = None
    total_value: float | None = None
    valued_by: str | None = None
    total_penalty_km_s: float | None = None
    minimized: str | None = None
    end_days: float | None = None

    @classmethod
    def of(cls, case: Case, plan: Plan, path: Path) -> "Outcome":
        """The outcome of a case whose plan is stored at `path`."""
        warnings = plan.warnings
        if plan.version != __version__:
            warnings = (f"some plans are kept from orbtour {plan.version}", *warnings)
        masses = plan.masses
        penalty_km_s = plan.total_penalty_km_s
        cost = plan.total_dv_km_s + penalty_km_s
        if masses and plan.spacecraft and plan.rules.minimize == "propellant":
            cost = masses.total_propellant_kg + penalty_as_kg(plan.spacecraft, penalty_km_s)
        left = plan.left_in_orbit
        targets_years = [each.lifetime_years for each in left if each.id is not None]
        return cls(
            options=case.texts,
            status="ok",
            plan_path=path,
            total_dv_km_s=plan.total_dv_km_s,
            targets=len(plan.targets),
            duration_days=plan.rules.duration_s / DAY_S,
            propellant_kg=masses.total_propellant_kg if masses else None,
            warnings=warnings,
            route=plan.route,
            launch_mass_kg=masses.launch_kg if masses else None,
            sized_dv_km_s=budget_of(plan).total.dv_km_s,
            estimated_bound_km_s=plan.estimated_bound_km_s,
            target_lifetime_years=max(targets_years, default=None),
            chaser_lifetime_years=plan.chaser_lifetime_years,
            least_lifetime_years=max((each.details.least_years for each in left), default=None),
            most_lifetime_years=max((each.details.most_years for each in left), default=None),
            total_value=plan.total_value,
            valued_by=plan.rules.value,
            total_penalty_km_s=None if plan.penalty_function is None else penalty_km_s,
            _worth=plan.worth,
            _cost=cost,
            minimized=plan.rules.minimize,
            end_days=plan.end_s / DAY_S,
        )

    def label(self, without: str = "") -> str:
        """The varied options but the one named, such as "duration 180d, visit 5"."""
        return ", ".join(f"{name} {text}" for name, text in self.options.items() if name != without)

    def _rank(self, mission: Mission) -> tuple[float, ...]:
        """A key that sorts better plans first, by the aim that the planner had.

        Unless that was time: within a budget or a tank, the aim is the most worth. Otherwise it
        is the least cost, with the planner's overhead, for each unit of worth.
        """
        if mission.minimize == "time":
            return (math.inf if self.end_days is None else self.end_days, self._cost)
        has_tank = mission.spacecraft is not None and mission.spacecraft.propellant_kg is not None
        if mission.budget_km_s or (has_tank and mission.visit is None):
            if self._worth == 0.0:  # Then the planner aimed at the most targets.
                return 0.0, -(self.targets or 0), self._cost
            return -self._worth, self._cost
        overhead = overhead_km_s(self.valued_by, self.targets or 0)
        if self.minimized == "propellant" and mission.spacecraft is not None:
            overhead = penalty_as_kg(mission.spacecraft, overhead)
        return 0.0, (self._cost + overhead) / (self._worth or 1.0)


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
        columns: dict[str, list[Any]] = {}
        if self:
            for name in self[0].options:
                columns[name] = [each.options[name] for each in self]
        result_types = dict(_FRAME_TYPES)
        for name in _optional_columns(self):
            result_types[name] = str if name == "minimized" else float
        for name in result_types:
            columns[name] = [getattr(each, name) for each in self]
        columns["route"] = [" ".join(each.route) or None for each in self]
        columns["plan_path"] = [str(each.plan_path) if each.plan_path else None for each in self]
        return make_frame(columns, library, dict.fromkeys(columns, str) | result_types)


def ranked_by(outcomes: Sequence[Outcome]) -> Cost:
    """The cost by which cases are compared.

    ΔV is a fair cost only if all cases have the same spacecraft, and their plans tried to save ΔV.
    """
    planned = [each for each in outcomes if each.status == "ok"]
    if not planned or any(each.launch_mass_kg is None for each in planned):
        return "total_dv_km_s"
    spacecraft = {
        tuple(each.options.get(name) for name in _SPACECRAFT_OPTIONS) for each in outcomes
    }
    if len(spacecraft) > 1 or any(each.minimized == "propellant" for each in planned):
        return "launch_mass_kg"
    return "total_dv_km_s"


def minimizes_time(outcomes: Sequence[Outcome]) -> bool:
    """Whether any case does. Cases are then compared by the time that they use."""
    return any(each.minimized == "time" for each in outcomes)


def sweep_csv(outcomes: Sequence[Outcome]) -> str:
    """The text of sweep.csv. The varied options come first, as they were typed."""
    optional = _optional_columns(outcomes)
    header = [*outcomes[0].options, *_csv_results(outcomes[0], optional)]
    rows = ([*each.options.values(), *_csv_results(each, optional).values()] for each in outcomes)
    return csv_text(header, rows)


def _csv_results(outcome: Outcome, optional: Sequence[str]) -> dict[str, Any]:
    """The cells that follow the options, by their columns' names."""
    plan = None
    if outcome.plan_path:
        # The path is given from the sweep's folder, so that the folder can be moved.
        plan = "/".join(outcome.plan_path.parts[-2:])
    cells = {
        "status": outcome.status,
        "total_dv_km_s": outcome.total_dv_km_s,
        "plan": plan,
        "targets": outcome.targets,
        "propellant_kg": outcome.propellant_kg,
        "unbeaten": "yes" if outcome.unbeaten else "no",
        "reason": outcome.reason,
        "route": " ".join(outcome.route),
        "launch_mass_kg": outcome.launch_mass_kg,
        "sized_dv_km_s": outcome.sized_dv_km_s,
        "passed_from": outcome.passed_from,
    }
    return cells | {name: getattr(outcome, name) for name in optional}


def _optional_columns(outcomes: Sequence[Outcome]) -> list[str]:
    """Those that some case has a value for, and those of time if some case minimises it."""
    names = [
        name
        for name in _OPTIONAL_COLUMNS
        if any(getattr(each, name) is not None for each in outcomes)
    ]
    if minimizes_time(outcomes):
        names += ["minimized", "end_days"]
    return names
