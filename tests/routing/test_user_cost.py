"""The contract of a user's cost function."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from orbtour.errors import InputError
from orbtour.routing.user_cost import UserCost

ORIGINS = np.arange(1000)
LEGS = ORIGINS, ORIGINS + 1, 2.0 * ORIGINS, 2.0 * ORIGINS + 0.5
LEG_617 = "the leg from 617 to 618 that departs at 1234 and arrives at 1234.5"


def flight_time(origins, targets, departures, arrivals, price=1.0):
    return price * (arrivals - departures)


def test_arguments_broadcast_and_the_function_gets_flat_batches_of_bounded_length():
    lengths = []

    def recording(*columns):
        assert [column.dtype.kind for column in columns] == ["i", "i", "f", "f"]
        (shape,) = {column.shape for column in columns}
        lengths.extend(shape)
        return flight_time(*columns)

    departures, arrivals = np.arange(500)[:, None], 500 + np.arange(400)
    assert np.array_equal(UserCost(recording)(0, 1, departures, arrivals), arrivals - departures)
    assert sum(lengths) == 200_000
    assert max(lengths) <= 65_536


def test_legs_that_cannot_exist_cost_infinity_and_are_not_asked_about():
    asked = []

    def recording(origins, targets, departures, arrivals):
        asked.extend(origins.tolist())
        return np.where(origins == 4, np.inf, 1.0)

    costs = UserCost(recording)([0, 1, 2, 3, 4], [0, 5, 5, 5, 5], 1.0, [2, 0.5, np.nan, 1, 2])
    assert costs.tolist() == [np.inf, np.inf, np.inf, 1.0, np.inf]
    assert asked == [3, 4]
    assert UserCost(lambda *_: 1 / 0)(7, 7, 0.0, 1.0) == np.inf


def test_a_function_may_write_into_its_arguments():
    def in_place(origins, targets, departures, arrivals):
        arrivals -= departures
        return arrivals

    arrivals = LEGS[3].copy()
    assert set(UserCost(in_place)(*LEGS[:3], arrivals)) == {0.5}
    assert np.array_equal(arrivals, LEGS[3])


def test_an_exception_is_traced_to_its_leg_and_chained():
    def look_up(origins, targets, departures, arrivals):
        origins += 1
        if 618 in origins:
            raise KeyError("--seed")
        return arrivals

    with pytest.raises(InputError) as caught:
        UserCost(look_up)(*LEGS)
    expected = f"the cost function 'look_up' raised KeyError ('--seed') for {LEG_617}"
    assert str(caught.value) == expected
    assert isinstance(caught.value.__cause__, KeyError)


def test_a_function_written_for_one_leg_is_told_to_take_arrays():
    def scalar(origin, target, departure, arrival):
        return arrival if arrival > 3 else departure

    with pytest.raises(InputError, match=r"'scalar' raised ValueError.*arrays of any length"):
        UserCost(scalar)(*LEGS)


@pytest.mark.parametrize(("value", "text"), [(np.nan, "NaN"), (-0.25, "-0.25"), (-np.inf, "-inf")])
def test_a_bad_cost_is_named_with_its_leg(value, text):
    with pytest.raises(InputError, match=f"'<lambda>' returned {text} for {LEG_617};"):
        UserCost(lambda origins, *_: np.where(origins >= 617, value, 1.0))(*LEGS)


@pytest.mark.parametrize(
    ("function", "fault"),
    [
        (lambda *legs: 1.0, "a single number for 1,000 legs, the first of them from 0 to 1"),
        (lambda *legs: legs[2][1:], r"the shape \(999,\)"),
        (lambda *legs: legs[2][:, None], r"the shape \(1000, 1\)"),
        (lambda *legs: None, "None"),
        (lambda *legs: legs[0] > 3, "an array of bool"),
        (lambda *legs: legs[2] * 1j, "an array of complex128"),
        (lambda *legs: [[1.0], [1.0, 2.0]], "an object of type list"),
        (lambda *legs: np.ma.masked_equal(legs[0], 617), f"NaN for {LEG_617}"),
    ],
)
def test_a_result_of_the_wrong_shape_or_type_is_refused(function, fault):
    with pytest.raises(InputError, match=f"returned {fault}"):
        UserCost(function)(*LEGS)


def test_a_list_of_whole_numbers_will_do():
    assert UserCost(lambda origins, *_: origins.tolist())(*LEGS).tolist() == ORIGINS.tolist()


def test_what_is_no_function_is_refused():
    with pytest.raises(InputError, match=r"the penalty must be a function .* not float"):
        UserCost(0.1, role="penalty")


def test_threads_take_turns():
    inside = []

    def unsafe(origins, *_):
        inside.append(None)
        time.sleep(0.001)  # This lets another thread in, unless it is locked out.
        callers = len(inside)
        inside.pop()
        return np.full(len(origins), callers)

    cost = UserCost(unsafe)
    with ThreadPoolExecutor(4) as threads:
        assert np.max(list(threads.map(lambda _: cost(*LEGS), range(16)))) == 1


def test_it_pickles_if_its_function_does_and_keeps_the_name():
    copy = pickle.loads(pickle.dumps(UserCost(partial(flight_time, price=4.0))))
    assert copy.name == "flight_time"
    assert set(copy(*LEGS)) == {2.0}
