"""From a mission to a problem: filters, screening and rules. Begin with `from_mission.py`."""
