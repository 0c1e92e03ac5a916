"""What the declaration of an option can say: its names, its kind of value, and its relations."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

Unit = Literal["days", "s", "km", "km/s", "kg", "degrees", "N", "kg/m²", "%", "sfu"]
"""The unit of a field in Python. Users may type any other unit of the same quantity."""

Record = Literal["Mission", "Spacecraft", "Settings", "Fleet", "read_catalog"]
"""The record that has an option's field, or the function that takes it as an argument."""

Scope = Literal["filter", "choice", "tour", "leg"]
"""What an option is about.

- "filter" keeps some objects of a catalogue.
- "choice" says which of those to visit, or how many.
- "tour" is any other rule that means nothing to a single leg at fixed epochs.
- "leg" holds for a single leg too.
"""


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """The values that a number may take."""

    least: float = 0.0
    most: float = math.inf
    excludes_least: bool = False


def above_zero(most: float = math.inf) -> Bounds:
    return Bounds(least=0.0, most=most, excludes_least=True)


@dataclass(frozen=True)
class Number:
    """A real number."""

    unit: Unit | None
    bounds: Bounds
    _: KW_ONLY
    usual: str | None = None  # A bare number outside this range, LO..HI, gets a warning.
    signed: bool = False  # It may be typed with a minus sign.
    needs_unit: bool = False  # A bare number is refused, since people think in different units.


@dataclass(frozen=True)
class Duration(Number):
    """A length of time. A bare number is days, whatever the unit of the field."""


@dataclass(frozen=True)
class Share(Number):
    """A part of a whole, typed as 0.5, 50% or 1/2."""


@dataclass(frozen=True)
class Count:
    """A whole number, or else one `word`."""

    bounds: Bounds
    word: str | None = None


@dataclass(frozen=True)
class Span:
    """A range LO..HI, of which either end may be open."""

    unit: Unit | None
    usual: str | None = None


@dataclass(frozen=True)
class Longitudes(Span):
    """A range that runs eastwards, and so may cross 180°."""


@dataclass(frozen=True)
class Choice:
    """One of some words."""

    words: tuple[str, ...]


@dataclass(frozen=True)
class Switch:
    """On or off. On the command line it takes no value."""


@dataclass(frozen=True)
class Date:
    """A date, in UTC unless it has a zone."""


@dataclass(frozen=True)
class Text:
    """An id, a part of a name, or a column. Some `words` may have a meaning of their own."""

    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class Ids:
    """A list of one or more ids."""


@dataclass(frozen=True)
class File:
    """The path of a file. The field holds what the module `reader` of `formats/catalog/` finds."""

    reader: str


@dataclass(frozen=True)
class Activity:
    """A solar activity, which `mission/solar_activity.py` reads: a word, a number or a file."""


@dataclass(frozen=True)
class Region:
    """A box on the Earth: a range of latitudes, a comma, and a range of longitudes."""


Kind = Number | Count | Span | Choice | Switch | Date | Text | Ids | File | Activity | Region
"""`formats/config/options.py` parses each kind of value, and `mission/limits.py` checks it."""


@dataclass(frozen=True)
class Rivals:
    """A question that several options answer, so that only one of them may be given.

    An answer on the command line replaces the answer of a mission file, whichever option gave it.
    """

    question: str
    none_is_an_answer: bool = False


@dataclass(frozen=True, kw_only=True)
class Option:
    """One option of the commands, of mission files, of sweeps and of Python."""

    name: str
    """On the command line, after two dashes."""
    field: str
    """In Python. Its default is that of the field."""
    record: Record = "Mission"
    kind: Kind
    placeholder: str | None = None
    """Stands for the value in the help."""
    help: str
    none: str | None = None
    """The word that users type for None."""
    repeats: bool = False
    """Whether it may be given several times, or as a list."""
    scope: Scope = "leg"
    rivals: Rivals | None = None
    allowed_with: str | None = None
    """The name of a rival with which it may be given after all."""
    only_limits: str | None = None
    """The word of `--minimize` under which it is only a limit, and so has no rivals."""
    needs: str | None = None
    """The name of an option without which it means nothing."""
    method: Literal["default", "published"] | None = None
    """The only planning method that takes it, if the other refuses it."""

    @property
    def flag(self) -> str:
        """How a message names it. See `spelling.py`."""
        return f"--{self.name}"

    @property
    def unit(self) -> Unit | None:
        return self.kind.unit if isinstance(self.kind, Number | Span) else None

    @property
    def usual(self) -> str | None:
        return self.kind.usual if isinstance(self.kind, Number | Span) else None

    def rivals_under(self, minimize: str | None) -> Rivals | None:
        """The question that it answers in a mission that minimises this."""
        if self.only_limits and self.only_limits == minimize:
            return None
        return self.rivals

    def contradicts(self, other: "Option", minimize: str | None = None) -> bool:
        """Whether the two may not be given together."""
        rivals = self.rivals_under(minimize)
        if other is self or rivals is None or other.rivals_under(minimize) != rivals:
            return False
        return self.allowed_with != other.name and other.allowed_with != self.name
