"""The field's standard files, in and out. This is the only part of relmo that knows dates and Earth-fixed axes."""

from relmo.files.cdm import read_conjunction, read_conjunctions
from relmo.files.conjunction import Conjunction

__all__ = ["Conjunction", "read_conjunction", "read_conjunctions"]
