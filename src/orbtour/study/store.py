"""A sweep's folder: what was asked, each finished case, and the table."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from orbtour.analysis.plan import Plan
from orbtour.dynamics.ephemerides.registry import FORECASTS
from orbtour.dynamics.forces.registry import GRAVITIES
from orbtour.errors import InputError
from orbtour.formats.atomic import check_writable, write_file, write_files
from orbtour.formats.config.cases import Case
from orbtour.formats.config.options import Values
from orbtour.formats.config.request import Request
from orbtour.formats.json_codec import read_document
from orbtour.formats.plan_file import read_plan, write_plan
from orbtour.formats.sweep_table import Outcome
from orbtour.mission.attributes import tables_of
from orbtour.mission.value import named_column
from orbtour.options.spelling import verbatim
from orbtour.planner.penalty import Penalty
from orbtour.planner.setup.filters import filter_catalog
from orbtour.runtime.drafts import remove_abandoned_drafts
from orbtour.study.folders import held_folder
from orbtour.study.question import Question
from orbtour.study.reports import REPORTS, report_path
from orbtour.version import __version__

FORMAT = "orbtour-sweep"
FORMAT_VERSION = 1
TABLE = "sweep.csv"
PAGE = "sweep.html"

_MANIFEST = "sweep.json"
_CASES = "cases"
_HIGH_GRAVITY = "gravity_in_high_orbits"  # The first release's manifests lack this key.
_PROPAGATOR = "usual_propagator"  # The manifests of releases without a forecast lack this key.
_AREAS = "areas_in_hashes"  # The manifests of releases that passed over areas lack this key.
_BEGUN_WITH_SGP4 = (
    "this sweep was begun with SGP4, and goes on with it so that its cases compare; for a "
    "forecast, sweep into a new folder"
)
_BEGUN_LOW = (
    "this sweep was begun without Sun and Moon, and goes on under j2-j4 gravity so that its cases "
    "compare; for deep-space gravity, sweep into a new folder"
)
_BEGUN_PLAIN = (
    "this sweep was begun without the table's masses, stays and windows, and goes on without "
    "them so that its cases compare; to use them, sweep into a new folder"
)
_CASE_FILE = re.compile(r".*-([0-9a-f]{12})\.(json|infeasible|invalid)")


class Store:
    """The folder of one sweep. A case is one file, so it is either finished or absent.

    The file is a plan, or holds the reason why there is none. Its name ends in a hash of the
    objects and of every option, so no result can be taken for that of another case.
    """

    def __init__(self, folder: Path, request: Request, penalty: Penalty | None = None) -> None:
        self._knows_areas = _knows_areas(folder)
        request = _as_first_read(folder / _MANIFEST, request, self._knows_areas)
        request = _without_needless_sgp4(folder, request, self._knows_areas)
        self.folder = folder
        self._question = Question.of(request, self._knows_areas)
        self._penalty = penalty
        if penalty is not None:
            options = self._question.options | {"penalty": penalty.name}
            self._question = replace(self._question, options=options)
        self._files: dict[str, Path] = {}
        self._request = request
        self._defaults = _changed_defaults(request)

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the folder for this sweep alone, if its file system has locks."""
        with held_folder(self.folder, [_MANIFEST, TABLE, PAGE]):
            check_writable(self.folder / _CASES)
            remove_abandoned_drafts(self.folder / REPORTS)
            for path in (self.folder / _CASES).glob("*"):
                if found := _CASE_FILE.fullmatch(path.name):
                    self._files[found[1]] = path
            self._claim()
            yield

    def as_begun(self) -> Request:
        """The request for the missing cases. A folder keeps the models that it began with."""
        request = self._request
        stated = read_document(self.folder / _MANIFEST, FORMAT, FORMAT_VERSION)
        if _HIGH_GRAVITY in self._defaults and _HIGH_GRAVITY not in stated:
            request = _held_to(request, {"gravity": "j2-j4"}, _BEGUN_LOW)
        if _PROPAGATOR in self._defaults and _PROPAGATOR not in stated:
            request = _held_to(request, {"propagator": "sgp4"}, _BEGUN_WITH_SGP4)
        return request

    def load(self, case: Case) -> Outcome | None:
        """The outcome of a finished case. A plan that cannot be read counts as missing."""
        path = self._files.get(self._key(case))
        if path is None:
            return None
        if path.suffix != ".json":
            if self._penalty is not None:
                path.unlink()  # Nothing shows that the function is still the one that ruled it out.
                return None
            status: Any = path.suffix[1:]
            return Outcome(case.texts, status, path.read_text("utf-8", "replace").strip())
        try:
            plan = read_plan(path)
        except InputError:
            # It may have been edited, or written by a later release, so it is kept.
            path.replace(path.with_suffix(".unreadable"))
            return None
        if self._penalty is not None and not self._penalty.is_stated_by(plan):
            cause = "holds the plans of another study: its penalty function gave other values"
            raise InputError(f"{cause}; choose another folder", str(self.folder))
        return Outcome.of(case, plan, path)

    def save(self, case: Case, result: Plan | Outcome, report: str | None) -> Outcome:
        if isinstance(result, Plan):
            path = self._path(case, "json")
            report_path(path).unlink(missing_ok=True)  # It shows an earlier plan.
            write_plan(result, path)
            if report:
                write_file(report_path(path), report)
            return Outcome.of(case, result, path)
        if result.status != "failed":
            write_file(self._path(case, result.status), f"{result.reason}\n")
        return result

    def save_results(self, table: str, page: str) -> None:
        write_files({self.folder / TABLE: table, self.folder / PAGE: page})

    def _path(self, case: Case, suffix: str) -> Path:
        label = "_".join(f"{name}-{text}" for name, text in case.texts.items())
        label = re.sub(r"[^\w.-]+", "-", label, flags=re.ASCII)[:80]
        return self.folder / _CASES / f"{label}-{self._key(case)}.{suffix}"

    def _key(self, case: Case) -> str:
        return self._question.key(case, self._knows_areas, self._value_tables(case))

    def _value_tables(self, case: Case) -> list[str]:
        """The question's hashes cover only the usual columns, and `--value` may name another."""
        values = self._request.values | case.values
        column = named_column(values.get("value"))
        if column is None:
            return []
        tables = [*self._request.catalog.tables, *tables_of(values.get("attributes") or ())]
        return [table.digest() for table in tables if table.has(column)]

    def _claim(self) -> None:
        """Record what is asked, unless the folder holds the plans of another study."""
        path = self.folder / _MANIFEST
        if path.exists():
            change = self._question.change_from(_read_manifest(path))
            if change is None and (self._files or not self._defaults):
                return
            if any(file.suffix == ".json" for file in self._files.values()):
                cause = f"holds the plans of another study: {verbatim(str(change))}"
                raise InputError(f"{cause}; choose another folder", str(self.folder))
            for file in self._files.values():
                file.unlink()
            self._files.clear()
        head = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__}
        if self._knows_areas:
            head[_AREAS] = True
        write_file(path, json.dumps(head | self._defaults | vars(self._question), indent=2) + "\n")


def _held_to(request: Request, values: Values, warning: str) -> Request:
    """The request with these values, and with a warning that each of its plans will carry."""
    catalog = replace(request.catalog, warnings=(warning, *request.catalog.warnings))
    return replace(request, catalog=catalog).overridden(values)


def _knows_areas(folder: Path) -> bool:
    """Whether a folder's hashes cover the areas in tables. An older folder's go on without them.

    Its new cases still take the areas, which change only their lifetimes.
    """
    manifest = folder / _MANIFEST
    has_plans = any((folder / _CASES).glob("*.json"))
    if not (has_plans and manifest.is_file()):
        return True
    return _AREAS in read_document(manifest, FORMAT, FORMAT_VERSION)


def _without_needless_sgp4(folder: Path, request: Request, knows_areas: bool) -> Request:
    """A folder from before the forecasts goes on with SGP4, so asking for that changes nothing."""
    manifest = folder / _MANIFEST
    if request.values.get("propagator") != "sgp4" or not manifest.is_file():
        return request
    plain = request.without(["propagator"])
    is_same_study = _read_manifest(manifest) == Question.of(plain, knows_areas)
    has_cases = any(_CASE_FILE.fullmatch(path.name) for path in (folder / _CASES).glob("*"))
    is_older = _PROPAGATOR not in read_document(manifest, FORMAT, FORMAT_VERSION)
    return plain if is_same_study and has_cases and is_older else request


def _changed_defaults(request: Request) -> dict[str, str]:
    """The models that a case may get without asking, and that an earlier release did not give."""
    varied = {each.option.field for each in request.variations}
    fixed = request.without(varied)
    values = fixed.values
    if values.get("gravity") or values.get("keep_station") or values.get("two_body"):
        return {}
    catalog = request.catalog
    with suppress(InputError):  # Each case will report it.
        catalog = filter_catalog(catalog, **fixed.filters())

    defaults: dict[str, str] = {}
    in_high_orbits = GRAVITIES[catalog.ephemeris.usual_gravity].in_high_orbits
    if in_high_orbits and "gravity" not in varied and any(body.is_high for body in catalog.bodies):
        defaults[_HIGH_GRAVITY] = in_high_orbits
    is_propagator_open = "propagator" not in varied and not values.get("propagator")
    has_low_objects = not all(body.is_high for body in catalog.bodies)
    if catalog.kind in FORECASTS and is_propagator_open and has_low_objects:
        defaults[_PROPAGATOR] = "semi-analytic"
    return defaults


def _as_first_read(manifest: Path, request: Request, knows_areas: bool) -> Request:
    """The first release passed over a table's rules for single targets, and so do its folders."""
    catalog = request.catalog
    hashed = catalog if knows_areas else catalog.without_drag_attributes()
    if not (hashed.attributes and manifest.is_file()):
        return request
    warnings = (_BEGUN_PLAIN, *catalog.warnings)
    plain = replace(request, catalog=replace(catalog, attributes=(), warnings=warnings))
    return plain if _read_manifest(manifest).objects == Question.of(plain).objects else request


def _read_manifest(path: Path) -> Question:
    match read_document(path, FORMAT, FORMAT_VERSION):
        case {"objects": str(objects), "options": dict(options), "varied": list(varied)}:
            return Question(objects, options, list(map(str, varied)))
    raise InputError("is damaged: it lacks the objects, the options or what was varied", str(path))
