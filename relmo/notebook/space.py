"""A player in three dimensions, which the reader turns by dragging."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._checks import as_finite, as_positive
from relmo.notebook.diagrams import label, sketch
from relmo.notebook.page import building_book
from relmo.notebook.player import Player, Track, points_at, shape
from relmo.notebook.style import BLUE, GREY, INK, RED, line_style

_VIEWS = {"Side": (0, 0), "Above": (0, 90), "End on": (90, 0)}  # degrees of turn, and of tilt


class Player3D(Player):
    """A `Player` of the space round the target, all to one scale. Positions are relative states, in km.

    Parameters
    ----------
    fig, ax : Figure, Axes
        From `figure`. It draws the three axes, and a grid in the horizontal plane.
    times : array_like, shape (n,)
    reach : float
        How far from the target the picture extends, km.
    grid : float
        The grid's spacing, km.
    view : (float, float)
        The starting turn about the vertical and tilt toward the reader, in degrees.
    **options
        As for `Player`.
    """

    def __init__(
        self,
        fig: Figure,
        ax: Axes,
        times: ArrayLike,
        *,
        reach: float,
        grid: float,
        view: tuple[float, float] = (35, 20),
        **options: Any,
    ) -> None:
        super().__init__(fig, times, **options)
        self._ax, self._view, reach = ax, view, as_positive(reach, "reach", "km")
        self._spheres: list[float] = []
        sketch(ax, (-1.3 * reach, 1.3 * reach), (-1.05 * reach, 1.05 * reach))
        spacing = f"{grid:g} km" if grid >= 1 else f"{grid * 1000:g} m"
        label(ax, (-1.3 * reach, -1.05 * reach), f"x is up, y is forward, and the grid is {spacing}", (1, 1))
        for offset in grid * np.arange(-(reach // grid), reach // grid + 1):
            half = np.sqrt(max(reach**2 - offset**2, 0))
            for ends in [[0, offset, -half], [0, offset, half]], [[0, -half, offset], [0, half, offset]]:
                self._fixed(ends, "line", color=GREY, linewidth=0.7, alpha=0.45)
        for tip, name in zip(np.diag([0.8, 1, 1]) * reach, "xyz", strict=True):
            self._fixed([0 * tip, tip], "arrow", color=GREY, linewidth=1.3)
            self._fixed([0 * tip, tip], "text", color=INK, text=name)
        self._fixed([[0, 0, 0]], "dots", color=INK, linewidth=7, square=True)

    def _place(self, ax: Axes, positions: ArrayLike) -> Array:
        return as_finite(positions, "positions", "km")[..., :3]

    def _fixed(self, positions: ArrayLike, mode: str, **style: Any) -> None:
        self._tracks.append(Track(self._ax, self._place(self._ax, positions)[None], mode, style))

    def path(self, states: ArrayLike, model: object = None, **style: Any) -> None:
        """A curve that stays still, in a model's style or with a ``color``, ``linewidth``, ``alpha`` and ``label``."""
        style = ({"color": BLUE, "linewidth": 1.6} if model is None else line_style(model)) | style
        self._fixed(states, "line", **style)
        self._ax.plot([], [], **style)

    def sphere(self, radius: float, name: str = "keep out") -> None:
        """A sphere round the target, which looks the same from every side."""
        self._spheres.append(radius)
        self._ax.add_patch(
            Circle((0, 0), radius, facecolor=(RED, 0.15), edgecolor=RED, linewidth=0.8, label=name)
        )

    def _stored(self, track: Track, height: float) -> Array:
        (x, y), (one, _) = self._ax.transData.transform([(0, 0), (1, 0)])
        self._centre, self._scale = [x, height - y], one - x
        return np.asarray(track.points * self._scale)

    def _flat(self, stored: Array, view: tuple[float, float] | None = None) -> Array:
        turn, tilt = np.radians(view or self._view)
        x, y, z = np.moveaxis(stored, -1, 0)
        away = z * np.cos(turn) + y * np.sin(turn)
        across, up = y * np.cos(turn) - z * np.sin(turn), x * np.cos(tilt) + away * np.sin(tilt)
        return np.asarray(self._centre + np.stack([across, -up], axis=-1))

    def _more_stills(self, now: float, height: float) -> str:
        """The views from the side and end on, as a template that only the printed edition opens."""
        if not building_book():
            return ""
        x, y = self._centre
        views, seen = {}, []
        for name, words in ("Side", "From the side"), ("End on", "End on"):
            views[words] = "".join(
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius * self._scale:.1f}" fill="{RED}" opacity="0.2"/>'
                for radius in self._spheres
            )
            for k, track in enumerate(self._tracks):
                flat = self._flat(self._stored(track, height), _VIEWS[name])
                seen.append(points := points_at(flat, self.times, now, track.mode))
                end_on_axis = track.mode in ("text", "arrow") and np.ptp(points, axis=0).max() < 1
                if not end_on_axis:
                    views[words] += shape(track, points, f"{name[0]}{id(self)}-{k}", height)
        low, high = np.vstack(seen).min(axis=0) - 24, np.vstack(seen).max(axis=0) + 24  # room for the letters
        box = " ".join(f"{number:.0f}" for number in (*low, *(high - low)))
        stills = "".join(
            f'<span><svg viewBox="{box}">{body}</svg>{words}</span>' for words, body in views.items()
        )
        return f'<template class="relmo-other-views">{stills}</template>'

    def _more_data(self) -> dict[str, Any]:
        return {"centre": self._centre, "view": self._view}

    def _more_controls(self) -> str:
        views = "".join(
            f'<button type="button" data-view="{a} {b}">{name}</button>' for name, (a, b) in _VIEWS.items()
        )
        return f'<span class="relmo-views"><span>Drag to turn, or:</span>{views}</span>'
