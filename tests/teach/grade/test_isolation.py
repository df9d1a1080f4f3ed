"""A notebook's pip changes nothing outside its run. The grader here is a throw-away Python with dummy packages."""

import os
import site
import subprocess
import sysconfig
import venv
import zipfile
from pathlib import Path

from relmo.course import problem
from relmo.teach.assign.assignment import Assignment
from relmo.teach.assign.autograder import write_autograder
from relmo.teach.roster import Student

GRADE = """
import sys
from pathlib import Path
from threading import Event
from relmo.teach.grade.runner import Limits, run_otter

beside = {path.name: path for path in Path().glob("*.whl")}
result = run_otter(Path("autograder.zip"), sys.argv[1:], "s001", Limits(120, 600), Event(), beside)
print(result.marks, result.notes)
"""


def wheel(folder, name, version):
    info = f"{name}-{version}.dist-info"
    files = {
        f"{name}.py": f"version = {version}",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{file},,\n" for file in [*files, f"{info}/RECORD"])
    path = folder / f"{name}-{version}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for file, text in files.items():
            archive.writestr(file, text)
    return path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"}


def test_installing_and_uninstalling_change_only_the_notebooks_own_run(tmp_path):
    home = tmp_path / "instructor"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    python, packages = Path(paths["scripts"], "python"), Path(paths["purelib"])
    lines = [f"import site; site.addsitedir({place!a})\n" for place in site.getsitepackages()]
    (packages / "real.pth").write_text("".join(lines))
    for name in ("dummy_kept", "dummy_old"):
        with zipfile.ZipFile(wheel(tmp_path, name, 1)) as archive:
            archive.extractall(packages)
    newer, extra = wheel(tmp_path, "dummy_old", 2).name, wheel(tmp_path, "dummy_extra", 1).name
    write_autograder(
        Assignment("hw", "AE", ["curtis-7.12"], [Student("s001", "", ())]), tmp_path / "autograder.zip"
    )
    cells = [
        "%pip uninstall -y dummy_kept",
        f'!"{python}" -m pip uninstall -y dummy_kept',
        f"!uv pip install --system --upgrade --reinstall {newer}",
        f"import pip\npip.main(['install', '--user', {extra!r}])",
        "%conda remove -y dummy_kept\nimport dummy_kept, dummy_old, dummy_extra\nassert dummy_old.version == 2",
        f"answer_1 = {problem('curtis-7.12', 's001', 'AE').answer}",
    ]
    before = contents(home)
    settings = {"PIP_NO_INDEX": "1", "PYTHONUSERBASE": str(home / "user"), "VIRTUAL_ENV": str(home)}
    printed = subprocess.check_output([python, "-c", GRADE, *cells], cwd=tmp_path, env=os.environ | settings)
    assert printed.decode().strip() == "{'curtis-7.12': (1.0, 'Correct.')} []"
    assert contents(home) == before
