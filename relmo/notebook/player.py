"""An animated figure. Python stores positions against time, and static/player.js interpolates and draws them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._checks import as_finite
from relmo.notebook.figures import captioned, clear_background
from relmo.notebook.page import Output, json_script, minus
from relmo.notebook.plots import on_page
from relmo.notebook.style import BLUE, GREY, INK, line_style
from relmo.notebook.svg import Canvas

MOST_BYTES = 600_000
_SERIAL = itertools.count()


class Track(NamedTuple):
    """Moving points, shape (times, points, coordinates), and how to draw them. With one time, they are fixed."""

    ax: Axes
    points: Array
    mode: str  # "dots", "line", "arrow", "trail" or "text"
    style: dict[str, Any]


class Player:
    """Adds motion to a figure. Draw what stays still as usual, say what moves, and end the cell with `show`.

    A position is a relative state on axes made by `lvlh_axes`, and a pair (across, up) on any others.

    Parameters
    ----------
    fig : matplotlib.figure.Figure
    times : array_like, shape (n,)
        Increasing, in s. They need not be even: time runs steadily, so what is fast looks fast.
    unit : {"min", "s", "h", "days"}
        For the clock.
    seconds : float
        How long the whole takes to play.

    Examples
    --------
    >>> import numpy as np
    >>> from relmo import ClohessyWiltshire, Orbit
    >>> from relmo.notebook import Player, lvlh_figure
    >>> t = np.linspace(0, 5000, 100)
    >>> path = ClohessyWiltshire(Orbit.circular(altitude=400)).propagate([0, 0, 0, 1e-3, 0, 0], t)
    >>> fig, ax = lvlh_figure()
    >>> player = Player(fig, t)
    >>> player.follow(ax, path)
    >>> player.readout("Height", path[:, 0], ".2f", "km")
    >>> player.show("A push upward makes a loop.", alt="A dot goes round an oval.")
    Player: A push upward makes a loop.
    """

    def __init__(self, fig: Figure, times: ArrayLike, *, unit: str = "min", seconds: float = 12) -> None:
        self.fig, self.times, self._seconds = fig, as_finite(times, "times", "s"), seconds
        if self.times.ndim != 1 or len(self.times) < 2 or np.any(np.diff(self.times) <= 0):
            raise ValueError("times must be two or more, in increasing order.")
        per_unit = {"s": 1, "min": 60, "h": 3600, "days": 86_400}.get(unit)
        if per_unit is None:
            raise ValueError(f"unit must be 's', 'min', 'h' or 'days'; got {unit!r}.")
        self._tracks: list[Track] = []
        self._readouts: list[tuple[str, Array, int, str]] = []
        span = np.ptp(self.times) / per_unit
        self.readout("Time", self.times / per_unit, f".{max(0, 2 - int(np.log10(span) + 0.3))}f", unit)

    def _place(self, ax: Axes, positions: ArrayLike) -> Array:
        positions = as_finite(positions, "positions", "km")
        return positions if positions.shape[-1] == 2 else on_page(ax, positions)

    def _add(self, ax: Axes, points: Array, mode: str, **style: Any) -> None:
        if len(points) != len(self.times):
            raise ValueError(
                f"There are {len(self.times)} times, and {len(points)} positions. Give one for each."
            )
        points = points.reshape(len(points), -1, points.shape[-1])
        self._tracks.append(Track(ax, points, mode, style))
        if points.shape[-1] == 2:
            ax.update_datalim(points.reshape(-1, 2))
            ax.autoscale_view()

    def follow(
        self,
        ax: Axes,
        positions: ArrayLike,
        model: object = None,
        *,
        color: str = BLUE,
        label: str = "",
        trail: bool = True,
        square: bool = False,
    ) -> None:
        """A spacecraft, which leaves a trail in a model's style if one is given. A target is ``square``."""
        style: dict[str, Any] = {"color": color, "linewidth": 1.8} if model is None else line_style(model)
        style["label"], points = label or style.get("label"), self._place(ax, positions)
        if trail:
            self._add(ax, points, "trail", **style)
        self._add(ax, points, "dots", color=style["color"], linewidth=7.5 if square else 9, square=square)
        style |= {"marker": "s" if square else "o"} | ({} if trail else {"linestyle": "none"})
        ax.plot([], [], **style)  # for the legend

    def dots(self, ax: Axes, positions: ArrayLike, *, color: str = BLUE, size: float = 3) -> None:
        """A swarm: many positions for each time."""
        self._add(ax, self._place(ax, positions), "dots", color=color, linewidth=size)

    def line(self, ax: Axes, *ends: ArrayLike, color: str = GREY, width: float = 1.2) -> None:
        """A line through moving or fixed positions, or one outline with many positions for each time."""
        self._add(ax, self._joined(ax, ends), "line", color=color, linewidth=width)

    def arrow(self, ax: Axes, tail: ArrayLike, tip: ArrayLike, *, color: str = INK, text: str = "") -> None:
        """An arrow between two moving or fixed positions, with words just beyond its tip."""
        ends = self._joined(ax, (tail, tip))
        self._add(ax, ends, "arrow", color=color, linewidth=1.6)
        if text:
            self._add(ax, ends, "text", color=color, text=text)

    def cursor(self, ax: Axes, across: ArrayLike, up: ArrayLike, *, color: str = INK) -> None:
        """A dot that runs along a graph."""
        points = as_finite(np.stack(np.broadcast_arrays(across, up), -1), "The cursor's path")
        self._add(ax, points, "dots", color=color, linewidth=8)

    def _joined(self, ax: Axes, ends: Sequence[ArrayLike]) -> Array:
        placed = [self._place(ax, end) for end in ends]
        if len(placed) == 1:
            return placed[0]
        return np.stack([np.broadcast_to(end, (len(self.times), end.shape[-1])) for end in placed], axis=1)

    def readout(self, name: str, values: ArrayLike, form: str = ".1f", unit: str = "") -> None:
        """A number under the picture, with one value for each time. ``form`` is ".0f", ".1f" and so on."""
        numbers = np.broadcast_to(as_finite(values, name), self.times.shape)
        self._readouts.append(
            (name, numbers, int(form.strip(".f")), unit if unit in ("", "°", "%") else f" {unit}")
        )

    def show(
        self, caption: str, alt: str, *, start: float | None = None, printed: float | None = None
    ) -> Output:
        """End a cell with this. It opens paused at the time ``start``, by default the end.

        In print it shows the time ``printed``, by default ``start``.
        """
        start = self.times[-1] if start is None else float(np.clip(start, *self.times[[0, -1]]))
        now = start if printed is None else float(np.clip(printed, *self.times[[0, -1]]))
        clear_background(self.fig)
        canvas = Canvas(self.fig, caption)
        backdrop = canvas.draw(self.fig)  # which also fixes where each axes is
        stem, shapes, tracks = f"player{next(_SERIAL)}-{hash(caption) % 10**6}", [], []
        for k, track in enumerate(self._tracks):
            points = np.round(self._stored(track, canvas.height), 1)
            flat = self._flat(points)
            shapes.append(
                shape(track, points_at(flat, self.times, now, track.mode), f"{stem}-{k}", canvas.height)
            )
            tracks.append({"mode": track.mode, "points": points.tolist()})
        readouts = [
            {"values": np.round(v, d + 1).tolist(), "decimals": d, "unit": u} for _, v, d, u in self._readouts
        ]
        data = {"times": [float(f"{t:.9g}") for t in self.times], "seconds": self._seconds, "start": start}
        script = json_script(data | {"tracks": tracks, "readouts": readouts} | self._more_data())
        if len(script) > MOST_BYTES:
            raise ValueError(
                f"This player takes {len(script):,} bytes, over {MOST_BYTES:,}. Use fewer times or points."
            )
        figures = " ".join(
            f"<span>{escape(name)}: <b>{minus(f'{np.interp(now, self.times, v):z.{d}f}')}{escape(u)}</b></span>"
            for name, v, d, u in self._readouts
        )
        body = (
            canvas.wrap(canvas.finish() + backdrop + "".join(shapes), alt)
            + self._more_stills(now, canvas.height)
            + '<div class="relmo-transport"><button type="button" class="relmo-play">Play</button>'
            + '<input type="range" min="0" max="500" autocomplete="off" aria-label="Time">'
            + f"{self._more_controls()}</div>"
            + f'<p class="relmo-readout">{figures}</p>{script}'
        )
        element = f'<relmo-player data-lm-suppress-shortcuts="true">{body}</relmo-player>'
        return Output(captioned(element, caption, "relmo-player"), f"Player: {caption}", ("player.js",))

    def _stored(self, track: Track, height: float) -> Array:
        """The track's points in SVG coordinates, as they are stored in the page."""
        x, y = track.ax.transData.transform(track.points.reshape(-1, 2)).T
        return np.column_stack([x, height - y]).reshape(track.points.shape)

    def _flat(self, stored: Array) -> Array:
        """Project stored points onto the page. Only `Player3D` has anything to do here."""
        return stored

    def _more_data(self) -> dict[str, Any]:
        return {}

    def _more_controls(self) -> str:
        return ""

    def _more_stills(self, now: float, height: float) -> str:
        return ""


def points_at(points: Array, times: Array, now: float, mode: str) -> Array:
    """A track's points, interpolated to the time ``now``. A trail includes all its earlier points."""
    if len(points) == 1:
        return np.asarray(points[0])
    here = np.apply_along_axis(lambda values: np.interp(now, times, values), 0, points)
    return np.vstack([points[times < now, 0], here]) if mode == "trail" else here


def shape(track: Track, points: Array, name: str, height: float) -> str:
    """One track's SVG element in the still. player.js updates a path's ``d``, or a text's x and y."""
    style = track.style
    colour, width = style["color"].replace(INK, "currentColor"), style.get("linewidth", 1)
    if track.mode == "text":
        tail, tip = points
        x, y = tip + 13 * (tip - tail) / max(float(np.linalg.norm(tip - tail)), 4)
        place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="middle" dominant-baseline="central"'
        return (
            f'<text class="relmo-track" {place} font-size="13" fill="{colour}">{escape(style["text"])}</text>'
        )
    pairs = [f"{x:.1f} {y:.1f}" for x, y in points]
    # A PDF reader draws no square cap on a line of no length, so each dot has a tiny one.
    d = "".join(f"M{pair}h.01" for pair in pairs) if track.mode == "dots" else "M" + " ".join(pairs)
    look = f'fill="none" stroke="{colour}" stroke-width="{width}" opacity="{style.get("alpha", 1)}"'
    if isinstance(dashes := style.get("linestyle"), tuple):
        look += f' stroke-dasharray="{" ".join(f"{dash * width:g}" for dash in dashes[1])}"'
    else:
        look += f' stroke-linecap="{"square" if style.get("square") else "round"}"'
    definitions = ""
    if track.mode == "arrow":
        head = f'<path d="M0 0L5 2L0 4z" fill="{colour}"/>'
        size = 'markerWidth="5" markerHeight="4" refX="4" refY="2" orient="auto"'
        definitions += f'<marker id="{name}-head" {size}>{head}</marker>'
        look += f' marker-end="url(#{name}-head)"'
    if track.ax.axison:
        left, bottom, across, up = track.ax.bbox.padded(5).bounds
        box = f'x="{left:.0f}" y="{height - bottom - up:.0f}" width="{across:.0f}" height="{up:.0f}"'
        definitions += f'<clipPath id="{name}"><rect {box}/></clipPath>'
        look += f' clip-path="url(#{name})"'
    return f'{definitions}<path class="relmo-track" d="{d}" {look}/>'
