"""How much work the default method does. It is counted, not timed, so a seed gives one plan.

Each `Size` below is the amount at an effort of 1, for an estimate as quick as a table look-up.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.planner.problem import Problem


class Size(NamedTuple):
    """An amount that may grow with the legs, level off, and then fall to bound the work."""

    most: float = math.inf
    each_leg: float = math.inf  # no more than this for each leg
    all_legs: float = math.inf  # times the legs, no more than this
    least: float = 0.0

    def at(self, legs: int) -> float:
        return max(min(self.most, self.each_leg * legs, self.all_legs / legs), self.least)


MOST_EFFORT_A_ROUND = 4.0  # memory bounds a round, so more effort buys more rounds
COARSENING = 0.3  # steps of a grid go as the effort, and as the estimate's speed, to this power
REACH_FLIGHTS = Size(8, all_legs=1600)  # a good tour may wait this long for two planes to meet
SECOND_THOUGHTS = Size(2, all_legs=40)  # rounds; only short tours can afford them
MEMBERS = 2500  # objects; the neighbours of more would not fit a graph
BEAM_STEPS = Size(all_legs=260, least=8)  # in a leg; the errors of few legs do not average out
BEAM_ENTRIES = Size(100e6, each_leg=1e6, least=24e6)  # costs of 4 bytes in a graph
BEAM_WIDTH = Size(30_000, each_leg=2500, all_legs=8e6)  # labels
BEAM_ORDERS = 250  # timed on the fine grid, where their ranking changes
TIMED_LEGS_SQUARED = 1e5  # bounds those orders: timing one takes the square of its legs
AFTER_BEAMS = 0.3  # of the annealing, which adds little to a beam's choice
ANNEALING_GRIDS = Size(6, all_legs=145, least=1)  # each has its own errors, and its own chains
# Legs of circles. Lone chains then find the best order on one grid in four, and grids are cheap.
MORE_GRIDS, TIMES_THE_GRIDS, TIMES_THE_TRIALS = range(23, 34), 2.4, 1.6
ANNEALING_TRIALS = Size(5.5e5, all_legs=7e7)
TRIALS_A_PAIR = Size(150, all_legs=4500, least=80)  # of legs
TRIALS_A_TRIPLE = 6.5  # of legs; it bounds those of a short tour, which has few orders
ANNEALING_ENTRIES = Size(200e6, each_leg=1.5e6, least=20e6)  # costs of 2 bytes in a table
ANNEALING_ORDERS = Size(12, all_legs=300, least=8)  # from each grid, timed on the fine one
FAN_IN_CHOICE, FAN_IN_FULL_TOUR = 12, 40  # neighbours; a tour of all must make some long hops
FINE_STEPS = Size(all_legs=240, least=32)  # in a leg; enough to rank orders within a percent
FINER_FOR_SHORT_LEGS = 2.0  # between neighbouring slots the best leg lasts only a day
MOST_FINE_STEPS = 2400  # in a tour, for memory
MORE_DESCENTS = range(21, 50)  # legs; annealing settles fewer, and more take too long
MOVES_A_LEG = 200  # orders that a descent may try; most settle sooner
DESIGNED_TOURS = Size(40, all_legs=800)  # the estimate cannot tell so many of the best apart
REFINED_TOURS = Size(20, all_legs=400)  # refinement can reorder so many


class Terrain(NamedTuple):
    """What the shape of the legs' costs lets the search leave out."""

    stretch_legs: float  # by so many mean legs one trial may lengthen a leg
    trials: float  # times as many, for a long tour
    tours: float  # the share of the tours above that is designed and refined


RUGGED = Terrain(math.inf, 1.0, 1.0)
# Between circles more time never costs more, so a long leg can grow from trial to trial, which
# halves their time. The estimate errs less there too, and refinement gains less.
SMOOTH = Terrain(2.5, 2.4, 0.4)


class BeamEffort(NamedTuple):
    """The sizes of the beam search, which chooses the objects."""

    members: int
    per_leg: float  # steps, if the entries allow
    entries: float
    width: int
    orders: int


class Population(NamedTuple):
    """The chains on one grid, and the grids that they get."""

    chains: float
    hot: float  # the first temperature, in mean legs of the best tour so far
    cold: float
    most_per_leg: float  # steps; few enough that the legs between all pairs fit
    leeway: float  # of a step
    scatter: float  # from 0 to 1: how much the steps and the leeway differ from grid to grid

    @classmethod
    def at(cls, legs: int) -> "Population":
        columns = zip(*_POPULATIONS.values(), strict=True)
        return cls(*(float(np.interp(legs, list(_POPULATIONS), each)) for each in columns))


# By legs. A short tour is best served by lone chains, which do not all settle in the widest basin.
# A very long one has time for one large population, which gets the finest grid that fits.
_POPULATIONS = {
    30: Population(2, 2.0, 0.2, 6.25, 0.35, 1.0),
    50: Population(24, 3.5, 0.4, 6.0, 0.25, 1.0),
    100: Population(64, 5.0, 0.5, 4.25, 0.25, 0.0),
}


class AnnealingEffort(NamedTuple):
    """The sizes of ruin and recreate, which orders them."""

    grids: int
    entries: float
    least_fan: int  # whatever the entries
    population: Population
    stretch_legs: float
    side_by_side: bool  # the grids, or else the chains of each, share the cores
    trials: int  # on each grid
    orders: int


class SearchEffort(NamedTuple):
    """The sizes of one round, and of the refinement after the last."""

    rounds: int
    second_thoughts: int  # further rounds, if the search was cramped or misled
    reach: float
    beam: BeamEffort
    annealing: AnnealingEffort
    fine_per_leg: float
    descents: int
    moves: int
    designed: int
    refined: int

    @classmethod
    def of(cls, problem: Problem, effort: float) -> "SearchEffort":
        """Scale the sizes. Below each floor here, a stage would find nothing worth passing on."""
        model = problem.leg_model
        legs, slow = problem.rules.legs, model.relative_cost
        each, below_one = min(effort, MOST_EFFORT_A_ROUND), min(effort, 1.0)
        coarser, fewer = below_one**COARSENING / slow**COARSENING, math.sqrt(slow)
        finer = FINER_FOR_SHORT_LEGS if model.favours_short_legs else 1.0
        beam = BeamEffort(
            members=round(MEMBERS * min(2 * effort, 1.0)),
            per_leg=coarser * BEAM_STEPS.at(legs),
            entries=min(effort, 2.0) * BEAM_ENTRIES.at(1 if slow > 1 else legs),
            width=max(round(each * BEAM_WIDTH.at(legs)), 200),
            orders=max(round(each * min(BEAM_ORDERS, TIMED_LEGS_SQUARED / legs**2) / fewer), 2),
        )
        is_free = not (problem.rules.stops or problem.rules.max_burns)
        terrain = SMOOTH if model.is_smooth and is_free else RUGGED
        part = AFTER_BEAMS if problem.is_choice else 1.0
        share, grids = each * part, math.sqrt(each) * part * ANNEALING_GRIDS.at(legs)
        grids = max(round(grids / slow**COARSENING), 1)
        trials = terrain.trials * min(TRIALS_A_PAIR.at(legs) * legs**2, ANNEALING_TRIALS.at(legs))
        trials = share * min(trials, TRIALS_A_TRIPLE * legs**3)
        if terrain is SMOOTH and legs in MORE_GRIDS:
            grids, trials = round(TIMES_THE_GRIDS * grids), TIMES_THE_TRIALS * trials
        population = Population.at(legs)
        chains = 2 * max(round(math.sqrt(share) * population.chains / 2), 1)  # even, for two cores
        annealing = AnnealingEffort(
            grids=grids,
            entries=below_one * ANNEALING_ENTRIES.at(legs),
            least_fan=FAN_IN_CHOICE if problem.is_choice else FAN_IN_FULL_TOUR,
            population=population._replace(chains=chains),
            stretch_legs=terrain.stretch_legs,
            side_by_side=chains <= 4 and grids >= 4,
            trials=max(round(trials / grids), 200),
            orders=max(round(ANNEALING_ORDERS.at(legs) / fewer), 2),
        )
        return cls(
            # A slow estimate is of real orbits, where it errs more and has corrections to learn.
            rounds=math.ceil(effort / each * (2 if slow > 1 and effort >= 1 else 1)),
            second_thoughts=int(SECOND_THOUGHTS.at(legs)),
            reach=max(REACH_FLIGHTS.at(legs) * below_one ** (COARSENING / 2), 4),
            beam=beam,
            annealing=annealing,
            fine_per_leg=max(finer * coarser * min(FINE_STEPS.at(legs), MOST_FINE_STEPS / legs), 6),
            descents=2 * max(round(each * (2 if legs in MORE_DESCENTS and slow == 1 else 1)), 1),
            moves=round(each * MOVES_A_LEG * legs / slow),
            designed=max(round(terrain.tours * each * DESIGNED_TOURS.at(legs)), 2),
            refined=max(round(terrain.tours * effort * REFINED_TOURS.at(legs) / fewer), 2),
        )
