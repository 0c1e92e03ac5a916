"""The chaser's own state, as `--start-state` names it: a message, an ephemeris or a row."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import cast

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder, some
from orbtour.formats.catalog.conventions import Reference
from orbtour.formats.catalog.data_frame import DataFrame, frame_rows, name_of
from orbtour.formats.catalog.delimited import HEAD_CHARACTERS
from orbtour.formats.catalog.ephemerides import ephemeris_format
from orbtour.formats.catalog.labels import ANOMALIES
from orbtour.formats.catalog.objects import finish, take
from orbtour.formats.catalog.orbits import in_eme2000, keplerian_elements, state_of
from orbtour.formats.catalog.parts import read_parts
from orbtour.formats.catalog.record import Record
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
        are ignored; an ephemeris, whose last state is taken (OEM, OCM, STK, GMAT, Horizons or
        Starlink); a TLE or OMM of one object; or a table with a state vector or elements.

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
    if ephemeris := ephemeris_format(text[:HEAD_CHARACTERS]):
        last = ephemeris.read(text)
        take(last.header(), last.record(), (), builder)
        return _of_the_one_object(builder, last.turned_at)
    try:
        read_parts(text, builder)
    except InputError as error:
        if error.line:
            raise
        forms = "an OPM, an ephemeris, a TLE, or a row under a header such as epoch,x_km,y_km,z_km,"
        raise InputError(f"holds no state; give {forms}vx_km_s,vy_km_s,vz_km_s") from None
    return _of_the_one_object(builder)


def _of_the_one_object(builder: CatalogBuilder, turned_at: datetime | None = None) -> StartState:
    from orbtour.dynamics.motion import Motion  # loads the compiler

    catalog = finish(builder)
    if len(catalog) > 1:
        ids = some([body.id for body in catalog.bodies])
        raise InputError(f"holds {len(catalog):,} objects ({ids}), and a start state is one")
    (body,) = catalog.bodies
    if catalog.ephemeris.holds_station:
        raise InputError(
            "holds a slot and no state; add it to the objects, and name it with --start"
        )
    if not catalog.ephemeris.feels_chaser_gravity:
        state = _six(Motion(catalog.kind, "two-body", body.epoch).state(body, 0.0))
        if not math.isfinite(sum(state)):
            raise InputError("SGP4 fails for this element set at its own epoch")
        if body.mean_motion_rev_day is not None:
            return StartState(state, body.epoch, "TEME", body)
        return StartState(state, body.epoch)
    record, reference = builder.start_records[body.id, body.epoch]
    given = record.columns.keys()
    if "x" not in given and (
        given.isdisjoint(ANOMALIES) or (keplerian_elements(record).e and "argp" not in given)
    ):
        raise InputError(
            "a start state needs the anomaly, and on an ellipse the argument of perigee; "
            "to let the planner pick the phase, give --start-altitude instead",
            line=record.line,
        )
    return _in_known_frame(record, reference, turned_at)


def _in_known_frame(record: Record, reference: Reference, turned_at: datetime | None) -> StartState:
    """Keep a frame that plans use, and turn any other into EME2000."""
    import numpy as np  # these are slow to import

    from orbtour.astro.frames import rotated, teme_to_eme2000

    state, frame, epoch = state_of(record), reference.frame, reference.epoch
    if frame == TABLE_AXES:
        return StartState(_six(state), epoch)
    if frame == "TEME" and not reference.frame_epoch:
        return StartState(_six(state), epoch, "TEME")
    if frame == "EME2000" and turned_at:
        in_teme = rotated(teme_to_eme2000(turned_at).T, np.array(state))
        return StartState(_six(in_teme), epoch, "TEME")
    return StartState(_six(in_eme2000(state, reference, record)), epoch, "EME2000")


def _six(numbers: Iterable[float]) -> StateVector:
    return cast(StateVector, tuple(map(float, numbers)))
