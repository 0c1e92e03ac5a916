"""`orbtour catalog`."""

from typing import Any

from orbtour.cli.options import Source, read_options, with_options
from orbtour.formats.config.options import OPTIONS

_FILTERS = ("only", "name", "altitude", "inclination", "eccentricity")


@with_options("epoch", *_FILTERS, "skip-bad")
def catalog(source: Source, /, *, json: bool = False, **typed: Any) -> None:
    """Show the objects in a file, as they were read.

    Of an object that is listed several times, --epoch picks the nearest set.

    Parameters
    ----------
    source
        TLEs, OMMs or a table of orbits; - for standard input; a mission in TOML; or example:NAME.
    json
        Print a JSON list in place of the table.
    """
    from orbtour.formats.config.request import read_request
    from orbtour.mission.filters import filter_catalog
    from orbtour.report.listing import catalog_json, catalog_table
    from orbtour.report.terminal import print_warnings

    request = read_request(source, read_options(typed))
    whole, values = request.catalog, request.values
    print_warnings(whole.warnings)
    fields = values.keys() & {OPTIONS[name].field for name in _FILTERS}
    kept = filter_catalog(whole.nearest_to(values.get("epoch")), **{f: values[f] for f in fields})
    print(catalog_json(kept) if json else catalog_table(kept, len(whole)))
