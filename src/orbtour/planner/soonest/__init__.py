"""`--minimize time`: the shortest duration whose plan keeps within the budget and the tank.

Begin with `search.py`, which serves one vehicle and a fleet alike. `bracket.py` chooses the
durations that it tries, and `one_vehicle.py` plans a single tour at each.
"""
