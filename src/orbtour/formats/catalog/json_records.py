"""Objects in JSON: OMMs, rows of any table, and the lines of TLEs, wherever they stand in it."""

import json
import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, check_count
from orbtour.formats.catalog.columns import Column
from orbtour.formats.catalog.conventions import check_for_sgp4
from orbtour.formats.catalog.forms import Form
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.json_members import flattened, text_of
from orbtour.formats.catalog.keyed import header_of_keys
from orbtour.formats.catalog.labels import count_orbital, likeness
from orbtour.formats.catalog.objects import take
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.statements import (
    Statements,
    distinct,
    stated_by,
    statements_in,
    statements_of_key,
)
from orbtour.formats.catalog.tle import line_role, read_lines
from orbtour.formats.catalog.tle_cells import count_tles, split_lines
from orbtour.formats.text import MAX_NESTING, quoted, too_deep

_GAP = re.compile(r"[\s,:]*")
_COLON = re.compile(r"\s*:")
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
    key: str = ""  # of the member that is being read
    said: list[tuple[str, str, int]] = field(default_factory=list)  # keys, values and their lines
    # A key may follow the records that it speaks of, so they wait for the end. Those of SGP4, which
    # may be very many, need not: nothing changes their meaning.
    waiting: list[tuple[Header, Record]] = field(default_factory=list)
    sgp4_forms: set[Form] = field(default_factory=set)


def read_json(
    text: str, start: int, first_line: int, title: Statements, builder: CatalogBuilder
) -> int:
    """Read the JSON values from `start` on, and return where they end."""
    if first_line == 1 and not start:
        check_count(text.count('"MEAN_ANOMALY"'))
    return _Walk(text, start, first_line, builder).run(title)


class _Walk:
    """Steps into lists and wrappers, and decodes one record at a time, which keeps memory low."""

    def __init__(self, text: str, at: int, line: int, builder: CatalogBuilder) -> None:
        self._text, self._at, self._line, self._builder = text, at, line, builder
        self._open = [_Container(True, 0)]  # the values of the text count as one list
        self._records = 0

    def run(self, title: Statements) -> int:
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
        self._apply_statements(self._open[0], title)
        for header, record in self._open[0].waiting:
            take(header, record, (), self._builder)
        for stray in self._open[0].strays:
            self._builder.reject(stray)
        return self._at

    def _advance(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _enter(self, is_list: bool, fault: InputError | None = None) -> None:
        if len(self._open) > MAX_NESTING:
            raise too_deep(self._line)
        outer = self._open[-1]
        inner = _Container(is_list, self._records, fault, last_text=outer.last_text)
        inner.said.append(("", outer.key, self._line))  # a key such as "ecef_states" speaks too
        if is_list:
            inner.key = outer.key
        self._open.append(inner)
        self._advance(self._at + 1)

    def _leave(self) -> None:
        """Close a container. Among records a stray is damage, but in a wrapper it is metadata."""
        if len(self._open) == 1:
            return
        closed = self._open.pop()
        if closed.tle_lines:
            self._records += 1
            closed.sgp4_forms.add("tle")
            read_lines(closed.tle_lines, self._builder)
        outer = self._open[-1]
        self._apply_statements(closed)
        outer.waiting += closed.waiting
        outer.sgp4_forms |= closed.sgp4_forms
        if self._records == closed.first_record:
            if not outer.key.lower().startswith("cov"):  # metadata speaks of the records beside it
                outer.said += closed.said
            is_broken = closed.fault and (not closed.strays or "damaged" in closed.fault.cause)
            faults = [closed.fault] if closed.fault and is_broken else closed.strays
            outer.strays += faults if closed.is_list else faults[:1]
        elif closed.is_list:
            for stray in closed.strays:
                self._builder.reject(stray)

    def _apply_statements(self, container: _Container, title: Statements = ()) -> None:
        """Pass on what a container says to the records in it."""
        said, heeds_prose = container.said, "omm" in container.sgp4_forms
        if not container.waiting and not heeds_prose:  # names of TLEs are many, and slow to search
            said = [each for each in said if each[0] and (":" in each[1] or stated_by(*each[:2]))]
        if not (said or title) or not (container.waiting or container.sgp4_forms):
            return
        stated = title + distinct(found for each in said for found in statements_of_key(*each))
        if container.sgp4_forms:
            check_for_sgp4(stated, heed_prose=heeds_prose)
        for _, record in container.waiting:
            record.stated += stated

    def _scalar(self) -> None:
        token, inside = _SCALAR.match(self._text, self._at), self._open[-1]
        assert token  # it matches all that the caller does not handle
        try:
            value = _DECODER.decode(token[0])
        except json.JSONDecodeError as error:
            inside.strays.append(_damage(error, self._line))
        else:
            text = text_of(value)
            if not inside.is_list and _COLON.match(self._text, token.end()):
                inside.key = text
            elif inside.key and _may_say_something(text, inside.is_list):
                inside.said.append((inside.key, text, self._line))
            for line in filter(None, split_lines([text])):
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
        # Most objects end at the first brace, and then little needs to be copied.
        window = self._text[self._at : self._text.find("}", self._at, self._at + _WINDOW) + 1]
        try:
            try:
                fields, length = _DECODER.raw_decode(window)
            except json.JSONDecodeError:
                window = self._text[self._at : self._at + _WINDOW]
                fields, length = _DECODER.raw_decode(window)
        except RecursionError:
            raise too_deep(self._line) from None
        except json.JSONDecodeError as error:
            return self._recover(window, error)
        source = window[:length]
        if is_nested := "[" in source or source.rfind("{") > 0:
            _check_depth(fields, self._line)
            fields = flattened(fields)
        keys, texts = tuple(fields), [v if type(v) is str else text_of(v) for v in fields.values()]
        header = header_of_keys(keys, texts, self._builder)
        if isinstance(header, Header):
            self._take(header, texts, source)
        elif (is_nested and _has_containers(fields)) or count_tles(texts) > 1:
            self._enter(False, self._fault(header, keys, source))
            return True
        elif any(line_role(text) != "name" for text in texts) or (
            likeness(keys) >= _LEAST_QUANTITIES and (count_orbital(keys) or self._open[-1].is_list)
        ):
            self._records += 1
            self._builder.reject(self._fault(header, keys, source))
        else:
            self._open[-1].strays.append(self._fault(header, keys, source))
            self._heed_metadata(fields)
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

    def _heed_metadata(self, fields: dict[str, Any]) -> None:
        """An object that is no record may speak of those beside it."""
        outer = self._open[-1]
        for key, value in flattened({outer.key: fields}).items():
            if value:
                outer.said.append((key.rpartition(":")[2], text_of(value), self._line))

    def _fault(self, error: InputError, keys: tuple[str, ...], source: str) -> InputError:
        if likeness(keys) < 2:
            return InputError(f"{quoted(' '.join(source.split()))} is no OMM", line=self._line)
        return InputError(error.cause, line=self._line)

    def _take(self, header: Header, texts: list[str], source: str) -> None:
        self._records += 1
        inside = self._open[-1]
        line_of = partial(_line_of_key, source, self._line)
        record = Record(
            header.cells_of(texts), header.columns, self._line, None, line_of, row=texts
        )
        if header.kind != "sgp4":
            if not inside.is_list:
                record.stated = tuple(statements_in(inside.key, self._line))
            inside.waiting.append((header, record))
            check_count(self._records)
            return
        if header.form == "tle" and "name" not in record.cells and not inside.is_list:
            texts = [inside.last_text, *texts]  # its key
        inside.sgp4_forms.add(header.form)
        take(header, record, texts, self._builder)


def _may_say_something(text: str, is_in_list: bool) -> bool:
    is_one_of_many_numbers = is_in_list and not text[:1].isalpha()
    return bool(text) and line_role(text) == "name" and not is_one_of_many_numbers


def _damage(error: json.JSONDecodeError, first_line: int) -> InputError:
    cause = f"the JSON is damaged or cut off ({error.msg.removesuffix(' at')})"
    return InputError(cause, line=first_line + error.lineno - 1)


def _has_containers(fields: dict[str, Any]) -> bool:
    return any(isinstance(value, dict | list) for value in fields.values())


def _line_of_key(source: str, first_line: int, column: Column) -> int:
    return first_line + source.count("\n", 0, max(0, source.find(f'{column.label}"')))


def _check_depth(value: object, line: int, depth: int = 1) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_NESTING:
            raise too_deep(line)
        for inner in value.values() if isinstance(value, dict) else value:
            _check_depth(inner, line, depth + 1)
