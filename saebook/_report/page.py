"""One HTML file that opens offline, from a template in `templates/html/`.

A report's template extends `base.html` and fills its blocks (`title`, `subtitle`, `content`, and optionally `footer`).
The macros in `parts.html` draw a `charts.Chart`, a `tables.Table`, findings, headline figures and a picker::

    {% extends "base.html" %}
    {% import "parts.html" as parts %}
    {% block title %}Forecast for {{ name }}{% endblock %}
    {% block content %}{{ parts.findings(sentences) }} <h2>Fit</h2> {{ parts.charts(fit_charts) }}{% endblock %}

Every value is escaped, and a name that the context lacks is an error.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from saebook._errors import SaebookError
from saebook._report import tables
from saebook._resources import TEMPLATES
from saebook._version import __version__

_FOLDER = TEMPLATES / "html"


def render_page(template: str, /, **context: object) -> bytes:
    """The finished page, as UTF-8, ready for `write_outputs`."""
    return _environment().get_template(template).render(context).encode("utf-8", errors="replace")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(version=__version__, plotly_js=_plotly_js)
    environment.filters["number"] = tables.number
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _plotly_js() -> Markup:
    """The charting library's script, read from the installed package without importing its slow Python layers."""
    spec = find_spec("plotly")
    script = Path(spec.origin).parent / "package_data" / "plotly.min.js" if spec and spec.origin else None
    if script is None or not script.is_file():
        raise SaebookError("the plotly package, which draws the charts, is missing. Run: pip install plotly")
    return Markup(script.read_text(encoding="utf-8"))
