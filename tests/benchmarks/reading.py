"""Times the set-up of a run from mesh files of 100,000 and of a million triangles.

usage: reading.py PROGRAM
"""
import sys
import tempfile
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from runner import solve

FORMATS: dict[str, dict[str, Any]] = {
    "a.msh": {"file_format": "gmsh", "binary": False}, "a.vtu": {}, "a.xdmf": {}, "a.inp": {},
    "a.mesh": {}, "a.med": {}, "a.exo": {}, "a.off": {}}


def square(n: int) -> Any:
    x, y = np.mgrid[:n + 1, :n + 1].reshape(2, -1) / n
    low = np.flatnonzero((x < 1) & (y < 1))
    cells = np.concatenate([low + [[0], [n + 1], [1]], low + [[1], [n + 1], [n + 2]]], 1).T
    return meshio.Mesh(np.stack([x, y, 0 * x], 1), [("triangle", cells)])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        empty = Path(folder, "empty.prm")
        empty.touch()
        for name, options in FORMATS.items():
            seconds = []
            for n in (224, 707):
                meshio.write(Path(folder, name), square(n), **options)
                seconds.append(solve(sys.argv[1], str(empty), "Time/End=0", "Mesh/Type=file",
                                     f"Mesh/file/Path={folder}/{name}")["seconds"]["setup"])
            print(f"{name:7} {seconds[0]:.2f} s and {seconds[1]:.2f} s: "
                  f"{seconds[1] / seconds[0]:.1f} times as long")


if __name__ == "__main__":
    main()
