"""The one table of options. It serves `plan`, `leg`, mission files and `sweep --vary`."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, is_dataclass
from datetime import timedelta
from importlib import import_module
from os import PathLike
from typing import Any, TypeGuard, get_args, get_type_hints

from orbtour.dynamics.forces.model import Gravity
from orbtour.errors import InputError, hint
from orbtour.formats.config import quantities as q
from orbtour.formats.json_codec import fingerprint
from orbtour.formats.longitudes import parse_longitudes
from orbtour.formats.text import quoted
from orbtour.formats.values import parse_epoch
from orbtour.mission.attributes import one_after_another
from orbtour.mission.settings import Settings

Values = dict[str, Any]
"""Parsed options, by `Option.field`."""


@dataclass(frozen=True)
class Option:
    """A setting that users type."""

    name: str  # on the command line, after two dashes
    placeholder: str  # for its value, in help
    field: str  # of Mission, Spacecraft or Settings, where it has one
    parse: Callable[[str], Any]
    help: str
    _: KW_ONLY
    none: str | None = None  # the word that stands for None
    sensible: str | None = None  # LO..HI, with units; a bare number outside it gets a warning
    repeats: bool = False  # it may be given several times, or as a list, and then is a tuple

    @property
    def is_switch(self) -> bool:
        return self.parse is q.switch

    @property
    def is_list(self) -> bool:
        return self.parse is q.ids

    @property
    def is_range(self) -> bool:
        return self.placeholder == "LO..HI"

    @property
    def is_file(self) -> bool:
        return self.placeholder == "FILE"

    def read(self, typed: object) -> Any:
        """Parse what was typed, or the number, date or list that TOML or Python made of it."""
        if self._is_several_files(typed):
            return one_after_another(self.read(each) for each in typed)
        if self.is_file and not isinstance(typed, str | PathLike | None):
            return _records(typed)
        if self.is_list and isinstance(typed, list | tuple):
            return tuple(q.word(_single(each)) for each in typed) or q.ids("")
        if self.repeats and isinstance(typed, list | tuple):
            values = tuple(dict.fromkeys(self.parse(_single(each)) for each in typed or [""]))
            return values if len(values) > 1 else values[0]
        text = self.text(typed)
        return (
            None if self.none and text.strip().lower() in (self.none, "none") else self.parse(text)
        )

    def text(self, typed: object) -> str:
        """Write a value as a user would type it."""
        if self._is_several_files(typed):
            return " + ".join(map(self.text, typed))
        if self.is_file and not isinstance(typed, str | PathLike | None):
            return f"{self.name}-{fingerprint(typed)[:6]}"
        if self.repeats and isinstance(typed, list | tuple):
            return " or ".join(map(_single, typed))
        if isinstance(typed, list | tuple) and (self.is_list or self.is_range):
            texts = [_single(each).strip() for each in typed]
            if self.is_list:
                return ",".join(texts)
            return "..".join("" if text.lstrip("+-") == "inf" else text for text in texts)
        return _single(typed)

    def _is_several_files(self, typed: object) -> TypeGuard[Sequence[object]]:
        """Whether it lists tables, each as its path or as the rows that were read from it."""
        if not (self.is_file and self.repeats and isinstance(typed, list | tuple) and typed):
            return False
        return all(isinstance(each, str | PathLike | list | tuple) for each in typed)


def _records(typed: object) -> object:
    """What Python gives in place of a file: the records that were read from one."""
    rows = tuple(typed) if isinstance(typed, list | tuple) else (typed,)
    if not all(map(is_dataclass, rows)):
        raise InputError("must be the path of a file, in quotes")
    return rows if isinstance(typed, list | tuple) else typed


def _single(typed: object) -> str:
    if isinstance(typed, list | tuple | dict):
        raise InputError("takes a single value here, not a list or a table")
    return f"{typed.total_seconds()}s" if isinstance(typed, timedelta) else str(typed)


def _reader(name: str) -> Callable[[str], Any]:
    """A parser that reads the file whose path was typed. The readers are slow to import."""
    module = f"orbtour.formats.catalog.{name.removeprefix('read_')}"
    return lambda path: getattr(import_module(module), name)(q.word(path))


def _choice(field: str) -> Callable[[str], str]:
    return q.one_of(*get_args(get_type_hints(Settings)[field]))


def _count_or_auto(text: str) -> int | str:
    try:
        return "auto" if text.strip().lower() == "auto" else q.whole(1)(text)
    except InputError:
        raise InputError(
            f"must be 'auto' or a whole number from 1 on, not {quoted(text)}"
        ) from None


# fmt: off
GROUPS: dict[str, tuple[Option, ...]] = {
    "Mission": (
        Option("duration", "T", "duration_days", q.amount(q.DAYS),
               "Length of the mission, the last stay included. "
               "Times are 4.7222d, 36h, 90min or 600s; a bare number is days.",
               sensible="3h..15y"),
        Option("deadline", "DATE", "deadline", parse_epoch,
               "Instead of --duration: the date by which it ends."),
        Option("epoch", "DATE", "epoch", parse_epoch,
               "Time zero, a date in UTC. Default: the newest epoch in the file."),
        Option("visit", "N", "visit", q.whole(1),
               "Choose the best N targets. Default: all.", none="all"),
        Option("budget", "KM_S", "budget_km_s", q.amount(q.KM_S),
               "Instead of --visit: visit as many as this ΔV allows, in km/s.",
               none="none", sensible="0..8km/s"),
        Option("order", "ID,ID", "order", q.ids,
               "Fix the order; optimise epochs and burns."),
        Option("stay", "T", "stay_days", q.amount(q.DAYS, zero=True),
               "Least time at each target. Default: 0.", sensible="0..1y"),
    ),
    "Objects": (
        Option("only", "ID,ID", "only", q.ids,
               "Keep these objects: ids, Alpha-5 numbers or international designators."),
        Option("name", "TEXT", "name", q.word,
               "Keep objects whose name contains this text. Repeat it to allow several.",
               repeats=True),
        Option("altitude", "LO..HI", "altitude_km", q.span(q.KM),
               "Keep objects in this range of mean altitude, in km. Either end may be left open.",
               sensible="0..90000km"),
        Option("inclination", "LO..HI", "inclination_deg", q.span(q.DEG),
               "Keep objects in this range of inclination, in degrees.", sensible="0..180deg"),
        Option("eccentricity", "LO..HI", "eccentricity", q.span(),
               "Keep objects in this range of eccentricity.", sensible="0..1"),
        Option("longitude", "LO..HI", "longitude_deg", parse_longitudes,
               "Keep near-geostationary objects from LO eastwards to HI at time zero, "
               "such as 20W..30E or 170..190."),
        Option("skip-bad", "", "skip_bad", q.switch, "Pass over damaged records, and count them."),
    ),
    "Spacecraft": (
        Option("dry-mass", "KG", "dry_mass_kg", q.amount(q.KG),
               "Mass without propellant and kits, in kg. With --isp, the plan gives propellant.",
               sensible="10kg..200t"),
        Option("isp", "S", "isp_s", q.amount(q.ISP_S), "Specific impulse, in s.",
               sensible="30..20000s"),
        Option("kit-mass", "KG", "kit_mass_kg", q.amount(q.KG, zero=True),
               "Mass left at each target, in kg. Default: 0.", sensible="0..20t"),
        Option("propellant", "KG", "propellant_kg", q.amount(q.KG),
               "What the tank holds. Alone, visit as many as it allows; with --visit, a limit.",
               none="none", sensible="5kg..200t"),
        Option("thrust", "N", "thrust_n", q.amount(q.NEWTONS),
               "The engine's force, such as 0.1, 60mN or 400N. Legs are then flown in thrust "
               "arcs. Default: impulses.", none="none", sensible="1mN..5kN"),
        Option("duty", "F", "duty", q.share,
               "The most of any 24 hours in which that engine runs, such as 0.5. Default: 1."),
        Option("sunlit", "", "sunlit", q.switch, "That engine cannot run in the Earth's shadow."),
    ),
    "Beginning and end": (
        Option("start", "ID", "start", q.word,
               "Id of the object on whose orbit the chaser starts. Default: the object 'chaser', "
               "else the chaser is launched to a first target that the planner picks."),
        Option("start-altitude", "KM", "start_altitude_km", q.amount(q.KM),
               "At time zero the chaser is on a circle this high. The planner picks its phase.",
               none="none", sensible="170..50000km"),
        Option("start-inclination", "DEG", "start_inclination_deg", q.amount(q.DEG, zero=True),
               "That circle's inclination. Default: the planner picks.", none="none"),
        Option("start-node", "DEG", "start_node_deg", q.signed(q.DEG),
               "That circle's ascending node. Default: the planner picks.", none="none"),
        Option("start-state", "FILE", "start_state", _reader("read_start_state"),
               "The chaser's own state: an OPM, the last state of an ephemeris, a TLE or a "
               "one-row table. Its epoch is the default time zero.", none="none"),
        Option("end-altitude", "KM", "end_altitude_km", q.amount(q.KM),
               "After its last stay the chaser goes to a circle this high.",
               none="none", sensible="170..50000km"),
        Option("end-perigee", "KM", "end_perigee_km", q.signed(q.KM),
               "Instead, it lowers its perigee to this altitude.",
               none="none", sensible="-500..2000km"),
        Option("return", "", "return_to_start", q.switch,
               "Instead, it goes back to the --start object, such as a depot."),
    ),
    "Towing": (
        Option("tow-altitude", "KM", "tow_altitude_km", q.amount(q.KM),
               "Take each target to a circle this high, and release it there.",
               none="none", sensible="170..40000km"),
        Option("tow-perigee", "KM", "tow_perigee_km", q.signed(q.KM),
               "Instead, lower its perigee to this altitude; at 60 it re-enters, unaimed.",
               none="none", sensible="-500..2000km"),
        Option("target-mass", "KG", "target_mass_kg", q.amount(q.KG),
               "The mass of targets that have none of their own.",
               none="none", sensible="20kg..100t"),
        Option("minimize", "WHAT", "minimize", q.one_of("dv", "propellant", "default"),
               "dv or propellant. Default: propellant when towing with a spacecraft, else dv."),
    ),
    "Single targets": (
        Option("attributes", "FILE", "attributes", _reader("read_attributes"),
               "A table of id and any of value, mass_kg, stay, earliest, latest and required. "
               "Repeat it for several; the later one wins, cell by cell.", repeats=True),
        Option("require", "ID,ID", "require", q.ids, "These must be visited."),
        Option("exclude", "ID,ID", "exclude", q.ids, "These must not."),
    ),
    "Allowances": (
        Option("stay-dv", "M_S", "stay_dv_km_s", q.speed,
               "For approach and capture at each target, with its unit, such as 15m/s."),
        Option("margin", "PERCENT", "margin_percent", q.percent,
               "Is added to all ΔV when the propellant is sized.", sensible="0.5..100"),
        Option("ballistic", "KG_M2", "ballistic_kg_m2", q.amount(q.KG_M2),
               "The chaser's mass over its area and drag coefficient, for cancelling drag.",
               none="none", sensible="1..1000"),
    ),
    "Limits and models": (
        Option("max-leg", "T", "max_leg_days", q.amount(q.DAYS),
               "Most time from one arrival to the next.", none="none", sensible="1h..5y"),
        Option("min-altitude", "KM", "min_altitude_km", q.amount(q.KM, zero=True),
               "Lowest periapsis altitude of any arc, in km; 'none' lifts the limit. "
               "Default: 200, and 400 for SGP4 objects.", none="none", sensible="0..50000km"),
        Option("max-burns", "N", "max_burns", q.whole(2), "Most burns on a leg.", none="none"),
        Option("two-body", "", "two_body", q.switch,
               "Move a table of Keplerian elements without J2, J3 and J4."),
        Option("gravity", "NAME", "gravity", q.one_of(*get_args(Gravity)),
               "two-body, j2, j2-j4, or deep-space, which adds Sun, Moon and tesserals. "
               "Default: deep-space for high orbits, else as suits the file.", none="default"),
        Option("keep-station", "", "keep_station", q.switch,
               "Hold each geostationary object at the longitude of its elements, as its operator "
               "does. Other objects are left out."),
    ),
    "Planner": (
        Option("method", "NAME", "method", _choice("method"),
               "default, or published: the method of AAS 19-701 as printed."),
        Option("effort", "X", "effort", q.amount(),
               "Scales the work of the default method. Default: 1."),
        Option("bound", "", "bound", q.switch,
               "Also find a lower bound under the estimate, and the plan's gap to it."),
        Option("seed", "N", "seed", q.whole(0), "The same seed gives the same plan. Default: 0."),
        Option("time-limit", "T", "time_limit_s", q.amount(q.SECONDS),
               "Stop after this time, such as 90s, with the best verified plan so far.",
               none="none", sensible="0..2h"),
        Option("workers", "N", "workers", q.whole(1), "Cores to use. Default: all.", none="all"),
    ),
    "Published method": (
        Option("grid", "D", "grid", q.whole(1), "Time steps per target. Default: 3."),
        Option("cap", "M", "cap", q.whole(1),
               "The paper's M: a longer leg is charged as one of M steps.", none="none"),
        Option("search", "NAME", "search", _choice("search"),
               "Solver for order and epochs: anneal (default), exact or milp."),
        Option("cooling", "NAME", "cooling", _choice("cooling"),
               "Cooling of the annealer: geometric (default) or logarithmic."),
        Option("refine", "STAGE", "refine", _choice("refine"),
               "Stage to stop after: none, fixed or free (default)."),
    ),
}
FLEET = (
    Option("vehicles", "N", "vehicles", _count_or_auto,
           "Exactly this many vehicles, or 'auto' for as many as is cheapest. Default: auto."),
    Option("gap", "T", "gap_days", q.amount(q.DAYS, zero=True),
           "Missions follow one another, at least this far apart. "
           "Default: they may fly at the same time.", none="none"),
    Option("launch-cost", "X", "launch_cost", q.amount(zero=True),
           "What each mission costs, in any currency. Without costs, the total ΔV is minimised."),
    Option("cost-per-kg", "X", "cost_per_kg", q.amount(zero=True),
           "A mission's further cost for each kg of launch mass above the dry mass."),
    Option("cost-per-kg2", "X", "cost_per_kg2", q.amount(zero=True),
           "The same for the square of that mass."),
)
"""The options that only `campaign` takes."""
# fmt: on
OPTIONS = {option.name: option for group in GROUPS.values() for option in group}

_BY_KEY = {
    key: option
    for option in (*OPTIONS.values(), *FLEET)
    for key in (option.field.replace("_", "-"), option.name)
}


def plain_key(key: str) -> str:
    """Undo the ways to spell one name: Max_Leg, "max leg" and --max-leg."""
    return re.sub(r"[\s_-]+", "-", key.strip().lower()).strip("-")


def is_option(key: str) -> bool:
    return plain_key(key) in _BY_KEY


def find_option(key: str, other_keys: tuple[str, ...] = ()) -> Option:
    """Look an option up by its name or its Python name. `other_keys` also serve as hints."""
    if option := _BY_KEY.get(plain_key(key)):
        return option
    known = [*OPTIONS, *(option.name for option in FLEET), *other_keys]
    raise InputError(f"{quoted(key)} is no option{hint(plain_key(key), known)}")


def with_key_unit(key: str, typed: Any) -> Any:
    """A bare number takes the unit that a Python name ends in."""
    unit = {"time-limit-s": "s", "stay-dv-km-s": "km/s"}.get(plain_key(key))
    if unit and str(typed)[-1:].isdigit() and not isinstance(typed, timedelta):
        return f"{typed}{unit}"
    return typed


def doubts(key: str, typed: object) -> list[str]:
    """Point out a bare number that is far from sense, with the unit taken and the likely one."""
    option = _BY_KEY.get(plain_key(key))
    # A Python name, such as budget_km_s, states its unit.
    if not (option and option.sensible and plain_key(key) == option.name):
        return []
    return q.doubted(key, option.text(typed), option.parse, option.sensible)


@contextmanager
def naming(option: str) -> Iterator[None]:
    """Put the option's name before an error in its value."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def parse_option(key: str, typed: object) -> tuple[Option, Any]:
    """Find an option and parse its value. An error names the option."""
    option = find_option(key)
    with naming(key):
        return option, option.read(with_key_unit(key, typed))


def parse_options(typed: Mapping[str, object]) -> Values:
    """Parse the options of a command line. None stands for one that was not given."""
    parsed = (
        parse_option(f"--{plain_key(key)}", value)
        for key, value in typed.items()
        if value is not None
    )
    return {option.field: value for option, value in parsed}
