"""`orbtour verify`."""

from orbtour.cli.options import Source
from orbtour.cli.streams import print_summary
from orbtour.errors import InfeasibleError
from orbtour.options.spelling import verbatim


def verify(plan: Source, /) -> None:
    """Fly a stored plan again. Exits with 1 if it misses, breaks a rule or states a wrong figure.

    Parameters
    ----------
    plan
        A plan.json or a campaign.json, or the folder that holds it.
    """
    from orbtour.formats.campaign_file import is_campaign

    if is_campaign(plan):
        from orbtour.cli.stored_campaign import verify_campaign

        verify_campaign(plan)
        return

    from orbtour.formats.plan_file import inspect_plan

    stored, contradictions = inspect_plan(plan)

    from orbtour.cli.stored import fly_again
    from orbtour.report.summary import verdict_summary

    verdict = fly_again(stored, contradictions)
    print_summary(verdict_summary(verdict.plan, verdict.faults))
    if faults := verdict.faults:
        more = f", and {len(faults) - 1} more" if len(faults) > 1 else ""
        raise InfeasibleError(f"the plan fails verification: {verbatim(faults[0])}{more}")
