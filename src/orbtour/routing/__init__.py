"""The search for orders and times over any cost of legs. It knows no orbits."""
