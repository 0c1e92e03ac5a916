"""Decide which vehicle visits which objects and when, by estimated costs.

Begin with `evolution.py`, and read from the outer loop inward:

evolution.py      breeds one generation after another, and chooses the number of vehicles.
population.py     decides which schedules survive.
breeding.py       makes one new schedule. It has `regrowth.py` grow a tour by beam search.
annealing.py      repairs and improves that schedule, at a falling temperature.
ruin_recreate.py  makes the annealing's trials, in compiled kernels.

`polish.py` comes last. It anneals the best schedules again on a finer calendar.
"""
