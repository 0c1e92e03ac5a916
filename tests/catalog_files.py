"""Writes objects in each format that orbtour reads, with none of the readers' code."""

import csv
import io
import json
from xml.sax.saxutils import escape

import openpyxl
from sgp4 import exporter, omm
from sgp4.api import Satrec

from orbtour.formats.catalog import parse_catalog

OMM = {
    "OBJECT_NAME": "TEST A",
    "OBJECT_ID": "2020-901A",
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME",
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": "SGP4",
    "EPOCH": "2026-04-10T12:00:00.000000",
    "MEAN_MOTION": 14.3,
    "ECCENTRICITY": 0.0012,
    "INCLINATION": 98.2,
    "RA_OF_ASC_NODE": 120.0,
    "ARG_OF_PERICENTER": 90.0,
    "MEAN_ANOMALY": 270.0,
    "EPHEMERIS_TYPE": 0,
    "CLASSIFICATION_TYPE": "U",
    "NORAD_CAT_ID": 70001,
    "ELEMENT_SET_NO": 999,
    "REV_AT_EPOCH": 1000,
    "BSTAR": 2.5e-05,
    "MEAN_MOTION_DOT": 1e-06,
    "MEAN_MOTION_DDOT": 0,
}
THREE_OMMS = [OMM | {"NORAD_CAT_ID": 70001 + k} for k in range(3)]


def read(content, **options):
    return parse_catalog(content.encode() if isinstance(content, str) else content, "f", **options)


def as_tle(messages):
    lines = []
    for fields in messages:
        omm.initialize(satellite := Satrec(), fields)
        lines += [fields["OBJECT_NAME"], *exporter.export_tle(satellite)]
    return "\n".join(lines) + "\n"


def as_json(messages):
    return json.dumps(messages, indent=1)


def as_csv(records, delimiter=","):
    writer = csv.DictWriter(file := io.StringIO(), records[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(records)
    return file.getvalue()


def as_kvn(messages):
    return "".join(
        "CCSDS_OMM_VERS = 3.0\n" + "".join(f"{key} = {value}\n" for key, value in fields.items())
        for fields in messages
    )


def as_xml(messages):
    segments = (
        "".join(f"<{key}>{escape(str(value))}</{key}>\n" for key, value in fields.items())
        for fields in messages
    )
    body = "".join(f"<omm><body><segment>\n{each}</segment></body></omm>\n" for each in segments)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm>\n{body}</ndm>\n'


def as_xlsx(records):
    return workbook(Sheet=[list(records[0]), *(list(record.values()) for record in records)])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


OMM_WRITERS = [as_json, as_csv, as_kvn, as_xml, as_xlsx]
WRITERS = [as_tle, *OMM_WRITERS]
