"""How far a plan is from its bound under the estimate, in words."""

import math

from orbtour.analysis.plan import Plan

BOUND_NAME = "Bound under the estimate"


def gap_text(plan: Plan) -> str | None:
    """The bound, the gaps to it, and what it is worth. None if the plan has no such bound."""
    bound_km_s = plan.estimated_bound_km_s
    if bound_km_s is None:
        return None
    estimate_km_s = math.fsum(leg.estimate_km_s or 0.0 for leg in plan.legs)
    return (
        f"{BOUND_NAME}: {bound_km_s:.6f} km/s, {_gap(bound_km_s, plan.total_dv_km_s)} the flown "
        f"total and {_gap(bound_km_s, estimate_km_s)} the plan's estimate. "
        "It holds for estimated legs; flown ones can cost less."
    )


def _gap(bound_km_s: float, total_km_s: float) -> str:
    """Where the bound lies beside a total, such as "3.20 % below"."""
    share = 1.0 - bound_km_s / total_km_s if total_km_s else 0.0
    side = "below" if share >= 0.0 else "above"
    return f"{100 * abs(share):.2f} % {side}"
