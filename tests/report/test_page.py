"""The report, as Chromium shows it with the network off."""

import shutil
from contextlib import contextmanager
from dataclasses import replace

import pytest
from falling_plans import falling_plan
from playwright.sync_api import sync_playwright
from sample_plans import (
    AWKWARD_NAMES,
    RESERVES,
    catalogue_tour,
    coplanar_tour,
    invented_tour,
    whole_mission,
)

from orbtour import Burn, Spacecraft, verify, write_report
from orbtour.analysis import trajectory
from orbtour.mission.plan import Search
from orbtour.report.page import render_report
from orbtour.report.summary import plan_summary
from orbtour.report.theme import PALETTE

DRAWN = """() => [...document.querySelectorAll(".plot")].filter(plot => plot.clientWidth).map(
    plot => [plot.dataset.figure, plot.querySelectorAll(".js-line, .point").length])"""
PATH_START = "document.querySelector('#close-up .plot')._fullData[0].y[0]"


@pytest.fixture(scope="module")
def tab():
    """A tab with no network, and the list of its requests, dialogs and complaints."""
    found = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not found:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=["--disable-gpu"])
        page, events = browser.new_page(offline=True), []
        page.set_default_timeout(120_000)
        page.on("console", lambda m: m.type in ("error", "warning") and events.append(m.text))
        page.on("pageerror", lambda error: events.append(error.message))
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: events.append(request.url))
        yield page, events


@pytest.fixture
def opened(tab, tmp_path):
    """Opens a plan's report, which must ask for nothing but itself and complain of nothing."""
    page, events = tab

    @contextmanager
    def open_report(plan, width=1280, shade="light"):
        write_report(plan, tmp_path / "report.html")
        address = (tmp_path / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=shade)
        events.clear()
        page.goto(address)
        yield page
        assert events == [address]

    return open_report


def drawn(page):
    """The figures on show, each of which must hold a curve or a mark."""
    marks = dict(page.evaluate(DRAWN))
    assert all(marks.values()), marks
    return set(marks)


def with_leg(plan, index, **changes):
    legs = [replace(leg, **changes) if k == index else leg for k, leg in enumerate(plan.legs)]
    return replace(plan, legs=tuple(legs))


@pytest.mark.slow
def test_a_coplanar_report_draws_and_a_leg_can_be_chosen(opened):
    plan = coplanar_tour()
    radius_km = [body.a_km for body in plan.bodies]
    with opened(plan) as page:
        assert f"{1e3 * plan.total_dv_km_s:.1f} m/s" in page.inner_text(".headline")
        assert "Passed" in page.inner_text(".headline")
        assert drawn(page) >= {"altitude", "timeline", "costs", "stages", "moves"}
        assert "What improved the tour" in page.text_content("body")
        assert "nodes" not in drawn(page)
        for number, choose in [
            (7, lambda: page.select_option("#leg", "7")),
            (8, lambda: page.click("#next")),
            (3, lambda: page.click("#leg-table [data-leg='3']")),
        ]:
            choose()
            assert f"path-{number}" in drawn(page)
            above_km = radius_km[number - 1] - radius_km[number]
            assert page.evaluate(PATH_START) == pytest.approx(above_km, abs=1e-3)
            shown = page.locator("#burn-table td.main:visible").all_inner_texts()
            assert shown == [f"{1e3 * b.size_km_s:.3f}" for b in plan.legs[number - 1].burns]
        page.check("#all-burns")
        assert page.locator("#burn-table tbody:visible").count() == len(plan.legs)


@pytest.mark.slow
def test_a_catalogue_report_fits_a_phone_in_the_dark_and_prints_light(opened):
    plan = catalogue_tour()
    paper = "document.querySelector('.plot')._fullLayout.paper_bgcolor"
    with opened(plan, width=390, shade="dark") as page:
        assert drawn(page) >= {
            "altitude",
            "mass",
            "nodes",
            "objects",
            "objects-by-node",
            "primer-1",
        }
        assert f"{plan.masses.total_propellant_kg:.1f} kg" in page.inner_text(".headline")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.evaluate(paper) == PALETTE["paper"].dark
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.evaluate(paper) == PALETTE["paper"].light
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert page.evaluate(paper) == PALETTE["paper"].dark
        page.click("#shade")
        assert page.evaluate(paper) == PALETTE["paper"].light


@pytest.mark.slow
def test_nothing_is_cut_off_on_a_laptop_or_piled_up_on_a_phone(opened):
    names = [str(99900 + k) for k in range(21)]
    plan = invented_tour(20, names=names, gravity="two-body", spacecraft=Spacecraft(800, 310))
    bodies = tuple(replace(body, name=f"COSMOS 2251 DEB {body.id}") for body in plan.bodies)
    plan = replace(plan, bodies=bodies, stages=(replace(plan.stages[0], dv_km_s=12.3456),))
    labels = "[data-figure=altitude] .textpoint"

    def right(selector):
        box = page.locator(selector).first.bounding_box()
        return box["x"] + box["width"]

    with opened(plan) as page:
        assert right("#leg-table") <= right("#legs")
        assert page.eval_on_selector("#leg-table td small", "e => e.scrollWidth <= e.clientWidth")
        assert page.locator(labels).count() == 21
        page.set_viewport_size({"width": 390, "height": 800})
        page.evaluate("drawAll()")
        assert right("#leg-table td.main") <= right("#legs")
        assert right("[data-figure=stages] .bartext") <= right("#cost")
        assert page.locator(labels).count() == 0


def test_warnings_come_first_and_the_verdict_is_not_green_above_them():
    plan = verify(invented_tour(1)).plan
    plain, warned = render_report(plan), render_report(replace(plan, warnings=("too good",)))
    assert warned.index("too good") < warned.index("<strong>Passed")
    assert ('class="good"' in plain, 'class="good"' in warned) == (True, False)


def test_a_free_first_target_is_said_to_be_so():
    assert "The first target, 0, is reached for free" in render_report(
        verify(invented_tour(1)).plan
    )
    assert "for free" not in render_report(coplanar_tour())


def test_the_table_of_targets_gives_altitudes():
    plan = coplanar_tour()
    table = render_report(plan).partition('id="target-table"')[2].partition("</table>")[0]
    for row, body in zip(table.split("<tr>")[2:], plan.bodies, strict=True):
        assert f"<b>{body.id}</b>" in row
        assert f"<td>{body.a_km - 6378.137:.0f}</td>" in row


def test_a_chart_of_one_bar_or_one_level_is_left_out():
    search = Search(trace=((0, 0.1), (50, 0.1)), moves={"beam": 1, "swap": 0})
    page = render_report(replace(verify(invented_tour(1)).plan, search=search))
    assert 'data-figure="moves"' not in page
    assert 'data-figure="convergence"' not in page


def test_the_page_and_the_terminal_give_the_same_date():
    plan = verify(invented_tour(1, stay_days=1 - 1e-9)).plan  # it leaves 86 µs before midnight
    assert "2026-05-02 00:00" in plan_summary(plan)
    assert "<td>2026-05-02 00:00</td>" in render_report(plan)


def test_all_figures_of_a_long_mission_share_one_flight(monkeypatch):
    plan, flown_s, states = verify(invented_tour(2, leg_days=20)).plan, [], trajectory.Arc.states

    def counting(arc, t_s):
        flown_s.append(arc.end_s - arc.start_s)
        return states(arc, t_s)

    monkeypatch.setattr(trajectory.Arc, "states", counting)
    render_report(plan)
    assert sum(flown_s) == pytest.approx(40 * 86400)


@pytest.mark.slow
def test_names_stay_text_in_the_page_and_its_figures(opened):
    name = AWKWARD_NAMES[0]
    plan = invented_tour(4, names=[*AWKWARD_NAMES, "<b>x</b>"], command=name)
    with opened(replace(plan, warnings=(name,))) as page:
        for place in (".route", "#leg-table", "#warnings", ".command"):
            assert name in page.inner_text(place)
        labels = page.locator("[data-figure=altitude] .textpoint").all_text_contents()
        assert labels == ["<script>alert…", "=1+1", "two lines", "</b> & $x$ %{…", "<b>x</b>"]
        page.evaluate(
            "Plotly.Fx.hover(document.querySelector('.plot'), [{curveNumber: 2, pointNumber: 0}])"
        )
        assert name in page.text_content(".hovertext")


@pytest.mark.slow
def test_a_removal_shows_its_budget_its_windows_and_a_last_leg_without_a_target(opened):
    with opened(whole_mission(**RESERVES)) as page:
        assert "with allowances and margin" in page.inner_text(".headline")
        assert "not flown" in page.inner_text("#budget")
        assert "by 2026-05-01 16:48" in page.inner_text("#targets")
        assert page.eval_on_selector("#targets .scroll", "e => e.scrollWidth <= e.clientWidth")
        assert drawn(page) >= {"altitude", "mass", "nodes", "path-1"}
        page.select_option("#leg", "4")
        assert not page.is_visible("#close-up .plot >> nth=0")
        assert "disposal" in page.inner_text("#burn-table")


@pytest.mark.slow
def test_a_leg_may_lack_burns_and_a_primer(opened):
    with opened(with_leg(invented_tour(2, burns=0), 0, primer=None, estimate_km_s=None)) as page:
        assert "no burn" in page.inner_text("#burn-table")
        assert not page.is_visible("[data-figure=primer-1]")
        page.click("#next")
        assert page.is_visible("[data-figure=primer-2] .js-line")


@pytest.mark.parametrize(("legs", "stay_days"), [(0, 0.0), (0, 1.0), (1, 0.0)])
@pytest.mark.slow
def test_the_shortest_plans_have_a_report(opened, legs, stay_days):
    with opened(invented_tour(legs, stay_days=stay_days)) as page:
        assert "Passed" in page.inner_text(".headline")
        assert ("altitude" in drawn(page)) == bool(legs or stay_days)


@pytest.mark.parametrize(
    ("change", "fault", "has_path"),
    [
        ({"burns": ()}, "leg 2 misses its target", True),
        ({"arrive_s": 100.0}, "leg 2 has times out of order", True),
        ({"burns": (Burn(31000.0, (20.0, 0.0, 0.0)),)}, "not a bound orbit", False),
        ({"arrive_s": 1e9}, "leg 2 has times outside the mission", False),
        ({"arrive_s": 1e300}, "leg 2 has times outside the mission", False),
    ],
)
def test_a_plan_that_fails_is_shown_as_failed(change, fault, has_path, tmp_path):
    write_report(with_leg(invented_tour(2), 1, **change), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert fault in page
    assert "<strong>Failed</strong>" in page
    assert ('data-figure="altitude"' in page) == has_path


@pytest.mark.slow
def test_a_page_of_200_legs_is_under_10_mb():
    plan = invented_tour(200, burns=7, gravity="two-body", spacecraft=Spacecraft(500, 3000))
    page = render_report(verify(plan).plan)
    assert '"primer-200"' in page
    assert len(page.encode()) < 10e6


def test_no_light_colour_has_two_dark_ones():
    assert len(dict(PALETTE.values())) == len(PALETTE)


@pytest.mark.slow
def test_the_maps_of_a_reentry_draw_offline_on_a_dark_phone(opened):
    with opened(falling_plan(), width=390, shade="dark") as page:
        assert drawn(page) >= {"ground-tracks", "footprints"}
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        land = "document.querySelector('.plot.map')._fullData[0].fillcolor"
        assert page.evaluate(land) == PALETTE["grid"].dark
