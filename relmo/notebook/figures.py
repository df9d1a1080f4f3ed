"""Making a figure in the book's style, and showing it with a caption."""

import re
from html import escape
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from relmo.notebook.page import Output
from relmo.notebook.style import RC
from relmo.notebook.svg import Canvas

WIDTH = 5.6  # inches. Any wider, and the lettering is too small on a phone.


def figure(rows: int = 1, columns: int = 1, *, height: float = 3.4, **options: Any) -> tuple[Figure, Any]:
    """Like ``plt.subplots``, in the book's size. It sets Matplotlib's style to the book's too."""
    matplotlib.rcParams.update(RC)
    fig = Figure(figsize=(WIDTH, height), dpi=72, layout="constrained")
    return fig, fig.subplots(rows, columns, **options)


def clear_background(fig: Figure) -> None:
    for patch in (fig.patch, *(ax.patch for ax in fig.axes)):
        patch.set_visible(False)


def caption_html(caption: str) -> str:
    """A caption as text, with its number, as in "Figure 4.2.", picked out."""
    return re.sub(r"^Figure \d+\.\d+\.", r"<b>\g<0></b>", escape(caption))


def captioned(body: str, caption: str, kind: str = "") -> str:
    number = re.match(r"Figure (\d+)\.(\d+)\.", caption)
    anchor = f' id="figure-{number[1]}-{number[2]}"' if number else ""
    words = f"<figcaption>{caption_html(caption)}</figcaption>" if caption else ""
    return f'<figure class="relmo-figure tex2jax_ignore mathjax_ignore {kind}"{anchor}>{body}{words}</figure>'


def picture(fig: Figure, name: str, alt: str) -> str:
    clear_background(fig)
    canvas = Canvas(fig, name)
    body = canvas.draw(fig)
    return canvas.wrap(canvas.finish() + body, alt)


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
    return Output(captioned(picture(fig, caption, alt), caption), f"Figure: {caption}")
