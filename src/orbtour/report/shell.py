"""One HTML page: a template, its figures, and Plotly to draw them."""

import base64
import json
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from jinja2.bccache import Bucket
from markupsafe import Markup
from plotly.offline import get_plotlyjs, get_plotlyjs_version

from orbtour.errors import counted
from orbtour.printable import safe_text
from orbtour.report.theme import FONT, PALETTE, TEMPLATE, Chart
from orbtour.runtime.cache_files import read_cached, write_cached
from orbtour.runtime.kernels import CACHE_ROOT
from orbtour.version import __version__


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """A cache of compiled templates, since compiling them takes a third of a report's time.

    If the cache cannot be read or written, the templates are just compiled again.
    """

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            bucket.bytecode_from_string(read_cached(self._path(bucket)))

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            write_cached(self._path(bucket), bucket.bytecode_to_string())

    def _path(self, bucket: Bucket) -> Path:
        return Path(self.directory, self.pattern % bucket.key)


def _shown(value: object) -> str:
    """Every value that a template prints passes through here before HTML escapes it."""
    return value if isinstance(value, Markup) else safe_text(str(value))


_PLOTLY_NAME = f"plotly-{get_plotlyjs_version()}.js"
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("orbtour.report"),
    # Jinja compiles the settings below into a template, but its cache does not notice a change of
    # them. Such a change needs a new name here.
    bytecode_cache=_CompiledTemplates(str(CACHE_ROOT), f"page-{__version__}-%s"),
    autoescape=True,
    finalize=_shown,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def plotly_file() -> tuple[str, str]:
    """The name and the text of the script that stands beside pages which are not `whole`."""
    return _PLOTLY_NAME, get_plotlyjs()


def render_page(
    template: str, figures: Mapping[str, Chart], *, whole: bool = True, **context: Any
) -> str:
    """Fill a template that extends `base.html`. It places each figure by its key in `figures`.

    A `whole` page holds Plotly itself. Any other loads it from `plotly_file`.
    """
    dark_colours = {colour.light: colour.dark for colour in PALETTE.values()}
    drawing = {"figures": figures, "template": TEMPLATE, "dark": dark_colours}
    data = json.dumps(drawing, separators=(",", ":"), default=_encoded)
    return _TEMPLATES.get_template(template).render(
        figures=figures,
        # No "<" is left in the data, so no name can end its script element.
        drawing=Markup(data.replace("<", r"\u003c")),
        plotly=Markup(get_plotlyjs()) if whole else None,
        plotly_name=_PLOTLY_NAME,
        palette=PALETTE,
        font=Markup(FONT),
        counted=counted,
        version=__version__,
        **context,
    )


def _encoded(value: Any) -> Any:
    """Encode a date or a NumPy value for Plotly. Arrays go in binary, at half the size."""
    if isinstance(value, datetime):
        return value.isoformat()
    if not value.ndim or not value.size:
        return value.tolist()
    code = "f4" if value.dtype == np.float32 else "f8"
    little_endian = value.astype(f"<{code}").tobytes()
    return {"dtype": code, "bdata": base64.b64encode(little_endian).decode()}
