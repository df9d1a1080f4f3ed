"""The field's standard files, in and out. This is the only part of relmo that knows dates and Earth-fixed axes."""

from relmo.files.cdm import read_conjunction, read_conjunctions
from relmo.files.conjunction import Conjunction
from relmo.files.ephemeris import Ephemeris
from relmo.files.reading import read_ephemerides
from relmo.files.writing import BurnTable, burn_table, write_oem

__all__ = [
    "BurnTable",
    "Conjunction",
    "Ephemeris",
    "burn_table",
    "read_conjunction",
    "read_conjunctions",
    "read_ephemerides",
    "write_oem",
]
