"""The one list of models. To add a model, add its import line here.

The list is written as imports so that type checkers and editors see each name. It drives ``relmo``'s exports,
the interface tests, the benchmark, the line styles and the page on choosing a model, in the order given.
"""

# isort: off
from relmo.models.clohessy_wiltshire import ClohessyWiltshire as ClohessyWiltshire
from relmo.models.yamanaka_ankersen import YamanakaAnkersen as YamanakaAnkersen
from relmo.models.dang import Dang as Dang
from relmo.models.gim_alfriend import GimAlfriend as GimAlfriend
from relmo.models.linearized import Linearized as Linearized
from relmo.models.two_body import TwoBody as TwoBody
from relmo.models.two_body_j2 import TwoBodyJ2 as TwoBodyJ2
from relmo.models.drag import DifferentialDrag as DifferentialDrag
from relmo.models.perturbed import Perturbed as Perturbed

# The classes imported above, and each of them paired with each of its own `Listing`s.
MODELS: list[type] = [value for value in list(globals().values()) if isinstance(value, type)]
LISTINGS = [(kind, listing) for kind in MODELS for listing in vars(kind)["_listings"]]
