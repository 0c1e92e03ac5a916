"""Plan multi-target rendezvous missions: which objects, in what order, when, with which burns."""

from orbtour.version import __version__

# Not even `typing` is imported here: until the command runs, Ctrl-C would give a traceback.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from orbtour import figures
    from orbtour.analysis.campaign import Campaign
    from orbtour.analysis.plan import Plan
    from orbtour.analysis.verify import verify
    from orbtour.dynamics.ephemerides.body import Body
    from orbtour.errors import InfeasibleError, InputError, OrbtourError
    from orbtour.formats.campaign_file import read_campaign
    from orbtour.formats.catalog import read_catalog
    from orbtour.formats.catalog.attributes import read_attributes
    from orbtour.formats.catalog.start_state import read_start_state
    from orbtour.formats.config.request import read_mission
    from orbtour.formats.plan_file import read_plan, write_plan
    from orbtour.mission.attributes import TargetRules
    from orbtour.mission.catalog import Catalog
    from orbtour.mission.engine import ThrustArc
    from orbtour.mission.mission import Mission, Spacecraft
    from orbtour.mission.plan import Burn, Leg
    from orbtour.mission.start_state import StartState
    from orbtour.planner.pipeline import plan, plan_leg
    from orbtour.report.page import write_report
    from orbtour.study.campaign import plan_campaign
    from orbtour.study.sweep import sweep

__all__ = [
    "Body",
    "Burn",
    "Campaign",
    "Catalog",
    "InfeasibleError",
    "InputError",
    "Leg",
    "Mission",
    "OrbtourError",
    "Plan",
    "Spacecraft",
    "StartState",
    "TargetRules",
    "ThrustArc",
    "__version__",
    "figures",
    "plan",
    "plan_campaign",
    "plan_leg",
    "read_attributes",
    "read_campaign",
    "read_catalog",
    "read_mission",
    "read_plan",
    "read_start_state",
    "sweep",
    "verify",
    "write_plan",
    "write_report",
]

# Imported on first use, so that `orbtour --help` does not wait for Numba.
_HOMES = {
    "errors": ["InfeasibleError", "InputError", "OrbtourError"],
    "formats.catalog": ["read_catalog"],
    "formats.catalog.attributes": ["read_attributes"],
    "formats.catalog.start_state": ["read_start_state"],
    "formats.plan_file": ["read_plan", "write_plan"],
    "formats.config.request": ["read_mission"],
    "mission.attributes": ["TargetRules"],
    "mission.start_state": ["StartState"],
    "dynamics.ephemerides.body": ["Body"],
    "mission.catalog": ["Catalog"],
    "mission.engine": ["ThrustArc"],
    "mission.mission": ["Mission", "Spacecraft"],
    "mission.plan": ["Burn", "Leg"],
    "analysis.plan": ["Plan"],
    "planner.pipeline": ["plan", "plan_leg"],
    "analysis.verify": ["verify"],
    "report.page": ["write_report"],
    "study.campaign": ["plan_campaign"],
    "formats.campaign_file": ["read_campaign"],
    "analysis.campaign": ["Campaign"],
    "study.sweep": ["sweep"],
}


def __getattr__(name: str) -> "Any":
    from importlib import import_module

    if name in ("errors", "figures"):
        return import_module(f"orbtour.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"orbtour.{module}"), name)
    raise AttributeError(f"module 'orbtour' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
