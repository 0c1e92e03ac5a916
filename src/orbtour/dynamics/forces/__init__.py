"""The forces on a chaser in free flight, as a sum of terms.

Each term is a folder of three modules:

term.py          Its constants and its description. This module loads neither NumPy nor Numba.
acceleration.py  Its acceleration, for the designers' integrators and their mean model.
series.py        Its Taylor recurrence, for the verifier alone.

`base.py` says what a term must give, and `registry.py` names the terms of each gravity.
"""
