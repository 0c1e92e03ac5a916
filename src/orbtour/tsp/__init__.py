"""Travelling salesman problems over cost arrays, plain or time-dependent."""

from orbtour.tsp.problems import TDTSPA, TDTSPB, TSP, minimum_latency
from orbtour.tsp.solution import Solution
from orbtour.tsp.solver import mps_text, solve

__all__ = ["TDTSPA", "TDTSPB", "TSP", "Solution", "minimum_latency", "mps_text", "solve"]
