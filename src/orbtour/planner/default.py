"""The default method: for now the published one."""

from orbtour.planner.published import plan_published as plan_default
from orbtour.planner.published import published_leg as default_leg

__all__ = ["default_leg", "plan_default"]
