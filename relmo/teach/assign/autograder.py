"""Build autograder.zip, which both Gradescope and `relmo grade` run with Otter.

The zip carries its own copy of relmo. Its script and its plugin import the grader from that copy, in another
process, so an assignment is always graded by the release that set it.
"""

import json
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from relmo.teach.assign.assignment import FORMAT, PLUGIN, Assignment
from relmo.teach.wheel import package_files

# This replaces Otter's script, which leaves no results if the kernel dies or there are two notebooks.
_SCRIPT = """\
import sys

root = "/autograder"
sys.path.insert(0, f"{root}/source")

from relmo.teach.grade.gradescope import main

main(root)
"""

_TEST = """\
from otter.test_files import test_case

OK_FORMAT = False
name = {problem!a}


@test_case(points={points!a}, hidden=True)
def test_answer(verdicts):
    status, message = verdicts[name]
    assert status == "passed", message
"""


def write_autograder(assignment: Assignment, path: Path) -> None:
    """Write Otter's generated zip, plus a hidden test for each problem, our plugin and a copy of relmo."""
    from otter import generate

    accounts = [[student.id, *student.aliases] for student in assignment.students]
    settings = {
        "format": FORMAT,
        "course": assignment.course,
        "accounts": accounts,
        "problems": assignment.problems,
        "points": assignment.points,
        "part_marks": assignment.part_marks,
        "own": assignment.own,
    }
    config = {
        "plugins": [{f"{PLUGIN}.Plugin": settings}],
        "show_hidden": True,  # on Gradescope, once the grades are published
        "force_public_test_summary": False,
        "print_summary": False,
    }
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):

        def add(name: str, content: str | bytes, mode: int = 0o644) -> None:
            entry = zipfile.ZipInfo(name)  # undated, so that the same assignment makes the same bytes
            entry.create_system, entry.external_attr = 3, (0o100000 | mode) << 16  # a Unix file
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)

        requirements, plain = Path(scratch, "requirements.txt"), Path(scratch, "otter.zip")
        requirements.write_text("\n".join([*_requirements(), "ipykernel>=6.29", "psutil>=5.9"]), "utf-8")
        generate.main(
            tests_dir=scratch,
            output_path=str(plain),
            no_config=True,  # or Otter would import the plugin, which can be imported only from the zip
            no_environment=True,
            requirements=str(requirements),
            python_version=f"{sys.version_info.major}.{sys.version_info.minor}",
        )
        with zipfile.ZipFile(plain) as generated:
            for name in generated.namelist():
                if name not in ("otter_config.json", "run_otter.py"):
                    add(name, generated.read(name), 0o755)
        add("run_otter.py", _SCRIPT, 0o755)
        add("otter_config.json", json.dumps(config, indent=1))
        package = dict(package_files())
        add(f"{PLUGIN}.py", package["relmo/teach/grade/otter_plugin.py"])
        for number, problem_id in enumerate(assignment.problems, start=1):
            add(
                f"tests/problem_{number:03}.py",
                _TEST.format(problem=problem_id, points=assignment.worth(problem_id)),
            )
        for name, content in package.items():
            add(name, content)


def _requirements() -> list[str]:
    """List relmo's dependencies. relmo itself is left out, because that name on a package index is not ours."""
    try:
        return [line for line in metadata.requires("relmo") or [] if "extra ==" not in line]
    except metadata.PackageNotFoundError:
        raise ValueError('relmo is not installed. In a clone, run: pip install ".[teach]"') from None
