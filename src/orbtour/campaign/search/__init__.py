"""Which vehicle visits which objects and when, by estimated costs. The routing engine decides that.

network.py    tells the engine the costs of legs, and `problems.py` the fleet's prices.
evolution.py  runs its generations, within the campaign's time limit.
polish.py     anneals the best schedules again on a finer calendar.
"""
