"""The donut in DOLFINx, tuned as its expert would.

It takes the L-stable SDIRK method of order 4 from Hairer and Wanner, steps that
are graded towards the infinite speed at t = 0, and warm-started conjugate
gradients with incomplete Cholesky, which beat AMG and CHOLMOD here.

usage: donut_dolfinx.py MESH STEPS RESULT.npy    (prints the time loop's seconds)
"""
import sys
import time

import meshio
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc

Array = NDArray[np.float64]

DIFFUSION = 0.01
DIAGONAL = 1 / 4
BELOW_DIAGONAL: list[list[float]] = [
    [], [1 / 2], [17 / 50, -1 / 25], [371 / 1360, -137 / 2720, 15 / 544],
    [25 / 24, -49 / 48, 125 / 16, -85 / 12]]


class Donut:
    def __init__(self, path: str) -> None:
        given = meshio.read(path, file_format="gmsh")
        self.domain = mesh.create_mesh(
            MPI.COMM_WORLD, given.cells_dict["triangle"], given.points[:, :2],
            ufl.Mesh(ufl.VectorElement("Lagrange", "triangle", 1)))
        self.reference = self.domain.geometry.x[:, 0] + 1j * self.domain.geometry.x[:, 1]
        space = fem.FunctionSpace(self.domain, ("Lagrange", 1))
        self.nodes = space.tabulate_dof_coordinates()[:, :2].copy()

        radius = np.hypot(self.nodes[:, 0], self.nodes[:, 1])
        angle = np.arctan2(self.nodes[:, 1], self.nodes[:, 0])
        distance = radius * np.abs(np.sin((angle + np.pi / 8) % (np.pi / 4) - np.pi / 8))
        self.fixed = np.flatnonzero(np.abs(radius - 0.625) > 0.375 - 1e-9).astype(np.int32)
        self.condition = fem.dirichletbc(PETSc.ScalarType(0), self.fixed, space)
        self.u = fem.Function(space)
        self.u.x.array[:] = (16 / 9 * (1 - radius) * (4 * radius - 1)
                             * np.maximum(0, 1 - 8 * distance))
        self.u.x.array[self.fixed] = 0

        trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
        self.weight = fem.Constant(self.domain, 1.0)
        self.system, self.mass, self.slope = (
            fem.form(integrand * ufl.dx,
                     jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})
            for integrand in (
                trial * test + self.weight * DIFFUSION * ufl.dot(ufl.grad(trial), ufl.grad(test)),
                self.u * test,
                -DIFFUSION * ufl.dot(ufl.grad(self.u), ufl.grad(test))))

        self.matrix = fem.petsc.create_matrix(self.system)
        self.rhs = self.u.vector.duplicate()
        self.solver = PETSc.KSP().create(self.domain.comm)
        self.solver.setOperators(self.matrix)
        self.solver.setType("cg")
        self.solver.getPC().setType("icc")
        self.solver.setTolerances(rtol=1e-7)
        self.solver.setInitialGuessNonzero(True)

    def stage(self, t: float, weight: float, rhs: Array) -> Array:
        """Solves (M(t) + weight S(t)) u = rhs, and returns -S(t) u."""
        center = np.sqrt(t / 2) * np.exp(6j * np.pi * t)
        moved = (self.reference - center) / (1 - self.reference * np.conj(center))
        self.domain.geometry.x[:, 0] = moved.real
        self.domain.geometry.x[:, 1] = moved.imag
        self.weight.value = weight
        self.matrix.zeroEntries()
        fem.petsc.assemble_matrix(self.matrix, self.system, bcs=[self.condition])
        self.matrix.assemble()
        self.rhs.array[:] = rhs
        self.rhs.array[self.fixed] = 0
        self.solver.solve(self.rhs, self.u.vector)
        slope: Array = fem.assemble_vector(self.slope).array
        return slope

    def integrate(self, n_steps: int) -> None:
        times = 0.5 * np.linspace(0, 1, n_steps + 1) ** 1.5
        y = fem.assemble_vector(self.mass).array.copy()
        for start, step in zip(times, np.diff(times)):
            slopes: list[Array] = []
            for row in BELOW_DIAGONAL:
                rhs = y + step * sum(a * slope for a, slope in zip(row, slopes))
                slopes.append(self.stage(start + step * (sum(row) + DIAGONAL),
                                         step * DIAGONAL, rhs))
            y = rhs + step * DIAGONAL * slopes[-1]


def main() -> None:
    donut = Donut(sys.argv[1])
    start = time.perf_counter()
    donut.integrate(int(sys.argv[2]))
    print(time.perf_counter() - start)
    np.save(sys.argv[3], np.column_stack([donut.nodes, donut.u.x.array]))


if __name__ == "__main__":
    main()
