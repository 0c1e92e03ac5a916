"""Frozen records of objects, missions and plans, and how the objects move."""
