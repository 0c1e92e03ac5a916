"""`orbtour report`."""

from orbtour.cli.options import Out, Source
from orbtour.cli.output import REPORT_NAME, refuse_to_replace
from orbtour.cli.streams import print_summary
from orbtour.errors import InfeasibleError
from orbtour.formats.text import user_path
from orbtour.options.spelling import verbatim
from orbtour.printable import safe_text


def report(plan: Source, /, *, out: Out = None) -> None:
    """Fly a stored plan again and draw it as one HTML page.

    A plan that fails is drawn too, with its faults, and the exit code is 1.

    Parameters
    ----------
    plan
        A plan.json or a campaign.json, or the folder that holds it.
    out
        The file to write, or a folder for it. Default: report.html beside the plan,
        or campaign.html and a report for each mission.
    """
    from orbtour.cli.stored import fly_again
    from orbtour.formats.atomic import write_file
    from orbtour.formats.campaign_file import is_campaign
    from orbtour.formats.plan_file import find_plan, inspect_plan
    from orbtour.report.page import render_verdict

    if is_campaign(plan):
        from orbtour.cli.stored_campaign import report_campaign

        report_campaign(plan, out)
        return
    file = find_plan(plan)
    stored, contradictions = inspect_plan(file)
    out = out or user_path(file).parent
    if out.is_dir() or not (out.suffix or out.exists()):
        out /= REPORT_NAME
    refuse_to_replace(file, out)
    verdict = fly_again(stored, contradictions)
    write_file(out, render_verdict(verdict))
    # Nothing more is printed if the page itself went to /dev/stdout.
    if out.is_file():
        print_summary(f"Wrote {safe_text(str(out))}.")
    if faults := verdict.faults:
        raise InfeasibleError(
            f"the plan fails verification, as the report says: {verbatim(faults[0])}"
        )
