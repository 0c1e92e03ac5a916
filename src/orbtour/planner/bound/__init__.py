"""A lower bound under the estimate: time is split into cells, and the relaxed tour is solved."""
