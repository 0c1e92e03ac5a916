"""Where a plan that flies is less than it seems. Begin with `cautions.py`."""
