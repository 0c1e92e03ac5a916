"""Travelling salesman problems: TSPLIB files and cost arrays."""
