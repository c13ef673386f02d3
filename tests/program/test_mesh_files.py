"""Meshes of other programs give the solution of the Gmsh file that they came from."""
import re
import struct
import unittest

import meshio
import numpy as np

from harness import ProgramTest
from test_gmsh import ROUND, SQUARE

NAMED = ('Physical Curve("hot", 7) = {4}; Physical Curve("cold", 8) = {2};'
         'Physical Surface("plate", 1) = {1};')
SURFACE = ["Space dimension=3", "Species u/Initial value=x + y*z", "Mesh/Refinements=1"]


class MeshFiles(ProgramTest):
    def figures(self, mesh, *settings):
        summary = self.solve("Mesh/Type=file", f"Mesh/file/Path={mesh}", "Output/Frames=1",
                             "Time/End=0.1", "Time/Step size=0.1", *settings)
        return [summary["nodes"], summary["measure"], summary["species"]["u"]["l2_norm"]]

    def assert_same(self, name, expected, *settings, tolerance=1e-9):
        with self.subTest(name):
            np.testing.assert_allclose(self.figures(name, *settings), expected, tolerance)

    def refused(self, name, content, *settings):
        self.write(name, content)
        return self.refusal("Mesh/Type=file", f"Mesh/file/Path={name}", *settings, capped=True)

    def read(self, name):
        return meshio.read(self.folder / name, file_format="gmsh")

    def save(self, name, mesh, **options):
        meshio.write(self.folder / name, mesh, **options)
        return name

    def test_flat_meshes_keep_their_boundaries(self):
        by_id, by_name = "Species u/Dirichlet=7: 1; 8: 0", "Species u/Dirichlet=hot: 1; cold: 0"
        expected = self.figures(self.gmsh("a.msh", SQUARE + NAMED, "-2"), by_id)
        self.assert_same(self.gmsh("gmsh.vtk", SQUARE + NAMED, "-2"), expected, by_id)
        self.assert_same(self.gmsh("gmsh binary.vtk", SQUARE + NAMED, "-2", "-bin"), expected,
                         by_id)
        self.assert_same(self.gmsh("gmsh.inp", SQUARE + NAMED, "-2"), expected, by_name)

        given = self.read("a.msh")
        self.assert_same(self.save("converted.inp", given), expected, by_name)
        mesh = meshio.Mesh(given.points, given.cells,
                           cell_data={"gmsh:physical": given.cell_data["gmsh:physical"]})
        for name, options in [("5.vtk", {}), ("5 text.vtk", {"binary": False}),
                              ("4.vtk", {"file_format": "vtk42"}), ("zlib.vtu", {}),
                              ("plain.vtu", {"compression": None, "header_type": "UInt64"}),
                              ("text.vtu", {"binary": False})]:
            self.assert_same(self.save(name, mesh, **options), expected, by_id)
        sets = {
            name: np.flatnonzero(given.points[:, 0] == x)
            for name, x in [("hot", 0), ("cold", 1)]}
        mesh = meshio.Mesh(given.points, [("triangle", given.cells_dict["triangle"])],
                           point_sets=sets)
        self.assert_same(self.save("node sets.INP", mesh, file_format="abaqus"), expected, by_name)

    def test_second_order_cells_keep_their_curves(self):
        for geometry, dimension in [
            ("Disk(1) = {0, 0, 0, 1};", 2), ("Disk(1) = {0, 0, 0, 1}; Recombine Surface{1};", 2),
            ("Sphere(1) = {0, 0, 0, 1};", 3),
            ("Disk(1) = {0, 0, 0, 1}; Recombine Surface{1}; Mesh.SecondOrderIncomplete = 1;"
             "Extrude {0, 0, 1} {Surface{1}; Layers{2}; Recombine;}", 3)]:
            settings = [f"Dimension={dimension}", "Discretization/Degree=2", "Time/End=0",
                        "Species u/Initial value=x + y^2"]
            make = (ROUND + geometry, f"-{dimension}", "-order", "2")
            expected = self.figures(self.gmsh("a.msh", *make), *settings)
            self.assert_same(self.gmsh("a.inp", *make), expected, *settings)
            given = self.read("a.msh")
            self.assert_same(self.save("a.vtu", meshio.Mesh(given.points, given.cells)), expected,
                             *settings)

    def test_surfaces_with_repeated_vertices_and_mixed_orientation(self):
        ball = ROUND + "Sphere(1) = {0, 0, 0, 1};"
        expected = self.figures(self.gmsh("a.msh", ball, "-2"), *SURFACE)
        self.assert_same(self.gmsh("gmsh.stl", ball, "-2"), expected, *SURFACE, tolerance=1e-6)

        given = self.read("a.msh")
        triangles = given.cells_dict["triangle"].copy()
        triangles[::3] = triangles[::3, ::-1]
        soup = meshio.Mesh(given.points[triangles].reshape(-1, 3),
                           [("triangle", np.arange(triangles.size, dtype="i4").reshape(-1, 3))])
        for name, options in [("a.stl", {"binary": True}), ("a.obj", {}), ("a.ply", {}),
                              ("text.ply", {"binary": False}), ("a.vtu", {})]:
            self.assert_same(self.save(name, soup, **options), expected, *SURFACE, tolerance=1e-6)
        for name in ("a.obj", "text.ply", "gmsh.stl"):
            text = (self.folder / name).read_text().rstrip().replace("\n", "\r\n")
            self.assert_same(self.write("windows " + name, "\ufeff" + text), expected, *SURFACE,
                             tolerance=1e-6)

    def test_our_own_frames_and_appended_data_are_meshes(self):
        settings = ["Discretization/Degree=2", "Species u/Initial value=x"]
        expected = self.figures("", "Mesh/Type=ball", "Mesh/Refinements=1", *settings)
        (self.folder / "out/solution/solution-00000.vtu").rename(self.folder / "frame.vtu")
        self.assert_same("frame.vtu", expected, *settings)

        arrays = [struct.pack(">12f", 0, 0, 0, 2, 0, 0, 0, 1, 0, 2, 1, 0),
                  struct.pack(">4q", 0, 1, 2, 3), struct.pack(">q", 4), bytes([8])]
        self.write("raw.vtu", b'<VTKFile type="UnstructuredGrid" byte_order="BigEndian">'
                   b'<UnstructuredGrid><Piece NumberOfPoints="4" NumberOfCells="1"><Points>'
                   b'<DataArray type="Float32" format="appended" offset="0"/></Points><Cells>'
                   b'<DataArray Name="connectivity" type="Int64" format="appended" offset="52"/>'
                   b'<DataArray Name="offsets" type="Int64" format="appended" offset="88"/>'
                   b'<DataArray Name="types" type="UInt8" format="appended" offset="100"/></Cells>'
                   b'</Piece></UnstructuredGrid><AppendedData encoding="raw">\n_'
                   + b"".join(struct.pack(">I", len(array)) + array for array in arrays))
        self.assertEqual(self.figures("raw.vtu")[:2], [4, 2])

    def test_bad_cells_are_named(self):
        corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nv 2 0 0\nv 0 0 1\nv 0.2 0.2 0\nv 2 1 0\n"
        for faces, space, message in [
                ("f 1 2 5", 3, r"cell at \(0, 0, 0\) is flat"),
                ("f 1 4 2 3 7", 2, "crosses itself|overlap"),
                ("f 1 2 3\nf 2 4 3\nf 2 3 6", 3, "belongs to more than two cells"),
                ("f 1 2 3\nf 2 7 3", 2, "which overlap"), ("f 1 2 9", 2, "cannot be read")]:
            self.assertRegex(self.refused("a.obj", corners + faces, f"Space dimension={space}"),
                             message)
        self.assertIn("single precision",
                      self.refused("a.obj", "v 1e7 0 0\nv 1e7 9 0\nv 10000009 0 0\nf 1 2 3"))
        self.assertIn("nodes.inp", self.refused("a.inp", "*Include, input=nodes.inp\n"))

    def test_counts_that_a_header_only_claims_and_files_cut_short(self):
        plain = meshio.Mesh(np.eye(3), [("triangle", np.array([[0, 1, 2]], "i4"))])
        for name, options, pattern in [
                ("a.ply", {}, rb"vertex (3)"), ("b.ply", {"binary": False}, rb"face (1)"),
                ("a.vtk", {}, rb"POINTS (3)"), ("b.vtk", {"binary": False}, rb"CELLS 2 (3)"),
                ("a.vtu", {}, rb'NumberOfPoints="(3)'),
                ("a.msh", {"file_format": "gmsh22"}, rb"Nodes\n(3)"),
                ("b.msh", {"file_format": "gmsh22", "binary": False}, rb"Elements\n(1)"),
                ("c.msh", {"file_format": "gmsh", "binary": False}, rb"Nodes\n1 (3)"),
                ("d.msh", {"file_format": "gmsh", "binary": False}, rb"\n2 0 2 (1)")]:
            with self.subTest(name):
                whole = (self.folder / self.save(name, plain, **options)).read_bytes()
                self.assertEqual(self.figures(name, "Space dimension=3")[0], 3)
                start, end = re.search(pattern, whole).span(1)
                self.assertIn("claims",
                              self.refused(name, whole[:start] + b"2000000000" + whole[end:]))
                self.assertIn(name, self.refused(name, whole[:-30], "Space dimension=3"))
        self.assertIn("cannot be read", self.refused("a.stl", bytes(80) + struct.pack("<I", 2**31)))
        self.assertIn("ends before", self.refused("a.stl", "solid a\nfacet normal 0 0 1\n"))


if __name__ == "__main__":
    unittest.main()
