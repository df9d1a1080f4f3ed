"""Making a figure in the book's style, and showing it with a caption."""

from html import escape
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from relmo.notebook.page import Output
from relmo.notebook.style import RC
from relmo.notebook.svg import Canvas

WIDTH = 6.2  # inches. Any wider, and the lettering is too small on a phone.


def figure(rows: int = 1, columns: int = 1, *, height: float = 3.4, **options: Any) -> tuple[Figure, Any]:
    """Like ``plt.subplots``, in the book's size. It sets Matplotlib's style to the book's too."""
    matplotlib.rcParams.update(RC)
    fig = Figure(figsize=(WIDTH, height), dpi=72, layout="constrained")
    return fig, fig.subplots(rows, columns, **options)


def clear_background(fig: Figure) -> None:
    for patch in (fig.patch, *(ax.patch for ax in fig.axes)):
        patch.set_visible(False)


def captioned(body: str, caption: str, kind: str = "") -> str:
    return (
        f'<figure class="relmo-figure tex2jax_ignore mathjax_ignore {kind}">{body}'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def show(fig: Figure, caption: str, alt: str) -> Output:
    """End a cell with this to show a figure that suits the light theme and the dark.

    ``caption`` says what to notice. ``alt`` describes the picture to someone who cannot see it.

    Examples
    --------
    >>> from relmo.notebook import figure, show
    >>> fig, ax = figure()
    >>> _ = ax.plot([0, 1], [0, 1])
    >>> show(fig, "It rises.", alt="A straight line.")
    Figure: It rises.
    """
    clear_background(fig)
    canvas = Canvas(fig, caption)
    body = canvas.draw(fig)
    return Output(captioned(canvas.wrap(canvas.finish() + body, alt), caption), f"Figure: {caption}")
