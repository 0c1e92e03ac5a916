"""How many named constants the search has, today and in the last release.

A constant is an upper-case name that a module assigns at its top level, or a field of the record
of tuning numbers. It counts once, even if it holds a tuple. A structural one is no matter of
tuning: a sentinel, a rounding tolerance, a record's layout, a vector's width or a cache's size.
Those are listed below, for both versions.

A number could escape that count by losing its name. So the numbers that stand inside functions are
counted too, apart from 0, 1 and 2.
"""

import ast
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from common import run_parts

Table = Iterator[Sequence[object]]
Sources = dict[str, str]
"""The text of each module, by its path in the package."""

ROOT = Path(__file__).parents[1]
PACKAGE = "src/orbtour"
RELEASE = "df784e6"
SEARCH = ("routing/", "planner/search/", "campaign/")
RECORD = "routing/tuning.py"

# The release has neither of these features, so they are counted apart.
SOONEST = ("planner/soonest/", "campaign/soonest.py")
USER_COST = (
    "routing/user_",
    "routing/itinerary.py",
    "routing/refinement.py",
    "routing/solver.py",
)
FEATURES = {"`--minimize time`": SOONEST, "A user's own cost": USER_COST}

STRUCTURAL = {
    "sentinels and layouts": """
        BARRED CHOSEN END FAST_MATH FORBIDDEN_KM_S GAP HOMES KEPT LABEL LAUNCH_SLOT MISSING
        MISSING_TARGET_RANK MOST_KM_S MOST_SITES NEVER_FLOWN NOBODY NODE NONE NO_IDLING NO_LEG
        NO_LEG_KM_S NO_SCORE NO_SLOT NO_SLOT_LEFT NO_TRIALS OVER_LIMIT OVER_LIMIT_RANK
        REQUIRED_KM_S TARGET UNREACHED UNREACHED_KM_S USED_KM_S VEHICLE
    """,
    "tolerances, and guards against overflow": """
        FREE_KM_S LEAST_CARRIED_SHARE LEAST_WORTH MOST_LOG_MASS_RATIO MOST_LOG_RATIO NEGLIGIBLE_KM_S
        PROBE_KM_S ROUNDING ROUNDING_KM_S ROUNDING_S SAME SLACK_S SPARE_S TIE TIE_BREAK
        TIE_BREAK_PER_KM_S TINY_COST
    """,
    "sizes of vectors, batches and caches": """
        BLOCK_STEPS CHUNK COSTS_PER_CALL KEPT_BYTES LANES LEGS_A_CALL MOST_LEGS_IN_A_CALL
        MOST_WINDOW MOST_WINDOW_LANES PARENTS_PER_CALL PARTS POOL_BYTES POOL_TRACK_ROWS
        REMEMBERED_STEPS
        SAMPLED_LEGS_PER_TARGET SLOTS_AT_ONCE STRIDE TABLES_KEPT
    """,
    "limits on a user's input": "MOST_EFFORT MOST_PLACES MOST_VISITS MOST_WORKERS",
}
STRUCTURAL_NAMES = {name for names in STRUCTURAL.values() for name in names.split()}


def count() -> Table:
    """The search as a whole, and the new features apart."""
    yield "Source", "All constants", "Structural", "Tuning", "Of those, fields", "Unnamed numbers"
    released = among(released_sources(), SEARCH)
    yield row(f"Commit {RELEASE}", released, fields=[])

    today = todays_sources()
    fields = record_fields(today.pop(RECORD))
    features = {name: among(today, paths) for name, paths in FEATURES.items()}
    search = among(today, SEARCH)
    for sources in features.values():
        search = {path: text for path, text in search.items() if path not in sources}
    # A field that the search itself does not read belongs to the feature that does.
    own_fields = fields_read(search, fields)
    yield row("Today", search, own_fields)
    for name, sources in features.items():
        added = [field for field in fields_read(sources, fields) if field not in own_fields]
        yield row(name, sources, added)


def row(name: str, sources: Sources, fields: Sequence[str]) -> Sequence[object]:
    modules = [ast.parse(text) for text in sources.values()]
    names = [name for module in modules for name in constants(module)]
    structural = sum(name.lstrip("_") in STRUCTURAL_NAMES for name in names)
    total = len(names) + len(fields)
    unnamed = sum(map(unnamed_numbers, modules))
    return name, total, structural, total - structural, len(fields), unnamed


def constants(module: ast.Module) -> Iterator[str]:
    for statement in module.body:
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            for node in ast.walk(statement):
                is_assigned = isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
                if is_assigned and node.id.isupper():
                    yield node.id


def unnamed_numbers(module: ast.Module) -> int:
    numbers = 0
    for statement in module.body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            values = [node.value for node in ast.walk(statement) if isinstance(node, ast.Constant)]
            numbers += sum(
                type(value) in (int, float) and value not in (0, 1, 2) for value in values
            )
    return numbers


def record_fields(text: str) -> list[str]:
    [record] = [node for node in ast.parse(text).body if isinstance(node, ast.ClassDef)]
    return [node.target.id for node in record.body if isinstance(node, ast.AnnAssign)]


def fields_read(sources: Sources, fields: Sequence[str]) -> list[str]:
    read = set()
    for text in sources.values():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "TUNING":
                read.add(node.attr)
    return [field for field in fields if field in read]


def among(sources: Sources, prefixes: tuple[str, ...]) -> Sources:
    return {path: text for path, text in sources.items() if path.startswith(prefixes)}


def todays_sources() -> Sources:
    package = ROOT / PACKAGE
    paths = package.rglob("*.py")
    return {path.relative_to(package).as_posix(): path.read_text("utf-8") for path in paths}


def released_sources() -> Sources:
    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", *arguments], cwd=ROOT, encoding="utf-8")

    paths = git("ls-tree", "-r", "--name-only", f"{RELEASE}:{PACKAGE}").split()
    modules = [path for path in paths if path.endswith(".py") and path.startswith(SEARCH)]
    return {path: git("show", f"{RELEASE}:{PACKAGE}/{path}") for path in modules}


if __name__ == "__main__":
    run_parts(__doc__, count)
