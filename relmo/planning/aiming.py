"""The released address of functions that are now in `targeting` and `shooting`."""

from relmo.planning.shooting import shoot
from relmo.planning.targeting import SINGULAR, aim_linear, cheapest_change, linearize

__all__ = ["SINGULAR", "aim_linear", "cheapest_change", "linearize", "shoot"]
