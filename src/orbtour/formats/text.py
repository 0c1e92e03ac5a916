"""The one place where users' files become text: paths, standard input, gzip and encodings."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from orbtour.errors import InputError, hint

MAX_FILE_BYTES = 500_000_000
"""Of any file, counted after unpacking."""

MAX_NESTING = 100
"""Of the lists, objects and elements in JSON and XML."""

Source = str | os.PathLike[str]
"""A path, or "-" for standard input."""

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]{1,40})[\"']")
_WINDOWS_1252 = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(0x80, 0x100)}
_BLOCK_BYTES = 1 << 20
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def source_name(source: Source) -> str:
    """What messages call a source."""
    return "standard input" if source == "-" else os.fspath(source)


@contextmanager
def naming_file(name: str) -> Iterator[None]:
    """Put the file's name on an error that knows only its line."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None


def user_path(typed: Source) -> Path:
    """A path with ~ for the home folder, which not every shell expands."""
    path = Path(typed)
    return path.expanduser() if path.parts[:1] == ("~",) else path  # "~$book.xlsx" names no user


def read_text(source: Source, warn: Callable[[str], None] | None = None) -> str:
    """Read a file or standard input as text: `decode` of `read_bytes`."""
    return decode(read_bytes(source), source_name(source), warn)


def read_bytes(source: Source) -> bytes:
    """Read a file or standard input, unpacked if it is gzip, up to `MAX_FILE_BYTES`."""
    name = source_name(source)
    try:
        if source == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped in", name)
            data = _read_within_limit(sys.stdin.buffer, name)
        else:
            with _open(user_path(source), name) as file:
                check_size(os.fstat(file.fileno()).st_size, name)
                data = _read_within_limit(file, name)
        if data.startswith(b"\x1f\x8b"):
            data = _unpack(data, name)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or cut off ({error})", name) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", name) from None
    return data


def check_size(size_bytes: int, name: str) -> None:
    if size_bytes > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES / 1e6:,.0f} MB"
        raise InputError(f"is larger than the limit of {limit}, counted after unpacking", name)


def _open(path: Path, name: str) -> IO[bytes]:
    if not name:
        raise InputError("the name of the file to read is empty")
    if path.is_dir():
        raise InputError("is a folder, not a file", name)
    if not path.exists():
        beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"no such file{hint(path.name, beside)}", name)
    return path.open("rb")


def _read_within_limit(stream: IO[bytes], name: str) -> bytes:
    data = io.BytesIO()
    while block := stream.read(_BLOCK_BYTES):
        check_size(data.tell() + len(block), name)
        data.write(block)
    return data.getvalue()


def _unpack(data: bytes, name: str) -> bytes:
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
        while packed.read(_BLOCK_BYTES):  # measure first, so that a refusal takes no memory
            check_size(packed.tell(), name)
        size_bytes = packed.tell()
        packed.seek(0)
        return packed.read(size_bytes)


def decode(data: bytes, name: str, warn: Callable[[str], None] | None = None) -> str:
    """Return the text of `data`, with "\\n" for every line end and no byte-order mark.

    Text that is not Unicode and declares no encoding is taken for Windows-1252. Nothing in the
    bytes can confirm that, so `warn` is told. With no `warn`, such text is refused.
    """
    marked = _marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            line = data[: error.start].decode(marked, "replace").count("\n") + 1
            raise InputError(f"is damaged: not valid {error.encoding} text", name, line) from None
        text = _decode_legacy(data, error.start, name, warn)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("holds binary data, not text", name, line)
    if "\r" in text:
        # "\r\r\n" is what Windows makes of "\r\n" written in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):  # pasted from Markdown with its fence
        text = re.sub(r"^```.*", "", text, flags=re.MULTILINE)
    # Files joined end to end have marks in the middle, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero half of each ASCII character.
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _decode_legacy(
    data: bytes, first_odd: int, name: str, warn: Callable[[str], None] | None
) -> str:
    if declared := _XML_ENCODING.match(data):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, ValueError):
            pass  # the declaration is wrong, so the file is as good as unmarked
    line = data.count(b"\n", 0, first_odd) + 1
    if not warn:
        raise InputError("is not UTF-8; save the file as UTF-8", name, line)
    word = re.split(rb"[\s,;\"<]", data[first_odd : first_odd + 20])[0]
    warn(
        f"line {line} is not UTF-8, so such text was read as Windows-1252; "
        f"if {word.decode('cp1252', 'replace')!r} is wrong, save the file as UTF-8"
    )
    # Whatever is valid UTF-8 stays so: one pasted byte must not garble all the other letters.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)


def lines(text: str, start: int = 0, end: int = sys.maxsize) -> Iterator[str]:
    """Yield the lines of decoded text with their ends, without a second copy of it in memory."""
    return (match[0] for match in _LINE.finditer(text, start, end))


def too_deep(line: int) -> InputError:
    return InputError(f"is nested deeper than the limit of {MAX_NESTING} levels", line=line)


def quoted(text: str) -> str:
    """A user's text for a message: in quotes, on one line, and short."""
    return repr(text if len(text) <= 80 else text[:77] + "...")
