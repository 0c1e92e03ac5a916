"""Which cases of a sweep are called the cheapest."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from command_line import QUICK
from sample_plans import invented_tour, whole_mission
from support import PicklingExecutor, rows

import orbtour
from orbtour.formats.config.cases import Case
from orbtour.formats.sweep_table import Outcome, Outcomes
from orbtour.options.table import GROUPS
from orbtour.report.sweep_summary import sweep_summary
from orbtour.study.ranking import unbeaten_places

FIXED = {"only": [1, 2, 3], "method": "published", "refine": "none", "dry_mass": 500}


def outcomes_of(plan, name):
    """The first case needs less ΔV, and the second less mass."""
    return Outcomes(
        replace(
            Outcome.of(Case({name: text}, {}), plan, Path("cases/plan.json")),
            total_dv_km_s=dv_km_s,
            launch_mass_kg=mass_kg,
        )
        for text, dv_km_s, mass_kg in [("1", 0.5, 1413.0), ("2", 0.6, 1065.0)]
    )


@pytest.mark.parametrize("name", [option.name for option in GROUPS["Spacecraft"]])
def test_different_spacecraft_are_ranked_by_launch_mass(name):
    outcomes = outcomes_of(invented_tour(1, spacecraft=orbtour.Spacecraft(1000, 300)), name)
    assert (outcomes.ranked_by, list(unbeaten_places(outcomes))) == ("launch_mass_kg", [1])


@pytest.mark.parametrize(("minimize", "best"), [("propellant", 1), ("dv", 0)])
def test_one_spacecraft_is_ranked_by_what_its_plans_minimise(minimize, best):
    assert list(unbeaten_places(outcomes_of(whole_mission(minimize=minimize), "seed"))) == [best]


def test_the_terminal_the_page_and_the_table_agree(tmp_path):
    def sweep():
        vary, executor = {"isp": [220, 3000, 320]}, PicklingExecutor()
        return orbtour.sweep(QUICK[0], vary, tmp_path, executor=executor, **FIXED)

    outcomes = sweep()
    assert [each.unbeaten for each in outcomes] == [False, True, False]
    assert [row["unbeaten"] for row in rows(tmp_path / "sweep.csv")] == ["no", "yes", "no"]
    lightest, heaviest = (f"{outcomes[k].launch_mass_kg:.1f}" for k in (1, 0))
    summary = sweep_summary(outcomes)
    assert f"{lightest}  *" in summary and "better in launch mass" in summary
    page = (tmp_path / "sweep.html").read_text(encoding="utf-8")
    headlines = re.findall(r"<strong>([\d.]+)</strong> kg at launch<small>\s*isp (\d+)", page)
    assert headlines == [(lightest, "3000"), (heaviest, "220")]
    assert re.findall(r'<td class="main">(.*?)</td>', page) == [lightest]
    assert 'data-figure="isp launch mass"' in page
    assert sweep() == outcomes  # from the stored plans
