"""Explorers: figures with sliders. They use ipywidgets in a notebook, and precomputed frames on a built page."""

import os
from collections.abc import Callable

from matplotlib.figure import Figure

from relmo.notebook.explorer_live import live_explorer, sweep
from relmo.notebook.explorer_page import page_explorer
from relmo.notebook.page import building_book
from relmo.notebook.scene import NoAnswer, Readouts, Scene, Slider

__all__ = ["NoAnswer", "Slider", "explore"]


def explore(
    fig: Figure,
    draw: Callable[..., Readouts],
    /,
    *,
    caption: str,
    alt: str,
    rescale: bool = False,
    **sliders: Slider,
) -> object:
    """End a cell with this to put sliders under a figure.

    Parameters
    ----------
    fig : matplotlib.figure.Figure
        Holds everything that stays still: axes, limits, legend and fixed curves.
    draw : callable
        Takes one keyword argument for each slider, and adds what moves to the figure's axes. What
        it added is removed before the next call. It returns the readouts, as a dictionary of
        names and texts. If it raises `NoAnswer` or `relmo.SingularTransferError`, the reason is
        shown in their place.
    caption, alt : str
        As for `show`.
    rescale : bool
        Let ``draw`` change limits and titles too. The whole figure is then drawn for each
        setting, which is slower and heavier.
    **sliders : Slider

    Examples
    --------
    >>> from relmo.notebook import Slider, explore, figure
    >>> fig, ax = figure()
    >>> _ = ax.set(xlim=(0, 1), ylim=(0, 3))
    >>> def draw(slope):
    ...     ax.plot([0, 1], [0, slope], color="C0")
    ...     return {"Rise": f"{slope} m"}
    >>> explorer = explore(fig, draw, slope=Slider("Slope", "", [1, 2, 3]), caption="A ramp.", alt="A line.")
    """
    scene = Scene(fig, draw, sliders, caption, alt, rescale)
    if building_book():
        return page_explorer(scene)
    explorer = live_explorer(scene)
    if os.environ.get("RELMO_SWEEP_SLIDERS") == "1":  # set by the tests, so that the callbacks run
        sweep(explorer)
    return explorer
