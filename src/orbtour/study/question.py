"""What a sweep asks, in the form that tells it from every other."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from orbtour.dynamics.atmosphere.solar_activity import SolarActivity
from orbtour.dynamics.ephemerides.body import Body
from orbtour.formats.config.cases import Case
from orbtour.formats.config.options import Values, value_text
from orbtour.formats.config.request import DEFAULTS, Request
from orbtour.formats.json_codec import fingerprint, to_json
from orbtour.mission.attributes import without_drag
from orbtour.mission.catalog import Catalog
from orbtour.options.declaration import File
from orbtour.options.table import OPTIONS
from orbtour.stored import stored_fields


@dataclass(frozen=True)
class Question:
    """The fields of sweep.json. They and `key` are stored, so their form must not change."""

    objects: str  # A hash of the catalogue.
    options: dict[str, Any]  # Those that are the same in every case.
    varied: list[str]

    @classmethod
    def of(cls, request: Request, with_areas: bool = True) -> "Question":
        varied = [each.option for each in request.variations]
        fixed = request.without({option.field for option in varied}).values
        names = sorted(option.name for option in varied)
        catalog = request.catalog if with_areas else request.catalog.without_drag_attributes()
        return cls(_objects_digest(catalog), _by_name(fixed, with_areas), names)

    def key(self, case: Case, with_areas: bool = True, tables: Iterable[str] = ()) -> str:
        """A hash of the objects and of every option of one case.

        `tables` are the hashes of those tables in which its `--value` names a column.
        """
        own = _by_name(case.values, with_areas)
        return _digest([json.dumps([vars(self), own], sort_keys=True), *tables])[:12]

    def change_from(self, old: "Question") -> str | None:
        """The first difference, in words."""
        if old.objects != self.objects:
            return "the catalogue has changed"
        if old.varied != self.varied:
            return f"it varied {' and '.join(old.varied)}"
        for name in sorted(old.options.keys() | self.options.keys()):
            was = old.options.get(name, "not set")
            now = self.options.get(name, "not set")
            if was != now:
                return f"{name} has changed from {was} to {now}"
        return None


def _by_name(values: Values, with_areas: bool) -> dict[str, Any]:
    """The options that differ from their defaults, as JSON."""
    changed = {}
    for option in OPTIONS.values():
        if option.field in values and values[option.field] != DEFAULTS[option.field]:
            value = values[option.field]
            if option.field == "attributes" and not with_areas:
                value = without_drag(value)
            if isinstance(option.kind, File):
                changed[option.name] = fingerprint(value)
            elif isinstance(value, SolarActivity):
                changed[option.name] = value_text(option, value)
            else:
                changed[option.name] = to_json(value)
    return changed


def _objects_digest(catalog: Catalog) -> str:
    """Hash what the objects are, so that a file which is only moved or saved again still fits."""
    lines = [catalog.kind, *map(_body_line, (*catalog.bodies, *catalog.older))]
    if catalog.attributes:
        lines.append(fingerprint(catalog.attributes))
    return _digest(lines)


def _body_line(body: Body) -> str:
    shape = (body.mean_motion_rev_day or body.a_km, body.e, body.bstar or 0.0)
    angles = (body.i_deg, body.raan_deg, body.argp_deg, body.mean_anomaly_deg)
    # The numbers are rounded, because their last digits differ between machines.
    numbers = [f"{number:.13g}" for number in (*shape, *angles)]
    # A field that `Body` has gained counts only where it is set, so old folders keep their hashes.
    gained = [
        (each.name, getattr(body, each.name)) for each in stored_fields(body) if each.metadata
    ]
    return json.dumps(to_json([body.id, body.name, body.epoch, body.value, numbers, *gained]))


def _digest(lines: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for line in lines:
        digest.update(f"{line}\n".encode())
    return digest.hexdigest()
