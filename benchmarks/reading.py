"""CPU time and memory of `orbtour catalog --json` on large files, beside other readers.

python benchmarks/reading.py [--objects 240000] [FORMAT ...]

Each format is read at a tenth of the size too. Growth is the ratio of the times per object, with
start-up taken off: 1 is linear. The peers print nothing: python-sgp4 builds a Satrec for each
object, and openpyxl only lists a workbook's cells.
"""

import argparse
import csv
import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import openpyxl
from common import measure, print_table
from sgp4.io import compute_checksum

Fields = dict[str, object]

ORBTOUR = [sys.executable, "-m", "orbtour"]
PEER = """
import json, sys
from sgp4 import omm
from sgp4.api import Satrec
with open(sys.argv[2]) as file:
    if sys.argv[1] == "xlsx":
        import openpyxl
        kept = list(openpyxl.load_workbook(file.buffer, read_only=True).active.values)
    elif sys.argv[1] == "tle":
        kept = [Satrec.twoline2rv(one, two) for _, one, two in zip(file, file, file)]
    else:
        kept, parsers = [], {"json": json.load, "csv": omm.parse_csv, "xml": omm.parse_xml}
        for fields in parsers[sys.argv[1]](file):
            kept.append(Satrec())
            omm.initialize(kept[-1], fields)
"""
PEER_FORMATS = ("tle", "json", "csv", "xml", "xlsx")
TABLE_COLUMNS = {
    "id": "NORAD_CAT_ID",
    "epoch": "EPOCH",
    "e": "ECCENTRICITY",
    "i_deg": "INCLINATION",
    "raan_deg": "RA_OF_ASC_NODE",
    "argp_deg": "ARG_OF_PERICENTER",
    "mean_anomaly_deg": "MEAN_ANOMALY",
}


def messages(count: int) -> Iterator[Fields]:
    """Invented OMMs with CelesTrak's keywords."""
    draw = random.Random(0).uniform
    for number in range(1, count + 1):
        yield {
            "OBJECT_NAME": f"OBJECT {number}",
            "OBJECT_ID": "2020-901A",
            "EPOCH": f"2026-04-10T12:00:{draw(0, 59):09.6f}",
            "MEAN_MOTION": round(draw(12, 15), 8),
            "ECCENTRICITY": round(draw(0, 0.02), 7),
            "INCLINATION": round(draw(0, 110), 4),
            "RA_OF_ASC_NODE": round(draw(0, 359), 4),
            "ARG_OF_PERICENTER": round(draw(0, 359), 4),
            "MEAN_ANOMALY": round(draw(0, 359), 4),
            "EPHEMERIS_TYPE": 0,
            "CLASSIFICATION_TYPE": "U",
            "NORAD_CAT_ID": number,
            "ELEMENT_SET_NO": 999,
            "REV_AT_EPOCH": 1000,
            "BSTAR": 2.5e-05,
            "MEAN_MOTION_DOT": 1e-06,
            "MEAN_MOTION_DDOT": 0,
        }


def tle(m: Fields) -> str:
    high, low = divmod(m["NORAD_CAT_ID"], 10_000)
    number = f"{'0123456789ABCDEFGHJKLMNPQRSTUVWXYZ'[high]}{low:04}"
    lines = (
        f"1 {number}U 20901A   26{100 + m['ECCENTRICITY']:.8f}  .00000100  00000-0  25000-4 0  999",
        f"2 {number} {m['INCLINATION']:8.4f} {m['RA_OF_ASC_NODE']:8.4f} "
        f"{round(m['ECCENTRICITY'] * 1e7):07} {m['ARG_OF_PERICENTER']:8.4f} "
        f"{m['MEAN_ANOMALY']:8.4f} {m['MEAN_MOTION']:11.8f} 1000",
    )
    return f"{m['OBJECT_NAME']}\n" + "".join(f"{x}{compute_checksum(x)}\n" for x in lines)


def kvn(m: Fields) -> str:
    return "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in m.items())


def xml(m: Fields) -> str:
    tags = [f"<{key}>{value}</{key}>" for key, value in m.items()]
    return (
        f"<omm><body><segment><metadata>{''.join(tags[:2])}</metadata><data>"
        f"<meanElements>{''.join(tags[2:9])}</meanElements>"
        f"<tleParameters>{''.join(tags[9:])}</tleParameters></data></segment></body></omm>\n"
    )


def table_rows(count: int) -> Iterator[list[object]]:
    yield [*TABLE_COLUMNS, "a_km"]
    for m in messages(count):
        yield [*(m[key] for key in TABLE_COLUMNS.values()), round(500 * m["MEAN_MOTION"] + 1000, 3)]


def omm_rows(count: int) -> Iterator[list[object]]:
    yield list(next(messages(1)))
    yield from (list(m.values()) for m in messages(count))


def write_rows(path: Path, rows: Iterator[list[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def write_workbook(path: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.calculate_dimension = lambda: f"A1:H{count + 1}"  # Excel states a sheet's size
    for row in table_rows(count):
        sheet.append(row)
    book.save(path)


def joined(write: Callable[[Fields], str], count: int) -> str:
    return "".join(map(write, messages(count)))


WRITERS: dict[str, Callable[[Path, int], object]] = {
    "tle": lambda path, n: path.write_text(joined(tle, n)),
    "tle.gz": lambda path, n: path.write_bytes(gzip.compress(joined(tle, n).encode(), 1)),
    "json": lambda path, n: path.write_text(json.dumps(list(messages(n)))),
    "csv": lambda path, n: write_rows(path, omm_rows(n)),
    "kvn": lambda path, n: path.write_text(joined(kvn, n)),
    "xml": lambda path, n: path.write_text(f"<ndm>\n{joined(xml, n)}</ndm>\n"),
    "table": lambda path, n: write_rows(path, table_rows(n)),
    "xlsx": write_workbook,
}


def run(*argv: object) -> tuple[float, float, subprocess.CompletedProcess[str]]:
    """As `measure`, but in seconds of CPU, where the system counts them for a child."""
    before_s = sum(os.times()[2:4])
    wall_s, peak_mb, done = measure(argv)
    return sum(os.times()[2:4]) - before_s or wall_s, peak_mb, done


def read(form: str, path: Path, count: int) -> tuple[float, float]:
    WRITERS[form](path, count)
    seconds, peak_mb, done = run(*ORBTOUR, "catalog", path, "--json")
    if done.returncode or done.stdout.count('"id"') != count:
        sys.exit(f"{form}: not every object was read. {done.stderr}")
    return seconds, peak_mb


def row(form: str, count: int, folder: Path) -> list[str]:
    path = folder / f"objects.{form}"
    start_s, tenth_s = (read(form, path, size)[0] for size in (1, count // 10))
    seconds, peak_mb = read(form, path, count)
    peer = "–"
    if form in PEER_FORMATS:
        peer_s, peer_mb, done = run(sys.executable, "-c", PEER, form, path)
        peer = "failed" if done.returncode else f"{peer_s:.1f} s, {peer_mb:.0f} MB"
    growth = (seconds - start_s) / (tenth_s - start_s) / 10
    size = f"{path.stat().st_size / 1e6:.0f} MB"
    return [form, size, f"{seconds:.1f} s", f"{peak_mb:.0f} MB", f"{growth:.2f}", peer]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", help=f"of {', '.join(WRITERS)}; default: all")
    parser.add_argument("--objects", type=int, default=240_000, help="at most 339,999")
    args = parser.parse_args()
    # Where other packages bring defusedxml, openpyxl would take its slower parser.
    os.environ["OPENPYXL_DEFUSEDXML"] = "False"
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            [f"{args.objects:,} objects", "File", "CPU", "Memory", "Growth", "Peer"],
            (row(form, args.objects, Path(folder)) for form in args.formats or WRITERS),
        )


if __name__ == "__main__":
    main()
