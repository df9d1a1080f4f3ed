"""How a model describes itself to the book, the interface tests and the benchmark."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Listing:
    """One way to use a model. Each class in `catalog` sets ``_listings`` to a tuple of one or more.

    Attributes
    ----------
    label : str
        Its name in a figure's legend.
    color, dashes
        Its line in every figure: a colour of `relmo.notebook.style`, and Matplotlib's lengths of dash and
        gap. Exact models have no dashes.
    use_when, check_with : str
        Its row on the page "Which model should I use?": the words after "if", and the model in which to fly
        its plans, if there is a better one.
    options : mapping
        The constructor's arguments after the target, with which it is tested and timed.
    eccentricities : tuple of float
        Those of the targets about which it is tested and timed.
    includes_j2 : bool
        Whether the tests' reference integration needs J₂ to match it.
    time_limit : float, optional
        For a closed form: the most that `propagate` should take in the benchmark, as a multiple of the time
        for one NumPy sine plus one cosine of as many values.
    """

    label: str
    color: Literal["INK", "BLUE", "ORANGE", "GREEN", "RED", "PINK", "PURPLE", "TEAL"]
    dashes: tuple[float, ...] = ()
    use_when: str
    check_with: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    eccentricities: tuple[float, ...] = (0.3,)
    includes_j2: bool = False
    time_limit: float | None = None
