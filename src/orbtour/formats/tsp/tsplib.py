"""TSPLIB files: symmetric and asymmetric problems in, tours out."""

import math
import re
from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from orbtour.errors import InputError, hint
from orbtour.formats.text import lines, quoted
from orbtour.formats.tsp.distances import METRICS, TRIANGLES, UNROUNDED, Metric
from orbtour.runtime.kernels import Floats
from orbtour.tsp.problems import MAX_COSTS

_KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")
_FIELDS = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE"),
    *("EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION")
_NUMBER_WORDS = ("INF", "INFINITY", "NAN")
_MAX_CITIES = math.isqrt(MAX_COSTS)
_SOME_KEYWORD = re.compile(
    r"^[ \t]*(DIMENSION\b|EDGE_WEIGHT|\w+_SECTION|TYPE\s*:)", re.IGNORECASE | re.MULTILINE
)
_SAMPLE_CITIES = 200  # that show what rounding does
_MAX_ROUNDING = 0.1  # of the distances between neighbours, which is what a tour is made of


@dataclass
class _Part:
    """A keyword, with its value or the numbers of its section."""

    line: int
    text: str = ""
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    rows: list[tuple[int, int]] = field(default_factory=list)  # line, count of numbers on it


def looks_like_tsplib(text: str) -> bool:
    return bool(_SOME_KEYWORD.search(text)) or not re.search(r"\d", text)


def parse_tsplib(
    text: str, name: str, warn: Callable[[str], None] = lambda _: None, *, rounded: bool = True
) -> Floats:
    """Return the matrix of distances of a TSP or ATSP file. City k of the file is index k - 1.

    Distances from coordinates are `rounded` as the specification says, or else not at all.
    """
    try:
        parts = _split(text)
        distances = _distances(parts, rounded, lambda doubt: warn(f"{name}: {doubt}"))
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None
    if "EOF" not in parts and not text[-1].isspace():
        warn(f"{name} has neither EOF nor a final line end, so its last number may be cut off")
    return distances


def tour_text(tour: Sequence[int], name: str, comment: str) -> str:
    """A tour file for cities that are counted from 0."""
    head = {"NAME": name, "COMMENT": comment, "TYPE": "TOUR", "DIMENSION": str(len(tour))}
    fields = [f"{key} : {' '.join(re.findall(r'[!-~]+', value))}" for key, value in head.items()]
    return "\n".join([*fields, "TOUR_SECTION", *(str(city + 1) for city in tour), "-1", "EOF", ""])


def _split(text: str) -> dict[str, _Part]:
    parts: dict[str, _Part] = {}
    section = None
    for number, line in enumerate(map(str.strip, lines(text)), 1):
        match = _KEYWORD.match(line)
        if match and (key := match[1].upper()) not in _NUMBER_WORDS:
            if key == "EOF":
                return parts | {key: _Part(number)}
            _check_keyword(key, parts, number)
            parts[key] = _Part(number, match[2])
            section, line = (parts[key], match[2]) if key in _SECTIONS else (None, "")
        if not line:
            continue
        if section is None:
            raise InputError(f"expected a TSPLIB keyword, not {quoted(line)}", line=number)
        words = line.split()
        section.numbers.extend(_number(word, number) for word in words)
        section.rows.append((number, len(words)))
    return parts


def _check_keyword(key: str, parts: dict[str, _Part], line: int) -> None:
    if key in parts and key != "COMMENT":
        raise InputError(f"{key} is given again, after line {parts[key].line}", line=line)
    if key in ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION", "DEPOT_SECTION", "DEMAND_SECTION"):
        _check_type(parts)
        raise InputError(f"{key} is not supported", line=line)
    if key not in (known := _FIELDS + _SECTIONS):
        raise InputError(f"{quoted(key)} is not a TSPLIB keyword{hint(key, known)}", line=line)


def _number(word: str, line: int) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not value > -math.inf:
        raise InputError(f"{quoted(word)} is not a number", line=line)
    return value


def _required(parts: dict[str, _Part], key: str) -> _Part:
    if key not in parts:
        reason = "" if "EOF" in parts else "; it may be cut off" if parts else "; it is empty"
        raise InputError(f"has no {key}{reason}")
    return parts[key]


def _choice(parts: dict[str, _Part], key: str, known: Collection[str]) -> str:
    part = _required(parts, key)
    word = part.text.upper().partition(" ")[0]  # some files add a remark
    if word not in known:
        advice = hint(word, known) or f"; use one of {', '.join(known)}"
        raise InputError(f"{key} {quoted(part.text)} is not supported{advice}", line=part.line)
    return word


def _check_type(parts: dict[str, _Part]) -> None:
    if "TYPE" in parts:
        _choice(parts, "TYPE", ("TSP", "ATSP"))


def _distances(parts: dict[str, _Part], rounded: bool, warn: Callable[[str], None]) -> Floats:
    _check_type(parts)
    size = _required(parts, "DIMENSION")
    if not re.fullmatch(r"[0-9]{1,9}", size.text) or not 2 <= int(size.text) <= _MAX_CITIES:
        cause = f"DIMENSION is {quoted(size.text)}, not a whole number from 2 to {_MAX_CITIES:,}"
        raise InputError(cause, line=size.line)
    n, kind = int(size.text), _choice(parts, "EDGE_WEIGHT_TYPE", ("EXPLICIT", *METRICS, *UNROUNDED))
    if kind == "EXPLICIT":
        return _matrix(parts, n)
    metric, rounded = METRICS[UNROUNDED.get(kind, kind)], rounded and kind not in UNROUNDED
    points = _points(parts, n, kind, metric.axes)
    distances = np.empty((n, n))
    for city, point in enumerate(points):
        exact = metric.distances(point, points)
        distances[city] = metric.rounded(exact) if rounded else exact
        distances[city, city] = 0
    if rounded and (share := _rounding_share(metric, points)) > _MAX_ROUNDING:
        warn(
            f"{kind} rounds distances to whole numbers, and this rounding changes those between "
            f"neighbours by {share:.0%}; give --unrounded, or scale the coordinates up"
        )
    return distances


def _rounding_share(metric: Metric, points: Floats) -> float:
    """How much rounding changes the distance from a city to the nearest in another place."""
    nearest = []
    for point in points[:: 1 + len(points) // _SAMPLE_CITIES]:
        apart = metric.distances(point, points)[(points != point).any(axis=1)]
        nearest.append(apart.min() if len(apart) else 0.0)
    exact = np.array(nearest)
    return float(np.abs(metric.rounded(exact) - exact).sum() / exact.sum()) if exact.any() else 0.0


def _matrix(parts: dict[str, _Part], n: int) -> Floats:
    layout = _choice(parts, "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *TRIANGLES))
    triangle, section = TRIANGLES.get(layout), _required(parts, "EDGE_WEIGHT_SECTION")
    numbers, needed = np.array(section.numbers), triangle.size(n) if triangle else n * n
    if len(numbers) != needed:
        cause = f"DIMENSION {n} as {layout} needs {needed:,} distances"
        raise _miscount(cause, len(numbers), needed, section, parts)
    if not triangle:
        return numbers.reshape(n, n)
    matrix, (rows, columns) = np.zeros((n, n)), triangle.indices(n)
    matrix[rows, columns] = matrix[columns, rows] = numbers
    return matrix


def _points(parts: dict[str, _Part], n: int, kind: str, axes: int) -> Floats:
    section = _required(parts, "NODE_COORD_SECTION")
    if len(section.rows) != n:
        raise _miscount(f"DIMENSION says {n} cities", len(section.rows), n, section, parts)
    points, seen = np.empty((n, axes)), dict[float, int]()
    for row, (line, count) in enumerate(section.rows):
        if count != axes + 1:
            cause = f"{kind} needs a city's number and {axes} coordinates, not {count} numbers"
            raise InputError(cause, line=line)
        city, *point = section.numbers[row * count : (row + 1) * count]
        if not (city.is_integer() and 1 <= city <= n):
            raise InputError(f"city {city:g} is not one of 1 to {n}", line=line)
        if seen.setdefault(city, line) != line:
            raise InputError(f"city {city:g} is given again, after line {seen[city]}", line=line)
        if max(map(abs, point)) > 1e15:
            raise InputError("a coordinate is beyond ±1e15", line=line)
        points[int(city) - 1] = point
    return points


def _miscount(
    claim: str, found: int, needed: int, section: _Part, parts: dict[str, _Part]
) -> InputError:
    cut_off = "; the file may be cut off" if found < needed and "EOF" not in parts else ""
    line = section.rows[-1][0] if section.rows else section.line
    return InputError(f"{claim}, but the data has {found:,}{cut_off}", line=line)
