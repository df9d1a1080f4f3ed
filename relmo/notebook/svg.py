"""Matplotlib's drawing as compact inline SVG whose text and background colours follow the page's theme."""

import hashlib
import io
import itertools
import re
from collections.abc import Iterable
from html import escape

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure

from relmo.notebook.style import INK, PAPER, RC

_SERIAL = itertools.count()
_DEFINITIONS = re.compile(r"<defs>(.*?)</defs>", re.S)
_REFERENCE = re.compile(r'(id="|href="#|url\(#)([^")]+)')


class Canvas:
    """Draws artists one at a time, each to a fragment of SVG. The fragments share their definitions.

    ``name`` keeps this canvas's ids apart from those of other figures on the page.
    """

    def __init__(self, fig: Figure, name: str) -> None:
        fig.set_dpi(72)  # SVG's unit is the point
        self.width, self.height = fig.get_size_inches() * 72
        self._prefix = "f" + hashlib.sha256(f"{name}{next(_SERIAL)}".encode()).hexdigest()[:5]
        self._ids: dict[str, int] = {}
        self._definitions: list[str] = []
        self._buffer = io.StringIO()
        self._renderer = RendererSVG(self.width, self.height, self._buffer)
        self._take()  # discard the SVG header: its style rule would apply to the whole page

    def _take(self) -> str:
        """Return what the renderer has written since the last call, and empty its buffer."""
        self._renderer.writer.flush()
        text = self._buffer.getvalue()
        self._buffer.seek(0)
        self._buffer.truncate()
        return text

    def _rename(self, match: re.Match[str]) -> str:
        return f"{match[1]}{self._prefix}-{self._ids.setdefault(match[2], len(self._ids))}"

    def _tidy(self, svg: str) -> str:
        """Minify a fragment and make its ids unique. Its <defs> are removed, and kept for `finish`."""
        svg = re.sub(r'<g id="[^"]*"', "<g", re.sub(r"<!--.*?-->", "", svg, flags=re.S))
        svg = re.sub(r"\s+", " ", svg).replace("> <", "><").replace("xlink:href", "href")
        svg = svg.replace(INK, "currentColor").replace(PAPER, "var(--relmo-paper, white)")
        svg = _REFERENCE.sub(self._rename, svg)
        self._definitions += _DEFINITIONS.findall(svg)
        svg = re.sub(
            r' [dxy]="[^"]*"', lambda m: re.sub(r"(\.\d)\d+", r"\1", m[0]), _DEFINITIONS.sub("", svg)
        )
        # In a path with no curves, SVG treats each further point as a line, so the L commands can go.
        return re.sub(r' d="[^"QCz]*z? ?"', lambda m: m[0].replace(" L ", " "), svg).strip()

    def draw(self, artist: Artist) -> str:
        return self.draw_each([artist])[0]

    def draw_each(self, artists: Iterable[Artist]) -> list[str]:
        fragments = []
        with matplotlib.rc_context(RC):  # entered once, since that costs more than drawing most artists
            for artist in artists:
                artist.draw(self._renderer)
                fragments.append(self._tidy(self._take()))
        return fragments

    def finish(self) -> str:
        """The definitions that all the fragments need. Nothing can be drawn after this."""
        self._renderer.finalize()
        self._tidy(self._take())
        return f"<defs>{''.join(self._definitions)}</defs>"

    def wrap(self, body: str, alt: str) -> str:
        return (
            f'<svg class="relmo-picture" role="img" aria-label="{escape(alt)}" '
            f'viewBox="0 0 {self.width:g} {self.height:g}" stroke-linejoin="round">{body}</svg>'
        )
