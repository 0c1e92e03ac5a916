"""The verifier's integrator, which no designer may use."""
