"""Reads any file of objects, choosing the reader by the content and never by the name.

`parts` cuts a text into its formats. A reader only finds fields: it cuts its format into a
`Record` of text for each object, with the `statements` that stand around it, and hands that to
`objects`. There `conventions` checks its units, frame and clock, and it becomes a Body. A
`CatalogBuilder` gathers the bodies, the faults and the warnings. To add a format, write such a
reader and give it a sign in `parts`, or for the path of one spacecraft a row in `ephemerides`.
"""

import os
from dataclasses import replace

from orbtour.errors import InputError
from orbtour.formats.catalog import celestrak
from orbtour.formats.catalog.builder import CatalogBuilder
from orbtour.formats.catalog.data_frame import DataFrame, frame_rows, name_of
from orbtour.formats.catalog.objects import finish
from orbtour.formats.catalog.parts import read_parts
from orbtour.formats.catalog.table import read_table
from orbtour.formats.catalog.unreadable import refuse_binary
from orbtour.formats.catalog.xlsx import is_xlsx, read_xlsx
from orbtour.formats.examples import find_example
from orbtour.formats.text import Source, decode, naming_file, read_bytes, source_name
from orbtour.mission.catalog import Catalog


def read_catalog(source: Source | DataFrame, *, skip_bad: bool = False) -> Catalog:
    """Read objects in orbit from a file, a download or a data frame.

    A file may hold TLEs; OMMs as JSON, CSV, XML or KVN; a table of circular orbits, Keplerian
    elements or state vectors, as text or as an Excel workbook; or several of these joined end to
    end. It may be packed with gzip.

    Parameters
    ----------
    source
        A path; "-" for standard input; "example:NAME"; "celestrak:GROUP", which is downloaded
        and kept for two hours; or a pandas or polars frame with the columns of any table.
    skip_bad
        Leave damaged records out, and count them in the warnings.

    Returns
    -------
    Catalog
        The objects. Its `warnings` name whatever was assumed or left out.

    Raises
    ------
    InputError
        If the source cannot be had or is no catalogue, or if a record is damaged. It names the
        line; a frame's header counts as line 1.
    """
    if not isinstance(source, str | os.PathLike):
        builder = CatalogBuilder(name_of(source), skip_bad)
        with naming_file(builder.source):
            read_table(frame_rows(source), builder)
        return finish(builder)
    if example := find_example(source):
        return example.catalog
    if group := celestrak.find_group(source):
        return _downloaded(group, skip_bad)
    return parse_catalog(read_bytes(source), source_name(source), skip_bad=skip_bad)


def parse_catalog(data: bytes, name: str, *, skip_bad: bool = False) -> Catalog:
    """Read the objects in the unpacked bytes of the file that messages call `name`."""
    builder = CatalogBuilder(name, skip_bad)
    with naming_file(name):
        refuse_binary(data)
        if is_xlsx(data):
            read_xlsx(data, builder)
        else:
            text = decode(data, name, builder.warn)
            del data  # a large file need not be in memory twice
            read_parts(text, builder)
    return finish(builder)


def _downloaded(group: str, skip_bad: bool) -> Catalog:
    name = celestrak.PREFIX + group

    def check(data: bytes) -> None:
        # An answer with one odd record is kept, since asking again with --skip-bad is refused.
        if not data.rstrip().endswith(b"]"):
            raise InputError("the answer is cut off")
        parse_catalog(data, name, skip_bad=True)

    answer = celestrak.download(group, check)
    catalog = parse_catalog(answer.data, name, skip_bad=skip_bad)
    warnings = [f"{name}: {answer.warning}"] if answer.warning else []
    return replace(catalog, warnings=(*warnings, *catalog.warnings), downloaded=answer.date)
