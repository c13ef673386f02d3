"""The annulus 1/4 < r < 1, as triangles between rings of nodes."""
from pathlib import Path

import meshio
import numpy as np
from scipy.spatial import Delaunay


def write(path: Path, n_rings: int) -> None:
    """21 rings give prm/meshes/donut-2095.msh's nodes, and 83 give 31,614."""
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
    meshio.write(path, meshio.Mesh(points, [("triangle", triangles)], cell_data=tags),
                 file_format="gmsh22", binary=False)
