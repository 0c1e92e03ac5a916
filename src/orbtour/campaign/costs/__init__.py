"""Estimate what legs and whole missions cost, in a form that the search's kernels can read.

Begin with `fleet_problem.py`, which gathers all that the search needs for one number of vehicles.
Its two main parts are the ΔV of every leg, from `table.py`, and the formula that turns a
mission's ΔV into its cost, from `mission_cost.py`.
"""
