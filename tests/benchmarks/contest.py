"""Runs tideline and its peers on one problem, and measures all errors in the same way."""
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from scipy.spatial import cKDTree

from problems import PROBLEMS, Array
from runner import PRM, solve


def use_one_core() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


class Contest:
    """Each run gives a summary. Its error is the relative L2 time error of the worst species."""

    def __init__(self, program: str, name: str, reference_tolerance: float) -> None:
        self.program, self.name, self.problem = program, name, PROBLEMS[name]
        self.scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self.scratch.name)
        self.n_species = len(self.problem.diffusion)

        given = meshio.read(self.problem.mesh(), file_format="gmsh")
        cells = given.cells_dict.get("tetra", given.cells_dict.get("triangle"))
        self.dimension = cells.shape[1] - 1
        self.reference = self.nodal_values(f"Time/Tolerance={reference_tolerance}",
                                           "Time/Absolute tolerance=1e-20")[1]
        self.tree = cKDTree(self.reference[:, :self.dimension])
        self.cells = self.tree.query(given.points[:, :self.dimension])[1][cells]
        corners = self.reference[:, self.dimension:2 * self.dimension][self.cells]
        self.volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))

    def nodal_values(self, *settings: str) -> tuple[dict[str, Any], Array]:
        summary = solve(self.program, self.problem.example, *self.problem.all_settings(),
                        "Output/Nodal values=true", *settings, folder=self.folder)
        return summary, np.loadtxt(self.folder / "nodes.csv", delimiter=",", skiprows=1)

    def norm(self, values: Array) -> float:
        """A multiple of the L2 norm of a piecewise linear function on the final mesh."""
        local = values[self.cells]
        return math.sqrt(self.volumes @ (local.sum(axis=1) ** 2 + (local ** 2).sum(axis=1)))

    def error(self, table: Array) -> float:
        """Of rows in any order, which start with a node's given place and end with the species."""
        values = np.empty_like(table)
        values[self.tree.query(table[:, :self.dimension])[1]] = table
        return max(self.norm(values[:, s] - self.reference[:, s]) / self.norm(self.reference[:, s])
                   for s in range(-self.n_species, 0))

    def tideline(self, tolerance: float, *settings: str) -> dict[str, Any]:
        summary, table = self.nodal_values(f"Time/Tolerance={tolerance}", *settings)
        return {**summary, "error": self.error(table)}

    def loosest_tolerance(self, error: float) -> float:
        """Of 1, 2 and 5 times a power of ten. The next tighter one reaches the error too."""
        passed: list[float] = []
        for tolerance in (digit * 10 ** power * error for power in range(2, -4, -1)
                          for digit in (5, 2, 1) if digit * 10 ** power <= 200):
            reaches = self.tideline(tolerance)["error"] <= error
            passed = [*passed, tolerance] if reaches else []
            if len(passed) == 2:
                break
        return passed[0]

    def dolfinx(self, *options: object) -> dict[str, Any]:
        result = self.folder / "peer.npy"
        output = subprocess.check_output(
            [sys.executable, "-B", str(Path(__file__).parent / "dolfinx_peer.py"), self.name,
             str(result), *map(str, options)], text=True)
        return {"seconds": {"time_loop": float(output.split()[-1])},
                "error": self.error(np.load(result))}

    def arkode(self, order: int, tolerance: float) -> dict[str, Any]:
        result = self.folder / "peer.txt"
        output = subprocess.check_output(
            [str(Path(self.program).parent / "tests/precision_peer"),
             str(PRM / self.problem.example), str(result), str(order),
             f"Time/Tolerance={tolerance}", *self.problem.all_settings()], text=True)
        return {"seconds": {"time_loop": float(output.split()[0])},
                "error": self.error(np.loadtxt(result))}
