"""Make the temporary copy of an autograder zip of format 1 or 2 runnable by today's grader.

Such a zip holds the `relmo` that set it. Its problem bank must still be the judge, so that the verdicts stay the
same, but its grading code is replaced by today's. The instructor's zip itself is never changed.
"""

import ast
import re
import shutil
from pathlib import Path

import relmo
from relmo.teach.assign.assignment import PLUGIN

_PACKAGE = Path(relmo.__file__).parent
_COPIED = (
    "_sockets.py",
    "_time_limit.py",
    "course/observer.py",
    "teach/__init__.py",
    "teach/grade/__init__.py",
)
_SUBCLASS = """

from relmo.teach.grade.kernel.earlier_problem import observable

Problem = observable(Problem)
"""


def problem_ids(source: Path) -> list[str]:
    """The ids of the assignment's problems. Format 1 records them only in the zip's test files."""
    tests = "".join(path.read_text("utf-8") for path in sorted(source.glob("tests/problem_*.py")))
    return [ast.literal_eval(name) for name in re.findall(r"(?m)^name = (.+)$", tests)]


def upgrade(source: Path) -> None:
    """Add today's Otter plugin and kernel code to the zip that is unpacked in `source`."""
    kernel = [path.relative_to(_PACKAGE) for path in _PACKAGE.glob("teach/grade/kernel/*.py")]
    for name in [*map(Path, _COPIED), *kernel]:
        (source / "relmo" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(_PACKAGE / name, source / "relmo" / name)
    shutil.copyfile(_PACKAGE / "teach/grade/otter_plugin.py", source / f"{PLUGIN}.py")
    # The old Problem notifies no observer. Its module now ends by exporting a subclass that does.
    with (source / "relmo/course/problems.py").open("a", encoding="utf-8") as module:
        module.write(_SUBCLASS)
