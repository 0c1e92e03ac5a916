"""The chaser's own state, as `--start-state` names it: an OPM, an OEM, a TLE or a table's row."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import cast

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, some
from orbtour.formats.catalog.data_frame import DataFrame, frame_rows, name_of
from orbtour.formats.catalog.delimited import HEAD_CHARACTERS
from orbtour.formats.catalog.labels import ANOMALIES
from orbtour.formats.catalog.orbits import (
    ROUGH_FRAME,
    bound_elements,
    keplerian_elements,
    state_of_elements,
    state_vector,
)
from orbtour.formats.catalog.parts import read_parts
from orbtour.formats.catalog.record import Record
from orbtour.formats.catalog.state_message import is_state_message, read_state_message
from orbtour.formats.catalog.systems import TABLE_AXES
from orbtour.formats.catalog.table import read_table
from orbtour.formats.catalog.unreadable import refuse_binary
from orbtour.formats.catalog.xlsx import is_xlsx, read_xlsx
from orbtour.formats.text import Source, decode, naming_file, read_bytes
from orbtour.mission.rules import StateVector
from orbtour.mission.start_state import StartState


def read_start_state(source: Source | DataFrame) -> StartState:
    """Read where the chaser is, and when.

    Parameters
    ----------
    source
        A file, "-" for standard input, or a pandas or polars frame. It holds an OPM, whose burns
        are ignored; an OEM, whose last state is taken; a TLE or OMM of one object; or a table
        with one row of a state vector or of elements.

    Returns
    -------
    StartState
        Its epoch is in UTC. A stated frame other than TEME is turned into EME2000, and a table
        that states none is in the frame of the plan.

    Raises
    ------
    InputError
        If the source holds no state or several objects, the state is on no orbit about the Earth,
        or its frame or time system is not known.
    """
    builder = CatalogBuilder(name_of(source), for_start=True)
    with naming_file(builder.source):
        if isinstance(source, str | os.PathLike):
            start = _read_file(read_bytes(source), builder)
        else:
            read_table(frame_rows(source), builder)
            start = _of_the_one_object(builder)
    return replace(start, warnings=builder.warnings())


def _read_file(data: bytes, builder: CatalogBuilder) -> StartState:
    refuse_binary(data)
    if is_xlsx(data):
        read_xlsx(data, builder)
        return _of_the_one_object(builder)
    text = decode(data, builder.source, builder.warn)
    if is_state_message(text[:HEAD_CHARACTERS]):
        message = read_state_message(text)
        record = message.record()
        return _in_known_frame(state_vector(record), record, builder, message.turned_at())
    try:
        read_parts(text, builder)
    except InputError as error:
        if error.line:
            raise
        forms = "an OPM, an OEM, a TLE, or one row under a header such as epoch,x_km,y_km,z_km,"
        raise InputError(f"holds no state; give {forms}vx_km_s,vy_km_s,vz_km_s") from None
    return _of_the_one_object(builder)


def _of_the_one_object(builder: CatalogBuilder) -> StartState:
    from orbtour.mission.motion import Motion  # loads the compiler

    catalog = builder.catalog()
    if len(catalog) > 1:
        ids = some([body.id for body in catalog.bodies])
        raise InputError(f"holds {len(catalog):,} objects ({ids}), and a start state is one")
    (body,) = catalog.bodies
    if catalog.kind != "elements":
        state = _six(Motion(catalog.kind, "two-body", body.epoch).state(body, 0.0))
        if not math.isfinite(sum(state)):
            raise InputError("SGP4 fails for this element set at its own epoch")
        if catalog.kind == "sgp4":
            return StartState(state, body.epoch, "TEME", body)
        return StartState(state, body.epoch)
    record = builder.start_records[body.id, body.epoch]
    given = record.columns.keys()
    if "x" in given:
        return _in_known_frame(state_vector(record), record, builder)
    elements = keplerian_elements(record)
    if given.isdisjoint(ANOMALIES) or (elements.e and "argp" not in given):
        raise InputError(
            "a start state needs the anomaly, and on an ellipse the argument of perigee; "
            "to let the planner pick the phase, give --start-altitude instead",
            line=record.line,
        )
    return _in_known_frame(state_of_elements(elements, record), record, builder)


def _in_known_frame(
    state: list[float], record: Record, builder: CatalogBuilder, turned_at: datetime | None = None
) -> StartState:
    """Keep a frame that plans use, and turn any other into EME2000."""
    from orbtour.astro.frames import rotated, teme_to_eme2000  # these are slow to import
    from orbtour.astro.reference_systems import to_eme2000

    frame = record.frame()
    epoch = record.epoch_utc() if "epoch" in record.columns else None
    is_frozen = record.has("frame_epoch") and frame != "ITRF"  # its axes are those of another date
    if frame == TABLE_AXES:
        start = StartState(_six(state), epoch)
    elif frame == "TEME" and not is_frozen:
        start = StartState(_six(state), epoch, "TEME")
    elif frame == "EME2000" and turned_at:
        vectors = to_eme2000(state, frame, turned_at)
        start = StartState(_six(rotated(teme_to_eme2000(turned_at).T, vectors)), epoch, "TEME")
    else:
        date = record.date("frame_epoch") if is_frozen else epoch
        start = StartState(
            _six(to_eme2000(state, frame, date) if date else state), epoch, "EME2000"
        )
    if frame == "ITRF":
        builder.warn(ROUGH_FRAME)
    bound_elements(start.state, record)
    return start


def _six(numbers: Iterable[float]) -> StateVector:
    return cast(StateVector, tuple(map(float, numbers)))
