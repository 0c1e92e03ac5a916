"""What a path remembers in the ng-route relaxation of Baldacci, Mingozzi and Roberti (2011).

Each target has a few companions. A path remembers a visit for as long as it stays among targets
that have the visited one as a companion, and it may not repeat what it remembers. A memory at a
target has one bit for each of that target's companions.
"""

from orbtour.runtime.kernels import Ints, bare_kernel


@bare_kernel
def carry_memories(companions: Ints, origin: int, target: int, becomes: Ints) -> int:
    """Write what each memory at the origin becomes at the target. Return the bit that bars it."""
    becomes[0] = _bit_of(companions, target, origin)
    for bit in range(companions.shape[1]):
        kept = _bit_of(companions, target, companions[origin, bit])
        for memory in range(1 << bit):
            becomes[(1 << bit) + memory] = becomes[memory] | kept
    return _bit_of(companions, origin, target)


@bare_kernel
def _bit_of(companions: Ints, target: int, other: int) -> int:
    """Return the bit that stands for another in a target's memory, or 0 if it is no companion."""
    mask = 0
    for bit in range(companions.shape[1]):
        mask |= (companions[target, bit] == other) << bit
    return mask
