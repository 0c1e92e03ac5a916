"""A pandas or polars data frame as rows of text. Neither library is imported."""

import math
import os
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any, Protocol

from orbtour.errors import InputError
from orbtour.formats.catalog.labels import Row
from orbtour.formats.text import Source, source_name


class DataFrame(Protocol):
    """A pandas or polars data frame."""

    @property
    def columns(self) -> Any: ...


def name_of(source: Source | DataFrame) -> str:
    """What messages call a source. A frame's header counts as line 1, as in a CSV file."""
    return source_name(source) if isinstance(source, str | os.PathLike) else "the data frame"


def frame_rows(frame: Any) -> Iterator[Row]:
    """The header and the rows. An index of pandas that is more than a count is a column too."""
    values: Iterable[Iterable[object]]
    if hasattr(frame, "iter_rows"):
        labels, values = list(frame.columns), frame.iter_rows()
    elif hasattr(frame, "itertuples"):
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            names = ["" if name is None or name in frame else name for name in frame.index.names]
            frame = frame.reset_index(names=names, allow_duplicates=True)
        labels, values = list(frame.columns), frame.itertuples(index=False, name=None)
    else:
        advice = "; collect() it first" if hasattr(frame, "collect") else ""
        kind = type(frame).__name__
        raise InputError(f"a source is a path or a pandas or polars frame, not a {kind}{advice}")
    yield 1, [" ".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in labels]
    for line, row in enumerate(values, 2):
        yield line, [_text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, timedelta):
        return f"{value.total_seconds()}s"
    return value.isoformat() if isinstance(value, date) else str(value)
