"""What a user asks for, gathered from an example or a mission file and from typed options."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from orbtour.errors import InputError, naming_keys
from orbtour.formats.catalog import read_catalog
from orbtour.formats.config.mission_file import MissionFile, is_mission_file, read_mission_file
from orbtour.formats.config.options import Values, parse_option, parse_options
from orbtour.formats.config.variations import Variation
from orbtour.formats.examples import find_example
from orbtour.formats.text import Source
from orbtour.mission.catalog import Catalog
from orbtour.mission.limits import MAX_DURATION_DAYS, given_options
from orbtour.mission.mission import Mission, Spacecraft
from orbtour.mission.settings import Settings
from orbtour.options.declaration import Option, Record
from orbtour.options.spelling import TypedKeys
from orbtour.options.table import BY_FIELD, OPTIONS, options_of

DEFAULTS = {
    each.name: each.default for record in (Mission, Spacecraft, Settings) for each in fields(record)
}


@dataclass(frozen=True)
class Request:
    """A catalogue and parsed options. `keys` says how a file or a caller spelled some of them."""

    catalog: Catalog
    values: Values
    out: Path | None = None
    variations: Sequence[Variation] = ()
    keys: TypedKeys = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, mission: Mission) -> "Request":
        """The request that a mission answers, with its values as if they had been typed."""
        values = {}
        for record in (mission, mission.spacecraft):
            if record is None:
                continue
            for option in given_options(record):
                _, values[option.field] = parse_option(option.field, getattr(record, option.field))
        return cls(mission.catalog, values)

    def overridden(self, values: Values) -> "Request":
        """With these values in place of its own, and of their rivals."""
        minimize = (self.values | values).get("minimize")
        answers = [BY_FIELD[name] for name in values if _answers(BY_FIELD[name], values)]
        answered = {option.rivals_under(minimize) for option in answers}
        dropped = set()
        for name in self.values:
            option = BY_FIELD[name]
            if option.rivals_under(minimize) is None:
                continue
            if option.rivals in answered:
                dropped.add(name)
            # A start orbit that is replaced by another kind of start takes its plane with it.
            is_replaced = option.rivals in answered or name in values
            if is_replaced and values.get(name) is None:
                dropped.update(_dependent_fields(option))
        kept = self.without(dropped)
        keys = {name: key for name, key in kept.keys.items() if name not in values}
        return replace(self, values=kept.values | values, keys=keys)

    def without(self, dropped: Iterable[str]) -> "Request":
        """Without the options that have these fields."""
        dropped = set(dropped)
        values = {name: self.values[name] for name in sorted(self.values.keys() - dropped)}
        keys = {name: key for name, key in self.keys.items() if name not in dropped}
        return replace(self, values=values, keys=keys)

    def for_one_leg(self) -> "Request":
        """Drop the rules of a tour. A leg takes its duration from its ends, so any will do here."""
        rules = options_of("Mission", "Fleet")
        alone = self.without(option.field for option in rules if option.scope != "leg")
        return alone.overridden({"duration_days": MAX_DURATION_DAYS})

    def mission(self) -> Mission:
        """The mission of one vehicle. Raises InputError if the request is for a campaign."""
        fleet_options = [BY_FIELD[name] for name in self.fleet()]
        if fleet_options:
            flag = fleet_options[0].flag
            raise InputError(f"{flag} is for several vehicles: use `orbtour campaign`")
        # An option that is set to none, as by `--thrust none`, lifts those that need it too.
        lifted = set()
        for name, value in self.values.items():
            if value is None:
                lifted.update(_dependent_fields(BY_FIELD[name]))
        request = self.without(lifted)
        spacecraft = _spacecraft(request._values_of("Spacecraft"))
        return Mission(self.catalog, **request._values_of("Mission"), spacecraft=spacecraft)

    def settings(self) -> Values:
        return self._values_of("Settings")

    def fleet(self) -> Values:
        """The options that make it a campaign."""
        return self._values_of("Fleet")

    def filters(self) -> Values:
        """The options that keep some objects of the catalogue."""
        return {
            name: value for name, value in self.values.items() if BY_FIELD[name].scope == "filter"
        }

    def _values_of(self, record: Record) -> Values:
        names = [option.field for option in options_of(record)]
        return {name: self.values[name] for name in names if name in self.values}


def _answers(option: Option, values: Values) -> bool:
    """Whether the option's value answers the question that it shares with its rivals."""
    if option.rivals is None:
        return False
    value = values[option.field]
    return option.rivals.none_is_an_answer or (value is not None and value is not False)


def _dependent_fields(option: Option) -> list[str]:
    return [other.field for other in OPTIONS.values() if other.needs == option.name]


def _spacecraft(values: Values) -> Spacecraft | None:
    given = {name: value for name, value in values.items() if value is not None}
    if not given:
        return None
    if "dry_mass_kg" not in given or "isp_s" not in given:
        flag = BY_FIELD[next(iter(given))].flag
        raise InputError(f"{flag} describes a spacecraft, so give both --dry-mass and --isp")
    return Spacecraft(**given)


def read_request(source: Source, values: Values) -> Request:
    """Read a file of objects, an example or a mission file. `values` override what it says."""
    file = read_mission_file(source) if is_mission_file(source) else MissionFile(str(source))
    given = file.values | values
    catalog = read_catalog(file.source, skip_bad=given.get("skip_bad", False))
    catalog = replace(catalog, warnings=(*file.warnings, *catalog.warnings))
    request = Request(catalog, _example_values(file.source, given), file.out, file.variations)
    request = replace(request.overridden(file.values), keys=file.keys)
    return request.overridden(values).without(["skip_bad"])


def _example_values(source: str, given: Values) -> Values:
    """The options that an example brings, but for those that the given ones make pointless."""
    example = find_example(source)
    if example is None:
        return {}
    values = parse_options(example.options)
    if "only" in given or given.get("propellant_kg"):  # Then these say how many to visit.
        values.pop("visit", None)
    if given.get("start_state"):  # Its own date is then time zero.
        values.pop("epoch", None)
    return values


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
    with naming_keys(request.keys):
        return request.without(fleet).mission(), request.settings() | fleet
