"""Records that name each of their fields, as objects in JSON and blocks of labelled lines do."""

from collections.abc import Sequence

from orbtour.errors import InputError
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.header import Header, read_header
from orbtour.formats.catalog.tle_cells import count_tles, place_of_tle


def header_of_keys(
    keys: tuple[str, ...], texts: Sequence[str], builder: CatalogBuilder
) -> Header | InputError:
    """What some keys mean, or why they give no orbit. Records with the same keys share it."""
    plain = builder.headers.get((keys, False))
    if isinstance(plain, Header) and plain.form == "omm" and "bstar" in plain.columns:
        return plain
    shape = keys, count_tles(texts) == 1
    if shape not in builder.headers:
        try:
            header = read_header(
                [key.rpartition(":")[2] for key in keys],
                0,
                [(0, texts)],
                tle_place=place_of_tle(texts) if shape[1] else None,
                for_start=builder.for_start,
            )
        except InputError as error:
            builder.headers[shape] = InputError(error.cause.replace("the column", "the key"))
        else:
            builder.headers[shape] = header
            if header.form == "omm" and "bstar" in header.columns:
                builder.headers[keys, False] = header
    found: Header | InputError = builder.headers[shape]
    return found
