"""The book's colours and line styles. Each reads on white and on near-black, and without colour vision."""

from typing import Any

from relmo.models.catalog import LISTINGS

# On a page, INK becomes the colour of the text and PAPER that of the background, in either theme.
INK, PAPER = "#1f2328", "#ffffff"
BLUE, ORANGE, GREEN, RED = "#2b83d6", "#d98700", "#009e73", "#e0491f"
PINK, PURPLE, TEAL, GREY = "#cc6fa7", "#9268d8", "#1fa3bd", "#8a8f98"

# Each listed model's label, colour and line style. A listing with ``j2=True`` has "J2" added to its key.
_MODELS: dict[str, tuple[str, str, Any]] = {
    kind.__name__ + ("J2" if listing.options.get("j2") else ""): (
        listing.label,
        globals()[listing.color],
        (0, listing.dashes) if listing.dashes else "-",
    )
    for kind, listing in LISTINGS
}

RC: dict[Any, Any] = {
    "font.size": 12,
    "axes.titlesize": 12.5,
    "legend.fontsize": 12,
    "xtick.labelsize": 12.5,
    "ytick.labelsize": 12.5,
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"], INK),
    **dict.fromkeys(["axes.edgecolor", "xtick.color", "ytick.color", "grid.color"], GREY),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, PINK, PURPLE]})",
    "grid.alpha": 0.2,
    "lines.linewidth": 1.8,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "svg.fonttype": "path",
    "svg.hashsalt": "relmo",
}


def line_style(model: object) -> dict[str, Any]:
    """The label, colour and dashes that a model (or its class) has throughout the book, for ``ax.plot``."""
    name = model.__name__ if isinstance(model, type) else type(model).__name__
    key = name + ("J2" if getattr(model, "j2", False) is True else "")
    label, color, linestyle = _MODELS.get(key) or _MODELS.get(name) or (key, GREY, "-")
    return {
        "label": label,
        "color": color,
        "linestyle": linestyle,
        "linewidth": 1.2 if linestyle == "-" else 2.0,
    }
