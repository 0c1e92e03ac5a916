"""A file of costs, of any format, as a travelling salesman problem."""

from collections.abc import Callable

from orbtour.errors import InputError
from orbtour.formats.text import Source, decode, naming_file, read_bytes, source_name
from orbtour.formats.tsp.matrix import parse_matrix
from orbtour.formats.tsp.npy import is_npy, parse_npy
from orbtour.formats.tsp.tsplib import looks_like_tsplib, parse_tsplib
from orbtour.tsp.problems import TDTSPA, TDTSPB, TSP, Problem, minimum_latency

_BY_AXES: dict[int, Callable[..., Problem]] = {2: TSP, 3: TDTSPA, 4: TDTSPB}


def read_problem(
    source: Source,
    *,
    closed: bool = True,
    latency: bool = False,
    rounded: bool = True,
    warn: Callable[[str], None] = lambda _: None,
) -> Problem:
    """Read a TSPLIB file, a bare matrix, or a .npy array whose axes tell the kind of problem."""
    data, name = read_bytes(source), source_name(source)
    if is_npy(data) or name.lower().endswith(".npy"):
        costs = parse_npy(data, name)
    else:
        text = decode(data, name, lambda _: None)  # a code page can only garble a comment
        if looks_like_tsplib(text):
            costs = parse_tsplib(text, name, warn, rounded=rounded)
        else:
            with naming_file(name):
                costs = parse_matrix(text)
    if costs.ndim not in _BY_AXES:
        shapes = "(n, n), (n, n, legs) or (n, n, steps, durations)"
        raise InputError(f"the costs have shape {costs.shape}, not {shapes}", name)
    if latency and costs.ndim != 2:
        raise InputError(f"--latency needs a matrix, not costs of shape {costs.shape}", name)
    try:
        return (minimum_latency if latency else _BY_AXES[costs.ndim])(costs, closed=closed)
    except InputError as error:
        raise InputError(error.cause, name) from None
