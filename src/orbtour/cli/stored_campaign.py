"""What `verify`, `report` and `export` do with a campaign's folder."""

from pathlib import Path

from orbtour.analysis.plan import Plan
from orbtour.cli.output import clear_leftovers, refuse_to_replace
from orbtour.cli.stored import fly_campaign_again
from orbtour.cli.streams import print_summary
from orbtour.errors import InfeasibleError, InputError
from orbtour.formats.atomic import check_writable, write_files
from orbtour.formats.campaign_file import (
    find_campaign,
    inspect_campaign,
    mission_folder,
    read_campaign,
)
from orbtour.formats.export.leftovers import numbered_paths
from orbtour.formats.plan_file import PLAN_NAME
from orbtour.options.spelling import verbatim
from orbtour.printable import safe_text
from orbtour.report.campaign_summary import campaign_summary
from orbtour.report.terminal import print_warnings


def verify_campaign(path: str) -> None:
    stored, contradictions = inspect_campaign(path)
    verdict = fly_campaign_again(stored, contradictions)
    print_summary(campaign_summary(verdict.campaign, verdict.faults))
    if faults := verdict.faults:
        more = f", and {len(faults) - 1} more" if len(faults) > 1 else ""
        raise InfeasibleError(f"the campaign fails verification: {verbatim(faults[0])}{more}")


def report_campaign(path: str, out: Path | None) -> None:
    """The page links to the missions' reports, so they are written beside it."""
    from orbtour.report.campaign_page import PAGE_NAME, REPORT_NAME, render_campaign
    from orbtour.report.page import render_verdict

    out = out or find_campaign(path).parent
    if out.is_dir() or not (out.suffix or out.exists()):
        out /= PAGE_NAME
    if out.exists() and not out.is_file():
        raise InputError("is no file or folder; a campaign has a page for each mission", str(out))
    refuse_to_replace(find_campaign(path), out)
    stored, contradictions = inspect_campaign(path)
    verdict = fly_campaign_again(stored, contradictions)
    pages = {out: render_campaign(verdict.campaign, verdict.faults)}
    for number, mission in enumerate(verdict.missions, 1):
        refuse_to_replace(find_campaign(path).parent / mission_folder(number) / PLAN_NAME, out)
        pages[out.parent / mission_folder(number) / REPORT_NAME] = render_verdict(mission)
    write_files(pages)
    # A report that lies beside a plan is that plan's, and no leftover.
    others = sorted(set(numbered_paths(out.parent, f"mission-#/{REPORT_NAME}")) - pages.keys())
    clear_leftovers(out.parent, [path for path in others if not path.with_name(PLAN_NAME).exists()])
    print_summary(f"Wrote {safe_text(str(out))}, and a report for each mission beside it.")
    if faults := verdict.faults:
        raise InfeasibleError(
            f"the campaign fails verification, as its page says: {verbatim(faults[0])}"
        )


def exported_missions(path: str, out: Path, suffix: str) -> list[tuple[Plan, float, Path]]:
    """Each mission that has a leg: its plan, its start, and where in `out` its export goes."""
    campaign = read_campaign(path)
    check_writable(out)
    exported = []
    without_leg = []
    missions = zip(campaign.plans, campaign.starts_s, strict=True)
    for number, (plan, start_s) in enumerate(missions, 1):
        if plan.legs:
            exported.append((plan, start_s, out / (mission_folder(number) + suffix)))
        else:
            without_leg.append(str(number))
    if not exported:
        raise InputError("no mission has a leg, so there is nothing to export", path)
    if without_leg:
        print_warnings([f"nothing is exported of a mission with no leg: {', '.join(without_leg)}"])
    return exported
