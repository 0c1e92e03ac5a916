"""No module imports itself by way of others, not even inside a function or for its types.

import-linter checks the layers. It has no contract for a circle between single modules.
"""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import orbtour


def import_graph(package_folder):
    """For each module of a package, the modules of that package that it imports."""
    files = {}
    for file in package_folder.rglob("*.py"):
        parts = file.relative_to(package_folder.parent).with_suffix("").parts
        files[".".join(parts).removesuffix(".__init__")] = file
    return {
        module: set(imported_modules(module, file, files)) & files.keys()
        for module, file in files.items()
    }


def imported_modules(module, file, known):
    package = module if file.name == "__init__.py" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                yield submodule if submodule in known else source


def circle(graph):
    """The modules of one circle, or None."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_the_modules_import_each_other_in_no_circle():
    graph = import_graph(Path(orbtour.__file__).parent)
    assert "orbtour.analysis.states" in graph["orbtour.analysis.plan"]
    assert circle(graph) is None


@pytest.mark.parametrize(
    "closing",
    [
        "import trial.first",
        "from . import first",
        "def later():\n    from trial.first import thing",
        "if TYPE_CHECKING:\n    from trial import first",
    ],
)
def test_a_circle_is_found_however_it_is_closed(tmp_path, closing):
    folder = tmp_path / "trial"
    folder.mkdir()
    (folder / "__init__.py").write_text("")
    (folder / "first.py").write_text("from trial.second import thing")
    (folder / "second.py").write_text(closing)
    assert set(circle(import_graph(folder))) == {"trial.first", "trial.second"}
