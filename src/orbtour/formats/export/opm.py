"""CCSDS orbit parameter messages: for each leg, its start state and its burns."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from orbtour.astro.frames import rotated
from orbtour.errors import InputError
from orbtour.formats.export.ccsds import STATE_KEYS, STATE_UNITS, Syntax, number_text, time_text
from orbtour.formats.export.context import ExportContext
from orbtour.jit import Floats
from orbtour.mission.motion import Motion

# It goes in the header: Orekit refuses a comment among the user-defined parameters of XML.
_USER_NOTE = (
    "The user-defined parameters give the arrival, the target's state then in km and km/s, "
    "and the axis of gravity."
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
    context.require("OPM", mass=any(leg.burns for leg in legs))
    stand_ins = [_SURFACE_NOTE, *_engine_notes(context)]
    if context.mass_kg and not context.isp_s:
        context = replace(context, isp_s=NOMINAL_ISP_S)
    return ["".join(_message(context, syntax, index, stand_ins)) for index in range(len(legs))]


def _engine_notes(context: ExportContext) -> Iterator[str]:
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
    origin, target = plan.bodies[index : index + 2]
    motion, rotation = Motion.of(plan), context.rotation(leg.depart_s)
    departure = rotated(rotation, motion.state(origin, leg.depart_s))
    arrival = rotated(rotation, motion.state(target, leg.arrive_s))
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
        ),
    )
    title = f"Leg {index + 1} of {len(plan.legs)}, from {origin.label} to {target.label}."
    segment = syntax.block(
        "segment", syntax.block("metadata", syntax.identity(context.frame)), data
    )
    return syntax.message("OPM", "2.0", [title, *context.notes(), _USER_NOTE], [segment])


def _mass_and_burns(
    context: ExportContext, syntax: Syntax, index: int, rotation: Floats, stand_ins: list[str]
) -> Iterator[str]:
    masses = context.masses
    if masses is None:
        return
    yield syntax.block(
        "spacecraftParameters",
        syntax.comments(stand_ins),
        syntax.field("MASS", f"{masses.departure_kg[index]:.6f}", "kg"),
        *(syntax.field(*surface) for surface in _SURFACES),
    )
    burns = context.plan.legs[index].burns
    for burn, propellant_kg in zip(burns, masses.propellant_kg[index], strict=True):
        if not propellant_kg:  # the schema allows no burn that spends nothing
            continue
        yield syntax.block(
            "maneuverParameters",
            syntax.field("MAN_EPOCH_IGNITION", time_text(context.date(burn.t_s))),
            syntax.field("MAN_DURATION", "0.0", "s"),
            syntax.field("MAN_DELTA_MASS", number_text(-propellant_kg), "kg"),
            syntax.field("MAN_REF_FRAME", context.frame),
            *(
                syntax.field(f"MAN_DV_{axis}", number_text(part), "km/s")
                for axis, part in enumerate(rotation @ burn.dv_km_s, 1)
            ),
        )


def _user_vector(syntax: Syntax, name: str, vector: Iterable[float]) -> Iterator[str]:
    for key, value in zip(STATE_KEYS, vector, strict=False):
        yield syntax.user_field(f"{name}_{key}", number_text(value))
