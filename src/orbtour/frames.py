"""Data frames from columns. Neither pandas nor polars is a dependency."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from importlib import import_module
from typing import Any, Literal, get_args

from orbtour.errors import InputError, hint

Library = Literal["pandas", "polars"]

_PANDAS_TYPES = {float: "float64", int: "Int64", str: "string", bool: "boolean"}


def make_frame(
    columns: Mapping[str, Sequence[Any]],
    library: Library | None = None,
    types: Mapping[str, type] | None = None,
) -> Any:
    """Make a data frame.

    Parameters
    ----------
    columns
        Values by column name, all of one length. None is a missing value.
    library
        "pandas" or "polars". Default: pandas if it is installed, else polars.
    types
        `float`, `int`, `str`, `bool` or `datetime` (in UTC) by column name, so that a column keeps
        its type when it has no value. The library infers the types of the others.

    Raises
    ------
    InputError
        If the library is another one, or is not installed.
    """
    module, types = _imported(library), types or {}
    if module.__name__ == "pandas":
        dtypes = {**_PANDAS_TYPES, datetime: "datetime64[us, UTC]"}
        return module.DataFrame(
            {
                name: module.Series(values, dtype=dtypes[types[name]] if name in types else None)
                for name, values in columns.items()
            }
        )
    utc = module.Datetime("us", "UTC")
    schema = {name: utc if kind is datetime else kind for name, kind in types.items()}
    return module.DataFrame(
        [
            module.Series(name, values, schema.get(name), strict=False)
            for name, values in columns.items()
        ]
    )


def _imported(library: Library | None) -> Any:
    known = get_args(Library)
    if library is not None and library not in known:
        cause = f"the library must be 'pandas' or 'polars', not {library!r}"
        raise InputError(cause + hint(str(library), known))
    names = [library] if library else known
    for name in names:
        try:
            return import_module(name)
        except ImportError:
            continue
    raise InputError(f"a data frame needs {' or '.join(names)}: pip install {names[0]}")
