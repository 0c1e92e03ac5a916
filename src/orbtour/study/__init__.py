"""Sweeps: many plans, stored and resumed, on one machine or a cluster."""
