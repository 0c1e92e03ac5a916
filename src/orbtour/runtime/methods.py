"""Let a kernel call a method of each record in a tuple, although Numba knows no methods.

A record is a NamedTuple whose methods are kernels. Its class is part of its Numba type, so the
methods are chosen while compiling, and the compiled code holds only those that it needs.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numba.extending import overload

_Vector = tuple[float, float, float]
VectorSum = Callable[[tuple[Any, ...], tuple[Any, ...]], _Vector]

_SOURCE_ROOT = Path(__file__).parents[2]
# The runtime is left out, since it holds no formula and `kernel` already watches its own source.
_IMPORTED_MODULE = re.compile(rb"^from (orbtour\.(?!runtime)[\w.]+) import", re.MULTILINE)


def sum_of_method(name: str, defined_in: Iterable[Path]) -> VectorSum:
    """Make a function `(records, arguments)` that adds up `record.name(*arguments)`.

    Each method returns three floats, and the tuple holds at least one record. `defined_in` lists
    the files of all such records, so that an edit to one of them makes the callers compile again.
    """

    def vector_sum(records: tuple[Any, ...], arguments: tuple[Any, ...]) -> _Vector:
        # This body runs only when compiling is switched off.
        vectors = [getattr(record, name)(*arguments) for record in records]
        x, y, z = (sum(parts) for parts in zip(*vectors, strict=True))
        return x, y, z

    # Numba calls this with the types of the arguments. It demands that the function returned has
    # exactly the same signature, annotations included.
    def choose_by_type(records: Any, arguments: Any) -> Any:
        method = getattr(records[0].instance_class, name)

        def only_record(records: Any, arguments: Any) -> Any:
            return method(records[0], *arguments)

        def first_and_rest(records: Any, arguments: Any) -> Any:
            first = method(records[0], *arguments)
            rest = vector_sum(records[1:], arguments)
            return first[0] + rest[0], first[1] + rest[1], first[2] + rest[2]

        return only_record if len(records) == 1 else first_and_rest

    # Inlined, the sum is never compiled by itself, which would optimise every method once more.
    overload(vector_sum, inline="always")(choose_by_type)
    vector_sum.source_digest = source_digest([Path(__file__), *defined_in])  # type: ignore[attr-defined]
    return vector_sum


def source_digest(files: Iterable[Path], root: Path = _SOURCE_ROOT) -> str:
    """Hash these files and every module of orbtour that they import, directly or not.

    The files are read rather than imported, because a plan imports only the records that it uses.
    """
    sources: dict[Path, bytes] = {}
    waiting = list(files)
    while waiting:
        file = waiting.pop()
        if file in sources or not file.is_file():
            continue
        sources[file] = file.read_bytes()
        for module in _IMPORTED_MODULE.findall(sources[file]):
            waiting.append(root.joinpath(*module.decode().split(".")).with_suffix(".py"))
    return hashlib.sha256(b"".join(sorted(sources.values()))).hexdigest()
