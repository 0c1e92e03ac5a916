"""Coverage-guided fuzzing of the readers. Anything but a result or an InputError is a fault.

pip install atheris
python tests/fuzz_readers.py CORPUS_FOLDER -max_total_time=300 -timeout=5
"""

import sys
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["orbtour"]):
    from orbtour.errors import InputError
    from orbtour.formats.catalog import parse_catalog
    from orbtour.formats.values import parse_epoch, parse_number
    from orbtour.report.listing import catalog_json, catalog_table

from catalog_files import THREE_OMMS, WRITERS
from support import DATA


def read(data):
    for parse in (parse_number, parse_epoch):
        with suppress(InputError):
            parse(data[:100].decode(errors="replace"))
    for skip_bad in (False, True):
        with suppress(InputError):
            catalog = parse_catalog(data, "fuzz", skip_bad=skip_bad)
            (catalog_table(catalog, len(catalog)) + catalog_json(catalog)).encode()


def seed(corpus):
    samples = [write(THREE_OMMS[:2]) for write in WRITERS]
    samples += [path.read_bytes() for path in sorted((DATA / "input-forms").iterdir())]
    samples += ["Thu, 23rd Apr 2026 1:00:00 pm +02:00", "MJD 61153.5", "4/23/2026", "-7.000,5e3"]
    corpus.mkdir(parents=True, exist_ok=True)
    for k, sample in enumerate(samples):
        (corpus / f"seed-{k}").write_bytes(sample.encode() if isinstance(sample, str) else sample)


if __name__ == "__main__":
    seed(Path(sys.argv[1]))
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
