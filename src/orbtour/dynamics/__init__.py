"""Forces, the two integrators, and mean motion."""
