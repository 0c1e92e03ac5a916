"""A user's own cost of legs, called with care and held to its contract.

The function takes four 1-D arrays of one length, `(origins, targets, departures, arrivals)`, and
returns a cost for each leg: zero or more, or infinity if there is no such leg.
"""

import pickle
import threading
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orbtour.errors import InputError, counted
from orbtour.options.spelling import verbatim
from orbtour.printable import safe_text

CostFunction = Callable[
    [NDArray[np.int64], NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]], ArrayLike
]

BroadcastCost = Callable[[ArrayLike, ArrayLike, ArrayLike, ArrayLike], NDArray[np.float64]]
"""A `UserCost`, or something that is called in the same way."""

LegDescription = Callable[[int, int, float, float], str]
"""Names a leg for an error, in words that follow "the leg"."""

# A function makes temporary arrays of its own. At this length each takes half a megabyte.
_MOST_LEGS_IN_A_CALL = 65_536


class UserCostError(InputError):
    """A user's function broke its contract. Another order or other times will not mend that."""


class _Legs(NamedTuple):
    origins: NDArray[np.int64]
    targets: NDArray[np.int64]
    departures: NDArray[np.float64]
    arrivals: NDArray[np.float64]

    @property
    def size(self) -> int:
        return len(self.origins)

    def part(self, start: int, stop: int) -> "_Legs":
        return _Legs(
            self.origins[start:stop],
            self.targets[start:stop],
            self.departures[start:stop],
            self.arrivals[start:stop],
        )


def _describe_by_number(origin: int, target: int, departure: float, arrival: float) -> str:
    return (
        f"from {origin} to {target} that departs at {departure:.10g} and arrives at {arrival:.10g}"
    )


class UserCost:
    """Calls a user's function, from one thread at a time, and checks what it returns.

    `role` is what errors call the function, such as "cost" or "penalty".
    """

    def __init__(self, function: CostFunction, role: str = "cost") -> None:
        if not callable(function):
            raise UserCostError(
                f"the {role} must be a function of (origins, targets, departures, arrivals), "
                f"not {type(function).__name__}"
            )
        self.function = function
        self.role = role
        self.name = _name_of(function)
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return UserCost, (self.function, self.role)  # A lock does not pickle.

    def __call__(
        self,
        origins: ArrayLike,
        targets: ArrayLike,
        departures: ArrayLike,
        arrivals: ArrayLike,
        describe: LegDescription = _describe_by_number,
    ) -> NDArray[np.float64]:
        """Return the cost of each leg, in the shape to which the four arguments broadcast.

        A leg from a place to itself, or one that arrives before it departs or at a NaN, costs
        infinity, and the function is not asked about it. Raises UserCostError.
        """
        origins, targets, departures, arrivals = np.broadcast_arrays(
            np.asarray(origins, np.int64),
            np.asarray(targets, np.int64),
            np.asarray(departures, np.float64),
            np.asarray(arrivals, np.float64),
        )
        exists = (origins != targets) & (arrivals >= departures)
        legs = _Legs(origins[exists], targets[exists], departures[exists], arrivals[exists])
        found = np.empty(legs.size)
        for start in range(0, legs.size, _MOST_LEGS_IN_A_CALL):
            stop = start + _MOST_LEGS_IN_A_CALL
            with self._lock:
                found[start:stop] = self._checked(legs.part(start, stop), describe)
        costs = np.full(exists.shape, np.inf)
        costs[exists] = found
        return costs

    def reaches_workers(self, executor: Executor) -> bool:
        """A worker is asked, since a script's function pickles but may be unknown there."""
        if isinstance(executor, ThreadPoolExecutor):
            return True
        try:
            pickled = pickle.dumps(self)
        except Exception:  # Pickle has no one error for what it cannot take.
            return False
        return executor.submit(_unpickles, pickled).result()

    @property
    def local_warning(self) -> str:
        """What to tell a user whose function does not reach the workers."""
        return (
            f"the {self.role} function {self.name!r} does not pickle, or the workers cannot import "
            "it, so all was planned in this process; to use them, define it in a module that they "
            "have"
        )

    def on(self, executor: Executor) -> BroadcastCost:
        """Return the same cost, worked out by an executor in several batches at once."""

        def costs(*arguments: ArrayLike) -> NDArray[np.float64]:
            arrays = np.broadcast_arrays(*arguments)
            count = 1 + arrays[0].size // _MOST_LEGS_IN_A_CALL
            batches = zip(*(np.array_split(array.ravel(), count) for array in arrays), strict=True)
            # Each task gets a copy with a lock of its own, so that threads do not take turns.
            tasks = [executor.submit(UserCost(self.function, self.role), *legs) for legs in batches]
            return np.concatenate([task.result() for task in tasks]).reshape(arrays[0].shape)

        return costs

    def _call(self, legs: _Legs) -> object:
        """The function gets copies, so it may write into them or keep them."""
        return self.function(
            legs.origins.copy(), legs.targets.copy(), legs.departures.copy(), legs.arrivals.copy()
        )

    def _checked(self, legs: _Legs, describe: LegDescription) -> NDArray[np.float64]:
        try:
            returned = self._call(legs)
        except Exception as error:
            failing, cause = self._narrowed(legs, error)
            fault = f"raised {_describe_exception(cause)}"
            hint = ""
            if failing.size > 1:
                hint = (
                    "; it takes fewer of them without an error, but must take arrays of any length"
                )
            raise self._error(fault, failing, describe, hint) from cause

        costs = _as_numbers(returned)
        if costs is None:
            fault = f"returned {_describe_type(returned)}"
            raise self._error(fault, legs, describe, "; it must return real numbers")
        if costs.shape != (legs.size,):
            fault = (
                f"returned the shape {costs.shape}" if costs.ndim else "returned a single number"
            )
            hint = f"; it must return an array of shape ({legs.size},), with a cost for each leg"
            raise self._error(fault, legs, describe, hint)
        is_valid = costs >= 0.0
        if not is_valid.all():
            first = int(is_valid.argmin())
            fault = "returned NaN" if np.isnan(costs[first]) else f"returned {costs[first]:g}"
            hint = "; a cost is zero or more, or infinity if there is no such leg"
            raise self._error(fault, legs.part(first, first + 1), describe, hint)
        return costs

    def _narrowed(self, legs: _Legs, error: Exception) -> tuple[_Legs, Exception]:
        """Halve the legs for as long as one half still makes the function raise."""
        middle = legs.size // 2
        if middle == 0:
            return legs, error
        for half in (legs.part(0, middle), legs.part(middle, legs.size)):
            try:
                self._call(half)
            except Exception as error_of_half:
                return self._narrowed(half, error_of_half)
        return legs, error

    def _error(self, fault: str, legs: _Legs, describe: LegDescription, hint: str) -> UserCostError:
        first = describe(*(column[0].item() for column in legs))
        which = f"the leg {first}"
        if legs.size > 1:
            which = f"{counted(legs.size, 'leg')}, the first of them {first}"
        return UserCostError(f"the {self.role} function {self.name!r} {fault} for {which}{hint}")


def _unpickles(pickled: bytes) -> bool:
    try:
        pickle.loads(pickled)
    except Exception:
        return False
    return True


def _name_of(function: object) -> str:
    """The name that its author knows it by. An object that can be called has its class's name."""
    while isinstance(function, partial):
        function = function.func
    return safe_text(str(getattr(function, "__name__", type(function).__name__)))


def _as_numbers(returned: object) -> NDArray[np.float64] | None:
    """None unless it holds real numbers. An entry that is masked counts as NaN."""
    try:
        array = np.asarray(returned)
    except (TypeError, ValueError):
        return None
    if array.dtype.kind not in "iuf":
        return None
    if isinstance(returned, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(returned), np.nan, array.astype(np.float64))
    return array.astype(np.float64, copy=False)


def _describe_type(returned: object) -> str:
    if returned is None:
        return "None"
    if isinstance(returned, np.ndarray):
        return f"an array of {returned.dtype.name}"
    return f"an object of type {type(returned).__name__}"


def _describe_exception(error: Exception) -> str:
    text = safe_text(str(error))
    return f"{type(error).__name__} ({verbatim(text)})" if text else type(error).__name__
