"""Each mesh format gives the right body and the right groups, or a refusal that names the cause."""
import math
import struct
import unittest

import h5py
import meshio
import netCDF4
import numpy as np

from harness import ProgramTest

OCC = 'SetFactory("OpenCASCADE"); Mesh.CharacteristicLengthMax = 0.4;\n'
NAMES = 'Physical Curve("left", 7) = {4}; Physical Surface("plate", 1) = {1};'
PLATE = OCC + "Rectangle(1) = {0, 0, 0, 2, 1};"

# A cube, a wedge on its side x = 1 and a pyramid on its top, with the volume 1 + 1/2 + 1/3.
HOUSE = np.array(
    [
        [0, 0, 0],
        [1, 0, 0],
        [1, 1, 0],
        [0, 1, 0],
        [0, 0, 1],
        [1, 0, 1],
        [1, 1, 1],
        [0, 1, 1],
        [2, 0, 0],
        [2, 0, 1],
        [0.5, 0.5, 2],
    ],
    float,
)
ROOMS = [
    ("hexahedron", [[0, 1, 2, 3, 4, 5, 6, 7]]),
    ("wedge", [[1, 8, 2, 5, 9, 6]]),
    ("pyramid", [[4, 5, 6, 7, 10]]),
]

PART = """*Part, name=Block
*Node
1, 0, 0
2, 1.0D0, 0
3, 1, 1
4, 0, 1
*Element, type={}
1, 1, 2, 3, 4
*Nset, nset=Set-1,
 generate
1, 4
*Nset, nset=edge
1, 4
*End Part
"""


class Formats(ProgramTest):
    def read(self, mesh, *settings, warning="", **options):
        summary = self.solve(
            "Mesh/Type=file",
            f"Mesh/file/Path={mesh}",
            "Output/Frames=0",
            "Time/End=0",
            *settings,
            **options,
        )
        self.assertIn(warning, summary["stderr"])
        self.assertEqual(bool(warning), bool(summary["stderr"]), summary["stderr"])
        return summary

    def expect(self, mesh, measure, integrals, *settings, **options):
        """`integrals` has the value of each formula."""
        with self.subTest(mesh=str(mesh)):
            formulas = "; ".join(f"q{k} = {formula}" for k, formula in enumerate(integrals))
            summary = self.read(mesh, f"Output/Quantities={formulas}", *settings, **options)
            np.testing.assert_allclose(
                [summary["measure"], *summary.get("quantities", {}).values()],
                [measure, *integrals.values()],
                1e-6,
                1e-9,
            )

    def refused(self, mesh, *settings):
        return self.refusal("Mesh/Type=file", f"Mesh/file/Path={mesh}", *settings)

    def save(self, name, mesh, **options):
        meshio.write(self.folder / name, mesh, **options)
        return name

    def plate(self):
        return meshio.read(self.folder / self.gmsh("a.msh", PLATE + NAMES, "-2"), "gmsh")

    def test_what_gmsh_exports_keeps_its_groups(self):
        by_id = {"integral(1, 7)": 1, "integral(x, 7)": 0, "integral(x, 1)": 2}
        for name, options in [
            ("1.msh", ["-format", "msh1"]),
            ("parts.msh", ["-part", "3"]),
            ("parametric.msh", ["-save_parametric", "-bin"]),
            ("2.msh", ["-save_parametric", "-format", "msh22"]),
            ("a.mesh", []),
        ]:
            self.expect(
                self.gmsh(name, PLATE + NAMES + "Mesh.SaveElementTagType = 2;", "-2", *options),
                2,
                by_id,
            )
        self.expect(
            self.gmsh("a.unv", PLATE + NAMES, "-2"),
            2,
            {"integral(y, left)": 0.5, "integral(x, plate)": 2},
        )
        self.gmsh("half.msh", PLATE, "-2", "-part", "2", "-part_split", "-part_ghosts")
        halves = [self.read(f"half_{k}.msh")["measure"] for k in (1, 2)]
        self.assertAlmostEqual(sum(halves), 2)
        self.expect(self.gmsh("reversed.vtk", PLATE + NAMES.replace("{4}", "{-4}"), "-2"), 2, by_id)
        self.assertIn(
            'gmsh "4.msh" -save', self.refused(self.gmsh("4.msh", PLATE, "-2", "-format", "msh40"))
        )
        self.expect(self.gmsh("3.msh", PLATE, "-2", "-order", "3"), 2, {}, warning="order above 2")

    def test_second_order_solids_have_their_volume_in_every_format(self):
        layers = "Extrude {0, 0, 1} {Surface{1}; Layers{2}; Recombine;}"
        for shape, cut in [
            ("Sphere(1) = {0, 0, 0, 0.9};", ""),
            ("Disk(1) = {0, 0, 0, 1};" + layers, "each wedge is cut"),
            ("Disk(1) = {0, 0, 0, 1}; Recombine Surface{1};" + layers, ""),
        ]:
            volume = 4 / 3 * math.pi * 0.9**3 if "Sphere" in shape else math.pi
            for name in ("a.msh", "a.unv", "a.inp", "a.vtk"):
                with self.subTest(shape=shape, name=name):
                    self.gmsh(
                        name, OCC + shape + "Mesh.SecondOrderIncomplete = 1;", "-3", "-order", "2"
                    )
                    summary = self.read(name, "Dimension=3", "Discretization/Degree=2", warning=cut)
                    self.assertAlmostEqual(summary["measure"] / volume, 1, delta=5e-4)

    def test_mixed_solids_are_cut_so_that_they_fit_in_any_numbering(self):
        random = np.random.default_rng(1)
        surface = 6 + 1 + math.sqrt(2) + 4 * math.sqrt(1.25) / 2 - 1
        for name in ("a.vtu", "a.vtk", "a.xdmf", "a.med", "a.e", "a.mesh", "a.avs"):
            order = random.permutation(len(HOUSE))
            cells = [(kind, np.argsort(order)[nodes]) for kind, nodes in ROOMS]
            self.save(name, meshio.Mesh(HOUSE[order], cells))
            if name == "a.avs":
                # meshio does not put a pyramid's apex first.
                lines = [line.split() for line in (self.folder / name).read_text().splitlines()]
                lines[-1][3:] = [str(1 + node) for node in np.argsort(order)[[10, 4, 5, 6, 7]]]
                self.write(name, "\n".join(map(" ".join, lines)))
            self.expect(
                name,
                11 / 6,
                {"integral(1, all_faces)": surface},
                "Dimension=3",
                "Mesh/Boundaries=all_faces: 1",
                warning="cut into tetrahedra",
            )

    def test_polygons_may_be_concave(self):
        corners = "0 0 0\n2 0 0\n2 1 0\n1 1 0\n1 2 0\n0 2 0\n2 2 0\n"
        self.expect(
            self.write("a.off", f"OFF\n# L\n7 2 0\n{corners}6 2 3 4 5 0 1\n3 3 2 6 9 9 9\n"),
            3.5,
            {"integral(x)": 2.5 + 5 / 6},
            warning="each polygon is cut",
        )
        self.assertIn(
            "goes on", self.refused(self.write("b.off", f"OFF 7 1 0\n{corners}3 0 1 2\n3 2 3 4"))
        )
        self.expect(self.write("dots.obj", "v 0 0 0\nv .5 0 0\nv 0 -.5 0\nf 1 2 3\n"), 0.125, {})
        self.assertIn("'curv'", self.refused(self.write("a.obj", "v 0 0 0\ncurv 0 1 1 2\n")))
        self.expect(
            self.write(
                "a.ply",
                b"ply\nformat binary_little_endian 1.0\nelement vertex 3\n"
                b"property float x\nproperty float y\nproperty float z\n"
                b"element face 1\nproperty list uchar int vertex_indices\nend_header\n"
                + struct.pack("<9fB3i", 0.01, 0, 0, 1.01, 0, 0, 0, 2, 0, 3, 0, 1, 2),
            ),
            1,
            {},
        )

    def test_vtk_in_its_rarer_forms(self):
        head = (
            "# vtk DataFile Version 3.0\n\nascii\ndataset polydata\n"
            "FIELD f 1\nTIME 1 1 double\n3\n"
        )
        body = (
            "points 4 float\n0 0 0 2 0 0 0 1 0 2 1 0\ntriangle_strips 1 5\n4 0 1 2 3\n"
            "lines 1 4\n3 2 0 1\ncell_data 2\n"
            "scalars part unsigned_char\nlookup_table default\n200 3\n"
        )
        self.expect(
            self.write("a.vtk", head + body),
            2,
            {"integral(1, 200)": 3, "integral(1, 3)": 2},
            "Mesh/file/Group array=part",
        )
        self.assertIn("did you mean 'part'", self.refused("a.vtk", "Mesh/file/Group array=parts"))
        self.assertIn("'splines'", self.refused(self.write("b.vtk", head + body + "SPLINES 1\n")))

        def lagrange(kind):
            return (
                '<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="6" '
                'NumberOfCells="1"><Points><DataArray>0 0 0 2 0 0 0 2 0 1 -0.3 0 1 1 0 0 1 0'
                '</DataArray></Points><Cells><DataArray Name="connectivity">0 1 2 3 4 5</DataArray>'
                f'<DataArray Name="offsets">6</DataArray><DataArray Name="types">{kind}</DataArray>'
                "</Cells></Piece></UnstructuredGrid></VTKFile>"
            )

        self.expect(self.write("a.vtu", lagrange(69)), 2.4, {}, "Discretization/Degree=2")
        self.assertIn("Bezier", self.refused(self.write("b.vtu", lagrange(76))))

    def test_xdmf_as_fenics_and_dolfinx_write_it(self):
        given = self.plate()
        points, cells, left = (
            given.points[:, :2],
            given.cells_dict["triangle"],
            given.cells_dict["line"],
        )
        self.save("cells.xdmf", meshio.Mesh(points, [("triangle", cells)]))
        self.save(
            "facets.xdmf", meshio.Mesh(points, [("line", left)], cell_data={"f": [[5] * len(left)]})
        )
        self.expect("cells.xdmf", 2, {"integral(y, 5)": 0.5}, "Mesh/file/Group files=facets.xdmf")

        with h5py.File(self.folder / "both.h5", "w") as file:
            file.update({"x": points, "c": cells, "l": left, "v": [5] * len(left)})
        item = '<DataItem Format="HDF">both.h5:/{}</DataItem>'.format
        self.write(
            "both.xdmf",
            f'<Xdmf><Domain><Grid><Topology TopologyType="Triangle">{item("c")}'
            f'</Topology><Geometry GeometryType="XY">{item("x")}</Geometry></Grid><Grid>'
            '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>'
            f'<Topology TopologyType="PolyLine" NodesPerElement="2">{item("l")}</Topology>'
            f'<Attribute Name="tags" Center="Cell">{item("v")}</Attribute></Grid></Domain></Xdmf>',
        )
        self.expect("both.xdmf", 2, {"integral(y, 5)": 0.5}, processes=2)
        self.write("both.h5", (self.folder / "both.h5").read_bytes()[:-200])
        self.assertRegex(self.refused("both.xdmf"), "^[^\n]*both.h5[^\n]*cut short[^\n]*\n$")

    def test_med_exodus_and_ucd_keep_their_groups(self):
        given = self.plate()
        mesh = meshio.Mesh(
            given.points,
            given.cells,
            cell_data={
                "cell_tags": [np.full(len(block), -k - 1) for k, block in enumerate(given.cells)]
            },
        )
        mesh.cell_tags = {-1: ["left", "hot"], -2: ["plate"]}
        self.expect(self.save("a.med", mesh), 2, {"integral(y, hot)": 0.5, "integral(x, plate)": 2})

        for form in ("NETCDF3_64BIT_OFFSET", "NETCDF4"):
            with netCDF4.Dataset(self.folder / "a.exo", "w", format=form) as file:

                def put(name, values):
                    values = np.asarray(values)
                    extents = [
                        file.createDimension(f"{name}{k}", n).name
                        for k, n in enumerate(values.shape)
                    ]
                    file.createVariable(name, values.dtype, extents)[:] = values
                    return file[name]

                for axis, values in zip("xyz", HOUSE[:8].T * [[1], [2], [3]]):
                    put("coord" + axis, values)
                put("connect1", np.arange(1, 9, dtype="i4")[None]).elem_type = "HEX8"
                for name, values in [
                    ("eb_prop1", [10]),
                    ("ss_prop1", [4]),
                    ("elem_ss1", [1]),
                    ("side_ss1", [2]),
                ]:
                    put(name, np.array(values, "i4"))
                put("ss_names", np.array([list("right")], "S1"))
            self.expect("a.exo", 6, {"integral(x, right)": 6, "integral(z, 10)": 9}, "Dimension=3")
            self.assertIn(
                "cut short",
                self.refused(
                    self.write("b.exo", (self.folder / "a.exo").read_bytes()[:-60]), "Dimension=3"
                ),
            )

        ucd = "4 2 0 0 0\n1 0 0 0\n2 2 0 0\n3 2 1 0\n4 0 1 0\n1 3 quad 1 2 3 4\n1 8 line 2 3\n"
        self.expect(
            self.write("deal.inp", "# deal.II\n" + ucd),
            2,
            {"integral(x, 8)": 2, "integral(1, 3)": 2},
        )

    def test_abaqus_instances_scopes_and_types(self):
        self.write("part.inp", PART.format("DC2D4"))
        self.write(
            "a.inp",
            "*Include, input=part.inp\n*Assembly\n"
            "*Instance, name=A, part=Block\n*End Instance\n"
            "*Instance, name=B, part=Block\n3, 0, 0\n0, 0, 0, 0, 0, 1, 90\n*End Instance\n"
            "*Nset, nset=Set-1, instance=A\n2, 3\n*Nset, nset=far\nB.edge\n"
            "*Surface, type=node, name=both\nA.edge, 1.\n*End Assembly\n"
            "*Amplitude, input=none.txt\n",
        )
        self.expect(
            "a.inp",
            2,
            {"integral(x, B)": -0.5, "integral(y, far)": 3, "integral(x + y, both)": 0.5},
        )
        for name, mass in [("Set-1", 1), ("A.Set-1", 4)]:
            summary = self.read(
                "a.inp", f"Species u/Flux={name}: 1", "Time/End=1", "Mesh/Refinements=3"
            )
            self.assertAlmostEqual(summary["species"]["u"]["mass"], mass, 7)

        self.write("round.inp", PART.format("DCAX4"))
        self.expect("round.inp", 1, {}, warning="Equation/Symmetry = cylindrical")
        self.expect("round.inp", math.pi, {}, "Equation/Symmetry=cylindrical")
        self.assertIn("unknown type 'U4'", self.refused(self.write("b.inp", PART.format("U4"))))
        nodes = "".join(f"{k + 1}, {x}, {y}, {z}\n" for k, (x, y, z) in enumerate(HOUSE[:8]))
        for kind in ("SC8R", "COH3D8", "CSS8", "C3D8RT"):
            self.expect(
                self.write(
                    f"{kind}.inp", f"*Node\n{nodes}*Element, type={kind}\n1,1,2,3,4,5,6,7,8\n"
                ),
                1,
                {},
                "Dimension=3",
            )

    def test_periodic_sides_are_joined_unless_a_condition_names_them(self):
        sides = (
            "Periodic Curve{2} = {4} Translate{2, 0, 0};"
            "Periodic Curve{3} = {1} Translate{0, 1, 0};"
            "Physical Curve(8) = {1:3};"  # Gmsh saves only the links of what is in a group.
        )
        wave = [
            "Species u/Initial value=sin(pi*x)",
            "Species u/Exact solution=sin(pi*x)*exp(-pi^2*t)",
            "Time/End=0.1",
            "Discretization/Degree=2",
            "Mesh/Refinements=1",
        ]
        for extra, options, processes in [
            ("", ["-format", "msh22"], 1),
            ("Recombine Surface{1};", ["-bin"], 2),
        ]:
            self.gmsh("a.msh", PLATE + NAMES + sides + extra, "-2", *options)
            self.assertLess(
                self.read("a.msh", *wave, processes=processes)["species"]["u"]["l2_error"], 1e-3
            )
        self.assertGreater(
            self.read("a.msh", *wave, "Mesh/file/Periodic=false")["species"]["u"]["l2_error"], 0.1
        )
        self.read(
            "a.msh",
            "Species u/Dirichlet=left: 0",
            warning="are not joined, because a condition names 'left'",
        )

    def test_pieces_that_touch_are_told(self):
        for shift, size, warning in [
            (2, 1, "cells touch at (2, "),
            (2, 0.7, "cells touch at (2, "),
            (2.02, 1, ""),
        ]:
            self.gmsh("a.msh", PLATE + f"Rectangle(2) = {{{shift}, 0, 0, 1, {size}}};", "-2")
            self.expect("a.msh", 2 + size, {}, warning=warning)
        self.gmsh("a.msh", PLATE + "Point(9) = {5, 5, 0}; Line(9) = {3, 9};", "-2")
        self.expect("a.msh", 2, {}, warning="lines lie outside its cells")

    def test_branched_curves_and_curves_in_space(self):
        # Three arms of length 1 meet at the origin: what enters one leaves through the others.
        self.gmsh(
            "a.msh",
            "Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.3};"
            "Point(3) = {0, 1, 0, 0.3};"
            "Point(4) = {0, 0, 1, 0.3}; Line(1) = {1, 2}; Line(2) = {3, 1}; Line(3) = {1, 4};"
            'Physical Point("source") = {2}; Physical Point("sinks") = {3, 4};'
            "Physical Curve(9) = {1:3};",
            "-1",
        )
        tree = [
            "Dimension=1",
            "Space dimension=3",
            "Species u/Dirichlet=source: 3; sinks: 0",
            "Time/Steady=true",
        ]
        for degree, processes in [(1, 1), (3, 2)]:
            summary = self.solve(
                "Mesh/Type=file",
                "Mesh/file/Path=a.msh",
                *tree,
                "Mesh/Refinements=2",
                f"Discretization/Degree={degree}",
                processes=processes,
            )
            self.assertAlmostEqual(summary["species"]["u"]["mass"], 2 + 0.5 + 0.5, 8)
        self.assertIn("normal", self.refused("a.msh", *tree, "Species u/Reaction=curvature"))

        # A helix of length 5 that is stretched uniformly.
        summary = self.solve(
            "Dimension=1",
            "Space dimension=3",
            "Discretization/Degree=2",
            "Motion/Type=formula",
            "Motion/formula/Position=(1 + t)*cos(3*X); (1 + t)*sin(3*X); (1 + t)*4*X",
            "Species u/Initial value=cos(pi*X)",
            "Species u/Exact solution=cos(pi*X)/(1 + t)*exp(-pi^2/25*t/(1 + t))",
        )
        self.assertLess(summary["species"]["u"]["l2_error"], 1e-4)

    def test_what_stays_unread_is_recognised(self):
        for name, remedy in [
            ("a.xml", 'meshio convert "a.xml"'),
            ("a.bdf", 'gmsh "a.bdf" -save'),
            ("a.step", "is a geometry"),
            ("a.png", "Mesh/Type = image"),
            ("a.msh.gz", "unpack"),
        ]:
            self.assertIn(remedy, self.refused(self.write(name, "<dolfin/>")))


if __name__ == "__main__":
    unittest.main()
