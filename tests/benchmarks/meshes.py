"""The benchmarks' meshes, which are kept in the build folder once they are made."""
import subprocess
from pathlib import Path

import meshio
import numpy as np
from scipy.spatial import Delaunay

FOLDER = Path(__file__).resolve().parents[2] / "build/meshes"


def donut(n_rings: int) -> Path:
    """The annulus 1/4 < r < 1. 21 rings give prm/meshes/donut-2095.msh's nodes, 83 give 31,614."""
    path = FOLDER / f"donut-{n_rings}.msh"
    if path.exists():
        return path
    spacing = 0.75 / n_rings
    rings = []
    for ring in range(n_rings + 1):
        radius = 0.25 + ring * spacing
        count = round(2 * np.pi * radius / spacing * 0.866)
        angles = 2 * np.pi * (np.arange(count) + ring % 2 / 2) / count
        rings.append(radius * np.column_stack([np.cos(angles), np.sin(angles)]))
    points = np.concatenate(rings)

    # Triangles with all corners on the first ring fill the hole.
    triangles = Delaunay(points).simplices
    triangles = triangles[triangles.max(axis=1) >= len(rings[0])]
    tags = {name: [np.ones(len(triangles), int)] for name in ("gmsh:physical", "gmsh:geometrical")}
    FOLDER.mkdir(parents=True, exist_ok=True)
    meshio.write(path, meshio.Mesh(points, [("triangle", triangles)], cell_data=tags),
                 file_format="gmsh22")
    return path


def ball(dimension: int, cell_size: float) -> Path:
    """The unit disc or ball, as Gmsh meshes it."""
    path = FOLDER / f"ball-{dimension}-{cell_size}.msh"
    if path.exists():
        return path
    FOLDER.mkdir(parents=True, exist_ok=True)
    shape, kind = ("Disk", "Surface") if dimension == 2 else ("Sphere", "Volume")
    geometry = path.with_suffix(".geo")
    geometry.write_text(f'SetFactory("OpenCASCADE"); {shape}(1) = {{0, 0, 0, 1}};\n'
                        f"Physical {kind}(1) = {{1}}; Mesh.MeshSizeMax = {cell_size};\n")
    subprocess.run(["gmsh", str(geometry), f"-{dimension}", "-bin", "-o", str(path)], check=True,
                   stdout=subprocess.DEVNULL)
    return path
