"""Legs of thrust arcs, for engines from ion thrusters to small rockets.

survey      where to thrust, in mean elements: a sequence of cone programs over `windows`
arcs        the survey's answer as a few arcs in each revolution
correction  Newton's method on the arcs, in the full dynamics
"""
