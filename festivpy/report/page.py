"""Views as one HTML text that needs no other file and no network."""

from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from festivpy.report.blocks import View
from festivpy.report.words import number

_PACKAGE = "festivpy.report"


def render(title: str, views: Sequence[View]) -> str:
    environment = Environment(
        loader=PackageLoader(_PACKAGE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(cell=number, kind=lambda b: type(b).__name__, json=_json)
    return environment.get_template("page.html").render(
        title=title,
        views=views,
        version=version("festivpy"),
        css=_asset("page.css"),
        script=_asset("page.js"),
        plotly=Markup(get_plotlyjs()),
    )


def _json(chart: go.Figure) -> Markup:
    """With no `<`, nothing in it can end the script element that holds it."""
    return Markup(chart.to_json().replace("<", "\\u003c"))


def _asset(name: str) -> Markup:
    return Markup((files(_PACKAGE) / "templates" / name).read_text(encoding="utf-8"))
