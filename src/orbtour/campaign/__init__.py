"""Several vehicles: share the objects and the calendar among them, then plan each mission.

Begin with `pipeline.py`, which calls the stages in this order. Each folder imports only those
before it.

setup/   states the problem, and cuts it to a size that can be searched.
search/  decides which vehicle visits which objects, and when.
flight/  has the ordinary planner plan and verify each vehicle's mission.

The stages pass on the routing engine's schedules. `shortfall.py` words the error for a campaign
whose objects do not all fit.
"""
