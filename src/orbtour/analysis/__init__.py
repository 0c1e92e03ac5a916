"""A finished plan examined: its path, the verifier, its budget and its warnings.

Begin with `plan.py` for what users get, or with `verify.py` for what is checked.
"""
