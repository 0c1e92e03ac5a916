"""How much work the default method does. It is counted, not timed, so a seed gives one plan."""

import math
from dataclasses import dataclass

from orbtour.transfers.estimate import Estimate

_MOST_EFFORT_A_ROUND = 4.0  # memory bounds a round, so more effort buys more rounds
# Up to so many legs, the annealer's grids. The fewer the legs, the nearer to exact the beams are.
_ANNEALED = ((12, ()), (22, (3.5, 6)), (35, (3, 3.5, 4, 5, 6, 8)), (math.inf, (3,)))


@dataclass(frozen=True)
class Sizes:
    """The sizes of one round, and of the refinement after the last."""

    rounds: int
    second_thoughts: int  # further rounds, if the search was cramped or misled
    members: int  # of a catalogue, in the first graph
    per_leg: float  # steps of a graph in the mean leg, if its entries allow
    entries: float  # of a graph
    passes: int  # of the tolls
    width: int  # of a beam
    annealed_per_leg: tuple[float, ...]  # a run on each grid
    annealing: float  # the effort of each
    orders: int  # from each beam, to be timed on the fine grid
    fine_per_leg: float
    descents: int
    moves: int  # of each descent
    designed: int  # tours of a round, roughly
    refined: int  # tours

    @classmethod
    def of(cls, legs: int, estimate: Estimate, effort: float) -> "Sizes":
        """Few legs get finer grids: they can afford them, and their errors do not average out."""
        each, slow = min(effort, _MOST_EFFORT_A_ROUND), estimate.relative_cost
        coarser = min(effort, 1.0) ** 0.3 / slow**0.3
        entries = 24e6 if slow > 1 else 1e6 * min(max(legs, 24), 100)
        return cls(
            # A slow estimate is of real orbits, where it errs more and has lessons to learn.
            rounds=math.ceil(effort / each * (2 if slow > 1 and effort >= 1 else 1)),
            second_thoughts=min(40 // legs, 2),
            members=round(2500 * min(2 * effort, 1.0)),
            per_leg=coarser * max(260 / legs, 8),
            entries=min(effort, 2.0) * entries,
            passes=min(max(round(each * (40 + legs / 2)), 10), 200),
            width=max(round(each * min(2500 * legs, 30_000, 8e6 / legs)), 200),
            annealed_per_leg=next(grids for most, grids in _ANNEALED if legs <= most),
            annealing=(0.25 if legs <= 35 else 0.35) * each,
            orders=max(round(each * min(250, 1e5 / legs**2) / math.sqrt(slow)), 2),
            fine_per_leg=max(coarser * min(max(32, 240 / legs), 2400 / legs), 6),
            descents=2 * max(round(each * (2 if legs < 50 and slow == 1 else 1)), 1),
            moves=round(each * 200 * legs / slow),
            designed=max(round(each * min(40, 800 / legs)), 2),
            refined=max(round(effort * min(20, 400 / legs) / math.sqrt(slow)), 2),
        )
