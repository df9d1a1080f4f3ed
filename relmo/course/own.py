"""Load an instructor's own problems. They are a Python file that calls `define`, and are stored as its text."""

import base64
import linecache
import sys
import traceback
import zlib
from types import ModuleType

from relmo.course.definition import Definition, collecting


def load(source: str) -> dict[str, Definition]:
    """Run the file's text, and return the problems that it defines. `relmo.course.problem` then finds them too."""
    module = ModuleType("relmo_own_problems")
    filename = module.__file__ = f"<problems {zlib.crc32(source.encode()):x}>"
    sys.modules[module.__name__] = module  # a dataclass in the file needs to find its module here
    linecache.cache[filename] = len(source), None, source.splitlines(keepends=True), filename
    with collecting() as found:
        try:
            exec(compile(source, filename, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise ValueError(describe(error)) from None
    if not found:
        raise ValueError(
            "as it stands, defines no problem. Put @define(...) from relmo.course above each solver."
        )
    return found


def describe(error: BaseException) -> str:
    """Describe an exception, with the number of the last line in the instructor's file that it passed through."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    inside = [f"line {line}: " for file, line in places if file.startswith("<problems ")]
    return f"{''.join(inside[-1:])}{type(error).__name__}: {getattr(error, 'msg', error)}"


def pack(source: str) -> str:
    """Compress the file into one line for a hand-out. This keeps its solvers out of sight, but is not encryption."""
    return base64.b64encode(zlib.compress(source.encode())).decode()


def unpack(packed: str) -> None:
    """Load the problems that `pack` put in a hand-out."""
    try:
        source = zlib.decompress(base64.b64decode(packed)).decode()
    except (ValueError, zlib.error):
        raise ValueError("This cell has been changed. Copy it again from a fresh hand-out.") from None
    load(source)
