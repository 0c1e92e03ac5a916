"""Cuts a text into its parts, each of one format, since people join downloads end to end."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from orbtour.errors import InputError
from orbtour.formats.catalog import delimited, json_records, labelled, omm, tle
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.conventions import check_for_sgp4
from orbtour.formats.catalog.delimited import HEAD_CHARACTERS
from orbtour.formats.catalog.statements import statements_in_lines
from orbtour.formats.catalog.table import ABOVE_HEADER
from orbtour.formats.catalog.unreadable import FAILED_DOWNLOAD, not_a_catalogue, refuse_known
from orbtour.formats.text import lines


class _LinePattern:
    """Finds the lines that begin with a pattern. Looking for "\\n" is far quicker than for ^."""

    def __init__(self, pattern: str) -> None:
        line = rf"(?=(?P<line>[^\S\n]*+(?:{pattern})))"
        self._here, self._later = re.compile(line), re.compile(rf"\n{line}")

    def after(self, text: str, start: int) -> Iterator[re.Match[str]]:
        if here := self._here.match(text, start):
            yield here
        yield from self._later.finditer(text, start)


_JSON = r'(?:\[\s*){0,3}\{\s*"|(?:\[\s*){1,3}"[^\n]{0,80}",\s*"[12] '
_XML = r"<\?xml|<(?:\w+:)?(?:ndm|omm|opm|oem|ocm)[\s>]"
_KVN = r"(?i:CCSDS_\w{3}_VERS|OBJECT_NAME|MEAN_MOTION)[ \t]*="
_TLE = rf'(?:{tle.LINE_START})(?![^\n]*[,;|"]|[^\n]*\t2 )'  # a whole line, and not a row's cell
_NUMBERS = r'[^\n]*?(?:[,;\t|] *"?[-+]?\.?\d| [-+]?\.?\d\S* +[-+]?\.?\d)'
_HOLDS_NUMBERS = re.compile(_NUMBERS)
_SIGNS = _LinePattern(
    rf"(?P<tle>{_TLE})|(?P<json>{_JSON})|(?P<xml>{_XML})|(?P<kvn>{_KVN})"
    rf"|(?!{_NUMBERS})[^\n]*?[^\W\d][^\n]*"  # or only words, as in a header
)
_STRAYS = {  # the lines at which a part may end
    "tle": _LinePattern(rf"{_JSON}|(?![12]\s|#)\S(?![^\n]*\n\s*1\s)"),
    "kvn": _LinePattern(r"(?!\w+[ \t]*=|(?i:COMMENT|META_ST)|#)\S"),
}
_READERS = {"tle": tle.read_tle, "kvn": omm.read_kvn, "xml": omm.read_xml}
_ANY_JSON = re.compile(r'\[\s*([\[\]{"]|$)|\{')
_ANY_XML = re.compile(r"<[?!]|<[\w:]+[\s>]")
_ROOT = re.compile(r"<([\w:]+)[\s>]")
_COMMENTS = re.compile(r"(?:\s*+(?://|#)[^\n]*+){0,100}\s*+")
_FILLED = re.compile(r"\S")


class _Opening(NamedTuple):
    """What comes next in a text. Whatever stands before `start` is a title."""

    format: str
    start: int
    end: int = 0  # of a table


def read_parts(text: str, builder: CatalogBuilder) -> None:
    """Read every part of a text, in time that grows in proportion to its length."""
    if not _FILLED.search(text):
        raise InputError("is empty, so there are no targets")
    at, line = 0, 1
    while _FILLED.search(text, at):
        end = _read_part(text, at, line, builder)
        at, line = end, line + (text.count("\n", at, end) if end < len(text) else 0)


def _read_part(text: str, at: int, line: int, builder: CatalogBuilder) -> int:
    """Read the part that begins at `at`, on that `line`, and return its end."""
    opening = _markup(text, at) or _opening(text, at) or _Opening("table", at, len(text))
    if at == 0 and opening.format not in _STRAYS:
        refuse_known(text[:HEAD_CHARACTERS].lstrip())
    if opening.format == "table":
        return _read_rows(text, at, opening.end, line, builder)
    title = text[at : opening.start]
    if opening.format != "kvn" and labelled.is_labelled(title[:HEAD_CHARACTERS]):
        end = opening.start
        last_line = text.rfind("\n", at, at + len(title.rstrip())) + 1
        if opening.format == "tle" and not re.search("[:=]", text[last_line:end]):
            end = last_line  # it names the first TLE
        labelled.read_labelled(text[at:end], line, builder)
        return end
    _check_title(title, line, builder, ends_in_name=opening.format == "tle")
    stated = statements_in_lines(enumerate(lines(title[:HEAD_CHARACTERS]), line))
    if opening.format != "json":
        check_for_sgp4(stated, heed_prose=False)
    if opening.format in _STRAYS:  # their readers pass over a title, whose last line may be a name
        start, end = at, _end_of_lines(text, opening)
    else:
        start, line = opening.start, line + title.count("\n")
        if opening.format == "json":
            return json_records.read_json(text, start, line, stated, builder)
        end = _end_of_xml(text, start)
    _READERS[opening.format](text[start:end], line, builder)
    return end


def _read_rows(text: str, at: int, end: int, line: int, builder: CatalogBuilder) -> int:
    head = text[at : min(end, at + HEAD_CHARACTERS)]
    if labelled.is_labelled(head) and not any(map(delimited.is_header, lines(head))):
        labelled.read_labelled(text[at:end], line, builder)
    elif delimiter := delimited.find_delimiter(head):
        delimited.read_delimited(text[at:end], delimiter, line, builder)
    elif tle.looks_like_tle(head):
        tle.read_tle(text[at:end], line, builder)
    elif at == 0:
        raise not_a_catalogue(head)
    else:
        for number, rest in enumerate(lines(text[at:end]), line):
            if rest.strip() and not rest.lstrip().startswith(("#", "//")):
                builder.note(number, "follows the last object, and was not read")
    return end


def _markup(text: str, at: int) -> _Opening | None:
    """JSON or XML of any shape, if the part begins with it and it is not the wrapping of TLEs."""
    comments = _COMMENTS.match(text, at)
    start = comments.end() if comments else at
    format_ = "json" if _ANY_JSON.match(text, start) else _ANY_XML.match(text, start) and "xml"
    if not format_:
        return None
    is_certain = re.compile(f"{_JSON}|{_XML}").match(text, start)
    if is_certain or not tle.looks_like_tle(text[start : start + HEAD_CHARACTERS]):
        return _Opening(format_, start)
    return None


def _opening(text: str, at: int) -> _Opening | None:
    """The first sign of a format, or the first header with rows below it."""
    header, header_end, has_rows = "", at, False
    quotes, counted_to = 0, at
    for sign in _SIGNS.after(text, at):
        start, format_ = sign.start("line"), next((f for f in (*_READERS, "json") if sign[f]), None)
        if header:
            quotes, counted_to = quotes + text.count('"', counted_to, start), start
            if quotes % 2:  # inside a quoted cell of several lines
                continue
            has_rows = has_rows or _has_rows(text, header_end, start)
            header_end = start
        if format_ and not has_rows:
            return _Opening(format_, start)
        if format_:
            return _Opening("table", at, _title_start(text, start, has_name=format_ == "tle"))
        if (words := sign["line"].strip()) != header and delimited.is_header(words):
            if has_rows:
                return _Opening("table", at, _title_start(text, start, has_name=False))
            header, header_end, counted_to = words, start, start
    return _Opening("table", at, len(text)) if header else None


def _has_rows(text: str, start: int, end: int) -> bool:
    return any(_HOLDS_NUMBERS.match(line) for line in lines(text, start, end))


def _title_start(text: str, start: int, *, has_name: bool) -> int:
    """Where the part below a table begins: above its title, and above the name of its first TLE."""
    while start:
        above = text.rfind("\n", 0, start - 1) + 1
        line = text[above:start].strip(" \t\n,;|")
        has_cells = not has_name and re.search(r"[,;\t|]\S", line)
        if has_cells or _HOLDS_NUMBERS.match(text, above, start):
            break
        start, has_name = above, has_name and not line
    return start


def _end_of_lines(text: str, opening: _Opening) -> int:
    """Where TLEs or KVN give way to another format. Their reader judges other stray lines."""
    at = opening.start
    while (at := text.find("\n", at)) >= 0:
        stray = next(_STRAYS[opening.format].after(text, at), None)
        following = stray and _opening(text, stray.start("line"))
        if not stray or not following:
            break
        if following.format != opening.format:
            return stray.start("line")
        at = following.start
    return len(text)


def _end_of_xml(text: str, start: int) -> int:
    root = _ROOT.search(text, start)
    closing = root and re.compile(rf"</{re.escape(root[1])}\s*>").search(text, start)
    return closing.end() if closing else len(text)


def _check_title(
    title: str, first_line: int, builder: CatalogBuilder, *, ends_in_name: bool
) -> None:
    name_line = first_line + title.rstrip().count("\n") if ends_in_name else None
    for number, line in enumerate(lines(title), first_line):
        if number != name_line and delimited.is_data(line):
            builder.note(number, ABOVE_HEADER)
        elif FAILED_DOWNLOAD.search(line):
            builder.note(number, "is a server's error reply; did one of the downloads fail?")
