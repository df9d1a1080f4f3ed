"""`read_ephemerides`: tell a file's format from its contents, and hand it to that format's reader."""

from relmo.files import omm
from relmo.files.ccsds import kind_of, read_fields
from relmo.files.element_sets import by_object
from relmo.files.ephemeris import Ephemeris
from relmo.files.oem import read_oem
from relmo.files.records import read_records
from relmo.files.text import PathLike, opened
from relmo.files.tle import has_tles, read_tles


def read_ephemerides(path: PathLike) -> list[Ephemeris]:
    """Read a file of orbits round Earth.

    Parameters
    ----------
    path : str or Path
        Two-line element sets, with or without name lines; an OMM as JSON, CSV, XML or text; or an OEM as text or
        XML. The format is told from the contents, whatever the file is called.

    Returns
    -------
    list of Ephemeris
        One for each object, in the file's order. An object with several element sets uses the one whose epoch is
        nearest the time asked for. An OEM is interpolated within a segment, and never extrapolated.

    Raises
    ------
    ValueError
        If the file cannot be read with certainty, or is in a frame or time system that is not supported. The error
        names the file, the line or field, and the cause.
    """
    with opened(path) as text:
        if (records := read_records(text, "MEAN_MOTION|SAT1_X|SAT_1_ID")) is not None:
            return by_object(omm.from_records(records))
        xml = text.lstrip().startswith("<")
        if not xml and "CCSDS_" not in text.upper() and has_tles(text):
            return by_object(read_tles(text))
        fields, last_line = read_fields(text), 0 if xml else text.count("\n") + 1
        kind = kind_of(fields)
        if others := {
            f.key[6:-5] for f in fields if f.key.startswith("CCSDS_") and f.key.endswith("_VERS")
        } - {kind}:
            raise ValueError(
                f"The file mixes messages of the kinds {kind} and {min(others)}. Read them apart."
            )
        if kind == "OEM":
            return read_oem(fields, xml, last_line)
        if kind == "OMM":
            return by_object(omm.from_fields(fields, last_line))
        if kind == "CDM":
            raise ValueError("The file is a conjunction data message. Read it with read_conjunction.")
        found = f"is an {kind} message" if kind else f"starts with {text.strip().splitlines()[0]!r:.50}"
        raise ValueError(f"The file {found}. It should hold two-line element sets, an OMM or an OEM.")
