"""CCSDS orbit parameter messages: for each leg, its start state and its burns."""

from collections.abc import Iterable, Iterator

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


def opm_texts(context: ExportContext, syntax: Syntax) -> list[str]:
    """One message for each leg of the plan."""
    legs = context.plan.legs
    if not legs:
        raise InputError("the plan has no leg, so there is no OPM to write")
    context.require("OPM", mass=any(leg.burns for leg in legs))
    return ["".join(_message(context, syntax, index)) for index in range(len(legs))]


def _message(context: ExportContext, syntax: Syntax, index: int) -> Iterator[str]:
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
        *_mass_and_burns(context, syntax, index, rotation),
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
    context: ExportContext, syntax: Syntax, index: int, rotation: Floats
) -> Iterator[str]:
    masses = context.masses
    if masses is None:
        return
    no_engine = ["The plan has no specific impulse, so every MAN_DELTA_MASS is 0."]
    yield syntax.block(
        "spacecraftParameters",
        syntax.comments([] if context.plan.spacecraft else no_engine),
        syntax.field("MASS", f"{masses.departure_kg[index]:.6f}", "kg"),
    )
    burns = context.plan.legs[index].burns
    for burn, propellant_kg in zip(burns, masses.propellant_kg[index], strict=True):
        yield syntax.block(
            "maneuverParameters",
            syntax.field("MAN_EPOCH_IGNITION", time_text(context.date(burn.t_s))),
            syntax.field("MAN_DURATION", "0.0", "s"),
            syntax.field("MAN_DELTA_MASS", f"{-propellant_kg:z.6f}", "kg"),
            syntax.field("MAN_REF_FRAME", context.frame),
            *(
                syntax.field(f"MAN_DV_{axis}", number_text(part), "km/s")
                for axis, part in enumerate(rotation @ burn.dv_km_s, 1)
            ),
        )


def _user_vector(syntax: Syntax, name: str, vector: Iterable[float]) -> Iterator[str]:
    for key, value in zip(STATE_KEYS, vector, strict=False):
        yield syntax.user_field(f"{name}_{key}", number_text(value))
