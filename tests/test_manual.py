"""Runs the examples of the manual in order, as a reader would."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from orbtour.cli import main
from orbtour.options.table import OPTIONS

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
DOWNLOAD = re.compile(r"[\w./-]+\.tle\b|celestrak:[\w-]+")


def quicker(words):
    """How good the plans are is tested elsewhere."""
    return [*words, "--effort", "0.1"] if words[0] == "plan" and "--effort" not in words else words


@pytest.mark.parametrize("page", ["README.md", "docs/first-mission.md"])
@pytest.mark.slow
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = DOWNLOAD.sub("example:sun-synchronous", (ROOT / page).read_text(encoding="utf-8"))
    commands, names = 0, {}
    for language, code in BLOCK.findall(text):
        if language == "python":
            exec(code, names)
        elif language == "toml":  # its first line is a comment with the file's name
            Path(code.split()[1]).write_text(code, encoding="utf-8")
        elif language in ("sh", "bash", "console"):
            for line in re.findall(
                r"^(?:\$ )?orbtour (.*)", code.replace("\\\n", ""), re.MULTILINE
            ):
                assert main(quicker(shlex.split(line, comments=True))) == 0, line
                commands += 1
    assert commands
    assert list(tmp_path.glob("*/plan.json"))


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "trade.ipynb", as_version=4)
    NotebookClient(notebook).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = {kind for output in outputs for kind in output.get("data", {})}
    assert {"text/html", "application/vnd.plotly.v1+json"} <= shown
    assert main(["verify", str(tmp_path / "tour" / "plan.json")]) == 0


@pytest.mark.parametrize("page", ["docs/architecture.md", "docs/methods.md", "CONTRIBUTING.md"])
def test_the_files_that_a_page_names_exist(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    paths = re.findall(r"`(\w[\w/-]*/(?:\w+\.py|\w+\.html)?)`", text)
    paths = [path for path in paths if not path.startswith("build/")]
    assert paths
    homes = ROOT, ROOT / "src" / "orbtour"
    assert [path for path in paths if not any((home / path).exists() for home in homes)] == []


def test_every_option_is_in_the_manual():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in OPTIONS if f"`--{name}" not in text] == []
