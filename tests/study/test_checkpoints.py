"""Campaigns that go on from a checkpoint: of the first format, of today's, or a damaged one."""

import json
import re
import shutil
from contextlib import suppress
from dataclasses import replace

import pytest
from support import DATA

import orbtour
from orbtour import InputError
from orbtour.campaign.search import problems
from orbtour.campaign.setup import calendar
from orbtour.routing.tuning import TUNING

pytestmark = pytest.mark.slow

FOLDER = DATA / "version-2" / "checkpoints"


def planned(name, out, **options):
    mission, stored_options = orbtour.read_mission(FOLDER / f"{name}.toml")
    return orbtour.plan_campaign(mission, out=out, workers=1, **stored_options | options)


def searched(name, out, generations=None, **options):
    """Interrupt a campaign after this many reports of its best, or else when its search ends."""
    reports = []

    def interrupt(progress):
        if progress.best:
            reports.append(progress)
        if progress.stage == "polish" or len(reports) == generations:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        planned(name, out, progress=interrupt, **options)
    return json.loads((out / "checkpoint.json").read_bytes())


def stored(name, how, out):
    return json.loads(
        shutil.copy(FOLDER / f"{name}-{how}.json", out / "checkpoint.json").read_bytes()
    )


@pytest.mark.parametrize("how", ["cut-short", "finished"])
@pytest.mark.parametrize("name", ["launched", "launched-gap", "start", "start-gap"])
def test_the_first_format_resumes_from_its_best_campaign(tmp_path, monkeypatch, name, how):
    # Estimates compare only with the slack and the steps that the release gave to circles.
    monkeypatch.setattr(calendar, "TUNING", replace(TUNING, coarse_steps=6.0))
    monkeypatch.setattr(problems, "TUNING", replace(TUNING, timing_slack=0.3))
    old = stored(name, how, tmp_path)
    assert old["format_version"] == 1
    new = searched(name, tmp_path, generations=1)
    assert new["format_version"] == 2
    assert new["best"]["missing"] == 0
    assert new["best"]["cost"] <= old["best"]["cost"] * (1.0 + 1e-4)
    assert new["search"]["generation"]["trials"] > old["search"]["trials"]
    assert new["search"]["targets"] == old["search"]["targets"]


def test_the_resumed_campaign_flies_no_dearer_than_the_stored_orders(tmp_path):
    stored("start", "finished", tmp_path)
    replayed = planned("start", None, replay=tmp_path / "checkpoint.json", effort=0.1)
    resumed = planned("start", tmp_path, effort=0.1)
    assert resumed.total_cost <= 1.002 * replayed.total_cost


@pytest.mark.parametrize("name", ["launched-gap", "start"])
def test_a_search_that_is_broken_off_twice_ends_as_an_unbroken_one(tmp_path, name):
    unbroken = searched(name, tmp_path / "unbroken")
    for reports in (1, 2):
        # The first report of a resumed search is of the generation that was stored.
        cut_short = searched(name, tmp_path / "broken", generations=reports)
    assert cut_short["search"]["generation"] != unbroken["search"]["generation"]
    broken = searched(name, tmp_path / "broken")
    assert broken["search"]["generation"] == unbroken["search"]["generation"]
    assert broken["missions"] == unbroken["missions"]


@pytest.fixture(scope="module", params=[1, 2], ids=["first-format", "second-format"])
def text(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("checkpoint")
    stored("start", "cut-short", out)
    if request.param == 2:
        searched("start", out, generations=1)
    return (out / "checkpoint.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r'"order": \[\d+', '"order": [1000000'),
        (r'"order": \[(\d+), \d+', r'"order": [\1, \1'),
        (r'"members": \[', '"members": [], "others": ['),
        (r'"search": .*', '"search": null'),
        (r'"search"', '"saerch"'),
        (r'"checksum": "', '"checksum": "0'),
        (r'"question"', '"quest"'),
        (r'(?<="format_version": )\d', lambda version: str(3 - int(version[0]))),
        (r"(?s).{200}$", ""),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_as_it_is(tmp_path, text, pattern, replacement):
    damaged = re.sub(pattern, replacement, text, count=1)
    assert damaged != text
    file = tmp_path / "checkpoint.json"
    file.write_text(damaged, encoding="utf-8")
    with pytest.raises(InputError, match=r"checkpoint\.json.*damaged"):
        planned("start", tmp_path)
    assert file.read_text(encoding="utf-8") == damaged
