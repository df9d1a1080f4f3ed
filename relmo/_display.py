"""Results as text: a small table for a terminal or a notebook, a distance, and a search's progress."""

import math
import sys
import time
from collections.abc import Sequence
from html import escape
from typing import Self

Rows = Sequence[Sequence[str]]
PATIENCE = 3.0  # seconds before a search shows its progress


def text_table(title: str, rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([title, *lines])


def html_table(title: str, rows: Rows, *, header: bool = False, kind: str = "", footer: str = "") -> str:
    """A table whose first column names the rows. All text is escaped; a newline breaks the line."""

    def cell(tag: str, text: str, attributes: str = "") -> str:
        return f"<{tag}{attributes}>{'<br>'.join(escape(text).splitlines())}</{tag}>"

    def heading(text: str, scope: str) -> str:
        return cell("th", text, f' scope="{scope}"') if text.strip() else cell("td", "")

    head = "".join(heading(text, "col") for text in rows[0]) if header else ""
    body = "".join(
        "<tr>" + heading(name, "row") + "".join(cell("td", text) for text in rest) + "</tr>"
        for name, *rest in (rows[1:] if header else rows)
    )
    return (
        f'<div class="relmo-table tex2jax_ignore mathjax_ignore {kind}"><table>'
        + (cell("caption", title) if title else "")
        + (f"<thead><tr>{head}</tr></thead>" if header else "")
        + f"<tbody>{body}</tbody></table>"
        + "".join(cell("p", line) for line in footer.splitlines())
        + "</div>"
    )


class ShownAsTable:
    """Shows an object as the table that its `_summary` describes."""

    def _summary(self) -> tuple[str, list[list[str]], str]:
        """The title, the rows with their header first, and the footer."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows, footer = self._summary()
        return f"{text_table(title, rows)}\n{footer}"

    def _repr_html_(self) -> str:
        title, rows, footer = self._summary()
        return html_table(title, rows, header=True, footer=footer)


class Progress:
    """Reports on a long search, on one line of standard error. One that ends within a few seconds shows nothing."""

    def __init__(self, name: str, wanted: bool = True) -> None:
        self.name, self.start, self.shown = name, time.monotonic() if wanted else math.inf, False

    def __enter__(self) -> Self:
        return self

    def __call__(self, news: str) -> None:
        if (taken := time.monotonic() - self.start) > PATIENCE:
            print(f"\r{f'{self.name}: {news}, after {taken:.0f} s':<70}", end="", file=sys.stderr, flush=True)
            self.shown = True

    def __exit__(self, *_: object) -> None:
        if self.shown:
            print(file=sys.stderr)


def distance_text(km: float) -> str:
    """A distance in the unit that suits it. Below a micrometre it is rounding error, and shown as 0."""
    if abs(km) >= 1:
        return f"{km:,.2f} km"
    if abs(km) >= 1e-3:
        return f"{km * 1e3:.1f} m"
    if abs(km) >= 1e-5:
        return f"{km * 1e3:.2f} m"
    return f"{km * 1e6:z.3f} mm"
