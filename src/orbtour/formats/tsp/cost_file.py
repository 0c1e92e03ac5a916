"""A file of costs, of either format, as a travelling salesman problem."""

from collections.abc import Callable

from orbtour.errors import InputError
from orbtour.formats.text import Source, decode, read_bytes, source_name
from orbtour.formats.tsp.npy import is_npy, parse_npy
from orbtour.formats.tsp.tsplib import parse_tsplib
from orbtour.tsp.problems import TDTSPA, TDTSPB, TSP, Problem, minimum_latency

_BY_AXES: dict[int, Callable[..., Problem]] = {2: TSP, 3: TDTSPA, 4: TDTSPB}


def read_problem(
    source: Source,
    *,
    closed: bool = True,
    latency: bool = False,
    warn: Callable[[str], None] = lambda _: None,
) -> Problem:
    """Read a TSPLIB file, or a .npy array whose number of axes tells the kind of problem."""
    data, name = read_bytes(source), source_name(source)
    if is_npy(data) or name.lower().endswith(".npy"):
        costs = parse_npy(data, name)
    else:
        text = decode(data, name, lambda _: None)  # a code page can only garble a comment
        costs = parse_tsplib(text, name, warn)
    if costs.ndim not in _BY_AXES:
        shapes = "(n, n), (n, n, legs) or (n, n, steps, durations)"
        raise InputError(f"the costs have shape {costs.shape}, not {shapes}", name)
    if latency and costs.ndim != 2:
        raise InputError(f"--latency needs a matrix, not costs of shape {costs.shape}", name)
    try:
        return (minimum_latency if latency else _BY_AXES[costs.ndim])(costs, closed=closed)
    except InputError as error:
        raise InputError(error.cause, name) from None
