"""The arithmetic behind each ephemeris. Ask an ephemeris, or a `Motion`, rather than these."""
