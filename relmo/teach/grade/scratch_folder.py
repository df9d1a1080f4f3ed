"""Lay out the temporary folder for one run of Otter: the zip's contents, the notebook, its files and a kernel."""

import json
import os
import shutil
import zipfile
from pathlib import Path
from typing import Any

from relmo.teach.assign.assignment import PLUGIN
from relmo.teach.grade import earlier_zips
from relmo.teach.grade.isolation import isolate

_NEEDED = ("relmo", "tests", f"{PLUGIN}.py", "otter_config.json")


def read_settings(source: Path) -> dict[str, Any]:
    """Read the settings that `relmo assign` stored in an autograder zip, which is unpacked in `source`."""
    config = json.loads((source / "otter_config.json").read_bytes())
    settings = dict(config["plugins"][0][f"{PLUGIN}.Plugin"])
    if settings["format"] == 1:
        settings["problems"] = earlier_zips.problem_ids(source)
    return settings


def unpack(autograder: Path, source: Path) -> dict[str, Any]:
    """Unpack an autograder zip into `source`, and return its settings. On Gradescope it is already a folder."""
    if autograder.is_dir():
        source.mkdir()
        for name in _NEEDED:
            (shutil.copytree if (autograder / name).is_dir() else shutil.copy)(
                autograder / name, source / name
            )
    else:
        with zipfile.ZipFile(autograder) as archive:
            archive.extractall(source)
    settings = read_settings(source)
    if settings["format"] < 3:
        earlier_zips.upgrade(source)
    return settings


def prepare(scratch: Path, code: list[str], beside: dict[str, Path]) -> dict[str, str]:
    """Write the notebook, its supporting files and a kernel spec. Returns the environment variables for Otter."""
    for name in ("submission", "results", "beside", "skipped", "kernels/python3"):
        (scratch / name).mkdir(parents=True)
    (scratch / "submission_metadata.json").write_text("{}", "utf-8")
    # Cells lose their tags, so that `skip-execution` and `otter_ignore` hide no answer.
    blank: dict[str, Any] = {"cell_type": "code", "execution_count": None, "metadata": {}, "outputs": []}
    sources = [source.encode(errors="replace").decode() for source in code]
    cells = [{**blank, "id": f"cell-{index}", "source": source} for index, source in enumerate(sources)]
    notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
    (scratch / "submission/submission.ipynb").write_text(json.dumps(notebook), "utf-8")
    for name, path in beside.items():
        copy = (scratch / "beside" / name).resolve()
        if copy.is_relative_to((scratch / "beside").resolve()):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)

    # JupyterLab brings this optional part of jsonschema. It takes seconds to import, in Otter and again in
    # the kernel, and no notebook is validated with it.
    (scratch / "skipped/rfc3987_syntax.py").write_text("raise ImportError\n", "utf-8")
    search = [str(scratch / "skipped"), str(scratch / "source"), os.environ.get("PYTHONPATH", "")]
    python, environment = isolate(scratch / "python", dict(os.environ))
    argv = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {"argv": argv, "display_name": "Python 3"}
    (scratch / "kernels/python3/kernel.json").write_text(json.dumps(kernel), "utf-8")
    return {
        **environment,
        **dict.fromkeys(["RELMO_RUN", "JUPYTER_PATH", "IPYTHONDIR", "TMPDIR", "TEMP", "TMP"], str(scratch)),
        **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONUTF8"], "1"),
        "PYTHONPATH": os.pathsep.join(filter(None, search)),
    }
