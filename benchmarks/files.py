"""How long the field's files take to read."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from sgp4 import exporter
from sgp4.api import Satrec
from sgp4.io import fix_checksum

import relmo
from benchmarks.timing import print_table, seconds
from relmo import files

LINES = (
    "1 {:05}U 26001A   26060.45000000  .00000000  00000-0  10000-3 0  999",
    "2 {:05}  51.6000 120.0000 0004000  80.0000 200.0000 15.50000000  100",
)


def message() -> str:
    lines, axes = (
        ["CCSDS_CDM_VERS = 1.0", "TCA = 2026-03-02T08:15:30"],
        ("R", "T", "N", "RDOT", "TDOT", "NDOT"),
    )
    for k in 1, 2:
        lines += [
            f"OBJECT = OBJECT{k}",
            "REF_FRAME = ITRF",
            "X = 7000",
            f"Y = {k / 10}",
            "Z = 0",
            "X_DOT = 0",
        ]
        lines += [f"Y_DOT = {3 * (-1) ** k}", "Z_DOT = 6.5"]
        lines += [f"C{axes[i]}_{axes[j]} = {float(i == j)}" for i, j in zip(*np.tril_indices(6), strict=True)]
    return "\n".join(lines) + "\n"


def catalogues() -> Iterator[tuple[str, str]]:
    sets = [[fix_checksum(line.format(k)) for line in LINES] for k in range(1, 30_001)]
    yield "two-line sets", "".join(f"OBJECT\n{first}\n{second}\n" for first, second in sets)
    records = [exporter.export_omm(Satrec.twoline2rv(*lines), "OBJECT") for lines in sets]
    yield "OMM, JSON", json.dumps(records)
    yield (
        "OMM, CSV",
        "\n".join(",".join(map(str, row)) for row in [records[0], *(r.values() for r in records)]),
    )
    yield (
        "OMM, text",
        "".join("CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in r.items()) for r in records),
    )
    bodies = ("".join(f"<{k}>{v}</{k}>" for k, v in r.items()) for r in records)
    yield "OMM, XML", "<ndm>" + "\n".join(f"<omm>{body}</omm>" for body in bodies) + "</ndm>"


def rows(path: Path) -> Iterator[list[str]]:
    path.write_text(message())
    yield ["A conjunction message", f"{seconds(partial(files.read_conjunction, path)):.4f}", "0.02"]
    read = partial(files.read_ephemerides, path)
    for name, text in catalogues():
        path.write_text(text)
        yield [f"30,000 objects as {name}", f"{seconds(read):.2f}", "3"]
    model = relmo.TwoBody(relmo.Orbit.circular(altitude=400))
    for orbits, limit in (80, ""), (800, "about 10 × the last"):
        files.write_oem(
            relmo.Plan(model, np.zeros(6), [], t_end=orbits * model.target.period), path, "2026-03-01"
        )
        yield [f"An OEM of {120 * orbits:,} rows", f"{seconds(read):.2f}", limit]


def report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table("Files", ["Work", "s", "Limit (s)"], rows(Path(folder) / "sample"))
