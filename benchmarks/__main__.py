"""Prints the tables of docs/performance.md. Name sections to run only those."""

import argparse
import importlib

SECTIONS = [
    "commands",
    "models",
    "planners",
    "forces",
    "files",
    "stepping",
    "peers",
    "explorers",
    "course",
    "workbench",
]

parser = argparse.ArgumentParser(prog="python run.py benchmark", description=__doc__)
parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
for section in parser.parse_args().sections or SECTIONS:
    if section not in SECTIONS:
        parser.error(f"there is no section {section!r}; choose from {', '.join(SECTIONS)}")
    importlib.import_module(f"benchmarks.{section}").report()
