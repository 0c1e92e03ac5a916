"""The convex designer: the cheapest burns between any near-circular orbits."""
