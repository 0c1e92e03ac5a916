"""Legs between coplanar circles: Hohmann's transfer, and the paper's four burns."""
