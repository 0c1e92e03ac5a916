"""What TLEs and OMMs share: catalogue numbers, and the rules for a set of SGP4 elements."""

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.columns import squashed
from orbtour.formats.catalog.record import Record
from orbtour.formats.text import quoted
from orbtour.mission.catalog import Body, semi_major_axis_km
from orbtour.mission.identifiers import plain_number

# An orbit that grazes the ground makes 17 revolutions a day. The margin admits decayed objects.
_MEAN_MOTIONS_REV_DAY = (1e-8, 25.0)

_MODEL = {  # what a record may say of its model, squashed, and why nothing else will do
    "theory": ({"sgp4", "sgpsgp4", "sdp4", "sgp4sdp4", "tle"}, "only SGP4 elements can be read"),
    "center": ({"earth"}, "only orbits about the Earth can be read"),
    "frame": ({"teme", "temeofdate", "eci"}, "SGP4 elements are in TEME"),
    "time_system": ({"utc"}, "SGP4 epochs are in UTC"),
}
_OTHER_THEORIES = {4: "SGP4-XP", 5: "SDP8", 6: "special perturbations"}  # by ephemeris type


def catalog_number(text: str) -> str:
    """The id for a catalogue number, in digits or in Alpha-5, where A0001 is 100001."""
    if number := plain_number(text):
        return number
    raise InputError(f"{quoted(text)} is not a catalogue number")


def sgp4_body(record: Record, builder: CatalogBuilder) -> Body:
    """Check an element set and keep its values exactly as written, which is how SGP4 wants them."""
    _check_model(record, builder)
    mean_motion_rev_day = record.number("mean_motion")
    if not _MEAN_MOTIONS_REV_DAY[0] <= mean_motion_rev_day <= _MEAN_MOTIONS_REV_DAY[1]:
        raise record.error("mean_motion", "is not that of an Earth orbit, in revolutions a day")
    name, designator = record.text("name"), record.text("designator")
    if designator and (designator.upper() == "UNKNOWN" or not record.has("designator")):
        designator = None
    return Body(
        _id(record, designator or name),
        semi_major_axis_km(mean_motion_rev_day),
        record.eccentricity(),
        record.inclination_deg(),
        record.angle_deg("raan"),
        record.angle_deg("argp"),
        record.angle_deg("mean_anomaly"),
        epoch=record.date("epoch"),
        name=name,
        designator=designator,
        bstar=record.number("bstar") if "bstar" in record.columns else 0.0,
        mean_motion_rev_day=mean_motion_rev_day,
        value=record.value(),
    )


def _check_model(record: Record, builder: CatalogBuilder) -> None:
    for quantity, (accepted, reason) in _MODEL.items():
        if (
            (said := record.cells.get(quantity))
            and (word := squashed(said))
            and word not in accepted
        ):
            raise record.error(quantity, f"is refused: {reason}")
    said = record.cells.get("ephemeris_type", "0")
    if said != "0" and record.has("ephemeris_type"):
        sgp4_names, reason = _MODEL["theory"]
        code = 0 if squashed(said) in sgp4_names else record.number("ephemeris_type")
        if code > 3:
            theory = _OTHER_THEORIES.get(int(code), "another theory")
            raise record.error("ephemeris_type", f"means {theory}: {reason}")
        if code:  # they once named SGP, SGP4 and SDP4, but some writers mean other things by them
            doubt = "where catalogues have 0; read as SGP4, which its maker may not have meant"
            builder.note(record.line, f"the ephemeris type is {code:g}, {doubt}")


def _id(record: Record, fallback: str | None) -> str:
    """The catalogue number. The standard makes it optional, so other labels may stand in."""
    if record.has("number"):
        try:
            return catalog_number(record.cells["number"])
        except InputError:
            raise record.error("number", "is not a catalogue number") from None
    if label := record.text("id") or fallback or record.text("row"):
        return label
    raise InputError("the object has no NORAD_CAT_ID, OBJECT_ID or OBJECT_NAME", line=record.line)
