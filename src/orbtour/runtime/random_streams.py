"""Random numbers for kernels, by SplitMix64 (Steele, Lea and Flood, 2014).

Numba's own generator belongs to a thread. Here each task carries its own state, so its draws do
not depend on which worker runs it.
"""

import numpy as np

from orbtour.runtime.kernels import Stream, bare_kernel, kernel


@kernel(inline="always")
def split_mix(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Return the generator's next state, and 64 random bits."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@bare_kernel
def random_bits(stream: Stream) -> int:
    """Advance a stream, and return 63 random bits as an integer that is never negative."""
    state, bits = split_mix(stream[0])
    stream[0] = state
    return np.int64(bits >> np.uint64(1))  # type: ignore[return-value]


@bare_kernel
def random_below(stream: Stream, count: int) -> int:
    """Return a whole number from 0 to count - 1."""
    return ((random_bits(stream) >> 32) * count) >> 31


@bare_kernel
def random_share(stream: Stream) -> float:
    """Return a number between 0 and 1, which is neither."""
    return ((random_bits(stream) >> 32) + 0.5) * 0.5**31
