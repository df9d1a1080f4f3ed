"""HTML outputs that look the same in a running notebook and on a built page."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from relmo._display import distance_text, html_table, text_table

__all__ = ["Output", "building_book", "distance_text", "json_script", "minus", "stylesheet", "table"]


def building_book() -> bool:
    """Whether this notebook is being executed for the built site, which has no kernel behind it."""
    return os.environ.get("RELMO_BUILDING_BOOK") == "1"


def _static(*names: str) -> str:
    return "".join(files("relmo.notebook").joinpath(f"static/{name}").read_text("utf-8") for name in names)


def stylesheet() -> str:
    """A style element for a notebook's output. It is empty on the built site, which links the CSS files."""
    return "" if building_book() else f"<style>{_static('relmo.css', 'motion.css')}</style>"


def json_script(data: object) -> str:
    """Data for a script on the page to read. It is escaped, so no text in it can close the script tag."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return (
        '<script type="application/json">'
        + text.replace("</", r"<\/").replace("<!", r"\u003c!")
        + "</script>"
    )


@dataclass(frozen=True, repr=False)
class Output:
    """Something to end a cell with: HTML in a notebook, text in a terminal."""

    html: str
    text: str
    scripts: tuple[str, ...] = ()  # files in static/: inlined in a notebook, and linked by the built site

    def _repr_html_(self) -> str:
        brought = f"<script>{_static(*self.scripts)}</script>" if self.scripts and not building_book() else ""
        return stylesheet() + self.html + brought

    def __repr__(self) -> str:
        return self.text


def minus(text: str) -> str:
    """Hyphens in a number as true minus signs."""
    return text.replace("-", "−")


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], formats: str = ".5g", title: str = ""
) -> Output:
    """A table of results. Put the units in the header or in the rows' names.

    Parameters
    ----------
    header : sequence of str
        One name for each column.
    rows : iterable of sequences
        Text and numbers. A vector fills as many columns as it has components.
    formats : str
        The format of the numbers: one for all, or one for each number in a row, with spaces between.
    title : str

    Examples
    --------
    >>> from relmo.notebook import table
    >>> table(["", "x", "y"], [["position (km)", [1.234, -5]]], ".1f", title="Start")
    Start
                     x    y
      position (km)  1.2  −5.0
    """
    specs = formats.split()
    lines = [list(header)]
    for row in rows:
        cells = [
            part for cell in row for part in ([cell] if isinstance(cell, str) else np.ravel(np.array(cell)))
        ]
        line, numbers = [], 0
        for cell in cells:
            if not isinstance(cell, str):
                cell = minus(format(float(cell), "z" + specs[min(numbers, len(specs) - 1)]))
                numbers += 1
            line.append(cell)
        if len(line) != len(header):
            raise ValueError(f"The row {line} has {len(line)} cells, and the header has {len(header)}.")
        lines.append(line)
    return Output(html_table(title, lines, header=True), text_table(title, lines))
