"""How much work the default method does. It is counted, not timed, so a seed gives one plan."""

import math
from dataclasses import dataclass

from orbtour.planner.problem import Problem
from orbtour.transfers.estimates.base import Estimate

CHAINS = 2  # on each grid, whatever the number of workers
_MOST_EFFORT_A_ROUND = 4.0  # memory bounds a round, so more effort buys more rounds


@dataclass(frozen=True)
class SearchEffort:
    """The sizes of one round, and of the refinement after the last."""

    rounds: int
    second_thoughts: int  # further rounds, if the search was cramped or misled
    reach: float  # the longest flight at first, in mean flights
    members: int  # of a catalogue, in the first graph
    per_leg: float  # steps of a graph in the mean leg, if its entries allow
    entries: float  # of a graph
    width: int  # of a beam
    orders: int  # from each beam, to be timed on the fine grid
    grids: int  # for the chains
    table_entries: float
    least_fan: int  # neighbours in the stock, whatever its entries
    trials: int  # of each chain
    chain_orders: int  # from each, to be timed on the fine grid
    fine_per_leg: float
    descents: int
    moves: int  # of each descent
    designed: int  # tours of a round, roughly
    refined: int  # tours

    @classmethod
    def of(cls, problem: Problem, estimate: Estimate, effort: float) -> "SearchEffort":
        """Few legs get finer grids: they can afford them, and their errors do not average out."""
        legs = problem.rules.legs
        each, slow = min(effort, _MOST_EFFORT_A_ROUND), estimate.relative_cost
        coarser = min(effort, 1.0) ** 0.3 / slow**0.3
        entries = 24e6 if slow > 1 else 1e6 * min(max(legs, 24), 100)
        # Many short chains suit few legs, and few long ones many. After beams they add little.
        share = each * (0.3 if problem.is_choice else 1.0)
        grids = max(round(math.sqrt(share) * min(6, 180 / legs) / slow**0.3), 1)
        trials = share * min(150 * legs**2, 5000 * legs, 5e5, 1e8 / legs)
        return cls(
            # A slow estimate is of real orbits, where it errs more and has lessons to learn.
            rounds=math.ceil(effort / each * (2 if slow > 1 and effort >= 1 else 1)),
            second_thoughts=min(40 // legs, 2),
            reach=max(min(8, 1600 / legs) * min(effort, 1.0) ** 0.15, 4),
            members=round(2500 * min(2 * effort, 1.0)),
            per_leg=coarser * max(260 / legs, 8),
            entries=min(effort, 2.0) * entries,
            width=max(round(each * min(2500 * legs, 30_000, 8e6 / legs)), 200),
            grids=grids,
            table_entries=min(effort, 1.0) * 1e6 * min(max(legs, 20), 200),
            # A tour of all objects has to make some long hops.
            least_fan=12 if problem.is_choice else 40,
            trials=max(round(trials / grids / CHAINS), 100),
            chain_orders=max(round(min(10, 400 / legs) / math.sqrt(slow)), 2),
            orders=max(round(each * min(250, 1e5 / legs**2) / math.sqrt(slow)), 2),
            fine_per_leg=max(coarser * min(max(32, 240 / legs), 2400 / legs), 6),
            descents=2 * max(round(each * (2 if legs < 50 and slow == 1 else 1)), 1),
            moves=round(each * 200 * legs / slow),
            designed=max(round(each * min(40, 800 / legs)), 2),
            refined=max(round(effort * min(20, 400 / legs) / math.sqrt(slow)), 2),
        )
