"""Faster instructions for inner loops. `plain_numba.py` says in Python what each one computes."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])


def single_literals(function: Function) -> Function:
    """Replace the float constants in a function's bytecode with singles."""
    constants = []
    for constant in function.__code__.co_consts:
        if type(constant) is float:
            constants.append(np.float32(constant))
        else:
            constants.append(constant)
    function.__code__ = function.__code__.replace(co_consts=tuple(constants))
    return function


@intrinsic  # type: ignore[untyped-decorator]
def flat(_typing_context: Any, array: Any) -> Any:
    """Return an array's data as a C pointer, which Numba does not test for negative indices."""

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), build


def make_least_sums(lanes: int, ceiling: float) -> Callable[..., None]:
    """Write the loop in LLVM's portable vectors. Numba would not keep the minima in registers."""
    singles = ir.VectorType(ir.FloatType(), lanes)
    words = ir.VectorType(ir.IntType(32), lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values, out, count, value_at, value_step, costs, cost_at, cost_step = arguments
        values_type = signature.args[0]
        costs_type = signature.args[5]

        def vector_pointer(array_type: Any, array: Any, index: Any) -> Any:
            data = context.make_array(array_type)(context, builder, array).data
            vector = ir.VectorType(context.get_data_type(array_type.dtype), lanes)
            return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())

        least = cgutils.alloca_once_value(builder, singles([ceiling] * lanes))
        with cgutils.for_range(builder, count) as loop:
            value_index = builder.add(value_at, builder.mul(loop.index, value_step))
            known = builder.load(vector_pointer(values_type, values, value_index), align=2)
            cost_index = builder.add(cost_at, builder.mul(loop.index, cost_step))
            upper_halves = builder.load(vector_pointer(costs_type, costs, cost_index), align=2)
            cost_bits = builder.shl(builder.zext(upper_halves, words), words([16] * lanes))
            sums = builder.fadd(known, builder.bitcast(cost_bits, singles))
            least_so_far = builder.load(least)
            is_lower = builder.fcmp_ordered("<", sums, least_so_far)
            builder.store(builder.select(is_lower, sums, least_so_far), least)
        builder.store(builder.load(least), vector_pointer(values_type, values, out), align=4)

    def least_sums(
        _typing_context: Any,
        values: Any,
        out: Any,
        count: Any,
        value_at: Any,
        value_step: Any,
        costs: Any,
        cost_at: Any,
        cost_step: Any,
    ) -> Any:
        index = types.int64
        return types.void(values, index, index, index, index, costs, index, index), build

    instruction: Callable[..., None] = intrinsic(least_sums)
    return instruction
