"""orbtour catalog: show what was read."""

from typing import Any

from orbtour.cli.options import Source, with_options


@with_options("epoch", "only", "name", "altitude", "inclination", "eccentricity", "skip-bad")
def catalog(file: Source, /, *, json: bool = False, **typed: Any) -> None:
    """Show the objects in a file, as they were read.

    Of an object that is listed several times, --epoch picks the nearest set.

    Parameters
    ----------
    file
        TLEs, OMMs or a table of orbits; - for standard input; or example:NAME.
    json
        Print a JSON list in place of the table.
    """
    from orbtour.formats.catalog import read_catalog
    from orbtour.formats.options import parse_options
    from orbtour.mission.filters import filter_catalog
    from orbtour.report.listing import catalog_json, catalog_table
    from orbtour.report.terminal import print_warnings

    filters = parse_options(typed)
    epoch, skip_bad = filters.pop("epoch", None), filters.pop("skip_bad", False)
    whole = read_catalog(file, skip_bad=skip_bad)
    print_warnings(whole.warnings)
    kept = filter_catalog(whole.nearest_to(epoch), **filters)
    print(catalog_json(kept) if json else catalog_table(kept, len(whole)))
