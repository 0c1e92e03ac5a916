"""A sweep's folder: what was asked, each finished case, and the table."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from orbtour.astro.constants import DAY_S
from orbtour.errors import InputError
from orbtour.formats.atomic import DRAFT_SUFFIX, check_writable, write_file, write_files
from orbtour.formats.options import OPTIONS, Values
from orbtour.formats.plan_file import read_plan, write_plan
from orbtour.formats.records import read_document, to_json
from orbtour.formats.request import DEFAULTS, Request
from orbtour.formats.spreadsheet import csv_text
from orbtour.mission.catalog import Catalog
from orbtour.mission.plan import Plan
from orbtour.study.cases import Case, Outcome
from orbtour.version import __version__

FORMAT, FORMAT_VERSION = "orbtour-sweep", 1
TABLE, PAGE = "sweep.csv", "sweep.html"

_MANIFEST, _LOCK, _CASES = "sweep.json", ".lock", "cases"
_CASE_FILE = re.compile(r".*-([0-9a-f]{12})\.(json|infeasible|invalid)")


class Store:
    """The folder of one sweep. A case is one file, so it is either finished or absent.

    The file is a plan, or holds the reason why there is none. Its name ends in a hash of the
    objects and of every option, so no result can be taken for that of another case.
    """

    def __init__(self, folder: Path, request: Request) -> None:
        self.folder = folder
        varied = {each.option.field for each in request.variations}
        self._asked: dict[str, Any] = {
            "objects": _objects_digest(request.catalog),
            "options": _by_name(request.without(varied).values),
            "varied": sorted(each.option.name for each in request.variations),
        }
        self._files: dict[str, Path] = {}

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Hold the folder for this sweep alone. The system frees the lock if it is killed."""
        check_writable(self.folder, [_MANIFEST, TABLE, PAGE])
        check_writable(self.folder / _CASES)
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(self.folder / _LOCK).acquire(timeout=0)
        except Timeout:
            raise InputError(
                "another sweep is writing into this folder", str(self.folder)
            ) from None
        with held:
            for path in (self.folder / _CASES).glob("*"):
                if path.suffix == DRAFT_SUFFIX:
                    path.unlink()
                elif found := _CASE_FILE.fullmatch(path.name):
                    self._files[found[1]] = path
            self._claim()
            yield

    def load(self, case: Case) -> Outcome | None:
        """The outcome of a finished case. A damaged file counts as missing."""
        path = self._files.get(self._key(case))
        if path is None:
            return None
        if path.suffix != ".json":
            status: Any = path.suffix[1:]
            return Outcome(case.texts, status, path.read_text("utf-8", "replace").strip())
        try:
            return _planned(case, read_plan(path), path)
        except InputError:
            path.unlink()
            return None

    def save(self, case: Case, result: Plan | Outcome) -> Outcome:
        if isinstance(result, Plan):
            path = self._path(case, "json")
            write_plan(result, path)
            return _planned(case, result, path)
        if result.status != "failed":
            write_file(self._path(case, result.status), f"{result.reason}\n")
        return result

    def save_results(self, outcomes: Sequence[Outcome], page: str) -> None:
        results = ("total_dv_km_s", "plan", "targets", "propellant_kg", "unbeaten", "reason")
        rows = (
            [
                *each.options.values(),
                each.status,
                each.total_dv_km_s,
                f"{_CASES}/{each.plan_path.name}" if each.plan_path else None,
                each.targets,
                each.propellant_kg,
                "yes" if each.unbeaten else "no",
                each.reason,
            ]
            for each in outcomes
        )
        table = csv_text([*outcomes[0].options, "status", *results], rows)
        write_files({self.folder / TABLE: table, self.folder / PAGE: page})

    def _key(self, case: Case) -> str:
        return _digest([json.dumps([self._asked, _by_name(case.values)], sort_keys=True)])[:12]

    def _path(self, case: Case, suffix: str) -> Path:
        label = "_".join(f"{name}-{text}" for name, text in case.texts.items())
        label = re.sub(r"[^\w.-]+", "-", label, flags=re.ASCII)[:80]
        return self.folder / _CASES / f"{label}-{self._key(case)}.{suffix}"

    def _claim(self) -> None:
        """Record what is asked, unless the folder holds the plans of another study."""
        path = self.folder / _MANIFEST
        if path.exists():
            change = self._change_from(_read_manifest(path))
            if change is None:
                return
            if any(file.suffix == ".json" for file in self._files.values()):
                cause = f"holds the plans of another study: {change}; choose another folder"
                raise InputError(cause, str(self.folder))
            while self._files:
                self._files.popitem()[1].unlink()
        head = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__}
        write_file(path, json.dumps(head | self._asked, indent=2) + "\n")

    def _change_from(self, old: dict[str, Any]) -> str | None:
        if old.get("objects") != self._asked["objects"]:
            return "the catalogue has changed"
        if old.get("varied") != self._asked["varied"]:
            return f"it varied {old.get('varied')}"
        for name in sorted(old["options"].keys() | self._asked["options"].keys()):
            was, now = (each["options"].get(name, "not set") for each in (old, self._asked))
            if was != now:
                return f"{name} has changed from {was} to {now}"
        return None


def _read_manifest(path: Path) -> dict[str, Any]:
    manifest = read_document(path, FORMAT, FORMAT_VERSION)
    if not isinstance(manifest.get("options"), dict):
        raise InputError("is damaged: it lists no options", str(path))
    return manifest


def _planned(case: Case, plan: Plan, path: Path) -> Outcome:
    masses = plan.masses
    older = [f"some plans are kept from orbtour {plan.version}"] * (plan.version != __version__)
    return Outcome(
        case.texts,
        "ok",
        plan_path=path,
        total_dv_km_s=plan.total_dv_km_s,
        targets=len(plan.targets),
        duration_days=plan.rules.duration_s / DAY_S,
        propellant_kg=masses.total_propellant_kg if masses else None,
        warnings=(*older, *plan.warnings),
    )


def _by_name(values: Values) -> dict[str, Any]:
    """The options that differ from their defaults, as JSON."""
    return {
        name: to_json(values[option.field])
        for name, option in OPTIONS.items()
        if option.field in values and values[option.field] != DEFAULTS[option.field]
    }


def _objects_digest(catalog: Catalog) -> str:
    """Hash what the objects are, so that a file which is only moved or saved again still fits."""

    def lines() -> Iterator[str]:
        yield catalog.kind
        for body in (*catalog.bodies, *catalog.older):
            shape = (body.mean_motion_rev_day or body.a_km, body.e, body.bstar or 0.0)
            angles = (body.i_deg, body.raan_deg, body.argp_deg, body.mean_anomaly_deg)
            numbers = [
                f"{number:.13g}" for number in (*shape, *angles)
            ]  # libm's last digits differ
            yield json.dumps([body.id, body.name, to_json(body.epoch), body.value, numbers])

    return _digest(lines())


def _digest(lines: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for line in lines:
        digest.update(f"{line}\n".encode())
    return digest.hexdigest()
