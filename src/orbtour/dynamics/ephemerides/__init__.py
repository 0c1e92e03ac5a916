"""The ways in which a catalogue's objects move.

Begin with `base.py`, which says what an ephemeris must know. `registry.py` names them all.

These modules load without NumPy or Numba, so that help texts, listings and stored plans open at
once. Their arithmetic is in `states/`, which they import when they are first asked for a state.
"""
