"""The cases of a sweep: every combination of the varied options."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from orbtour.errors import InputError
from orbtour.formats.config.options import Values
from orbtour.formats.config.variations import MAX_CASES, Variation


@dataclass(frozen=True)
class Case:
    """One combination."""

    texts: Mapping[str, str]  # The values as typed, by the option's name.
    values: Values


def list_cases(variations: Sequence[Variation]) -> list[Case]:
    """Every combination, with the last option changing fastest."""
    names = [each.option.name for each in variations]
    if not names:
        raise InputError(
            "nothing varies; give --vary an option and its values, as in duration=180d,270d"
        )
    repeated = [name for name in names if names.count(name) > 1]
    if repeated:
        raise InputError(f"--{repeated[0]} is varied twice")
    count = math.prod(each.count for each in variations)
    if count > MAX_CASES:
        raise InputError(f"{count:,} cases are more than the limit of {MAX_CASES:,}")
    fields = [each.option.field for each in variations]
    all_texts = itertools.product(*(each.texts for each in variations))
    all_values = itertools.product(*(each.values for each in variations))
    cases = []
    for texts, values in zip(all_texts, all_values, strict=True):
        cases.append(
            Case(
                texts=dict(zip(names, texts, strict=True)),
                values=dict(zip(fields, values, strict=True)),
            )
        )
    return cases
