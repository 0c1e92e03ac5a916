"""The fields of any CCSDS message, in either of its encodings: KVN or XML."""

import re
from collections.abc import Callable, Iterator
from xml.parsers import expat

from orbtour.errors import InputError
from orbtour.formats.catalog.markup import parser_without_entities
from orbtour.formats.text import MAX_NESTING, lines, too_deep

Field = tuple[str, str, int]
"""A keyword in capitals, its value, and its line.

Each encoding is given the other's marks: `<traj>` is TRAJ_START, and META_START is SEGMENT_START.
"""

DATA_LINE = ""
"""The keyword of a line of KVN that has none. Its value is the whole line, with its end."""

_PAIR = re.compile(r"([A-Za-z]\w*)\s*=(.*)")
_BLOCK_MARK = re.compile(r"[A-Za-z]+_(?:START|STOP)", re.IGNORECASE)
_BLOCKS = {"segment": "SEGMENT", "traj": "TRAJ", "covariancematrix": "COVARIANCE"}
_BLOCK_CHARACTERS = 1 << 14  # few fields then wait at a time, which spares the garbage collector


def kvn_fields(text: str, first_line: int) -> Iterator[Field]:
    for number, raw in enumerate(lines(text), first_line):
        line = raw.strip()
        if not line:
            continue
        if line[:7].upper() == "COMMENT":
            yield "COMMENT", line[7:].strip(), number
        elif pair := _PAIR.match(line):
            yield pair[1].upper(), pair[2].strip(), number
        elif line[0] == "#":
            yield "COMMENT", line[1:].strip(), number
        elif mark := _BLOCK_MARK.fullmatch(line.rstrip(",;\t ")):
            yield mark[0].upper().replace("META_START", "SEGMENT_START"), "", number
        else:
            yield DATA_LINE, raw, number


def xml_fields(
    text: str, first_line: int, is_wanted: Callable[[str], bool] = bool
) -> Iterator[Field]:
    """The marks, and the fields whose keywords are wanted."""
    # Expat is used bare, because only so does it tell the line of each element.
    parser = parser_without_entities()
    above = first_line - 1
    found: list[Field] = []
    opened: list[dict[str, str]] = []  # the attributes of each element that is open
    characters: list[str] = []
    marks = _Marks(is_wanted)

    def start(tag: str, attributes: dict[str, str]) -> None:
        opened.append(attributes)
        characters.clear()
        if mark := marks[tag][0]:
            found.append((mark, "", parser.CurrentLineNumber + above))
        if len(opened) > MAX_NESTING:
            raise too_deep(parser.CurrentLineNumber + above)

    def end(tag: str) -> None:
        keyword, attributes = marks[tag][1], opened.pop()
        if not keyword:
            return
        value = "".join(characters).strip()
        if attributes:
            if "parameter" in attributes:
                keyword = f"USER_DEFINED_{attributes['parameter']}"
            elif value and "units" in attributes:
                value = f"{value} [{attributes['units']}]"
        found.append((keyword, value, parser.CurrentLineNumber + above))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters.append
    first, blank_lines = 0, ""
    if declaration := re.match(r"\s*<\?xml[^>]*>", text):  # its encoding no longer holds
        blank_lines, first = "\n" * declaration[0].count("\n"), declaration.end()
    try:
        parser.Parse(blank_lines)
        for k in range(first, len(text), _BLOCK_CHARACTERS):
            parser.Parse(text[k : k + _BLOCK_CHARACTERS])
            yield from found
            found.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:
        yield from found
        cause = f"the XML is damaged or cut off ({expat.ErrorString(error.code)})"
        raise DamagedXmlError(cause, line=error.lineno + above) from None
    yield from found


class DamagedXmlError(InputError):
    """The markup is broken, and cannot be followed further."""


class _Marks(dict[str, tuple[str, str]]):
    """For each tag, the keywords of its start, if that has one, and of its end."""

    def __init__(self, is_wanted: Callable[[str], bool]) -> None:
        self._is_wanted = is_wanted

    def __missing__(self, tag: str) -> tuple[str, str]:
        name = tag.rpartition(":")[2].lower()
        if name in _BLOCKS:
            self[tag] = f"{_BLOCKS[name]}_START", f"{_BLOCKS[name]}_STOP"
        elif name in ("omm", "opm", "oem", "ocm", "cdm", "tdm", "aem", "apm"):
            self[tag] = f"CCSDS_{name.upper()}_VERS", "SEGMENT_STOP"
        else:
            is_kept = name == "user_defined" or self._is_wanted(name.upper())
            self[tag] = "", name.upper() if is_kept else ""
        return self[tag]
