"""A plan as terminal tables and as an HTML page."""
