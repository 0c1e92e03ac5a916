"""The leg designer on more hard legs than the tests have time for. A leg that fails ends it."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from common import run_parts

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from sample_legs import assert_drift_closes_the_gap


def wide_gaps() -> Iterator[Sequence[object]]:
    """Legs of four or five months between nodes that are 50° to 80° apart."""
    yield "Legs flown", "Estimate / design: least", "Most"
    ratios = [assert_drift_closes_the_gap(seed) for seed in range(40)]
    yield len(ratios), f"{min(ratios):.3f}", f"{max(ratios):.3f}"


if __name__ == "__main__":
    run_parts(__doc__, wide_gaps)
