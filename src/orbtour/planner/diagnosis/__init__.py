"""Why there is no plan. Begin with `no_tour.py`."""
