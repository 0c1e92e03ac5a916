"""Several vehicles: share the objects and the calendar among them, then plan each mission."""
