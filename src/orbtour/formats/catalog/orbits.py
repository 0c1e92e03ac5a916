"""A record as an object: a circle, osculating elements in any form, or a state."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime

from orbtour.astro.classical import (
    Elements,
    elements_of_state,
    mean_from_eccentric_deg,
    mean_from_true_deg,
)
from orbtour.astro.constants import DAY_S, EARTH_RADIUS_KM, SPHERE_OF_INFLUENCE_KM
from orbtour.dynamics.ephemerides.body import Body, semi_major_axis_km
from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.columns import STATE, usual_header
from orbtour.formats.catalog.conventions import Reference
from orbtour.formats.catalog.element_set import ungrouped_number, without_thousands
from orbtour.formats.catalog.header import Header
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.systems import TABLE_AXES

_ROUGH_FRAME = "turned from the Earth's frame with UT1 = UTC, which may be 0.5 km off in low orbit"

_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:[.,]0)?")  # data frames write 12 as 12.0
_MOST_ECCENTRICITY = 0.995  # an orbit from the ground to the sphere of influence has less
_ALTITUDES = ("altitude", "perigee", "apogee")
# A table's axes count as EME2000, from which GCRF differs by less than a metre in low orbit.
_AS_THEY_STAND = (TABLE_AXES, "EME2000", "GCRF")
_ANY_DATE = datetime(2000, 1, 1, tzinfo=UTC)  # for axes that do not move


def circular_body(header: Header, record: Record) -> Body:
    return Body(
        row_id(header, record),
        _size_km(record, header.first_of("radius", "altitude", "a")),
        mean_anomaly_deg=record.angle_deg("phase"),
        name=record.text("name"),
        value=record.value(),
    )


def osculating_body(
    header: Header, record: Record, reference: Reference, builder: CatalogBuilder
) -> Body:
    """An object with its elements in EME2000 and its epoch in UTC, whatever the row states."""
    id_, frame, epoch = row_id(header, record), reference.frame, reference.epoch
    # A start in TEME is kept so, and needs no date to be turned at.
    is_turned = frame not in _AS_THEY_STAND and not (builder.for_start and frame == "TEME")
    if is_turned:
        elements = bound_elements(in_eme2000(state_of(record), reference, record), record)
    elif header.form == "state":
        elements = bound_elements(state_of(record), record)
    else:
        elements = keplerian_elements(record)
    if frame == "ITRF":
        builder.note(record.line, _ROUGH_FRAME)
    if builder.for_start:
        builder.start_records[id_, epoch] = record, reference
    elif not epoch:
        builder.warn(
            "there is no epoch column: the orbits are taken to hold at time zero (--epoch)"
        )
    elif "epoch" not in record.columns:
        builder.warn(f"the objects have no epochs, so the file's was taken: {epoch:%Y-%m-%d %H:%M}")
    if is_turned and frame != "ITRF" and not builder.for_start:
        builder.note(record.line, f"turned from {frame} to EME2000, a table's frame")
    return Body(
        id_,
        *elements,
        epoch=epoch,
        name=record.text("name"),
        designator=record.text("designator"),
        value=record.value(),
        secular_j2=header.form == "gtoc9",
    )


def row_id(header: Header, record: Record) -> str:
    if header.id_quantity is None:
        return header.subject or "chaser"
    id_ = record.text(header.id_quantity)
    if not id_:
        raise InputError(f"{header.columns[header.id_quantity].label} is empty", line=record.line)
    if id_.isdigit() and id_[0] != "0":  # as most are, and then nothing is to be tidied
        return id_
    if header.id_quantity == "number":
        id_ = ungrouped_number(id_)
    elif header.id_quantity == "id":  # a user's own id may be 1.100
        id_ = without_thousands(id_, points_group=record.decimal_mark == ",")
    if whole := _WHOLE_NUMBER.fullmatch(id_):
        is_catalogued = header.form == "gtoc9" or header.id_quantity == "number"
        return (whole[1].lstrip("0") or "0") if is_catalogued else whole[1]
    return "chaser" if id_.casefold() == "chaser" else id_


def state_of(record: Record) -> list[float]:
    """Position in km and velocity in km/s, in the record's own frame."""
    if "x" in record.columns:
        return list(map(record.number, STATE))
    from orbtour.dynamics.motion import Motion  # loads the compiler, which few tables need

    body = Body("", *keplerian_elements(record))
    return [*map(float, Motion("elements", "two-body", None).state(body, 0.0))]


def keplerian_elements(record: Record) -> Elements:
    """The elements in the record's own frame. What its table has no column for is zero."""
    columns = record.columns
    a_km, e = _size_and_shape(record)
    i_deg, raan_deg = record.inclination_deg(), record.angle_deg("raan")
    argp_deg = record.angle_deg("argp") if "argp" in columns else 0.0
    if "mean_anomaly" in columns:
        mean_deg = record.angle_deg("mean_anomaly")
    elif "true_anomaly" in columns:
        mean_deg = mean_from_true_deg(record.angle_deg("true_anomaly"), e)
    elif "eccentric_anomaly" in columns:
        mean_deg = mean_from_eccentric_deg(record.angle_deg("eccentric_anomaly"), e)
    elif "arg_latitude" in columns:
        mean_deg = mean_from_true_deg(record.angle_deg("arg_latitude") - argp_deg, e) % 360.0
    else:
        mean_deg = 0.0
    return Elements(a_km, e, i_deg, raan_deg, argp_deg, mean_deg)


def bound_elements(state: Sequence[float], record: Record) -> Elements:
    """The elements of a state, which must be on an orbit about the Earth."""
    r_km, v_km_s = math.hypot(*state[:3]), math.hypot(*state[3:])
    elements = elements_of_state(state)
    is_bound = (
        elements and elements.e < _MOST_ECCENTRICITY and elements.a_km <= SPHERE_OF_INFLUENCE_KM
    )
    if elements and is_bound and min(r_km, elements.a_km) > EARTH_RADIUS_KM:
        return elements
    raise InputError(
        f"a state at {r_km:.6g} km from the centre with {v_km_s:.4g} km/s is on no orbit about "
        "the Earth; check its frame and its units, which a header states as in x_m and vx_m_s",
        line=record.line,
    )


def in_eme2000(state: Sequence[float], reference: Reference, record: Record) -> list[float]:
    from orbtour.astro.reference_systems import to_eme2000  # slow to import

    date = reference.frame_epoch or reference.epoch
    if date is None and reference.frame not in ("EME2000", "GCRF", "ECLIPJ2000"):
        cause = f"the frame {reference.frame} depends on the date, so an epoch column is needed"
        raise InputError(cause, line=record.line)
    return [*map(float, to_eme2000(state, reference.frame, date or _ANY_DATE))]


def _size_and_shape(record: Record) -> tuple[float, float]:
    """The semi-major axis and the eccentricity."""
    columns = record.columns
    e = record.eccentricity() if "e" in columns else 0.0
    for size in ("a", "altitude", "radius"):
        if size in columns:
            return _size_km(record, size), e
    if "period" in columns:
        period_s = 60.0 * record.number("period")
        a_km = semi_major_axis_km(DAY_S / period_s) if 1.0 < period_s < 1e9 else 0.0
        if not EARTH_RADIUS_KM < a_km <= SPHERE_OF_INFLUENCE_KM:
            raise record.error("period", "is not that of an Earth orbit; is its unit right?")
        return a_km, e
    low_km = _size_km(record, "perigee" if "perigee" in columns else "perigee_radius")
    if "e" in columns:
        return low_km / (1.0 - e), e
    apogee = "apogee" if "apogee" in columns else "apogee_radius"
    if (high_km := _size_km(record, apogee)) < low_km:
        raise record.error(apogee, "is below the perigee")
    return (low_km + high_km) / 2, (high_km - low_km) / (high_km + low_km)


def _size_km(record: Record, quantity: str) -> float:
    """A distance from the Earth's centre, from the column of a radius or of an altitude."""
    is_altitude = quantity in _ALTITUDES
    size_km = record.number(quantity) + (EARTH_RADIUS_KM if is_altitude else 0.0)
    if size_km <= EARTH_RADIUS_KM:
        instead = quantity.removesuffix("_radius") if "_" in quantity else "altitude"
        advice = "" if is_altitude else f"; if it is an altitude, name the column {instead}_km"
        raise record.error(quantity, f"is inside the Earth (radius {EARTH_RADIUS_KM} km){advice}")
    if size_km > SPHERE_OF_INFLUENCE_KM:
        in_metres = usual_header(quantity).replace("_km", "_m")
        raise record.error(
            quantity,
            f"is beyond the Earth's sphere of influence ({SPHERE_OF_INFLUENCE_KM:,.0f} km); "
            f"if it is in metres, name the column {in_metres}",
        )
    return size_km
