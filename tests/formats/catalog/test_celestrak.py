"""celestrak:GROUP, against a mock on loopback."""

import json
import os
import threading
import time
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from catalog_files import THREE_OMMS

from orbtour import InputError, read_catalog, read_mission, read_plan
from orbtour.cli import main
from orbtour.formats.catalog import celestrak

ANSWER = json.dumps(THREE_OMMS).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, body = self.server.answer
        if status is None:
            self.server.hang_up.wait(5)
            return
        self.send_response(status)
        if 300 <= status < 400:
            self.send_header("Location", "/moved")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.asked, mock.answer, mock.hang_up = [], (200, ANSWER), threading.Event()
        monkeypatch.setenv(celestrak.URL_VARIABLE, f"http://127.0.0.1:{mock.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / name)
        threading.Thread(target=mock.serve_forever, args=(0.01,)).start()
        yield mock
        mock.hang_up.set()
        mock.shutdown()


def age_the_copy(folder, hours):
    (path,) = folder.rglob("*.json")
    os.utime(path, (time.time() - 3600 * hours,) * 2)


def test_an_answer_is_kept_for_two_hours(server, tmp_path):
    first = read_catalog("celestrak:debris")
    assert (len(first), first.source, first.warnings) == (3, "celestrak:debris", ())
    assert abs(datetime.now(UTC) - first.downloaded).total_seconds() < 600
    assert read_catalog("CelesTrak:Debris") == first
    assert server.asked == ["/NORAD/elements/gp.php?GROUP=debris&FORMAT=json"]
    server.answer = 200, json.dumps(THREE_OMMS[:1]).encode()
    age_the_copy(tmp_path, 1.9)
    assert len(read_catalog("celestrak:debris")) == 3
    age_the_copy(tmp_path, 2.1)
    assert len(read_catalog("celestrak:debris")) == 1


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((403, b"wait"), "403.*within two hours"),
        ((500, b""), "500"),
        ((200, b"Invalid query: GROUP=debris not found"), "Invalid query.*group's name"),
        ((200, b"<html><title>Sign in</title></html>"), "Sign in"),
        ((200, b"[]"), "no objects"),
        ((200, ANSWER[:-700]), "cut off"),
        ((200, ANSWER * 3), "larger than the limit"),
        ((None, b""), "timed out"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_failure_is_not_retried_and_falls_back_on_the_copy(
    server, tmp_path, monkeypatch, answer, cause
):
    read_catalog("celestrak:debris")
    age_the_copy(tmp_path, 50)
    server.answer = answer
    monkeypatch.setattr(celestrak, "MAX_DOWNLOAD_BYTES", 2 * len(ANSWER))
    if answer[0] is None:
        monkeypatch.setattr(celestrak, "TIMEOUT_S", 0.1)
    else:
        with pytest.raises(InputError, match=f"celestrak:other: .*{cause}"):
            read_catalog("celestrak:other")
        assert len(server.asked) == 2
    catalog = read_catalog("celestrak:debris")
    assert len(catalog) == 3 and f"copy of {catalog.downloaded:%Y-%m-%d}" in catalog.warnings[0]
    assert (datetime.now(UTC) - catalog.downloaded).days == 2
    assert len(server.asked) <= 3 and len(list(tmp_path.rglob("*.json"))) == 1


@pytest.mark.parametrize(
    ("typed", "query"),
    [
        ("gpz", "SPECIAL=gpz"),
        ("GPZ-Plus", "SPECIAL=gpz-plus"),
        ("SPECIAL=DECAYING", "SPECIAL=decaying"),
        ("25544", "CATNR=25544"),
        ("CATNR=00005", "CATNR=5"),
        ("A0001", "CATNR=100001"),
        ("2012-044", "GROUP=2012-044"),
    ],
)
def test_lists_and_single_objects_have_their_own_queries(server, typed, query):
    read_catalog(f"celestrak:{typed}")
    assert server.asked == [f"/NORAD/elements/gp.php?{query}&FORMAT=json"]


@pytest.mark.parametrize("status", [202, 206, 301, 302, 308, 403, 404, 429, 500, 503])
def test_any_answer_but_200_is_shown_and_remembered_for_two_hours(server, tmp_path, status):
    server.answer = status, b"<html><style>p {}</style><p>Too many\x1b[2J tries &amp; more</p>"
    words = rf"answered {status} .* said 'Too many\\x1b\[2J tries & more'"
    with pytest.raises(InputError, match=words):
        read_catalog("celestrak:debris")
    server.answer = 200, ANSWER
    (refusal,) = tmp_path.rglob("*.refused")
    os.utime(refusal, (time.time() - 1.9 * 3600,) * 2)
    with pytest.raises(InputError, match=f"{words}.*until"):
        read_catalog("celestrak:debris")
    assert len(server.asked) == 1
    os.utime(refusal, (time.time() - 2.1 * 3600,) * 2)
    assert len(read_catalog("celestrak:debris")) == 3


@pytest.mark.parametrize(
    ("answer", "requests"),
    [
        ((403, b"Your address is blocked"), 1),
        ((503, b""), 1),
        ((404, b"No GP data found"), 2),
        ((403, b"GP data has not updated since your last download"), 2),
    ],
)
def test_a_refusal_bars_other_groups_unless_it_concerns_one(server, answer, requests):
    server.answer = answer
    for group in ("debris", "other", "debris", "other"):
        with pytest.raises(InputError, match=str(answer[0])):
            read_catalog(f"celestrak:{group}")
    assert len(server.asked) == requests


def test_a_remembered_refusal_falls_back_on_the_copy(server, tmp_path):
    read_catalog("celestrak:debris")
    age_the_copy(tmp_path, 50)
    server.answer = 403, b"Slow down"
    for _ in range(2):
        catalog = read_catalog("celestrak:debris")
        assert len(catalog) == 3 and "Slow down" in catalog.warnings[0]
    assert len(server.asked) == 2


def test_a_cache_that_cannot_be_written_loses_no_download(server, tmp_path):
    (tmp_path / "orbtour").touch()
    catalog = read_catalog("celestrak:debris")
    assert len(catalog) == 3 and "could not be kept" in catalog.warnings[0]


@pytest.mark.parametrize("group", ["", "../debris", "a&FORMAT=tle"])
def test_a_group_is_one_word(server, group):
    with pytest.raises(InputError, match="names no group"):
        read_catalog(f"celestrak:{group}")
    assert not server.asked


def test_a_mission_file_may_name_a_group(server, tmp_path):
    (path := tmp_path / "mission.toml").write_text('source = "celestrak:debris"\nduration = "9d"')
    assert read_mission(path)[0].catalog.downloaded


@pytest.mark.slow
def test_a_download_a_plan_and_an_export_take_two_commands(server, tmp_path, monkeypatch):
    apart = [each | {"RA_OF_ASC_NODE": 120 + k / 10} for k, each in enumerate(THREE_OMMS)]
    server.answer = 200, json.dumps(apart).encode()
    monkeypatch.chdir(tmp_path)
    options = "--duration 5d --visit 2 --effort 0.1 --workers 1 --out tour"
    assert main(["plan", "celestrak:debris", *options.split()]) == 0
    assert main(["export", "oem", "tour", "--out", "tour.oem"]) == 0
    plan = read_plan("tour/plan.json")
    assert plan.source == "celestrak:debris"
    assert plan.downloaded == read_catalog(plan.source).downloaded
    assert len(server.asked) == 1


def test_without_a_mock_no_test_can_download():
    with pytest.raises(InputError, match="ORBTOUR_CELESTRAK_URL"):
        celestrak._service()


def test_a_copy_that_is_damaged_inside_is_downloaded_again(server, tmp_path):
    read_catalog("celestrak:debris")
    (copy,) = tmp_path.rglob("debris.json")
    whole = copy.read_bytes()
    copy.write_bytes(whole[:50] + bytes(50) + whole[100:])
    assert len(read_catalog("celestrak:debris")) == 3
    assert copy.read_bytes() == whole
