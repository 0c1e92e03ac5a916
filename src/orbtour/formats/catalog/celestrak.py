"""`celestrak:GROUP`: downloads a group of CelesTrak's element sets, and keeps it for two hours."""

import hashlib
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from orbtour.errors import InputError
from orbtour.formats.atomic import write_file
from orbtour.formats.catalog.unreadable import server_reply
from orbtour.formats.text import quoted
from orbtour.version import __version__

PREFIX = "celestrak:"
URL_VARIABLE = "ORBTOUR_CELESTRAK_URL"

KEEP_S = 2 * 3600.0  # CelesTrak's data change no sooner, and it refuses a client that asks again
TIMEOUT_S = 30.0  # of silence
MAX_DOWNLOAD_S = 180.0  # of an answer that trickles in
MAX_DOWNLOAD_BYTES = 100_000_000  # some 200,000 objects

_SERVICE = "https://celestrak.org"
_GROUP = re.compile(r"[a-z0-9][a-z0-9_.+-]{0,79}")
_BLOCK_BYTES = 1 << 16


class Download(NamedTuple):
    """An answer, when it came, and what the user should know of it."""

    data: bytes
    date: datetime
    warning: str | None = None


def find_group(source: object) -> str | None:
    """The group that `source` names, or None if it is not of the form "celestrak:GROUP"."""
    if not isinstance(source, str) or not source.lower().startswith(PREFIX):
        return None
    group = source[len(PREFIX) :].strip().lower()
    if not _GROUP.fullmatch(group):
        raise InputError("names no group; write it like celestrak:iridium-33-debris", source)
    return group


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
        data = _fetch(f"{service}/NORAD/elements/gp.php?GROUP={quote(group)}&FORMAT=json")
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
    except OSError:
        return None
    return Download(data, date) if data.rstrip().endswith(b"]") else None


def _date(timestamp: float) -> datetime:
    return datetime.fromtimestamp(int(timestamp), UTC)


def _fetch(url: str) -> bytes:
    from http.client import HTTPException  # these take long to import
    from urllib.error import HTTPError
    from urllib.request import Request, urlopen

    request = Request(url, headers={"User-Agent": f"orbtour/{__version__}"})
    deadline, data = time.monotonic() + MAX_DOWNLOAD_S, bytearray()
    try:
        with urlopen(request, timeout=TIMEOUT_S) as answer:
            while block := answer.read1(_BLOCK_BYTES):
                data += block
                if len(data) > MAX_DOWNLOAD_BYTES:
                    limit = f"{MAX_DOWNLOAD_BYTES / 1e6:g} MB"
                    raise InputError(f"the answer is larger than the limit of {limit}")
                if time.monotonic() > deadline:
                    raise InputError(f"the answer took longer than {MAX_DOWNLOAD_S:g} s")
    except HTTPError as error:
        error.close()
        why = ", as it does to a client that asks again within two hours" * (error.code == 403)
        raise InputError(f"the server answered {error.code} {quoted(error.reason)}{why}") from None
    except (OSError, HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        raise InputError(f"no answer from {urlsplit(url).hostname} ({reason})") from None
    if not data.lstrip().startswith(b"["):
        text = data[:2000].decode(errors="replace").strip()
        words = server_reply(text) or " ".join(text.split())
        raise InputError(
            f"the server sent no objects but {quoted(words)}; is the group's name right?"
        )
    return bytes(data)
