"""The exact model on which a linear model's answer can be checked."""

from relmo.models.base import LinearModel, Model
from relmo.models.catalog import MODELS, TwoBody, TwoBodyJ2
from relmo.models.linearization import Linearization


def exact_counterpart(model: object) -> Model | None:
    """The exact model with the same target and forces as a linear one.

    None for an exact model, and for a user's model, whose forces cannot be known. A subclass of one of
    relmo's models counts as that model only while it replaces none of its methods, special ones aside.
    """
    if not isinstance(model, LinearModel):
        return None
    if type(model) is Linearization:
        return model.exact
    ancestry = type(model).__mro__
    known = next((kind for kind in ancestry if kind in MODELS), None)
    if known is None:
        return None
    added = {name for kind in ancestry if kind not in known.__mro__ for name in vars(kind)}
    added |= {name for name, value in vars(model).items() if callable(value)}
    if any(callable(getattr(known, name, None)) for name in added if not name.startswith("__")):
        return None
    j2 = any(
        listing.includes_j2 and all(getattr(model, name) == value for name, value in listing.options.items())
        for listing in model._listings
    )
    return TwoBodyJ2(model.target) if j2 else TwoBody(model.target)
