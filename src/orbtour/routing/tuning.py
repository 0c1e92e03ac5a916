"""Every tuning number of the search, from its tables to the refinement of its epochs.

None is keyed to a size of problem. Work grows with the number of visits by the formulas that the
fields state. A cost or a temperature "in legs" is a multiple of a mean leg's cost, and a time "in
legs" is a multiple of a mean leg's duration.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The amounts of work are those at an effort of 1."""

    # Steps of time

    coarse_steps: float = 7.0
    """A mean leg has this many steps in the evolution. With fewer, it ranks orders wrongly."""
    fewest_steps: float = 3.5
    """It has no fewer, even in a table that must hold very many targets."""
    coarsening: float = 0.9
    """While a table is too large, its steps, or its longest leg, are multiplied by this."""
    polish_steps: float = 12.0
    """It has this many when the best schedules are polished."""
    fine_steps: float = 32.0
    """It has this many in a timetable, which ranks orders to within a percent."""
    most_fine_steps: int = 2400
    """A timetable has no more steps in all, unless it would then be coarser than the polish."""
    fewest_legs: int = 8
    """A route with fewer legs gets as many steps in all, as its errors do not average out."""
    few_visits: int = 40
    """A campaign with fewer gets finer steps and longer flights, and flies several schedules."""
    most_steps: int = 4000
    """A calendar has no more coarse steps, unless a limit on a leg's duration calls for them."""
    most_finer: int = 4
    """Steps are up to this many times as fine as usual, where there is little time to fly."""
    timing_slack: float = 0.1
    """Where more time never costs more, a coarse leg gains this share of a step at both ends."""
    reach_legs: float = 7.0
    """A flight may last this many mean flights. One vehicle doubles that if a tour is cramped."""
    most_reach_legs: int = 1200
    """For memory, it stops doubling when that number, times its legs, reaches this."""
    window_legs: float = 4.5
    """The annealing moves an arrival within a window of this many legs."""
    retiming_legs: float = 1.5
    """A timetable looks this many legs either way from the times that the search found."""

    # Tables

    table_entries: float = 130e6
    """A table holds up to this many costs, of two bytes each."""
    look_ups_per_visit: float = 12e6
    """A table may take as long as this many look-ups for each visit, or fewer slower estimates."""
    least_neighbours: int = 12
    """A target has legs to this many others in any case. If all are visited, to thrice as many."""
    most_states: float = 2e6
    """A calendar is cut short at this many targets times steps. Its tables then take a gigabyte."""
    sampled_times: int = 12
    """Targets are compared at this many times to find each one's neighbours."""
    sampled_targets: int = 30
    """About this many targets stand for all when a fleet's last legs are timed."""
    usual_visits: int = 10
    """A vehicle is guessed to make this many visits, until a search has shown how many it can."""
    most_candidates: int = 2500
    """A beam chooses among at most this many targets."""
    shortlist: int = 120
    """The evolution chooses among this many of them, or among three for each visit."""

    # Guesses at legs, by which a trial picks the places that it times

    time_price_legs: float = 0.3
    """A guess pays this for flying as long as a mean leg does."""
    shift_price_legs: float = 0.6
    """It pays this for moving its leg by as much."""
    guess_period_legs: float = 0.4
    """Times this near are alike: they share a guess, a state of the beam and a correction."""

    # One trial of ruin and recreate

    most_removed: int = 6
    """A trial takes out up to this many targets."""
    longest_string: int = 3
    """Up to this many of them follow one another. As many may be exchanged for others."""
    near_share: float = 0.2
    """The nearest target is drawn with this chance, or else the next, and so on."""
    focus_draws: int = 24
    """A trial draws up to this many targets to find one whose place no parent gave it."""
    timed_places: int = 4
    """For each target, this many places with the best guesses are timed."""
    spread: int = 3
    """A change is passed on to the times of this many neighbours each way."""
    idle_legs: float = 0.1
    """An unfinished route pays this to idle one leg's time, which draws targets into its gaps."""
    hope_legs: float = 0.5
    """A trial is given up if it would fail with each target that is left costing only this."""
    margin_legs: float = 0.15
    """A trial is timed exactly if its estimate is within this of being accepted."""
    excess_price: float = 2.0
    """At first, travel beyond a route's limits costs this many times as much again."""

    # One new schedule

    trials_per_visit: int = 6
    """A child is annealed for this many trials for each visit."""
    child_trials: tuple[int, int] = (300, 800)
    """It gets no fewer and no more. Its trials are focused on what changed, so few will do."""
    founder_trials_per_visit: int = 24
    """A schedule with no parent is annealed for this many, and a polished one for twice that."""
    descent_share: float = 0.1
    """This share of a founder's trials only go downhill, to find the scale of its temperatures."""
    founder_temperature_legs: float = 12.0
    """A founder's annealing begins this hot."""
    child_temperature_legs: tuple[float, float] = (1.0, 4.0)
    """A child's begins at a temperature drawn between these, and a polish at twice the lower."""
    last_temperature_legs: float = 0.15
    """Every annealing ends this cold."""
    least_avoidable_share: float = 0.03
    """For the scale of temperatures, the order decides at least this share of the travel."""
    crossed_share: float = 0.5
    """This share of the children have two parents. The others have a stretch made anew."""
    crossings: int = 4
    """Two parents are crossed in this many ways, and the way that loses least is annealed."""
    longest_stretch: int = 24
    """A stretch that is made anew has up to this many visits."""

    # The beam

    companions: tuple[int, int] = (3, 7)
    """The guide remembers visits to at least and at most this many companions of each target."""
    beam_neighbours: int = 24
    """A beam tries this many legs from each target. A regrowth tries a third as many."""
    beam_widths: tuple[int, ...] = (400, 1600, 6400)
    """A beam that chooses targets runs at each width, until a wider one finds nothing better."""
    guide_entries: float = 10e6
    """Its guide holds up to this many costs."""
    regrowth_width: int = 60
    """A beam that regrows a stretch is this wide. Its guide has the shortest memory."""
    most_multiplier_legs: float = 3.0
    """A regrown stretch earns at most this for a target that other routes find dear."""
    multiplier_noise_legs: float = 0.3
    """Each multiplier is off by about this, so that regrowths differ."""

    # The evolution

    work_law: tuple[float, float] = (3.5, 10 / 3)
    """A search that does not settle makes this many trials, times the visits to this power."""
    planned_trials: tuple[float, float] = (40e3, 18e6)
    """It plans for no fewer and no more."""
    patience: float = 0.15
    """Each such share of the plan that finds no better schedule speeds the search up once more."""
    most_timed_work: float = 30.0
    """A search that is to fill a time limit does at most this many times its usual work."""
    population_factor: float = 0.5
    """A population holds this many times the square root of the births that are planned."""
    population: tuple[int, int] = (6, 64)
    """It holds no fewer and no more. The numbers of founders and of polished schedules follow."""
    births_per_worker: int = 8
    """A generation waits for its slowest birth, so it has at least this many for each worker."""
    distances: tuple[float, float] = (0.7, 0.17)
    """Members must differ in this share of their links at first, and in this share at last."""
    converged_at: float = 0.92
    """After this share of the work, only exact copies are turned away."""
    mates: int = 3
    """A parent is crossed with the most like it of this many members."""
    fleet_stride: float = 0.1
    """At first, the numbers of vehicles that are tried differ by this share."""
    growth: float = 4 / 3
    """A number of vehicles or of visits that may be far off is changed by this factor."""
    rival_share: float = 0.3
    """Another number of vehicles that may yet win gets this share of a generation."""
    rival_margin: float = 0.15
    """At first it may yet win if it is less than this much dearer, the price of vehicles aside."""
    learning_power: float = 0.08
    """That part of the cost falls about as the work to this power."""
    polished_distance: float = 0.25
    """Schedules that differ in a smaller share of their links find one another in the polish."""
    polish_skips: int = 2
    """The polish has the legs that skip up to this many visits."""
    polish_neighbours: int = 6
    """A polished visit may be joined to this many other targets, each way."""

    # Guesses at a mass, a prize or a weight

    most_guesses: int = 5
    """A guess that the search's own result corrects is made at most this many times."""
    quick_error: float = 0.1
    """A quick search's cost is off from a full one's by about this share."""
    mass_tolerance: float = 0.005
    """Masses that differ by less than this share are the same to a design of thrust arcs."""
    redesign_mass_margin: float = 0.0005
    """A leg is designed for this share more than its mass, as a new design may burn more."""
    lowering_shares: tuple[float, ...] = (0.9, 0.6, 0.3, 0.1)
    """A main engine is tried with these shares of a mean flight to lower a perigee, then none."""
    reserves: tuple[float, ...] = (0.02, 0.06, 0.15)
    """For as long as no campaign flies, the next search leaves these shares of the tank unused."""

    # Designs and their refinement

    few_orders: int = 1000
    """So few orders are all timed, where masses and windows could mislead coarse steps."""
    rival_tours: int = 4
    """A quick search compares this many of the best tours, and a campaign flies no more."""
    rival_error: float = 0.05
    """A schedule whose estimate is this share above the best may yet prove cheaper in flight."""
    failed_ratio: float = 4.0
    """A leg that cannot be designed counts as this many times its estimate."""
    designed_legs: int = 400
    """The best tours are designed roughly, up to this many legs in all. Half are polished."""
    spare_rounds: int = 6
    """The search goes on for up to this many further rounds, for as long as no tour flies."""
    misleading_error: float = 0.01
    """Costs that are off by a smaller share mislead no search. A greater error is corrected."""
    widest_span_steps: float = 0.6
    """Epochs first move by this share of a step of the timetable."""
    fewest_halvings: int = 3
    """That span is halved at least this many times."""
    most_sweeps: int = 4
    """The epochs of a tour move at most this many times by one span."""
    least_gain: float = 2e-4
    """A smaller share of a cost is no gain. A sweep that saves less is its last at that span."""
    kept_share: float = 0.6
    """At most this share of the tours goes on from one span to the next."""
    least_hope: float = 0.005
    """After the widest span, a tour that is within this share of the best may still catch up."""
    hope_fading: float = 0.7
    """That share is multiplied by this at each halving of the span."""
    rough_error: float = 0.002
    """Full designs may cost this share less than rough ones, so a smaller saving is unsure."""
    quick_effort: float = 0.1
    """A search whose tours only inform a guess or a message has this effort."""

    # A user's own cost

    user_relative_cost: float = 10.0
    """A user's function counts as this many look-ups. To time it would make results vary."""
    sampled_legs: tuple[int, int] = (32, 32)
    """A pace is first judged by this many targets, and this many legs to each."""
    pace_halvings: tuple[int, int] = (3, 100)
    """It is halved until this many halvings in a row gain nothing, and at most this many times."""
    fewest_flights: int = 4
    """This many lengths of flight are tried, even if they differ by less than a step."""
    dearest_leg: float = 100.0
    """To the engine, a possible leg costs at most this many good ones."""
    spare_time: float = 0.3
    """A search may end this share later than the best itinerary so far."""
    spare_legs: float = 4.0
    """It gets this many legs more, since the end of a short itinerary says little."""
    most_pilots: int = 6
    """Up to this many quick searches in a row adjust the scales of time and cost."""
    pilot_gain: float = 0.01
    """Other scales are better only if they save this share of the cost."""
    finest_span_legs: float = 1e-7
    """The refinement ends when its span is this small."""

    # The least duration

    duration_precision: float = 0.01
    """Legs are flown again until they can gain less than this share of the duration."""
    rough_duration_precision: float = 0.08
    """Quick searches stop this near to the answer. A full plan that was further off is redone."""
    longest_duration_step: float = 4.0
    """One step changes the time in flight by at most this factor."""
    duration_exponents: tuple[float, float] = (0.2, 3.0)
    """Cost falls as a power of the time in flight within this range. Noise could give any."""
    far_cost_factor: float = 1.3
    """Costs that differ by this factor are far apart. Orders so far off are not timed again."""
    unflown_hope: float = 0.99
    """Orders that have not been flown are taken to cost this many times their corrected estimate.

    Where the cost is nearly level, a small error the other way would forgo much time.
    """
    most_unflown: int = 2
    """At most this many of them are flown."""
    duration_step_share: float = 0.5
    """Under a time limit, a step may take this share of the time that is left, or a power of it."""

    # Shares of a time limit

    sizing_until: float = 0.3
    """Until this share, of the time or of the work, a search finds out its targets and its size."""
    searching_until: float = 0.65
    """One vehicle's search for orders ends at this share."""
    refining_until: float = 0.85
    """Nothing is improved after this share, which leaves the rest for the flight and the files."""
    finishing_s: float = 0.08
    """A campaign's polish and its pages take about this long for each visit."""
    trial_visits: int = 3
    """A mission of this many visits shows how long the flights will take."""
    finishing_margin: float = 1.3
    """The search leaves this many times the time that all those should take."""
    least_planning_s: float = 1.0
    """Each mission of a campaign gets this long, however late it is."""
    states_per_second: float = 5e3
    """Each second of the limit allows a calendar this many targets times steps."""

    @property
    def stage_share(self) -> float:
        """Any stage that others must follow gets the search's share of the time that it has."""
        return self.searching_until

    @property
    def fleet_reach_legs(self) -> float:
        """A fleet's flights are half as long as one vehicle's, as another may take a far target."""
        return self.reach_legs / 2


TUNING = Tuning()
