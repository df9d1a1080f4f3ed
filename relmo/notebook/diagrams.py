"""Pieces for drawing geometry. Points are (across the page, up the page)."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from numpy.typing import ArrayLike

from relmo.notebook.style import BLUE, GREY, INK

Limits = tuple[float, float]


def sketch(ax: Axes, across: Limits, up: Limits, title: str = "") -> None:
    """Turn axes into a blank sheet, to the same scale both ways."""
    ax.set(xlim=across, ylim=up, aspect="equal", title=title)
    ax.set_axis_off()


def label(
    ax: Axes, point: ArrayLike, text: str, offset: Limits = (0, 0), color: str = INK, **more: Any
) -> None:
    """Write beside a point. ``offset`` is in typographic points, and the text grows away from the point."""
    across, up = np.ravel(point)
    sides: dict[str, Any] = {
        "ha": ["right", "center", "left"][int(np.sign(offset[0])) + 1],
        "va": ["top", "center", "bottom"][int(np.sign(offset[1])) + 1],
    }
    ax.annotate(text, (across, up), offset, textcoords="offset points", color=color, **(sides | more))


def arrow(
    ax: Axes, start: ArrayLike, end: ArrayLike, color: str = INK, *, width: float = 1.6, **more: Any
) -> None:
    """An arrow from one point to another."""
    (x0, y0), (x1, y1) = np.ravel(start), np.ravel(end)
    if (x0, y0) != (x1, y1):
        style: dict[str, Any] = {
            "arrowstyle": "-|>",
            "mutation_scale": 12,
            "shrinkA": 0,
            "shrinkB": 0,
            "zorder": 4,
        }
        ax.add_artist(FancyArrowPatch((x0, y0), (x1, y1), color=color, linewidth=width, **(style | more)))


def planet(ax: Axes, radius: float, centre: Limits = (0, 0), name: str = "Earth") -> None:
    """The central body, as a disc."""
    ax.add_artist(Circle(centre, radius, facecolor=BLUE, alpha=0.22, linewidth=0))
    label(ax, centre, name)


def angle_mark(ax: Axes, vertex: ArrayLike, radius: float, start: float, end: float, text: str) -> None:
    """An arc between two directions, in radians anticlockwise from across the page, and its name."""
    angles = np.linspace(start, end, 31)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    ax.plot(*(np.ravel(vertex) + radius * rays).T, color=GREY, linewidth=1.2)
    label(ax, np.ravel(vertex) + radius * rays[15], text, tuple(11 * rays[15]), ha="center", va="center")
