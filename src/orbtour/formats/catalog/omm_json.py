"""Objects in JSON: OMMs, rows of any table, and the lines of TLEs, wherever they stand in it."""

import json
import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.columns import Column
from orbtour.formats.catalog.header import Header, read_header
from orbtour.formats.catalog.labels import likeness
from orbtour.formats.catalog.objects import body_of, hand_over
from orbtour.formats.catalog.omm import too_deep
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.table import doubts
from orbtour.formats.catalog.tle import line_role, read_lines
from orbtour.formats.catalog.tle_cells import count_tles, split_lines
from orbtour.formats.text import MAX_NESTING, quoted

_GAP = re.compile(r"[\s,:]*")
_SCALAR = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^\s,:\[\]{}"]+')
_WINDOW = 1 << 15  # characters; the longest OMM that the services send has 2,000
_LEAST_QUANTITIES = 4  # of an object that was surely meant as an orbit, and is no metadata
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


@dataclass
class _Container:
    """A list or an object that is open, and what has been met in it."""

    is_list: bool
    first_record: int  # the count of records before it
    fault: InputError | None = None  # what is wrong with it, if it turns out to hold no record
    strays: list[InputError] = field(default_factory=list)  # members that are no records
    tle_lines: list[tuple[int, str]] = field(default_factory=list)
    last_text: str = ""  # a key or a string, which may name the TLE that follows


def read_json(text: str, start: int, first_line: int, builder: CatalogBuilder) -> int:
    """Read the JSON values from `start` on, and return where they end."""
    if first_line == 1 and not start:
        check_count(text.count('"MEAN_ANOMALY"'))
    return _Walk(text, start, first_line, builder).run()


class _Walk:
    """Steps into lists and wrappers, and decodes one record at a time, which keeps memory low."""

    def __init__(self, text: str, at: int, line: int, builder: CatalogBuilder) -> None:
        self._text, self._at, self._line, self._builder = text, at, line, builder
        self._open = [_Container(True, 0)]  # the values of the text count as one list
        self._records = 0

    def run(self) -> int:
        text, is_cut_off = self._text, False
        while True:
            gap = _GAP.match(text, self._at)
            self._advance(gap.end() if gap else self._at)
            sign = text[self._at : self._at + 1]
            if not sign or (len(self._open) == 1 and sign not in "[]{}"):
                break
            if sign == "{":
                is_cut_off = not self._object()
            elif sign == "[":
                self._enter(is_list=True)
            elif sign in "]}":
                self._leave()
                self._advance(self._at + 1)
            else:
                self._scalar()
        if len(self._open) > 1 and not is_cut_off:
            cause = "the JSON ends before its list does; is it cut off?"
            self._builder.reject(InputError(cause, line=self._line))
        while len(self._open) > 1:
            self._leave()
        for stray in self._open[0].strays:
            self._builder.reject(stray)
        return self._at

    def _advance(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _enter(self, is_list: bool, fault: InputError | None = None) -> None:
        if len(self._open) > MAX_NESTING:
            raise too_deep(self._line)
        name = self._open[-1].last_text
        self._open.append(_Container(is_list, self._records, fault, last_text=name))
        self._advance(self._at + 1)

    def _leave(self) -> None:
        """Close a container. Among records a stray is damage, but in a wrapper it is metadata."""
        if len(self._open) == 1:
            return
        closed = self._open.pop()
        if closed.tle_lines:
            self._records += 1
            read_lines(closed.tle_lines, self._builder)
        if self._records == closed.first_record:
            is_broken = closed.fault and (not closed.strays or "damaged" in closed.fault.cause)
            faults = [closed.fault] if closed.fault and is_broken else closed.strays
            self._open[-1].strays += faults if closed.is_list else faults[:1]
        elif closed.is_list:
            for stray in closed.strays:
                self._builder.reject(stray)

    def _scalar(self) -> None:
        token, inside = _SCALAR.match(self._text, self._at), self._open[-1]
        assert token  # it matches all that the caller does not handle
        try:
            value = _DECODER.decode(token[0])
        except json.JSONDecodeError as error:
            inside.strays.append(_damage(error, self._line))
        else:
            for line in filter(None, split_lines([_text(value)])):
                role = line_role(line)
                if role == "1" and re.search("[A-Za-z]{2}", inside.last_text):
                    inside.tle_lines.append((self._line, inside.last_text))
                if role != "name":
                    inside.tle_lines.append((self._line, line))
                inside.last_text = line if role == "name" else ""
        self._advance(token.end())

    def _object(self) -> bool:
        """Take a record or step into a wrapper. Return False if the text ends inside a record."""
        # An error counts the lines before it, so the decoder is shown only a window of the text.
        window = self._text[self._at : self._at + _WINDOW]
        try:
            fields, length = _DECODER.raw_decode(window)
        except RecursionError:
            raise too_deep(self._line) from None
        except json.JSONDecodeError as error:
            return self._recover(window, error)
        source = window[:length]
        if is_nested := source.count("[") + source.count("{") > 1:
            _check_depth(fields, self._line)
            fields = _flattened(fields)
        keys, texts = tuple(fields), [v if type(v) is str else _text(v) for v in fields.values()]
        header = self._header(keys, texts)
        if isinstance(header, Header):
            self._take(header, texts, source)
        elif (is_nested and _has_containers(fields)) or count_tles(texts) > 1:
            self._enter(False, self._fault(header, keys, source))
            return True
        elif likeness(keys) >= _LEAST_QUANTITIES or any(line_role(t) != "name" for t in texts):
            self._records += 1
            self._builder.reject(self._fault(header, keys, source))
        else:
            self._open[-1].strays.append(self._fault(header, keys, source))
        self._advance(self._at + length)
        return True

    def _recover(self, window: str, error: json.JSONDecodeError) -> bool:
        is_long = len(window) == _WINDOW and (
            error.pos > _WINDOW - 100 or error.msg.startswith("Unterminated")
        )
        if is_long:
            cause = f"an object is longer than the limit of {_WINDOW:,} characters"
            self._enter(False, InputError(cause, line=self._line))
        elif re.search(r"[\[{]", window[1 : error.pos]):  # the fault may lie in one of its records
            self._enter(False, _damage(error, self._line))
        else:
            self._records += 1
            self._builder.reject(_damage(error, self._line))
            following = self._text.find("{", self._at + 1)
            self._advance(following if following >= 0 else len(self._text))
            return following >= 0
        return True

    def _header(self, keys: tuple[str, ...], texts: list[str]) -> Header | InputError:
        """Records with the same keys share a header."""
        known = self._builder.headers
        plain = known.get((keys, False))
        if isinstance(plain, Header) and plain.form == "omm" and "bstar" in plain.columns:
            return plain
        shape = keys, count_tles(texts) == 1
        if shape not in known:
            try:
                labels = [key.rpartition(":")[2] for key in keys]
                known[shape] = read_header(
                    labels, 0, [(0, texts)], holds_tle=shape[1], for_start=self._builder.for_start
                )
            except InputError as error:
                known[shape] = error
            header = known[shape]
            if isinstance(header, Header):
                for warning in (*header.warnings, *doubts(header, ())):
                    self._builder.warn(warning)
                if header.form == "omm" and "bstar" in header.columns:
                    known[keys, False] = header
        found: Header | InputError = known[shape]
        return found

    def _fault(self, error: InputError, keys: tuple[str, ...], source: str) -> InputError:
        if likeness(keys) < 2:
            return InputError(f"{quoted(' '.join(source.split()))} is no OMM", line=self._line)
        return InputError(error.cause.replace("the column", "the key"), line=self._line)

    def _take(self, header: Header, texts: list[str], source: str) -> None:
        self._records += 1
        cells = {quantity: texts[place] for quantity, place in header.places.items()}
        if header.stated:
            cells |= header.stated
        if header.form == "tle" and "name" not in cells and not self._open[-1].is_list:
            texts = [self._open[-1].last_text * (len(self._open) > 1), *texts]  # its key
        line_of = partial(_line_of_key, source, self._line)
        record = Record(cells, header.columns, self._line, None, line_of)
        try:
            body = body_of(header, record, texts, self._builder)
        except InputError as error:
            self._builder.reject(error)
        else:
            hand_over(header, record, body, self._builder)


def _damage(error: json.JSONDecodeError, first_line: int) -> InputError:
    cause = f"the JSON is damaged or cut off ({error.msg.removesuffix(' at')})"
    return InputError(cause, line=first_line + error.lineno - 1)


def _text(value: object) -> str:
    if isinstance(value, str):  # as numbers are too, which the decoder leaves as written
        return value
    return "" if value is None else json.dumps(value)


def _has_containers(fields: dict[str, Any]) -> bool:
    return any(isinstance(value, dict | list) for value in fields.values())


def _flattened(fields: dict[str, Any]) -> dict[str, Any]:
    """Lift the members of inner objects, unless their keys repeat as those of records do."""
    flat: dict[str, Any] = {}
    lifted: set[str] = set()
    for key, value in fields.items():
        if isinstance(value, dict):
            if not lifted.isdisjoint(value):
                return fields
            lifted.update(value)
            flat |= value
        elif isinstance(value, list) and len(value) <= 3 and all(type(v) is str for v in value):
            flat[key] = "\n".join(value)  # as the lines of one TLE are
        else:
            flat.setdefault(key, value)
    return flat


def _line_of_key(source: str, first_line: int, column: Column) -> int:
    return first_line + source.count("\n", 0, max(0, source.find(f'{column.label}"')))


def _check_depth(value: object, line: int, depth: int = 1) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_NESTING:
            raise too_deep(line)
        for inner in value.values() if isinstance(value, dict) else value:
            _check_depth(inner, line, depth + 1)
