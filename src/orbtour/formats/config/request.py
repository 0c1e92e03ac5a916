"""What a user asks for, gathered from an example or a mission file and from typed options."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.catalog import read_catalog
from orbtour.formats.config.mission_file import MissionFile, is_mission_file, read_mission_file
from orbtour.formats.config.options import FLEET, Values, parse_option, parse_options
from orbtour.formats.config.variations import Variation
from orbtour.formats.examples import find_example
from orbtour.formats.text import Source
from orbtour.mission.catalog import Catalog
from orbtour.mission.checks import RIVALS, is_given
from orbtour.mission.limits import MAX_DURATION_DAYS
from orbtour.mission.mission import TOUR_RULES, Mission, Spacecraft
from orbtour.mission.settings import Settings

DEFAULTS = {
    field.name: field.default for kind in (Mission, Spacecraft, Settings) for field in fields(kind)
}

# Each says how many targets to visit, so one of them overrides all three.
_COUNTS = frozenset({"visit", "budget_km_s", "order"})


@dataclass(frozen=True)
class Request:
    """A catalogue and parsed options."""

    catalog: Catalog
    values: Values
    out: Path | None = None
    variations: Sequence[Variation] = ()

    @classmethod
    def of(cls, mission: Mission) -> "Request":
        given = {field.name: getattr(mission, field.name) for field in fields(Mission)}
        catalog, craft = given.pop("catalog"), given.pop("spacecraft")
        given |= asdict(craft) if craft else {}
        changed = {
            key: value for key, value in given.items() if value != DEFAULTS[key] and value != []
        }
        return cls(catalog, {key: parse_option(key, value)[1] for key, value in changed.items()})

    def overridden(self, values: Values) -> "Request":
        """With these values in place of its own, and of those that answer the same question."""
        kept = self.without(_COUNTS) if _COUNTS & values.keys() else self
        for rivals in RIVALS:
            if any(is_given(values.get(name)) for name in rivals):
                kept = kept.without(rivals)
        if (
            "start_altitude_km" in self.values
            and (kept.values | values).get("start_altitude_km") is None
        ):
            kept = kept.without(["start_inclination_deg", "start_node_deg"])
        return replace(self, values=kept.values | values)

    def without(self, dropped: Iterable[str]) -> "Request":
        keys = self.values.keys() - set(dropped)
        return replace(self, values={key: self.values[key] for key in sorted(keys)})

    def for_one_leg(self) -> "Request":
        """Drop the rules of a tour. A leg takes its duration from its ends, so any will do here."""
        alone = self.without(TOUR_RULES).without(self.fleet())
        return alone.overridden({"duration_days": MAX_DURATION_DAYS})

    def fleet(self) -> Values:
        """The options that make it a campaign."""
        return {each.field: self.values[each.field] for each in FLEET if each.field in self.values}

    def mission(self) -> Mission:
        craft = {
            key: value for key, value in self._values_of(Spacecraft).items() if value is not None
        }
        for option in (option for option in FLEET if option.field in self.values):
            raise InputError(f"{option.name} is for several vehicles: use `orbtour campaign`")
        if self.values.get("thrust_n", 0) is None:  # `--thrust none` lifts that engine's limits too
            craft = {key: value for key, value in craft.items() if key not in ("duty", "sunlit")}
        if craft and not {"dry_mass_kg", "isp_s"} <= craft.keys():
            why = "to fly an engine (--thrust, --duty, --sunlit)"
            why = why if craft.keys() & {"thrust_n", "duty", "sunlit"} else "to work out propellant"
            raise InputError(f"{why}, give both --dry-mass and --isp")
        spacecraft = Spacecraft(**craft) if craft else None
        return Mission(self.catalog, **self._values_of(Mission), spacecraft=spacecraft)

    def settings(self) -> Values:
        return self._values_of(Settings)

    def _values_of(self, kind: type) -> Values:
        return {f.name: self.values[f.name] for f in fields(kind) if f.name in self.values}


def read_request(source: Source, values: Values) -> Request:
    """Read a file of objects, an example or a mission file. `values` override what it says."""
    file = read_mission_file(source) if is_mission_file(source) else MissionFile(str(source))
    catalog = read_catalog(file.source, skip_bad=(file.values | values).get("skip_bad", False))
    catalog = replace(catalog, warnings=(*file.warnings, *catalog.warnings))
    example = find_example(file.source)
    defaults = parse_options(example.options) if example else {}
    given = file.values | values
    if "only" in given or given.get("propellant_kg"):  # then these say how many to visit
        defaults.pop("visit", None)
    if given.get("start_state"):
        defaults.pop("epoch", None)
    request = Request(catalog, defaults, file.out, file.variations)
    return request.overridden(file.values).overridden(values).without(["skip_bad"])


def read_mission(source: Source) -> tuple[Mission, dict[str, Any]]:
    """Read a mission file, or `example:NAME`.

    Parameters
    ----------
    source
        The path of a mission in TOML, or an example.

    Returns
    -------
    tuple
        The `Mission`, and the settings to pass on to `plan`. Those of a campaign's file also
        hold its vehicles, gap and costs, and are for `plan_campaign`.

    Raises
    ------
    InputError
        If the file or its objects cannot be read. The error names the line.

    Examples
    --------
    >>> mission, settings = orbtour.read_mission("mission.toml")
    >>> plan = orbtour.plan(mission, **settings)
    """
    request = read_request(source, {})
    fleet = request.fleet()
    return request.without(fleet).mission(), request.settings() | fleet
