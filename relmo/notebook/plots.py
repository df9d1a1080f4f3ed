"""Relative motion, drawn one way throughout: along-track across the page, and radial up."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo.notebook.diagrams import Limits
from relmo.notebook.figures import figure
from relmo.notebook.style import BLUE, INK, PAPER, RED, line_style
from relmo.planning.plan import Plan

_MARKS: dict[str, dict[str, Any]] = {
    "target": {"marker": "s", "color": INK, "markersize": 7},
    "start": {
        "marker": "o",
        "color": INK,
        "markerfacecolor": PAPER,
        "markersize": 6.5,
        "markeredgewidth": 1.4,
    },
    "chaser": {"marker": "o", "color": BLUE, "markersize": 7},
    "burn": {"marker": "*", "color": RED, "markersize": 10},
    "end": {"marker": "X", "color": INK, "markersize": 8, "markeredgewidth": 0},
}
_PER_KM = {"m": 1000.0}


def on_page(ax: Axes, states: ArrayLike) -> Array:
    """Positions as (across, up), in the unit and the view that `lvlh_axes` gave these axes."""
    components, per_km = getattr(ax, "relmo_view", ([1, 0], 1.0))
    return np.asarray(states, dtype=float)[..., components] * per_km


def lvlh_axes(
    ax: Axes,
    across: Limits | None = None,
    up: Limits | None = None,
    *,
    view: str = "yx",
    unit: str = "km",
    equal: bool = False,
    title: str = "",
) -> None:
    """Make axes show the target's frame, with the target at the origin.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
    across, up : (float, float), optional
        Limits, in ``unit``. By default they fit what is drawn.
    view : str
        The components across and up the page: ``"yx"`` from the side, ``"yz"`` from above, ``"zx"`` end on.
    unit : str
        ``"m"`` converts states from km. Any other only labels the axes.
    equal : bool
        Whether both directions have the same scale.
    title : str
    """
    names = {
        "x": "← Earth    radial x ({})",
        "y": "along-track y ({})    flight →",
        "z": "cross-track z ({})",
    }
    ax.set(xlabel=names[view[0]].format(unit), ylabel=names[view[1]].format(unit), title=title)
    vars(ax)["relmo_view"] = (["xyz".index(axis) for axis in view], _PER_KM.get(unit, 1.0))
    if across:
        ax.set_xlim(*across)
    if up:
        ax.set_ylim(*up)
    if equal:
        ax.set_aspect("equal", adjustable="box" if across and up else "datalim")
    ax.margins(0.07, 0.12)
    mark(ax, [0, 0, 0], "target")


def lvlh_figure(
    across: Limits | None = None, up: Limits | None = None, *, height: float = 3.4, **options: Any
) -> tuple[Figure, Axes]:
    """A figure with one view of the target's frame. The options are those of `lvlh_axes`.

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, two_impulse
    >>> from relmo.notebook import draw_plan, legend, lvlh_figure, show
    >>> model = ClohessyWiltshire(Orbit.circular(altitude=400))
    >>> fig, ax = lvlh_figure()
    >>> draw_plan(ax, two_impulse(model, [0, -2, 0, 0, 0, 0], 2000))
    >>> legend(fig)
    >>> show(fig, "The chaser dips to catch up.", alt="An arc below the target's orbit.")
    Figure: The chaser dips to catch up.
    """
    fig, ax = figure(height=height)
    lvlh_axes(ax, across, up, **options)
    return fig, ax


def mark(ax: Axes, states: ArrayLike, kind: str = "chaser", **style: Any) -> None:
    """Mark one position or many as the ``"target"``, ``"start"``, ``"chaser"``, ``"burn"`` or ``"end"``."""
    base: dict[str, Any] = {"linestyle": "none", "label": kind, "zorder": 5}
    ax.plot(*on_page(ax, states).reshape(-1, 2).T, **(base | _MARKS[kind] | style))


def draw_path(
    ax: Axes, states: ArrayLike, model: object = None, *, arrows: int = 2, start: bool = True, **style: Any
) -> None:
    """Draw relative states, shape (n, 6), in a model's own style, with arrowheads along the way."""
    points = on_page(ax, states)
    usual: dict[str, Any] = {"color": BLUE} if model is None else line_style(model)
    style = usual | style
    ax.plot(*points.T, **style)
    if start:
        mark(ax, np.asarray(states)[0], "start")
    extent = (
        np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
        if not ax.get_autoscale_on()
        else np.ptp(points, axis=0)
    )
    travelled = np.cumsum(length(np.diff(points, axis=0) / np.maximum(extent, 1e-12)))
    if travelled.size and travelled[-1] > 0.05:
        for k in np.searchsorted(travelled, (np.arange(arrows) + 0.45) / max(arrows, 1) * travelled[-1]):
            ends = tuple(points[k]), tuple(points[k + 1])
            look: dict[str, Any] = {"color": style["color"], "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
            ax.add_artist(FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=17, zorder=3, **look))


def draw_plan(ax: Axes, plan: Plan, *, burns: bool = True, points: int = 300, **style: Any) -> None:
    """Draw a plan's path, with a star at each burn and an arrow along it, longer for a larger burn."""
    times = np.union1d(np.linspace(plan.t0, plan.t_end, points), [burn.time for burn in plan.burns])
    starts_with_burn = burns and bool(plan.burns) and plan.burns[0].time == plan.t0
    draw_path(ax, plan.trajectory(times), plan.model, **({"start": not starts_with_burn} | style))
    if not burns:
        return
    largest = max((burn.size for burn in plan.burns), default=0)
    for burn, (_, state) in zip(plan.burns, plan.legs[1:], strict=True):
        mark(ax, state, "burn", zorder=6)
        direction = on_page(ax, burn.dv) / on_page(ax, np.ones(3))
        if length(direction) > 0.02 * largest:
            # In inches from the burn, so that the direction is true even where the axes' scales differ.
            tip = direction / length(direction) * (0.2 + 0.25 * length(direction) / largest)
            across, up = on_page(ax, state)
            inches = ax.figure.dpi_scale_trans + ScaledTranslation(across, up, cast(Any, ax.transData))
            look: dict[str, Any] = {"color": RED, "linewidth": 1.8, "shrinkA": 0, "shrinkB": 0, "zorder": 6}
            patch = FancyArrowPatch(
                (0, 0), tuple(tip), arrowstyle="-|>", mutation_scale=12, transform=inches, **look
            )
            ax.add_artist(patch)


def legend(fig: Figure, *extra: object, columns: int = 4) -> None:
    """One legend above the figure, of everything labelled so far.

    An explorer's moving parts are not drawn yet, so name them in ``extra``: each is a model,
    a kind of `mark`, or a dictionary of line properties with a label.
    """
    handles: dict[str, Any] = {}
    for item in extra:
        if isinstance(item, str):
            item = {"linestyle": "none", "label": item, **_MARKS[item]}
        line = Line2D([], [], **(item if isinstance(item, dict) else line_style(item)))
        handles[str(line.get_label())] = line
    for ax in fig.axes:
        for handle, name in zip(*ax.get_legend_handles_labels(), strict=True):
            handles.setdefault(name, handle)
    names = sorted(handles, key=lambda name: name in _MARKS)
    # Five short entries fit on a line, and long ones need fewer columns.
    columns = len(names) if sum(len(name) + 7 for name in names) <= 56 else min(columns, 3)
    fig.legend([handles[name] for name in names], names, loc="outside upper center", ncols=columns)
