"""Files that are no catalogue: says what each is, and what to bring instead."""

import re

from orbtour.errors import InputError
from orbtour.formats.catalog import delimited
from orbtour.formats.catalog.ephemerides import ephemeris_format, orbit_messages
from orbtour.formats.catalog.forms import WHAT_TO_BRING
from orbtour.formats.text import quoted

FAILED_DOWNLOAD = re.compile(r"no gp data|invalid query|has not updated|be logged in", re.I)

_BINARY = {  # by a file's first bytes
    b"\xd0\xcf\x11\xe0": "is an old or locked Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "is a PDF document, not a catalogue",
    b"\xfd7zXZ": "is packed with xz; unpack it, or pack it with gzip",
    b"BZh9": "is packed with bzip2; unpack it, or pack it with gzip",
}
_OWN_FILE = re.compile(r'\{\s*"format":\s*"orbtour-(\w+)"')
_WEB_PAGE = re.compile(r"<!doctype html|<html|<head>|<body>\s*<h1", re.IGNORECASE)
_COMPLAINT = re.compile(
    r"error|invalid|not found|no gp data|forbidden|denied|unauthori[sz]ed|logged in|too many"
    r"|rate limit|unavailable|bad gateway|bad request|timed? ?out|has not updated|no results",
    re.IGNORECASE,
)
_MAX_REPLY_CHARACTERS = 2000
_HAS_ORBITS = re.compile(r"mean_?motion|inclination|\d\.\d{8}", re.IGNORECASE)
_DESIGNATOR = re.compile(r"\b(19|20)\d\d-\d{3}[A-Z]{1,3}\b")
_ONLY_NUMBERS = re.compile(r"(?:[A-Za-z_ ]{1,30}\n)?(?:[A-Z]?\d{1,9}[\s,;]*+)++")
_GTOC9_HEADER = "id,epoch_mjd2000,a_m,e,i_rad,raan_rad,argp_rad,mean_anomaly_rad"
_ELEMENTS_HEADER = "id,epoch,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg"


def refuse_binary(data: bytes) -> None:
    for start, cause in _BINARY.items():
        if data.startswith(start):
            raise InputError(cause)


def refuse_known(head: str) -> None:
    """Refuse one of our own files, an ephemeris, and an error reply that was saved as a file."""
    if ours := _OWN_FILE.match(head):
        raise InputError(f"is an orbtour {ours[1]}, not a catalogue")
    ephemeris = ephemeris_format(head)
    if ephemeris and not orbit_messages.is_message(head):  # the reader of OMMs names those
        advice = "for the chaser's own state, give it to --start-state"
        raise InputError(f"is {ephemeris.name}, not a catalogue; {advice}")
    if reply := server_reply(head):
        raise InputError(f"is a server's error reply, not a catalogue: {quoted(reply)}")


def server_reply(text: str) -> str | None:
    """The words of an error message or a web page."""
    if _WEB_PAGE.match(re.sub(r"^<\?xml[^>]*>\s*", "", text)):
        title = re.search(r"<(?:title|h1)>([^<]+)", text, re.IGNORECASE)
        return " ".join(title[1].split()) if title else "a web page"
    is_complaint = len(text) < _MAX_REPLY_CHARACTERS and _COMPLAINT.search(text)
    if is_complaint and not _HAS_ORBITS.search(text) and not delimited.find_delimiter(text):
        return " ".join(text.split())
    return None


def not_a_catalogue(head: str) -> InputError:
    """The error for a text in which no format was recognised."""
    lines = head.strip().splitlines()[:20] or [""]
    if _ONLY_NUMBERS.fullmatch("\n".join(lines)) or _DESIGNATOR.search(head):
        is_table = any(len(re.findall(r"\d+", line)) > 1 for line in lines)
        if _DESIGNATOR.search(head) or not is_table or len(lines) == 1:
            return InputError(f"is a list of objects without their orbits; {WHAT_TO_BRING}")
    if rows := [line for line in lines if delimited.is_data(line)]:
        if len(re.split(r"\s*[,;|]\s*|\s+", rows[0].strip())) < 7:
            advice = "such as id,radius_km,phase_deg"
        else:
            advice = f"such as {_ELEMENTS_HEADER}, or for GTOC9's table {_GTOC9_HEADER}"
        return InputError(
            f"has rows of numbers but no header that is understood; add one {advice}. "
            "If it is a list of objects without their orbits, bring their TLEs or OMMs"
        )
    return InputError(
        f"is not a catalogue: it begins {quoted(lines[0])}, and holds no TLE, "
        "no OMM and no header such as id,radius_km,phase_deg"
    )
