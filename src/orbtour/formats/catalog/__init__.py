"""Reads any file of objects, choosing the reader by the content and never by the name.

A reader cuts its format into a `Record` of text for each object. `element_set` or `table` makes a
Body of that, and an `Intake` gathers the bodies, the faults and the warnings. To add a format,
write such a reader and give it a branch in `_read_text`.
"""

import re

from orbtour.errors import InputError
from orbtour.formats.catalog import delimited, omm_json, omm_kvn, omm_xml, tle
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.xlsx import read_xlsx
from orbtour.formats.examples import find_example
from orbtour.formats.text import Source, decode, quoted, read_bytes, source_name
from orbtour.mission.catalog import Catalog

_HEAD_CHARACTERS = 1 << 16  # that show a file's format

_UNREADABLE = {  # by a file's first bytes
    b"\xd0\xcf\x11\xe0": "is an old or locked Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "is a PDF document, not a catalogue",
    b"\xfd7zXZ": "is packed with xz; unpack it, or pack it with gzip",
    b"BZh9": "is packed with bzip2; unpack it, or pack it with gzip",
}
_LEADING_COMMENTS = re.compile(r"(?:(?://|#).*\n+){1,100}(?=[\[{<])")  # above JSON or XML
_OWN_FILE = re.compile(r'\{\s*"format":\s*"orbtour-(\w+)"')
_WEB_PAGE = re.compile(r"<!doctype html|<html|<head>|<body>\s*<h1", re.IGNORECASE)
_COMPLAINT = re.compile(
    r"error|invalid|not found|no gp data|forbidden|denied|unauthori[sz]ed|logged in|too many"
    r"|rate limit|unavailable|bad gateway|bad request|timed? ?out|has not updated|no results",
    re.IGNORECASE,
)
_MAX_REPLY_CHARACTERS = 2000


def read_catalog(source: Source, *, skip_bad: bool = False) -> Catalog:
    """Read the objects in a file, in standard input ("-"), or in "example:NAME".

    The file may hold TLEs; OMMs as JSON, CSV, XML or KVN; or a table of circular orbits or of
    Keplerian elements, as text or as an Excel workbook. It may be packed with gzip.

    A damaged record raises an `InputError` that names its line. With `skip_bad` it is left out
    instead, and counted in the catalogue's `warnings`.
    """
    if example := find_example(source):
        return example.catalog
    return parse_catalog(read_bytes(source), source_name(source), skip_bad=skip_bad)


def parse_catalog(data: bytes, name: str, *, skip_bad: bool = False) -> Catalog:
    """Read the objects in the unpacked bytes of the file that messages call `name`."""
    builder = CatalogBuilder(name, skip_bad)
    try:
        for start, cause in _UNREADABLE.items():
            if data.startswith(start):
                raise InputError(cause)
        if data.startswith(b"PK\x03\x04"):
            read_xlsx(data, builder)
        else:
            text = decode(data, name, builder.warn)
            del data  # a large file need not be in memory twice
            _read_text(text, builder)
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None
    return builder.catalog()


def _read_text(text: str, builder: CatalogBuilder) -> None:
    if comments := _LEADING_COMMENTS.match(text):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
    head = text[:_HEAD_CHARACTERS]
    start = head.lstrip()
    if not start:
        raise InputError("is empty, so there are no targets")
    if tle.looks_like_tle(head) and not start.startswith(("<?xml", "<ndm", "<omm")):
        tle.read_tle(text, builder)
    elif omm_kvn.looks_like_kvn(head):
        omm_kvn.read_kvn(text, builder)
    elif ours := _OWN_FILE.match(start):
        raise InputError(f"is an orbtour {ours[1]}, not a catalogue")
    elif reply := _server_reply(start):
        raise InputError(f"is a server's error reply, not a catalogue: {quoted(reply)}")
    elif re.match(r"<[?!]|<[\w:]+[\s>]", start):
        omm_xml.read_xml(text, builder)
    elif re.match(r'\[\s*([\[\]{"]|$)|\{', start):
        omm_json.read_json(text, builder)
    elif delimiter := delimited.find_delimiter(head):
        delimited.read_delimited(text, delimiter, builder)
    else:
        raise InputError(
            f"is not a catalogue: it begins {quoted(start.splitlines()[0])}, and holds no TLE, "
            "no OMM and no header such as id,radius_km,phase_deg"
        )


def _server_reply(text: str) -> str | None:
    """The words of an error message or a web page that was saved in place of a download."""
    if _WEB_PAGE.match(re.sub(r"^<\?xml[^>]*>\s*", "", text)):
        title = re.search(r"<(?:title|h1)>([^<]+)", text, re.IGNORECASE)
        return " ".join(title[1].split()) if title else "a web page"
    is_short = len(text) < _MAX_REPLY_CHARACTERS
    has_orbits = "MEAN_MOTION" in text.upper() or (is_short and delimited.find_delimiter(text))
    if is_short and not has_orbits and _COMPLAINT.search(text):
        return " ".join(text.split())
    return None
