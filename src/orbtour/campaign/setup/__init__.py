"""State a campaign's problem, and cut it to a size that can be searched.

Begin with `problem.py`, which checks the mission and the fleet. `calendar.py` divides the time
into steps. `shortlist.py` chooses the objects to search among in a large catalogue, and
`horizon.py` chooses the part of a very long calendar to search in.
"""
