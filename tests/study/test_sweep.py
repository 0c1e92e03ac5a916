import errno
import itertools
import json
import re
import shutil
import sys
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest
from command_line import QUICK
from hypothesis import given
from hypothesis import strategies as st
from sample_plans import invented_tour, whole_mission
from support import DATA, PicklingExecutor, rows

import orbtour
from orbtour import InputError, Spacecraft
from orbtour.cli import main
from orbtour.formats.config.cases import Case
from orbtour.formats.sweep_table import Outcome
from orbtour.report.sweep_summary import distinct_warnings
from orbtour.study.ranking import pass_plans_on, unbeaten_places

OPTIONS = {"only": [1, 2, 3], "method": "published", "refine": "none"}


class Counting(PicklingExecutor):
    """Counts its tasks, and crashes on those numbered in `crashes`."""

    def __init__(self, crashes=()):
        self.count, self.crashes = 0, crashes

    def submit(self, task, /, *arguments):
        self.count += 1
        if self.count not in self.crashes:
            return super().submit(task, *arguments)
        future = Future()
        future.set_exception(MemoryError("no room"))
        return future


def sweep(vary, executor=None, source="example:coplanar-10", **options):
    executor = executor or Counting()
    return orbtour.sweep(source, vary, "study", executor=executor, **OPTIONS | options)


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_table_has_a_row_for_each_combination():
    mission = orbtour.Mission(orbtour.read_catalog("example:coplanar-10"), duration_days=9)
    seen = []
    vary = {"duration": "60s,2d", "stay_days": [0, 1]}
    outcomes = sweep(vary, source=mission, progress=lambda *counts: seen.append(counts))
    table = rows(Path("study/sweep.csv"))
    assert [(row["duration"], row["stay"], row["status"]) for row in table] == [
        ("60s", "0", "infeasible"),
        ("60s", "1", "invalid"),
        ("2d", "0", "ok"),
        ("2d", "1", "invalid"),
    ]
    assert (table[0]["plan"], table[0]["total_dv_km_s"]) == ("", "")
    assert "too short" in table[0]["reason"]
    alone = orbtour.plan(
        orbtour.Mission(mission.catalog, duration_days=2, only=list("123")),
        method="published",
        refine="none",
    )
    assert orbtour.read_plan(Path("study", table[2]["plan"])).legs == alone.legs
    assert float(table[2]["total_dv_km_s"]) == outcomes[2].total_dv_km_s == alone.total_dv_km_s
    assert seen == [(done, 4) for done in range(5)]


def test_only_what_is_missing_runs_again():
    first = sweep({"duration": "60s,1d,2d,3d"})
    table = Path("study/sweep.csv").read_bytes()
    first[1].plan_path.unlink()
    first[2].plan_path.write_text('{"format": "orbtour-pl')
    assert sweep({"duration": "60s,1d,2d,3d"}, again := Counting(), seed=0, workers=3) == first
    assert (again.count, Path("study/sweep.csv").read_bytes()) == (2, table)
    sweep({"duration": "24h,4d"}, wider := Counting())
    assert wider.count == 1


def test_a_plan_of_a_later_release_is_not_deleted():
    (first,) = sweep({"duration": "1d"})
    later = json.dumps(json.loads(first.plan_path.read_text()) | {"format_version": 99})
    first.plan_path.write_text(later)
    assert sweep({"duration": "1d"}) == [first]
    assert first.plan_path.with_suffix(".unreadable").read_text() == later


def test_the_page_draws_the_table():
    outcomes = sweep({"duration": "2d,60s,1d", "search": "anneal,exact"})
    page = Path("study/sweep.html").read_text(encoding="utf-8")
    charts = json.loads(re.search("const drawing = (.*?);</script>", page)[1])["figures"]
    figures = {name: go.Figure(chart) for name, chart in charts.items()}  # which checks them
    assert list(figures) == ["duration", "search"]
    curve = figures["duration"].data[1]
    assert (curve.name, curve.x) == ("search exact", pytest.approx((60 / 86400, 1, 2)))
    assert curve.y == pytest.approx((None, *(1e3 * outcomes[k].total_dv_km_s for k in (5, 1))))
    assert " → ".join(outcomes[0].route) in page


def test_the_page_names_its_file_and_links_to_reports_that_come_back(tmp_path):
    source = shutil.copy(DATA / "coplanar" / "targets-10.csv", tmp_path)
    for _ in range(2):
        outcomes = sweep({"duration": "60s,1d,2d"}, source=source)
        page = Path("study/sweep.html").read_text(encoding="utf-8")
        assert "<h1>Trade study of targets-10.csv</h1>" in page
        links = re.findall('<a href="(.*?)">report', page)
        for link, outcome in zip(links, outcomes[1:], strict=True):
            report = Path("study", link).read_text(encoding="utf-8")
            shown_m_s = float(re.search("<strong>(.*?)</strong> m/s", report)[1])
            assert shown_m_s == pytest.approx(1e3 * outcome.total_dv_km_s, abs=0.05)
            assert Path("study/reports", re.search('<script src="(.*?)"', report)[1]).is_file()
        shutil.rmtree("study/reports")


def test_a_large_sweep_draws_only_its_unbeaten_cases(monkeypatch):
    for module in ("sweep", "reports"):
        monkeypatch.setattr(sys.modules[f"orbtour.study.{module}"], "MOST_REPORTS", 1)
    outcomes = sweep({"duration": "1d", "stay": "0,2h"})
    (best,) = (each for each in outcomes if each.unbeaten)
    assert [path.stem for path in Path("study/reports").glob("*.html")] == [best.plan_path.stem]


@pytest.mark.slow
def test_a_longer_mission_takes_a_shorter_ones_plan_whatever_the_order():
    durations = [f"{days:.2f}d" for days in np.arange(1, 3.3, 0.25)]
    vary = {"duration": durations, "grid": "1,2"}
    outcomes = sweep(vary)
    assert any(each.passed_from for each in outcomes)
    for grid in "12":
        own_km_s = [
            orbtour.read_plan(path).total_dv_km_s
            for path in sorted(Path("study/cases").glob(f"*_grid-{grid}-*.json"))
        ]
        curve = [each for each in outcomes if each.options["grid"] == grid and each.plan_path]
        assert [each.total_dv_km_s for each in curve] == list(itertools.accumulate(own_km_s, min))
    for each in (each for each in outcomes if each.passed_from):
        plan = orbtour.read_plan(each.plan_path)
        assert plan.total_dv_km_s == each.total_dv_km_s
        assert plan.rules.duration_s < 86400 * each.duration_days
        assert not each.unbeaten
    backwards = sweep({"grid": "2,1", "duration": durations[::-1]}, again := Counting())
    assert again.count == 0
    assert {(frozenset(each.options.items()), each.plan_path) for each in backwards} == {
        (frozenset(each.options.items()), each.plan_path) for each in outcomes
    }


def passed_on(plans, **rules):
    """The outcomes of a sweep whose cases, each a day longer than the last, found these plans."""
    catalog = orbtour.read_catalog("example:coplanar-10")
    cases = [Case({"duration": f"{k + 1}"}, {"duration_days": k + 1}) for k in range(len(plans))]
    own = [Outcome.of(case, plan, Path()) for case, plan in zip(cases, plans, strict=True)]
    return pass_plans_on(cases, own, lambda case: orbtour.Mission(catalog, **case.values, **rules))


@pytest.mark.parametrize(
    "rules", [{"budget_km_s": 1}, {"spacecraft": Spacecraft(1, 300, propellant_kg=1)}]
)
def test_with_a_budget_or_a_tank_more_targets_are_passed_on_and_not_less_dv(rules):
    outcomes = passed_on([invented_tour(legs) for legs in (1, 2, 1)], **rules)
    assert [each.targets for each in outcomes] == [2, 3, 3]


@pytest.mark.parametrize(("minimize", "passed"), [("dv", None), ("propellant", "duration 1")])
def test_what_is_passed_on_follows_what_is_minimised(minimize, passed):
    light = whole_mission(minimize=minimize)
    legs = [
        replace(leg, release=leg.release and replace(leg.release, mass_kg=9e4))
        for leg in light.legs
    ]
    heavy_but_less_dv = replace(light, legs=(replace(legs[0], burns=()), *legs[1:]))
    assert passed_on([light, heavy_but_less_dv])[1].passed_from == passed


@pytest.mark.parametrize("minimize", ["dv", "propellant"])
@pytest.mark.parametrize(("measure", "passed"), [("mass", "duration 1"), ("priority", None)])
def test_nearly_free_twins_do_not_displace_heavy_stages(minimize, measure, passed):
    def plan(dv_share, value):
        tour = invented_tour(1)
        [leg] = tour.legs
        burns = [replace(burn, dv_km_s=np.multiply(dv_share, burn.dv_km_s)) for burn in leg.burns]
        return replace(
            tour,
            legs=(replace(leg, burns=tuple(burns)),),
            bodies=tuple(replace(body, value=value) for body in tour.bodies),
            rules=replace(tour.rules, value=measure, minimize=minimize),
            spacecraft=craft,
        )

    # The twins have the better bare ratio, which decides only for a user's own column.
    craft = Spacecraft(1000, 300)
    stages = plan(1.0, value=8000.0)
    twins = plan(1e-4, value=800.0)
    assert passed_on([stages, twins], spacecraft=craft)[1].passed_from == passed


def test_an_earlier_deadlines_plan_is_passed_on_too():
    catalog = orbtour.read_catalog("example:sun-synchronous")
    cases = [Case({"deadline": date}, {"deadline": date}) for date in ("2026-06-01", "2026-05-11")]
    own = [Outcome(cases[0].texts, "infeasible"), Outcome.of(cases[1], invented_tour(1), Path())]
    late, _ = pass_plans_on(
        cases, own, lambda case: orbtour.Mission(catalog, epoch="2026-05-01", **case.values)
    )
    assert (late.status, late.duration_days, late.passed_from) == ("ok", 31, "deadline 2026-05-11")


def test_propellant_gets_a_chart_where_it_is_more_than_dv():
    sweep({"isp": "200,300"}, duration="1d", dry_mass=100)
    assert 'data-figure="isp propellant"' in Path("study/sweep.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_the_outcomes_are_a_list_that_gives_a_frame(library):
    outcomes = sweep({"duration": "60s,1d"})
    assert isinstance(outcomes, list)
    frame = outcomes.to_frame(library)
    assert type(frame).__module__.startswith(library)
    assert list(frame["duration"]) == ["60s", "1d"]
    assert list(frame["status"]) == ["infeasible", "ok"]
    assert frame["total_dv_km_s"].min() == outcomes[1].total_dv_km_s


def test_a_doubtful_bare_number_is_among_the_warnings():
    (outcome,) = sweep({"duration": "1d"}, dry_mass=2, isp=300)
    assert "dry_mass 2 means 2 kg; for tonnes, write 2t" in outcome.warnings


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_will_do(monkeypatch, code):
    def flock(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr("fcntl.flock", flock)
    assert sweep({"duration": "1d"})[0].status == "ok"


def test_a_warning_names_its_case():
    warnings = [("all", "some", "one"), ("all", "some"), ("all",)]
    outcomes = [Outcome({"seed": str(k)}, "ok", warnings=w) for k, w in enumerate(warnings)]
    assert distinct_warnings([*outcomes, Outcome({"seed": "3"}, "infeasible")]) == [
        "all",
        "in 2 of the cases: some",
        "with seed 0: one",
    ]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "seed has changed from not set to 1"),
        ({"only": [1, 2]}, "only has changed"),
        ({"source": "example:coplanar-15"}, "the catalogue has changed"),
        ({"vary": {"duration": "1d", "grid": "3"}}, "it varied duration;"),
    ],
)
def test_a_change_is_never_mixed_with_old_plans(change, cause):
    (old,) = sweep({"duration": "1d"})
    with pytest.raises(InputError, match=cause):
        sweep(**{"vary": {"duration": "1d"}} | change)
    assert old.plan_path.exists()


def test_the_catalogue_is_known_by_its_objects():
    path = Path(shutil.copy(DATA / "coplanar" / "targets-10.csv", "targets.csv"))
    sweep({"duration": "1d"}, source=path)
    path.write_text(path.read_text().replace(",", ";"), encoding="utf-16")
    sweep({"duration": "1d"}, again := Counting(), source=path)
    assert again.count == 0
    path.write_text(path.read_text(encoding="utf-16").replace("6900", "6901"))
    with pytest.raises(InputError, match="the catalogue has changed"):
        sweep({"duration": "1d"}, source=path)


def test_a_mistake_that_planned_nothing_can_be_mended():
    assert sweep({"duration": "1d"}, start="chasr")[0].status == "invalid"
    assert sweep({"duration": "1d"}, start="chaser")[0].status == "ok"
    assert len(list(Path("study/cases").iterdir())) == 1


def test_a_crash_is_tried_again_and_never_stored():
    (failed,) = sweep({"duration": "1d"}, Counting(crashes=range(99)))
    assert (failed.status, failed.reason) == ("failed", "MemoryError: no room")
    assert sweep({"duration": "1d"}, Counting(crashes=[1]))[0].status == "ok"


def test_a_rerun_clears_the_drafts_of_a_killed_sweep():
    sweep({"duration": "1d"})
    for folder in ("study", "study/cases", "study/reports"):
        Path(folder, ".0123456789ab.orbtour-draft").touch()
    sweep({"duration": "1d"})
    assert not list(Path("study").rglob(".*"))


def test_two_sweeps_cannot_share_a_folder():
    def intrude(*_):
        with pytest.raises(InputError, match="another sweep"):
            sweep({"duration": "1d"})

    assert sweep({"duration": "1d"}, progress=intrude)[0].status == "ok"


def test_a_mission_file_can_vary_lists():
    lines = [
        'source = "example:coplanar-10"',
        "[vary]",
        "order = [[1, 2], [2, 1]]",
        "grid = [1, 2]",
    ]
    Path("m.toml").write_text("\n".join(lines))
    outcomes = sweep({}, source="m.toml", grid=2)
    routes = [orbtour.read_plan(each.plan_path).targets for each in outcomes]
    assert routes == [("1", "2"), ("2", "1")]


def test_users_text_stays_text():
    sweep({"start": ["chaser", "=1+1", "</script><b>", "../../up"]})
    assert rows(Path("study/sweep.csv"))[1]["start"] == "'=1+1"
    assert "</script><b>" not in Path("study/sweep.html").read_text(encoding="utf-8")
    assert len(list(Path("study/cases").iterdir())) == 4


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "nothing varies"),
        (["--vary", "duration"], "NAME=V1,V2"),
        (["--vary", "duraton=1,2"], "did you mean 'duration'"),
        (["--vary", "duration=1d,2x"], "'2x'"),
        (["--vary", "seed=1", "--vary", "seed=2"], "twice"),
        (["--vary", "seed=1..1000", "--vary", "grid=1..1000"], "limit"),
        (["--vary", "isp=200,300"], "--dry-mass"),
        (["--vary", "seed=1", "--workers", "99999"], "limit"),
    ],
)
def test_bad_input_is_refused_before_any_work(capsys, words, cause):
    assert main(["sweep", *QUICK, *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(Path().iterdir())


@given(st.lists(st.tuples(*[st.integers(1, 3)] * 3), max_size=12))
def test_the_unbeaten_by_brute_force(scores):
    def beats(one, other):
        return one != other and one[0] <= other[0] and one[1] <= other[1] and one[2] >= other[2]

    outcomes = [
        Outcome({}, "ok", total_dv_km_s=v, duration_days=d, targets=n) for v, d, n in scores
    ]
    beaten = {other for one, other in itertools.product(scores, scores) if beats(one, other)}
    expected = [k for k, score in enumerate(scores) if score not in beaten]
    assert sorted(unbeaten_places([*outcomes, Outcome({}, "infeasible")])) == expected
