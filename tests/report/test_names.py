"""No control character or mark of writing direction in a name reaches a reader."""

import json
import re
import unicodedata
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from sample_plans import EPOCH, invented_tour

from orbtour import Catalog, Spacecraft
from orbtour.analysis.campaign import Campaign
from orbtour.analysis.notebook import plan_html
from orbtour.formats.config.cases import list_cases
from orbtour.formats.config.request import Request
from orbtour.formats.config.variations import parse_variation
from orbtour.formats.export.ccsds import Kvn, Xml
from orbtour.formats.export.context import ExportContext
from orbtour.formats.export.oem import oem_text
from orbtour.formats.export.opm import opm_texts
from orbtour.formats.export.tables import burn_table_text
from orbtour.formats.sweep_table import Outcome, sweep_csv
from orbtour.mission.campaign import Fleet
from orbtour.report.campaign_page import render_campaign
from orbtour.report.campaign_summary import campaign_summary
from orbtour.report.listing import catalog_json, catalog_table
from orbtour.report.page import render_report
from orbtour.report.summary import plan_summary, verdict_summary
from orbtour.report.sweep_page import render_sweep
from orbtour.report.sweep_summary import sweep_summary

STEERING = "\x00\x07\x08\x1b\r\x7f\x9b\u061c\u200e\u200f\u202b\u202e\u2028\u2067\u2069\udce9"
NAMES = [f"Tug{k}{STEERING}é" for k in range(3)]


@cache
def plan():
    texts = {"source": NAMES[0], "command": NAMES[0], "warnings": (NAMES[0],)}
    return invented_tour(2, names=NAMES, spacecraft=Spacecraft(500, 300), **texts)


def from_a_depot():
    rules = replace(plan().rules, start=NAMES[0], visit=2, returns=True)
    return replace(plan(), rules=rules)


def campaign():
    return Campaign(
        plans=(plan(),),
        starts_s=(0.0,),
        fleet=Fleet(vehicles=1),
        epoch=EPOCH,
        duration_s=plan().rules.duration_s,
        visit=3,
        warnings=(NAMES[1],),
        source=NAMES[1],
    )


def catalog():
    return Catalog(plan().bodies, "elements", NAMES[0])


def sweep():
    request = Request(catalog(), {"name": NAMES[2]}, variations=[parse_variation("start", NAMES)])
    cases = list_cases(request.variations)
    outcomes = [Outcome.of(case, plan(), Path("cases/plan.json")) for case in cases[:2]]
    return request, cases, [*outcomes, Outcome(cases[2].texts, "infeasible", NAMES[2])]


def as_shown(page):
    """A page without Plotly's own code, and with the texts of its figures unpacked from JSON."""
    drawing = json.loads(re.search("const drawing = (.*?);</script>", page)[1])
    figures = json.dumps(drawing, ensure_ascii=False)
    assert not re.search(r"(?<!\\)\\(u00|[br])", figures)  # JSON always escapes these
    return re.sub("<script.*?</script>", "", page, flags=re.DOTALL) + figures


def context():
    return ExportContext(plan())


OUTPUTS = {
    "report": lambda: as_shown(render_report(plan(), whole=False)),
    "report from a depot": lambda: as_shown(render_report(from_a_depot(), whole=False)),
    "campaign page": lambda: as_shown(render_campaign(campaign(), NAMES)),
    "sweep page": lambda: as_shown(render_sweep(*sweep(), {})),
    "notebook": lambda: plan_html(plan()),
    "plan summary": lambda: plan_summary(plan()),
    "summary from a depot": lambda: plan_summary(from_a_depot()),
    "verdict": lambda: verdict_summary(plan(), NAMES),
    "campaign summary": lambda: campaign_summary(campaign(), NAMES),
    "sweep summary": lambda: sweep_summary(sweep()[2]),
    "catalogue": lambda: catalog_table(catalog(), 3),
    "catalogue as JSON": lambda: catalog_json(catalog()),
    "sweep.csv": lambda: sweep_csv(sweep()[2]),
    "burn table": lambda: burn_table_text(context()),
    "OPM": lambda: "".join(opm_texts(context(), Kvn())),
    "OEM": lambda: "".join(oem_text(context(), Xml())),
}


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_name_is_shown_but_steers_nothing(output):
    text = OUTPUTS[output]()
    assert "Tug" in text
    kinds = ("Cc", "Cf", "Cs", "Zl", "Zp")
    assert {char for char in text if unicodedata.category(char) in kinds} <= {"\n"}
