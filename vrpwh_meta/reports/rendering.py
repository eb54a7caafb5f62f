"""Filling the pages' templates. Everything that goes into one is escaped, except matplotlib's charts."""

import base64
import hashlib
from functools import cache, partial
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.colors import to_hex

from vrpwh_meta.reports.backdrop import NAME_COLOR
from vrpwh_meta.reports.drawing import DARK_GREY, LATE
from vrpwh_meta.reports.labels import LABEL_COLOR, LABEL_POINTS
from vrpwh_meta.support.text import printable


def render(template: str, script: str = "", part_of: str = "", **content: Any) -> str:
    """Fill one of the package's templates.

    The page may run one of the package's scripts, and nothing else. It may be `part_of` a page with that file name.
    """
    code = (resources.files("vrpwh_meta.reports") / "templates" / script).read_text("utf-8") if script else ""
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    shared = {"script": Markup(code), "script_hash": digest, "part_of": part_of}
    return _environment().get_template(template).render(**shared, **content)


@cache
def _environment() -> jinja2.Environment:
    """One for all pages, so that each template is compiled once."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("vrpwh_meta.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.filters["css_color"] = partial(to_hex, keep_alpha=True)
    environment.globals.update(DARK_GREY=DARK_GREY, LATE=LATE, NAME_COLOR=NAME_COLOR)
    environment.globals.update(LABEL_COLOR=LABEL_COLOR, LABEL_POINTS=LABEL_POINTS)
    return environment
