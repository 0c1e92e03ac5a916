import gzip
import io

import pytest

from orbtour.errors import InputError
from orbtour.formats import text
from orbtour.formats.text import decode, read_text

WORDS = "id,radius_km\nÉtage,7000\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_is_read_without_a_warning(encoding, line_end):
    warnings = []
    assert decode(WORDS.replace("\n", line_end).encode(encoding), "f", warnings.append) == WORDS
    assert not warnings


def test_a_code_page_is_a_guess_and_spares_the_valid_text():
    warnings = []
    assert decode("Zoë\n".encode() + "Étage".encode("cp1252"), "f", warnings.append) == "Zoë\nÉtage"
    assert len(warnings) == 1 and "line 2" in warnings[0] and "Windows-1252" in warnings[0]


def test_xml_may_declare_its_encoding():
    xml = '<?xml version="1.0" encoding="windows-1251"?><a>Космос</a>'
    assert decode(xml.encode("cp1251"), "f") == xml


def test_gzip_is_known_by_its_content_even_in_a_pipe(monkeypatch):
    packed = gzip.compress(WORDS[:5].encode()) + gzip.compress(WORDS[5:].encode())
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert read_text("-") == WORDS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(WORDS.encode())[:-9], "cut off"),
        (WORDS.encode("utf-16")[:-1], "line 2: is damaged"),
        (b"one\ntwo\0\0", "line 2: holds binary data"),
        (WORDS.encode("cp1252"), "line 2: is not UTF-8"),
        (b"x" * 1001, "larger than the limit"),
        (gzip.compress(b"x" * 1001), "larger than the limit"),
    ],
    ids=[
        "cut gzip",
        "cut UTF-16",
        "binary",
        "a guess and nobody to warn",
        "large",
        "large unpacked",
    ],
)
def test_a_file_that_cannot_be_text_is_refused(tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 1000)
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file")


def test_a_wrong_path_gets_a_hint(tmp_path):
    (tmp_path / "debris.tle").touch()
    with pytest.raises(InputError, match=r"no such file \(did you mean 'debris.tle'"):
        read_text(tmp_path / "debirs.tle")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
