"""A throw-away Python environment for one run, so that a notebook's `pip install` cannot change the grader's.

It is an empty virtual environment that can see the grader's packages. pip installs into it, and refuses to remove
anything outside it. This guards against accidents, and is not a security sandbox.
"""

import importlib.util
import os
import shlex
import site
import sys
import sysconfig
import venv
from pathlib import Path

# These package managers would install outside our environment, so each is replaced by an empty script.
_IDLE = ["conda", "mamba", "micromamba", "pixi", "pipx", "poetry", "pipenv", "apt", "apt-get", "brew"]
_ELSEWHERE = (
    "PIP_TARGET",
    "PIP_PREFIX",
    "PIP_ROOT",
    "PIP_PYTHON",
    "PYTHONNOUSERSITE",
    "CONDA",
    "MAMBA",
    "UV_",
)

# Stand-in scripts: `uv pip` and `uv add` call pip, and `sudo` runs its command without extra rights.
_UV = """\
import subprocess, sys
words = [word for word in sys.argv[1:] if word not in ("pip", "--system")]
words = [{"add": "install", "--reinstall": "--force-reinstall"}.get(word, word) for word in words]
if {"install", "uninstall"} & set(words):
    sys.exit(subprocess.call([sys.executable, "-m", "pip", *words, *["-y"] * ("uninstall" in words)]))
"""
_SUDO = """\
import itertools, subprocess, sys
sys.exit(subprocess.call(list(itertools.dropwhile(lambda word: word.startswith("-"), sys.argv[1:]))))
"""


def isolate(folder: Path, environment: dict[str, str]) -> tuple[Path, dict[str, str]]:
    """Create the environment in this folder. Returns its Python, and the environment variables to start it with."""
    # Without the system's packages, pip would refuse --user.
    venv.EnvBuilder(system_site_packages=True, symlinks=os.name != "nt").create(folder)
    places = {"base": str(folder), "platbase": str(folder), "userbase": str(folder / "user")}
    paths = sysconfig.get_paths("venv", places)
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    python = scripts / ("python.exe" if os.name == "nt" else "python")
    user = Path(sysconfig.get_path("purelib", sysconfig.get_preferred_scheme("user"), places))
    user.mkdir(parents=True)

    ours = [place for place in sys.path if place in (*site.getsitepackages(), site.getusersitepackages())]
    lines = [f"import site; site.addsitedir({place!a})" for place in [str(user), *ours]]
    if importlib.util.find_spec("pip") is None:  # as in an environment that uv made
        lines += map(str, Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled").glob("pip-*.whl"))
    (packages / "grader.pth").write_text("\n".join(lines) + "\n", "utf-8")
    (packages / "uv.py").write_text(_UV, "utf-8")
    (packages / "relmo_sudo.py").write_text(_SUDO, "utf-8")

    modules = dict.fromkeys(["pip", "pip3", f"pip3.{sys.version_info.minor}"], "pip")
    modules |= {"uv": "uv", "sudo": "relmo_sudo"}
    for name in [*modules, *_IDLE]:
        if os.name == "nt":
            script, text = (
                scripts / f"{name}.bat",
                f'@"{python}" -m {modules[name]} %*' if name in modules else "",
            )
        else:
            line = f'exec {shlex.quote(str(python))} -m {modules[name]} "$@"' if name in modules else ""
            script, text = scripts / name, f"#!/bin/sh\n{line}\n"
        script.write_text(text, "utf-8")
        script.chmod(0o755)

    return python, {
        **{name: value for name, value in environment.items() if not name.startswith(_ELSEWHERE)},
        **dict.fromkeys(["VIRTUAL_ENV", "UV_PROJECT_ENVIRONMENT", "UV_PYTHON"], str(folder)),
        **dict.fromkeys(["PIP_REQUIRE_VIRTUALENV", "PIP_NO_INPUT", "PIP_DISABLE_PIP_VERSION_CHECK"], "1"),
        "PIP_CACHE_DIR": str(folder / "cache"),
        "PYTHONUSERBASE": places["userbase"],
        "PATH": os.pathsep.join([str(scripts), environment.get("PATH", os.defpath)]),
    }
