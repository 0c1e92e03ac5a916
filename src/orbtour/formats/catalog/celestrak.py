"""`celestrak:GROUP`: downloads CelesTrak's element sets, and keeps the answer for two hours.

CelesTrak asks a client to stop at any answer but 200, and blocks one that goes on. So no redirect
is followed, and a refusal is kept for two hours too.
"""

import hashlib
import html
import json
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote, urlsplit

from orbtour.errors import InputError
from orbtour.formats.atomic import write_file
from orbtour.formats.text import quoted
from orbtour.mission.identifiers import plain_number
from orbtour.version import __version__

if TYPE_CHECKING:
    from http.client import HTTPResponse

PREFIX = "celestrak:"
URL_VARIABLE = "ORBTOUR_CELESTRAK_URL"

KEEP_S = 2 * 3600.0  # CelesTrak's data change no sooner, and it refuses a client that asks again
TIMEOUT_S = 30.0  # of silence
MAX_DOWNLOAD_S = 180.0  # of an answer that trickles in
MAX_DOWNLOAD_BYTES = 100_000_000  # some 200,000 objects

_SERVICE = "https://celestrak.org"
_GROUP = re.compile(r"[a-z0-9][a-z0-9_.+-]{0,79}")
_QUERY_KEY = re.compile(r"^(?:group|special|catnr) ?[=:] ?")  # as in CelesTrak's own addresses
_SPECIAL_LISTS = ("gpz", "gpz-plus", "decaying")
_MAX_NUMBER_DIGITS = 9
_BLOCK_BYTES = 1 << 16
_MAX_WORDS_CHARACTERS = 500
_HTML_MARKUP = re.compile(r"<(script|style)\b.*?(?:</\1>|$)|<[a-z/!?][^<>]*>", re.I | re.DOTALL)
_BAD_QUERY_STATUSES = (400, 404, 410)
_SERVICE_REFUSAL = "_all.refused"  # no group's name begins like this


class Download(NamedTuple):
    """An answer, when it came, and what the user should know of it."""

    data: bytes
    date: datetime
    warning: str | None = None


class _RefusalError(InputError):
    """An answer other than 200."""

    concerns_one_query = False


def find_group(source: object) -> str | None:
    """The group or catalogue number that `source` names, or None if it is no "celestrak:..."."""
    if not isinstance(source, str) or not source.lower().startswith(PREFIX):
        return None
    group = _QUERY_KEY.sub("", source[len(PREFIX) :].strip().lower())
    if not _GROUP.fullmatch(group):
        advice = "write it like celestrak:iridium-33-debris, or celestrak:25544 for one object"
        raise InputError(f"names no group; {advice}", source)
    number = plain_number(group)
    if number and len(number) > _MAX_NUMBER_DIGITS:
        raise InputError(f"a catalogue number has at most {_MAX_NUMBER_DIGITS} digits", source)
    return number or group


def download(group: str, check: Callable[[bytes], object]) -> Download:
    """The kept copy of a group if it is fresh, else a new one, else the kept copy with a warning.

    The service is asked at most once. `check` raises InputError for an answer not worth keeping.
    """
    service = _service()
    path = _cache_path(service, group)
    kept = _kept(path)
    if kept and 0 <= time.time() - kept.date.timestamp() < KEEP_S:
        return kept
    try:
        data = _fetch_unless_refused(_address(service, group), path)
        check(data)
    except InputError as error:
        cause = f"the download failed: {error.cause}"
        if not kept:
            raise InputError(f"{cause}; no earlier copy is kept", PREFIX + group) from None
        return kept._replace(warning=f"{cause}; using the copy of {kept.date:%Y-%m-%d %H:%M} UTC")
    try:
        write_file(path, data)
    except InputError as error:
        return Download(data, _date(time.time()), f"the download could not be kept: {error}")
    return _kept(path) or Download(data, _date(time.time()))


def _address(service: str, group: str) -> str:
    if group.isdigit():
        key = "CATNR"
    elif group in _SPECIAL_LISTS:
        key = "SPECIAL"
    else:
        key = "GROUP"
    return f"{service}/NORAD/elements/gp.php?{key}={quote(group)}&FORMAT=json"


def _fetch_unless_refused(url: str, copy_path: Path) -> bytes:
    """Ask, unless a refusal of the last two hours lies beside the copy. Put a new one there."""
    of_query, of_service = copy_path.with_suffix(".refused"), copy_path.with_name(_SERVICE_REFUSAL)
    for path in (of_service, of_query):
        if cause := _recent_refusal(path):
            raise InputError(cause)
    try:
        return _fetch(url)
    except _RefusalError as refusal:
        try:
            write_file(of_query if refusal.concerns_one_query else of_service, refusal.cause)
        except InputError:
            raise InputError(f"{refusal.cause}; do not ask again within two hours") from None
        raise InputError(f"{refusal.cause}; it will not be asked again within two hours") from None


def _recent_refusal(path: Path) -> str | None:
    try:
        cause, date = path.read_text("utf-8", "replace"), _date(path.stat().st_mtime)
    except OSError:
        return None
    # A file server's clock may be ahead of ours.
    if abs(time.time() - date.timestamp()) >= KEEP_S:
        return None
    until = date + timedelta(seconds=KEEP_S)
    return (
        f"at {date:%H:%M} UTC {cause}; it is not asked again within two hours, "
        f"until {until:%Y-%m-%d %H:%M} UTC"
    )


def _service() -> str:
    typed = os.environ.get(URL_VARIABLE, "").strip().rstrip("/")
    with suppress(ValueError):
        parts = urlsplit(typed or _SERVICE)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return typed or _SERVICE
    raise InputError(f"{URL_VARIABLE} is {quoted(typed)}, not an address such as {_SERVICE}")


def _cache_path(service: str, group: str) -> Path:
    """A mirror has its own folder, so that its answers never pass for CelesTrak's."""
    from platformdirs import user_cache_path

    mirror = "" if service == _SERVICE else f"-{hashlib.sha256(service.encode()).hexdigest()[:12]}"
    return user_cache_path("orbtour") / f"celestrak{mirror}" / f"{group}.json"


def _kept(path: Path) -> Download | None:
    try:
        with path.open("rb") as file:
            data, date = file.read(), _date(os.fstat(file.fileno()).st_mtime)
        is_whole = isinstance(json.loads(data), list)
    except (OSError, ValueError, RecursionError):  # a damaged copy is as good as none
        return None
    return Download(data, date) if is_whole else None


def _date(timestamp: float) -> datetime:
    return datetime.fromtimestamp(int(timestamp), UTC)


def _fetch(url: str) -> bytes:
    from http.client import HTTPException  # these take long to import
    from urllib import request

    # The usual opener would follow redirects. This one hands over the first answer as it is.
    opener = request.OpenerDirector()
    for handler in (
        request.ProxyHandler(),
        request.HTTPHandler(),
        request.HTTPSHandler(),
        request.UnknownHandler(),
    ):
        opener.add_handler(handler)
    opener.addheaders = [("User-Agent", f"orbtour/{__version__}")]
    try:
        with opener.open(url, timeout=TIMEOUT_S) as answer:
            if answer.status != 200:
                raise _refusal(answer)
            data = _body(answer)
    except InputError:
        raise
    except (OSError, HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        raise InputError(f"no answer from {urlsplit(url).hostname} ({reason})") from None
    if not data.lstrip().startswith(b"["):
        raise InputError(
            f"the server sent no objects but {_words(data)!r}; "
            "is the group's name or the number right?"
        )
    return data


def _body(answer: "HTTPResponse") -> bytes:
    deadline, data = time.monotonic() + MAX_DOWNLOAD_S, bytearray()
    while block := answer.read1(_BLOCK_BYTES):
        data += block
        if len(data) > MAX_DOWNLOAD_BYTES:
            limit = f"{MAX_DOWNLOAD_BYTES / 1e6:g} MB"
            raise InputError(f"the answer is larger than the limit of {limit}")
        if time.monotonic() > deadline:
            raise InputError(f"the answer took longer than {MAX_DOWNLOAD_S:g} s")
    return bytes(data)


def _refusal(answer: "HTTPResponse") -> _RefusalError:
    from http.client import HTTPException

    words = ""
    with suppress(OSError, HTTPException, InputError):  # it is a refusal even if its text is lost
        words = _words(_body(answer))
    cause = f"the server answered {answer.status} {quoted(answer.reason)}"
    if location := answer.headers.get("Location"):
        cause += f", pointing to {quoted(location)}"
    if words:
        cause += f", and said {words!r}"
    refusal = _RefusalError(cause)
    # A misspelt name, or a group that was fetched a moment ago, need not bar the other groups.
    refusal.concerns_one_query = answer.status in _BAD_QUERY_STATUSES or "not updated" in words
    return refusal


def _words(data: bytes) -> str:
    """The beginning of what a text or a web page says."""
    text = _HTML_MARKUP.sub(" ", data[:_BLOCK_BYTES].decode(errors="replace"))
    words = " ".join(html.unescape(text).split())
    if len(words) > _MAX_WORDS_CHARACTERS:
        return words[:_MAX_WORDS_CHARACTERS] + "..."
    return words
