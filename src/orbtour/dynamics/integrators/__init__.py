"""The designers' two integrators, and in `taylor/` the verifier's."""
