"""Let a kernel call a method of a record, although Numba knows no methods.

A record is a NamedTuple whose methods are kernels. Its class is part of its Numba type, so the
methods are chosen while compiling, and the compiled code holds only those that it needs. To loop
over a tuple of records of different classes, use `numba.literal_unroll`.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numba.extending import overload

_SOURCE_ROOT = Path(__file__).parents[2]
# The runtime is left out, since it holds no formula and `kernel` already watches its own source.
_IMPORTED_MODULE = re.compile(rb"^from (orbtour\.(?!runtime)[\w.]+) import", re.MULTILINE)


def method_finder(name: str, defined_in: Iterable[Path]) -> Callable[[Any], Any]:
    """Make a function `find`, so that `find(record)(record, x)` means `record.name(x)`.

    `defined_in` lists the files of all such records, so that an edit to one of them makes the
    callers compile again.
    """

    def find(record: Any) -> Any:
        # This body runs only when compiling is switched off.
        return getattr(type(record), name)

    # Numba calls this with the type of the record, and compiles the function that it returns. If
    # that function called the method itself, the method would be compiled a second time within it.
    def find_by_type(record: Any) -> Any:
        method = getattr(record.instance_class, name)

        def found(record: Any) -> Any:
            return method

        return found

    overload(find, inline="always")(find_by_type)
    find.source_digest = source_digest([Path(__file__), *defined_in])  # type: ignore[attr-defined]
    return find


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
