"""Times tideline and DOLFINx on the donut with 31,614 nodes, on one core.

Both must reach a relative L2 time error of 1e-6 at the end. DOLFINx gets the
fewest steps that do. tideline gets no setting but the tolerance: the loosest of
1, 2 and 5 times a power of ten from which on all tighter ones tried reach it.

usage: donut.py PROGRAM
"""
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import meshio
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

import donut_mesh

Array = NDArray[np.float64]

HERE = Path(__file__).resolve().parent
TARGET_ERROR = 1e-6
TOLERANCES = [1e-7, 2e-7, 5e-7, 1e-6, 2e-6, 5e-6, 1e-5, 2e-5, 5e-5, 1e-4]
PEER_STEPS = 49
REPEATS = 5


class Benchmark:
    def __init__(self, program: str, folder: Path) -> None:
        self.program = program
        self.folder = folder
        self.mesh = folder / "donut.msh"
        donut_mesh.write(self.mesh, 83)

        self.run_tideline(1e-11)
        self.reference = self.read_nodes()
        self.tree = cKDTree(self.reference[:, :2])
        given = meshio.read(self.mesh, file_format="gmsh")
        self.triangles = self.tree.query(given.points[:, :2])[1][given.cells_dict["triangle"]]

    def read_nodes(self) -> Array:
        return np.loadtxt(self.folder / "nodes.csv", delimiter=",", skiprows=1)

    def norm(self, values: Array) -> float:
        """The L2 norm of a piecewise linear function on the final mesh."""
        corners = self.reference[:, 2:4][self.triangles]
        areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
        local = values[self.triangles]
        return float(np.sqrt(areas @ (local.sum(axis=1) ** 2 + (local ** 2).sum(axis=1)) / 12))

    def error(self, table: Array) -> float:
        """Of a table that starts with X and Y and ends with u, in any order."""
        values = np.empty(len(table))
        values[self.tree.query(table[:, :2])[1]] = table[:, -1]
        return self.norm(values - self.reference[:, -1]) / self.norm(self.reference[:, -1])

    def run_tideline(self, tolerance: float) -> tuple[float, float]:
        """Returns the seconds in the time loop, and in all the rest of the process."""
        settings = [f"Mesh/file/Path={self.mesh}", f"Time/Tolerance={tolerance}",
                    "Output/Frames=0", "Output/Nodal values=true"]
        start = time.perf_counter()
        subprocess.run([self.program, str(HERE / "../../prm/donut.prm"), "--quiet",
                        "--output", str(self.folder), *(f"--set={s}" for s in settings)],
                       check=True)
        whole = time.perf_counter() - start
        loop = json.loads((self.folder / "summary.json").read_text())["seconds"]["time_loop"]
        return loop, whole - loop

    def run_dolfinx(self, n_steps: int) -> tuple[float, float]:
        """Returns the seconds in the time loop, and the error."""
        result = self.folder / "dolfinx.npy"
        output = subprocess.check_output(
            [sys.executable, str(HERE / "donut_dolfinx.py"), str(self.mesh), str(n_steps),
             str(result)], text=True)
        return float(output.split()[-1]), self.error(np.load(result))

    def loosest_tolerance(self) -> tuple[float, float]:
        """Returns it with its error."""
        passed = []
        for tolerance in TOLERANCES:
            self.run_tideline(tolerance)
            error = self.error(self.read_nodes())
            if error > TARGET_ERROR:
                break
            passed.append((tolerance, error))
        return passed[-1]

    def fewest_peer_steps(self) -> int:
        n_steps = PEER_STEPS
        while self.run_dolfinx(n_steps)[1] > TARGET_ERROR:
            n_steps += 1
        while self.run_dolfinx(n_steps - 1)[1] <= TARGET_ERROR:
            n_steps -= 1
        return n_steps


def main() -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(sys.argv[1], Path(folder))
        tolerance, our_error = benchmark.loosest_tolerance()
        n_steps = benchmark.fewest_peer_steps()

        # Taking turns spreads any drift of the machine over both.
        runs = [(*benchmark.run_tideline(tolerance), *benchmark.run_dolfinx(n_steps))
                for _ in range(REPEATS)]
    ours, rest, theirs, their_error = (median(column) for column in zip(*runs))

    print(f"{len(benchmark.reference)} nodes, medians of {REPEATS} runs")
    print(f"DOLFINx   {n_steps} steps         error {their_error:.2e}  time loop {theirs:.3f} s")
    print(f"tideline  tolerance {tolerance:.0e}  error {our_error:.2e}  time loop {ours:.3f} s"
          f"  all the rest {rest:.2f} s")
    print(f"tideline's time loop is {theirs / ours:.1f} times faster")


if __name__ == "__main__":
    main()
