"""An instructor's own problems: a Python file that calls `define`, and travels as its text."""

import base64
import linecache
import sys
import traceback
import zlib
from types import ModuleType

from relmo.course.definition import Definition, collecting


def load(source: str) -> dict[str, Definition]:
    """Run such a file, and return what it defines. `relmo.course.problem` then knows them too."""
    module = ModuleType("relmo_own_problems")
    filename = module.__file__ = f"<problems {zlib.crc32(source.encode()):x}>"
    sys.modules[module.__name__] = module  # where a dataclass looks for it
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
    """An exception, with the last line of such a file that it passed through."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    inside = [f"line {line}: " for file, line in places if file.startswith("<problems ")]
    return f"{''.join(inside[-1:])}{type(error).__name__}: {getattr(error, 'msg', error)}"


def pack(source: str) -> str:
    """The file as one line for a hand-out. That keeps its solvers out of sight, and is no secret."""
    return base64.b64encode(zlib.compress(source.encode())).decode()


def unpack(packed: str) -> None:
    """Make a hand-out's own problems known."""
    try:
        source = zlib.decompress(base64.b64decode(packed)).decode()
    except (ValueError, zlib.error):
        raise ValueError("This cell has been changed. Copy it again from a fresh hand-out.") from None
    load(source)
