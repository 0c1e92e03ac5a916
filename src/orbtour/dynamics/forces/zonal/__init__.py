"""The mass of the Earth, and its zonal harmonics to any degree."""
