"""The cost of a leg in under a microsecond, for the search."""
