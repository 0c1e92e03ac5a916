"""Several vehicles: share the objects and the calendar among them, then plan each mission.

Begin with `pipeline.py`, which calls the stages in this order. Each folder imports only those
before it.

setup/   states the problem, and cuts it to a size that can be searched.
costs/   estimates what each leg and each whole mission would cost.
search/  decides which vehicle visits which objects, and when.
flight/  has the ordinary planner plan and verify each vehicle's mission.

`schedule.py` holds the records that the stages pass on. `shortfall.py` words the error for a
campaign whose objects do not all fit.
"""
