"""CCSDS orbit parameter messages: for each leg, its start state and its burns."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from orbtour.analysis.itinerary import end_names, end_states
from orbtour.astro.frames import rotated
from orbtour.errors import InputError
from orbtour.formats.export.ccsds import STATE_KEYS, STATE_UNITS, Syntax, number_text, time_text
from orbtour.formats.export.context import ExportContext
from orbtour.mission.arc_masses import arc_masses_kg
from orbtour.mission.plan import Leg
from orbtour.runtime.kernels import Floats

# It goes in the header: Orekit refuses a comment among the user-defined parameters of XML.
_USER_NOTE = (
    "The user-defined parameters give the arrival, the {}'s state then in km and km/s, "
    "and the axis of gravity."
)
_TOW_NOTE = (
    "The object that the leg leaves is in tow up to RELEASE_EPOCH, a burn at that instant "
    "included. MASS is the chaser's alone; MAN_DELTA_MASS counts TOWED_MASS, in kg, if it is given."
)

_FINITE_NOTE = (
    "Through each maneuver the force is constant along the chaser's radial, transverse and normal "
    "axes. MAN_DV is the integral of the acceleration. The force is MAN_DELTA_MASS over "
    "MAN_DURATION, times ISP in s and 9.80665 m/s**2; it is at most THRUST, in N."
)

NOMINAL_ISP_S = 300.0  # of a storable bipropellant engine

# The schema demands all four beside MASS. Without areas, a reader flies what was planned.
_SURFACES = (
    ("SOLAR_RAD_AREA", "0.0", "m**2"),
    ("SOLAR_RAD_COEFF", "1.0", None),
    ("DRAG_AREA", "0.0", "m**2"),
    ("DRAG_COEFF", "2.2", None),
)
_SURFACE_NOTE = (
    "SOLAR_RAD_AREA, SOLAR_RAD_COEFF, DRAG_AREA and DRAG_COEFF are stand-ins: the plan is flown "
    "without drag and solar radiation. Put in your own before you add those forces."
)


def opm_texts(context: ExportContext, syntax: Syntax) -> list[str]:
    """One message for each leg of the plan."""
    legs = context.plan.legs
    if not legs:
        raise InputError("the plan has no leg, so there is no OPM to write")
    context.require("OPM", mass=any(leg.manoeuvres for leg in legs))
    stand_ins = [_SURFACE_NOTE, *_mass_notes(context)]
    if context.mass_kg and not context.isp_s:
        context = replace(context, isp_s=NOMINAL_ISP_S)
    return ["".join(_message(context, syntax, index, stand_ins)) for index in range(len(legs))]


def _mass_notes(context: ExportContext) -> Iterator[str]:
    rules = context.plan.rules
    if rules.margin_percent and context.plan.engine:
        yield f"MASS includes a margin of {rules.margin_percent:g}%, which no burn here spends."
    elif rules.margin_percent:
        yield f"MAN_DELTA_MASS includes a margin of {rules.margin_percent:g}% on the burn's size."
    if rules.stay_dv_km_s or rules.ballistic_kg_m2:
        yield "MASS includes the propellant of allowances, which no burn here spends."
    if context.mass_kg:
        engine = f"{context.isp_s or NOMINAL_ISP_S:g} s, " + (
            "given on export" if context.isp_s else "a nominal stand-in"
        )
        yield (
            f"The plan has no spacecraft. MASS and MAN_DELTA_MASS follow from {context.mass_kg:g} "
            f"kg at the first departure, given on export, and a specific impulse of {engine}."
        )


def _message(
    context: ExportContext, syntax: Syntax, index: int, stand_ins: list[str]
) -> Iterator[str]:
    plan, leg = context.plan, context.plan.legs[index]
    rotation = context.rotation(leg.depart_s)
    departure, arrival = (rotated(rotation, state) for state in end_states(plan, index))
    data = syntax.block(
        "data",
        syntax.block(
            "stateVector",
            syntax.field("EPOCH", time_text(context.date(leg.depart_s))),
            *map(syntax.field, STATE_KEYS, map(number_text, departure), STATE_UNITS),
        ),
        *_mass_and_burns(context, syntax, index, rotation, stand_ins),
        syntax.block(
            "userDefinedParameters",
            syntax.user_field("ARRIVAL_EPOCH", time_text(context.date(leg.arrive_s))),
            *_user_vector(syntax, "ARRIVAL", arrival),
            *_user_vector(syntax, "POLE", rotation[:, 2]),
            *_release(context, syntax, leg),
            *_engine(syntax, leg),
        ),
    )
    origin, target = end_names(plan, index, labels=True)
    title = f"Leg {index + 1} of {len(plan.legs)}, from {origin} to {target}."
    segment = syntax.block(
        "segment", syntax.block("metadata", syntax.identity(context.frame)), data
    )
    user_note = _USER_NOTE.format("target" if leg.target else "chaser")
    notes = [title, *context.notes(), user_note, *[_TOW_NOTE] * bool(leg.release)]
    notes += [_FINITE_NOTE] * bool(leg.thrust_arcs)
    return syntax.message("OPM", "2.0", notes, [segment])


def _release(context: ExportContext, syntax: Syntax, leg: Leg) -> Iterator[str]:
    if leg.release:
        yield syntax.user_field("RELEASE_EPOCH", time_text(context.date(leg.release.t_s)))
    if leg.release and leg.release.mass_kg is not None:
        yield syntax.user_field("TOWED_MASS", f"{leg.release.mass_kg:.6f}")


def _engine(syntax: Syntax, leg: Leg) -> Iterator[str]:
    if leg.propulsion:
        yield syntax.user_field("THRUST", number_text(leg.propulsion.thrust_n))
        yield syntax.user_field("ISP", number_text(leg.propulsion.isp_s))


def _mass_and_burns(
    context: ExportContext, syntax: Syntax, index: int, rotation: Floats, stand_ins: list[str]
) -> Iterator[str]:
    masses = context.masses
    if masses is None:
        return
    leg, mass_kg = context.plan.legs[index], masses.departure_kg[index]
    yield syntax.block(
        "spacecraftParameters",
        syntax.comments(stand_ins),
        # Under finite thrust, a milligram more is metres at arrival.
        syntax.field("MASS", number_text(mass_kg) if leg.thrust_arcs else f"{mass_kg:.6f}", "kg"),
        *(syntax.field(*surface) for surface in _SURFACES),
    )
    if leg.thrust_arcs:
        for arc, propellant_kg in zip(leg.thrust_arcs, arc_masses_kg(leg)[1], strict=True):
            dv_km_s = np.multiply(arc.thrust_rtn, arc.size_km_s / arc.throttle)
            times = context.date(arc.start_s), number_text(arc.duration_s)
            yield _maneuver(syntax, *times, propellant_kg, "RTN", dv_km_s)
    for burn, propellant_kg in zip(leg.burns, masses.propellant_kg[index], strict=False):
        if propellant_kg:  # the schema allows no burn that spends nothing
            dv_km_s = rotation @ burn.dv_km_s
            yield _maneuver(
                syntax, context.date(burn.t_s), "0.0", propellant_kg, context.frame, dv_km_s
            )


def _maneuver(
    syntax: Syntax,
    ignition: datetime,
    duration: str,
    propellant_kg: float,
    frame: str,
    dv_km_s: Floats,
) -> str:
    return syntax.block(
        "maneuverParameters",
        syntax.field("MAN_EPOCH_IGNITION", time_text(ignition)),
        syntax.field("MAN_DURATION", duration, "s"),
        syntax.field("MAN_DELTA_MASS", number_text(-propellant_kg), "kg"),
        syntax.field("MAN_REF_FRAME", frame),
        *(
            syntax.field(f"MAN_DV_{axis}", number_text(part), "km/s")
            for axis, part in enumerate(dv_km_s, 1)
        ),
    )


def _user_vector(syntax: Syntax, name: str, vector: Iterable[float]) -> Iterator[str]:
    for key, value in zip(STATE_KEYS, vector, strict=False):
        yield syntax.user_field(f"{name}_{key}", number_text(value))
