"""The drawings that problems rely on. They are not to scale, so they suit every student's numbers."""

from typing import Any

import numpy as np

import relmo.notebook as nb
from relmo.notebook.page import Output


def _two_circles(chaser_angle: float, outer: str, inner: str) -> tuple[Any, Any]:
    fig, ax = nb.figure(height=3.1)
    nb.sketch(ax, (-2.1, 2.1), (-0.5, 1.5))
    nb.planet(ax, 0.45)
    arc = np.linspace(-2, 2, 90)
    for radius, angle, kind, name in (1, 0, "target", outer), (0.72, chaser_angle, "chaser", inner):
        ax.plot(radius * np.sin(arc), radius * np.cos(arc), color=nb.GREY, linewidth=1.2)
        point = radius * np.array([np.sin(angle), np.cos(angle)])
        nb.mark(ax, point[::-1], kind)
        nb.label(ax, point, name, (-7, 7) if kind == "target" else (-7, -4))
    for tip, name in ((0, 1.42), "x"), ((0.5, 1), "y, flight"):
        nb.arrow(ax, (0, 1), tip)
        nb.label(ax, tip, name, (5, 0))
    return fig, ax


def quarter_ahead() -> Output:
    fig, ax = _two_circles(np.pi / 2, "A", "B")
    nb.arrow(ax, (0.72, 0), (0.72, -0.35), nb.BLUE)
    caption = "One plane, one direction of travel, and B a quarter of a turn ahead."
    return nb.show(
        fig, caption, "Two circular orbits, with A at the top of the outer and B at the right of the inner."
    )


def straight_below() -> Output:
    fig, ax = _two_circles(0, "A", "B")
    nb.arrow(ax, (0, 0.72), (0.4, 0.72), nb.BLUE)
    return nb.show(
        fig, "B passes beneath A.", "Two circular orbits, with B on the inner one directly below A."
    )


def _lanes(start: tuple[float, float], text: str, caption: str, **extra: Any) -> Output:
    """Draw the target's axes and the chaser's start. ``extra`` may give ``goal``, ``velocity`` and ``circular``."""
    fig, ax = nb.figure(height=2.8)
    nb.sketch(ax, (-3, 3.4), (-1.45, 1.5))
    nb.arrow(ax, (-2.9, 0), (2.9, 0), nb.GREY, width=1.1)
    nb.arrow(ax, (0, -1.3), (0, 1.45), nb.GREY, width=1.1)
    nb.label(ax, (2.9, 0), "y, flight", (-1, -6))
    nb.label(ax, (0, 1.4), "x, up", (-7, 0))
    nb.mark(ax, [0, 0], "target")
    nb.label(ax, (0, 0), "target", (-6, 5))
    for point, name, kind in [(start, text, "chaser"), *extra.get("goal", [])]:
        if extra.get("circular", True):
            ax.plot([-2.9, 2.9], [point[1]] * 2, "--", color=nb.GREY, linewidth=1)
        nb.mark(ax, point[::-1], kind)
        nb.label(ax, point, name, (7, 5 if point[1] > 0 else -5))
    if "velocity" in extra:
        nb.arrow(ax, start, np.add(start, extra["velocity"]), nb.RED)
    return nb.show(fig, caption, f"The target's x and y axes, with the chaser marked: {text}.")


def entering() -> Output:
    caption = "The start, and the direction of its velocity."
    return _lanes((1.9, 0.6), "(d, πd)", caption, velocity=(-1, 0.11), circular=False)


def ahead_to_below() -> Output:
    caption = "The burn leaves the chaser moving parallel to the y axis."
    return _lanes(
        (0.9, 1),
        "start, (x₀, d)",
        caption,
        velocity=(-0.7, 0),
        goal=[((0, -0.8), "goal", "end")],
        circular=False,
    )


def upper_lane() -> Output:
    return _lanes((1.7, 0.8), "(d, ?)", "The dashed line is the chaser's circular orbit.", velocity=(-0.8, 0))


def overhead() -> Output:
    return _lanes((0, 0.8), "chaser", "The dashed line is the chaser's circular orbit.")


def lower_lane() -> Output:
    return _lanes(
        (-1.7, -0.8), "(−d, ?)", "The dashed line is the chaser's circular orbit.", velocity=(0.8, 0)
    )


def changing_lanes() -> Output:
    return _lanes(
        (0, 0.8), "start", "Both dashed lines are circular orbits.", goal=[((0, -0.8), "goal", "end")]
    )
