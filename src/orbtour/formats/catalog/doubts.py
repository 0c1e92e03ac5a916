"""Warnings of what was read by the rules but may not be what the file meant, in any format."""

import math
from collections.abc import Iterator, Sequence

from orbtour.formats.catalog.columns import QUANTITIES, RADIANS, squashed
from orbtour.formats.catalog.conventions import MOST_RAD_MIN
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import quoted

_LOW_RADII_KM = (6500.0, 8400.0)  # of low orbits; few objects stay at such altitudes


def value_doubts(header: Header) -> Iterator[str]:
    """A warning for each column that is not read, but may be meant to give the objects' values."""
    if "value" in header.columns:
        return
    for label in map(str.strip, header.labels):
        if squashed(label).startswith("value") or sorted(squashed(label)) == sorted("value"):
            yield f"the column {quoted(label)} is not used; to prefer objects, name it value"


def doubts(header: Header, sample: Sequence[Record]) -> Iterator[str]:
    """The warnings for a header, given the first records that were read under it."""
    columns = sample[0].columns
    yield from value_doubts(header)
    is_standard = "raan" in columns and columns["raan"].name == "raofascnode"
    if header.form == "tle" or (header.form == "omm" and is_standard):  # these fix their units
        return

    def sizes(*quantities: str) -> Iterator[float]:
        for record in sample:
            yield from (abs(record.number(each)) for each in quantities if record.is_bare(each))

    angles = [q for q in header.orbit_columns if RADIANS in QUANTITIES[q].units]
    angles = [q for q in angles if not columns[q].unit]
    if all(size <= math.tau for size in sizes(*angles)) and any(sizes(*angles)):
        label = columns[angles[0]].label
        doubt = f"{label} has no unit and was read in degrees; for radians, name it {label}_rad"
        others = ", ".join(columns[quantity].label for quantity in angles[1:])
        yield f"{doubt}, and likewise {others}" if others else doubt
    if "mean_motion" in columns and 0 < max(sizes("mean_motion"), default=0) <= MOST_RAD_MIN:
        label = columns["mean_motion"].label
        yield f"{label} was read in revolutions a day; for radians, name it mean_motion_rad_min"
    is_letter = "mean_anomaly" in angles and columns["mean_anomaly"].name == "m"
    if is_letter and any(size > 360 for size in sizes("mean_anomaly")):
        label = columns["mean_anomaly"].label
        yield f"{label} was read as the mean anomaly; if it is a mass, name it mass_kg"
    if "perigee" in header.orbit_columns and columns["perigee"].name in ("perigee", "periapsis"):
        lowest_km = min(record.number("perigee") for record in sample)
        if _LOW_RADII_KM[0] < lowest_km < _LOW_RADII_KM[1]:
            label = columns["perigee"].label
            yield f"{label} was read as an altitude; for a radius, name it perigee_radius_km"
