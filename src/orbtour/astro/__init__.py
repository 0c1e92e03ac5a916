"""Compiled kernels on arrays: Kepler, Lambert, elements, flight, frames, time."""
