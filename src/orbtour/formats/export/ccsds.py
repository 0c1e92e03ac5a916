"""The two spellings of a CCSDS orbit data message (CCSDS 502.0-B-2): KVN and XML."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from xml.sax.saxutils import escape

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
STATE_UNITS = ("km", "km", "km", "km/s", "km/s", "km/s")

_COMMENT_WIDTH = 70
# An ephemeris states a date, a position to the millimetre, and a velocity to a micrometre a second.
_STATE_SLOTS = ("{}", "{:.6f}", "{:.6f}", "{:.6f}", "{:.9f}", "{:.9f}", "{:.9f}")


def time_text(moment: datetime) -> str:
    """A UTC date to the microsecond, which is under a centimetre along the orbit."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds")


def number_text(value: float) -> str:
    """A number with the 16 digits that the standard allows."""
    return f"{value + 0.0:.15e}"  # Adding zero turns -0.0 into 0.0.


class Syntax(ABC):
    """Spells the parts of a message. Every method returns whole lines."""

    @abstractmethod
    def field(self, key: str, value: str, unit: str | None = None) -> str: ...

    @abstractmethod
    def user_field(self, key: str, value: str) -> str: ...

    @abstractmethod
    def block(self, name: str, *parts: str) -> str: ...

    @abstractmethod
    def ephemeris_metadata(self, fields: str) -> str: ...

    @abstractmethod
    def ephemeris_template(self) -> str:
        """The lines of one state, for `str.format` to fill with a date and six numbers."""

    @abstractmethod
    def envelope(self, kind: str, version: str, header: str) -> tuple[str, str]:
        """What comes before a message's segments, and what comes after them."""

    def comments(self, paragraphs: Iterable[str]) -> str:
        """Short lines of printable ASCII, so that no name can start a line of its own."""
        lines = []
        for paragraph in paragraphs:
            plain = paragraph.encode("unicode_escape").decode("ascii")
            lines += textwrap.wrap(plain, _COMMENT_WIDTH, break_on_hyphens=False)
        return "".join(self.field("COMMENT", line) for line in lines)

    def identity(self, frame: str) -> str:
        """The metadata that every message begins with."""
        fields = {
            "OBJECT_NAME": "CHASER",
            "OBJECT_ID": "UNKNOWN",
            "CENTER_NAME": "EARTH",
            "REF_FRAME": frame,
            "TIME_SYSTEM": "UTC",
        }
        return "".join(self.field(key, value) for key, value in fields.items())

    def message(
        self, kind: str, version: str, notes: Iterable[str], segments: Iterable[str]
    ) -> Iterator[str]:
        """A message in pieces, since an ephemeris can be large. `notes` go into its header."""
        header = self.block(
            "header",
            self.comments(notes),
            self.field("CREATION_DATE", f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"),
            self.field("ORIGINATOR", "ORBTOUR"),
        )
        opening, closing = self.envelope(kind, version, header)
        yield opening
        yield from segments
        yield closing


class Kvn(Syntax):
    """Keyword = value notation."""

    def field(self, key: str, value: str, unit: str | None = None) -> str:
        if key == "COMMENT":
            return f"COMMENT {value}\n"
        return f"{key} = {value} [{unit}]\n" if unit else f"{key} = {value}\n"

    def user_field(self, key: str, value: str) -> str:
        return self.field(f"USER_DEFINED_{key}", value)

    def block(self, name: str, *parts: str) -> str:
        text = "".join(parts)
        return text if text.endswith("\n\n") else f"{text}\n"

    def ephemeris_metadata(self, fields: str) -> str:
        return f"META_START\n{fields}META_STOP\n\n"

    def ephemeris_template(self) -> str:
        return " ".join(_STATE_SLOTS) + "\n"

    def envelope(self, kind: str, version: str, header: str) -> tuple[str, str]:
        return self.field(f"CCSDS_{kind}_VERS", version) + header, ""


class Xml(Syntax):
    """The XML form (CCSDS 505.0)."""

    def field(self, key: str, value: str, unit: str | None = None) -> str:
        units = f' units="{unit}"' if unit else ""
        return f"<{key}{units}>{escape(value)}</{key}>\n"

    def user_field(self, key: str, value: str) -> str:
        return f'<USER_DEFINED parameter="{key}">{escape(value)}</USER_DEFINED>\n'

    def block(self, name: str, *parts: str) -> str:
        return "".join([f"<{name}>\n", *parts, f"</{name}>\n"])

    def ephemeris_metadata(self, fields: str) -> str:
        return self.block("metadata", fields)

    def ephemeris_template(self) -> str:
        slots = zip(("EPOCH", *STATE_KEYS), _STATE_SLOTS, strict=True)
        fields = "".join(f"<{key}>{slot}</{key}>" for key, slot in slots)
        return f"<stateVector>{fields}</stateVector>\n"

    def envelope(self, kind: str, version: str, header: str) -> tuple[str, str]:
        opening = (
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            f'<{kind.lower()} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
            f' id="CCSDS_{kind}_VERS" version="{version}">\n'
        )
        return f"{opening}{header}<body>\n", f"</body>\n</{kind.lower()}>\n"
