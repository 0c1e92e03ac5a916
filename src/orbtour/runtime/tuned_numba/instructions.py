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


def make_least_sums(lanes: int) -> Callable[..., float]:
    """Write the loop in LLVM's portable vectors. Numba would not keep the minima in registers."""
    singles = ir.VectorType(ir.FloatType(), lanes)
    word = ir.IntType(32)
    words = ir.VectorType(word, lanes)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, out, count, value_at, value_step, costs, cost_at, cost_step = arguments[:8]
        charge, ceiling = arguments[8:]
        values_type = signature.args[0]
        costs_type = signature.args[5]

        def vector_pointer(array_type: Any, array: Any, index: Any) -> Any:
            data = context.make_array(array_type)(context, builder, array).data
            vector = ir.VectorType(context.get_data_type(array_type.dtype), lanes)
            return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())

        def in_every_lane(single: Any) -> Any:
            first_lane = builder.insert_element(singles(ir.Undefined), single, word(0))
            return builder.shuffle_vector(first_lane, singles(ir.Undefined), words([0] * lanes))

        def lesser(one: Any, other: Any) -> Any:
            return builder.select(builder.fcmp_ordered("<", one, other), one, other)

        least = cgutils.alloca_once_value(builder, in_every_lane(ceiling))
        with cgutils.for_range(builder, count) as loop:
            value_index = builder.add(value_at, builder.mul(loop.index, value_step))
            known = builder.load(vector_pointer(values_type, values, value_index), align=2)
            cost_index = builder.add(cost_at, builder.mul(loop.index, cost_step))
            upper_halves = builder.load(vector_pointer(costs_type, costs, cost_index), align=2)
            cost_bits = builder.shl(builder.zext(upper_halves, words), words([16] * lanes))
            sums = builder.fadd(known, builder.bitcast(cost_bits, singles))
            builder.store(lesser(sums, builder.load(least)), least)
        charged = builder.fadd(builder.load(least), in_every_lane(charge))
        result = lesser(charged, in_every_lane(ceiling))
        builder.store(result, vector_pointer(values_type, values, out), align=4)

        # Floats that are not negative sort as their bits do, and integers have a quicker minimum.
        least_word = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(word, [words]), f"llvm.vector.reduce.smin.v{lanes}i32"
        )
        least_bits = builder.call(least_word, [builder.bitcast(result, words)])
        return builder.bitcast(least_bits, ir.FloatType())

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
        charge: Any,
        ceiling: Any,
    ) -> Any:
        index = types.int64
        single = types.float32
        indices = (values, index, index, index, index, costs, index, index)
        return single(*indices, single, single), build

    instruction: Callable[..., float] = intrinsic(least_sums)
    return instruction
