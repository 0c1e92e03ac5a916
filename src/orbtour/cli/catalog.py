"""`orbtour catalog`."""

from typing import Any

from orbtour.cli.options import Source, read_options, requested, with_options
from orbtour.cli.streams import print_result
from orbtour.options.table import OPTIONS, options_about

_READING = [OPTIONS["epoch"], OPTIONS["keep-station"], OPTIONS["skip-bad"]]
_VALUING = [OPTIONS["value"], OPTIONS["attributes"], OPTIONS["target-mass"]]


@with_options([*options_about("filter"), *_READING, *_VALUING])
def catalog(source: Source, /, *, json: bool = False, **typed: Any) -> None:
    """Show the objects in a file, as they were read.

    Of an object that is listed several times, --epoch picks the nearest set. An object that
    has decayed by then is left out. With --keep-station, geostationary objects are shown as slots.
    With --value, the most valuable objects come first.

    Parameters
    ----------
    source
        TLEs, OMMs or a table of orbits; - for standard input; a mission in TOML;
        celestrak:GROUP; or example:NAME.
    json
        Print a JSON list in place of the table.
    """
    from dataclasses import replace

    from orbtour.formats.catalog.builder import some
    from orbtour.mission.geostationary import NOT_GEOSTATIONARY, kept_on_station
    from orbtour.planner.setup.filters import filter_catalog
    from orbtour.planner.setup.stops import attribute_warnings
    from orbtour.planner.setup.values import Valuation
    from orbtour.report.listing import catalog_json, catalog_table, doubts_at
    from orbtour.report.terminal import print_warnings

    with requested(source, read_options(typed)) as request:
        whole = request.catalog
        typed_epoch = request.values.get("epoch")
        epoch = typed_epoch or whole.newest_epoch
        attributes = request.values.get("attributes") or ()
        valuation = Valuation(
            measure=request.values.get("value"),
            catalog=whole.nearest_to(typed_epoch),
            attributes=attributes,
            target_mass_kg=request.values.get("target_mass_kg"),
            epoch=epoch,
        )
        of_attributes = attribute_warnings(attributes, whole)
        print_warnings(valuation.reworded([*whole.warnings, *of_attributes]))
        keep_station = request.values.get("keep_station", False)
        kept = filter_catalog(
            valuation.catalog,
            **request.filters(),
            epoch=epoch,
            keep_station=keep_station,
        )
        if keep_station:
            kept, adrift = kept_on_station(kept, named=())
            if adrift:
                print_warnings([f"left out {some(adrift)}: {NOT_GEOSTATIONARY}"])
        kept, warnings = valuation.applied_to(kept)
        print_warnings([*warnings, *valuation.warnings_if_worthless(kept.bodies)])
    if typed_epoch:
        print_warnings(doubts_at(kept, typed_epoch, (*whole.bodies, *whole.older)))
    gone = kept.decayed_by(epoch)
    if gone:
        print_warnings([f"left out {some(list(gone))}: past the decay date that the file gives"])
        kept = replace(kept, bodies=tuple(body for body in kept.bodies if body.id not in gone))
    if doomed := [id_ for id_, _ in kept.decays if id_ in kept.ids]:
        print_warnings([f"{some(doomed)}: no mission that ends after its decay date visits it"])
    if valuation.measure is not None:
        kept = replace(kept, bodies=tuple(sorted(kept.bodies, key=lambda body: -body.worth)))
    if json:
        print_result(catalog_json(kept, epoch))
    else:
        print_result(catalog_table(kept, len(whole), epoch, valuation.measure))
