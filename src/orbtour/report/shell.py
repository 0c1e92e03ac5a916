"""One self-contained HTML page: a template, its figures, and Plotly to draw them."""

import json
from collections.abc import Mapping
from typing import Any

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from orbtour.report.theme import FONT, PALETTE, TEMPLATE
from orbtour.version import __version__

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("orbtour.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render_page(template: str, figures: Mapping[str, go.Figure], **context: Any) -> str:
    """Fill a template that extends `base.html`. It places each figure by its key in `figures`."""
    drawing = {
        "figures": {key: _without_template(figure) for key, figure in figures.items()},
        "template": TEMPLATE,
        "dark": dict(PALETTE.values()),
    }
    return _TEMPLATES.get_template(template).render(
        figures=figures,
        # No "<" is left in the data, so no name can end its script element.
        drawing=Markup(json.dumps(drawing, separators=(",", ":")).replace("<", r"\u003c")),
        plotly=Markup(get_plotlyjs()),
        palette=PALETTE,
        font=Markup(FONT),
        version=__version__,
        **context,
    )


def _without_template(figure: go.Figure) -> Any:
    """The page holds the template once, not once for each of hundreds of figures."""
    plain = json.loads(figure.to_json())
    plain["layout"].pop("template", None)
    return plain
