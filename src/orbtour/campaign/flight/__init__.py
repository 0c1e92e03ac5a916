"""Turn a schedule into a verified plan for each vehicle.

Begin with `missions.py`, which makes an ordinary `Mission` of each vehicle's part. `flights.py`
has the planner plan those, and `recovery.py` holds the remedies for one that does not fly.
"""
