"""The tuning numbers of all that follows the search for orders: designs, refinement and flight."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RefinementTuning:
    """No number here depends on the size of a mission."""

    spare_rounds: int = 6
    """The search goes on for up to so many further rounds, for as long as no tour flies."""
    misleading_error: float = 0.01
    """The search runs again if the designs cost this share more than it had estimated."""
    widest_span_steps: float = 0.6
    """Epochs first move by this share of a step of the search's grid."""
    most_sweeps: int = 4
    """The epochs of a tour move at most so many times by one span."""
    least_gain: float = 2e-4
    """A sweep that saves a smaller share of a tour's cost is its last at that span."""
    kept_share: float = 0.6
    """At most this share of the tours goes on from one span to the next."""
    least_hope: float = 0.005
    """After the widest span, a tour that is within this share of the best may still catch up."""
    hope_fading: float = 0.7
    """That share is multiplied by this at each halving of the span."""
    rough_error: float = 0.002
    """A tour's full designs may cost this share less than its rough ones."""
    refining_until: float = 0.85
    """The refinement ends at this share of a time limit, which leaves the rest for the flight."""


REFINEMENT = RefinementTuning()
