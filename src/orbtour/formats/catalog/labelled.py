"""Blocks of lines such as "Inclination: 98.4 deg", as in AMSAT's bulletins and trackers' files."""

import re
from collections.abc import Iterator

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.columns import Column
from orbtour.formats.catalog.keyed import header_of_keys
from orbtour.formats.catalog.labels import count_orbital
from orbtour.formats.catalog.objects import take
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.statements import Statement, distinct, statements_in, statements_of_key
from orbtour.formats.catalog.tle_cells import count_tles
from orbtour.formats.text import lines

_PAIR = re.compile(r"[^\S\n]*([^\W\d][^\n:=,;\t|]{0,50}?)[^\S\n]*[:=][^\S\n]*([^\n]*)")
_SECTION = re.compile(r"\s*\[[^\]]*\]\s*$")
_LEAST_ORBITAL_KEYS = 4

_Block = dict[str, tuple[str, int]]  # each key's value and line


def is_labelled(head: str) -> bool:
    pairs = [pair for line in lines(head) if (pair := _PAIR.match(line))]
    keys, values = [pair[1] for pair in pairs], [pair[2] for pair in pairs]
    return count_orbital(keys) >= _LEAST_ORBITAL_KEYS or count_tles(values) > 0


def read_labelled(text: str, first_line: int, builder: CatalogBuilder) -> None:
    stated: list[Statement] = []
    blocks = []
    for block in _blocks(text, first_line, stated):
        texts = [value for value, _ in block.values()]
        if count_orbital(list(block)) or count_tles(texts):
            blocks.append((block, texts))
        else:  # a heading, which speaks of all objects
            for key, (value, line) in block.items():
                stated += statements_of_key(key, value, line)
    of_all = distinct(stated)
    for block, texts in blocks:
        _take_block(block, texts, of_all, builder)


def _blocks(text: str, first_line: int, stated: list[Statement]) -> Iterator[_Block]:
    """A block ends where a key comes again, or at a [section]. Other lines add to `stated`."""
    block: _Block = {}
    for number, line in enumerate(lines(text), first_line):
        pair = _PAIR.match(line)
        if _SECTION.match(line):
            yield block
            block = {}
        elif pair:
            if pair[1] in block:
                # What stands above the first key that comes again is a heading.
                _, line_of_key = block[pair[1]]
                heading = {key: each for key, each in block.items() if each[1] < line_of_key}
                if not count_orbital(list(heading)):
                    yield heading
                    block = {key: each for key, each in block.items() if key not in heading}
                yield block
                block = {}
            block[pair[1]] = pair[2].strip(" \t,;\"'"), number
        elif line.strip():
            stated += statements_in(line, number)
    yield block


def _take_block(
    block: _Block, texts: list[str], stated: tuple[Statement, ...], builder: CatalogBuilder
) -> None:
    first_line = min(line for _, line in block.values())
    header = header_of_keys(tuple(block), texts, builder)
    if isinstance(header, InputError):
        builder.reject(InputError(header.cause, line=first_line))
        return

    def line_of(column: Column) -> int:
        return block.get(column.label, ("", first_line))[1]

    record = Record(
        header.cells_of(texts), header.columns, first_line, None, line_of, stated=stated, row=texts
    )
    take(header, record, texts, builder)
