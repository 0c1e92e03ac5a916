"""The annealer's moves on the permutation with blanks.

Slot s of the permutation holds the target that is reached at step s, or a blank. Every operator
cuts a window of slots into a few blocks and lays them down again in another order, so a move is a
window and a list of blocks. Block (a, b) is slots a to b, backwards if a > b.
"""

from orbtour.runtime.kernels import Ints, Stream, bare_kernel
from orbtour.runtime.random_streams import random_bits

PAPER_OPERATORS = ("insert", "swap", "reverse", "scramble")
OPERATORS = (*PAPER_OPERATORS, "relocate", "exchange", "retime")
INSERT, SWAP, REVERSE, SCRAMBLE, RELOCATE, EXCHANGE, RETIME = range(7)

MAX_BLOCKS = 6  # also the widest scramble: a wider one is hardly ever accepted

Move = tuple[int, int, int]  # its first slot, its last, and its number of blocks


@bare_kernel
def pick(bits: int, field: int, count: int) -> int:
    """A number below `count`, from one of the three fields of 21 bits in a draw."""
    return ((bits >> 21 * field & 0x1FFFFF) * count) >> 21


@bare_kernel
def draw_move(
    operator: int, a: int, b: int, slots: int, stride: int, stream: Stream, blocks: Ints
) -> Move:
    """Write the blocks of a move that brings slot b to slot a.

    `stride` is the number of slots for each target. A move that does not fit has no blocks.
    """
    low = min(a, b)
    high = max(a, b)
    if low == high or high > slots:
        return low, high, 0
    if operator == REVERSE:
        blocks[0, 0] = high
        blocks[0, 1] = low
        return low, high, 1
    if operator == INSERT:
        return _rotation(low, high if a < b else low + 1, high, 0, blocks)
    if operator == SWAP:
        return _trade(low, low, high, high, 0, blocks)
    bits = random_bits(stream)
    if operator == SCRAMBLE:
        width = min(3 + pick(bits, 0, MAX_BLOCKS - 2), slots)
        start = min(low, slots - width + 1)
        for block in range(width):
            other = pick(random_bits(stream), 0, block + 1)
            blocks[block, 0] = blocks[block, 1] = blocks[other, 0]
            blocks[other, 0] = blocks[other, 1] = start + block
        return start, start + width - 1, width
    if operator == RETIME:
        high = min(low + 1 + pick(bits, 0, 2 * stride), slots)
        return _rotation(low, low + 1 + pick(bits, 1, high - low), high, 0, blocks)
    # Half of the blocks are a few targets long, and half are of any length.
    reach = 3 * stride if bits & 1 else slots
    flips = bits >> 1 & bits >> 3 & 3
    if operator == RELOCATE:
        if a < b:
            return _rotation(a, b, b + pick(bits, 1, min(reach, slots - b + 1)), flips, blocks)
        return _rotation(b, b + 1 + pick(bits, 1, min(reach, a - b)), a, flips, blocks)
    first_end = low + pick(bits, 1, min(reach, high - low))
    last_end = high + pick(bits, 2, min(reach, slots - high + 1))
    return _trade(low, first_end, high, last_end, flips, blocks)


@bare_kernel
def _rotation(low: int, cut: int, high: int, flips: int, blocks: Ints) -> Move:
    """The slots from `cut` to `high` go before those from `low`."""
    _set(blocks, 0, cut, high, flips & 1)
    _set(blocks, 1, low, cut - 1, flips & 2)
    return low, high, 2


@bare_kernel
def _trade(a: int, a_end: int, b: int, b_end: int, flips: int, blocks: Ints) -> Move:
    """Two blocks change places, and what lies between them stays between them."""
    count = 3 if a_end + 1 < b else 2
    _set(blocks, 0, b, b_end, flips & 1)
    _set(blocks, 1, a_end + 1, b - 1, 0)
    _set(blocks, count - 1, a, a_end, flips & 2)
    return a, b_end, count


@bare_kernel
def _set(blocks: Ints, block: int, low: int, high: int, backwards: int) -> None:
    blocks[block, 0] = high if backwards else low
    blocks[block, 1] = low if backwards else high
