"""Self-adaptive differential evolution on an archipelago, for any objective within bounds."""

from orbtour.evolve.archipelago import minimize
from orbtour.evolve.records import Params, Result, Stop

__all__ = ["Params", "Result", "Stop", "minimize"]
