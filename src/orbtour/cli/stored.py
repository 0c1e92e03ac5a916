"""How `verify`, `report` and `export` begin: a stored plan or campaign is flown again."""

from collections.abc import Iterable
from dataclasses import replace

from orbtour.analysis.campaign import Campaign
from orbtour.analysis.plan import Plan
from orbtour.analysis.verify import CampaignVerdict, Verdict, verify
from orbtour.report.progress import COMPILING, progress_line
from orbtour.runtime.kernels import on_compile


def fly_again(plan: Plan, contradictions: Iterable[str] = ()) -> Verdict:
    """Verify a plan. The `contradictions` in its file count as faults too."""
    with progress_line() as show, on_compile(lambda: show(COMPILING)):
        verdict = verify(plan)
    return Verdict(verdict.plan, tuple(dict.fromkeys([*verdict.faults, *contradictions])))


def fly_campaign_again(campaign: Campaign, contradictions: Iterable[str]) -> CampaignVerdict:
    """Verify a campaign. The contradictions found in its files count as faults too."""
    with progress_line() as show, on_compile(lambda: show(COMPILING)):
        verdict = verify(campaign)
    return replace(verdict, faults=(*verdict.faults, *contradictions))
