"""Tables and fields in formulas."""
import math
import unittest

import meshio
import numpy as np
from PIL import Image
from scipy.interpolate import PchipInterpolator

from harness import ProgramTest

LINE = ["Dimension=1", "Mesh/box/Subdivisions=2", "Output/Frames=0"]


def rows(*columns, header=""):
    return header + "".join(",".join(map(repr, row)) + "\n" for row in zip(*columns))


class Tables(ProgramTest):
    def gathered(self, table, end, *settings, **options):
        """The integral of the table from zero."""
        self.write("rain.csv", table)
        summary = self.solve(
            *LINE,
            "Tables=rain: rain.csv",
            "Species u/Reaction=rain(t)",
            f"Time/End={end}",
            *settings,
            **options,
        )
        self.assertEqual(summary["stderr"], "")
        return summary["species"]["u"]["mass"]

    def test_each_interpolation_has_its_integral_and_the_ends_are_constant(self):
        t, rain = [1, 2, 3, 5, 6, 7], [2, 2, 9, 8, 1, 1]
        for kind, inside in [
            ("steps", 31),
            ("linear", np.trapz(rain, t)),
            ("cubic", PchipInterpolator(t, rain).integrate(1, 7)),
        ]:
            for integrator in ("radau", "bdf"):
                self.assertAlmostEqual(
                    self.gathered(
                        rows(t, rain),
                        10,
                        f"Table rain/Interpolation={kind}",
                        f"Time/Integrator={integrator}",
                    ),
                    2 + inside + 3,
                    delta=1e-3 if integrator == "bdf" else 1e-9,
                )
        self.assertAlmostEqual(self.gathered(rows([4, 3, 3, 0], [5, 5, 1, 1]), 4), 8, 9)

    def test_no_row_is_stepped_over(self):
        t = np.arange(100000.0) * 60
        rain = np.zeros_like(t)
        rain[[31415, 77777]] = 1e-9, 3e-6
        self.assertAlmostEqual(self.gathered(rows(t, rain), t[-1]) / (60 * rain.sum()), 1, 8)
        self.assertLess(self.summary()["steps"], 300)
        noise = np.random.default_rng(2).random(300)
        self.assertAlmostEqual(
            self.gathered(rows(t[:300], noise), t[299], processes=2) / np.trapz(noise, t[:300]),
            1,
            8,
        )

    def test_many_rows_of_a_smooth_function_take_few_steps(self):
        t = np.linspace(0, 10, 100000)
        self.assertAlmostEqual(self.gathered(rows(t, np.cos(t)), 10), math.sin(10), 5)
        self.assertLess(self.summary()["steps"], 500)

    def test_columns_go_by_their_names(self):
        sheet = "Station 4\n\nDate;Time;Wind;Rain\n;s;m/s;mm\n1.5.;0;7;0,5\n1.5.;2;8;1,5\n;;;\n"
        self.assertAlmostEqual(
            self.gathered(sheet.encode("utf-16"), 2, "Table rain/Columns=time, rain"), 2, 9
        )
        self.assertAlmostEqual(self.gathered(sheet, 2, "Table rain/Columns=2, Wind"), 15, 9)
        self.assertAlmostEqual(self.gathered("t (s),wind,Rain (mm)\n0,7,0.5\n2,8,1.5\n", 2), 2, 9)
        self.assertAlmostEqual(self.gathered("rain,day\n0.5,0\n1.5,2\n", 2), 2, 9)
        for table, cause in [
            (sheet, "set this key"),
            ("level,time\n0,1\n2,3\n", "set this key"),
            ("0,1\n2,1\n1,1\n", "rain.csv:3: the argument 1 follows 2"),
            ("0,1\n1,NA\n", "'NA' is no number"),
            ('0,"1,000"\n1,"2,500"\n', "may group thousands"),
            ("1,1\n1,2\n1,3\n", "three times"),
        ]:
            self.write("rain.csv", table)
            self.assertIn(cause, self.refusal("Tables=rain: rain.csv"))
        self.assertIn("has a meaning already", self.refusal("Tables=sin: rain.csv"))

    def test_a_table_of_a_species_of_the_place_and_in_a_motion(self):
        self.write("d.csv", "0,1\n1,3\n")
        # With D = 1 + 2 u, the steady u + u^2 is linear.
        summary = self.solve(
            "Dimension=1",
            "Tables=D: d.csv",
            "Species u/Diffusion=D(u)",
            "Species u/Dirichlet=xmin: 0; xmax: 1",
            "Time/Steady=true",
            "Species u/Exact solution=(sqrt(1 + 8*x) - 1)/2",
            "Discretization/Degree=3",
        )
        self.assertLess(summary["species"]["u"]["l2_error"], 1e-5)
        summary = self.solve(
            "Tables=L: d.csv",
            "Definitions=start = L(0)",
            "Motion/Type=formula",
            "Motion/formula/Position=X*L(t)/start; Y",
            "Equation/Material velocity=0; 0",
            "Species u/Dirichlet=all: 1",
            "Species u/Initial value=1",
            "Time/End=2",
        )
        self.assertAlmostEqual(summary["species"]["u"]["mass"], 3, 5)
        self.write("strip.csv", "0,0\n0.31,5\n0.33,0\n")
        summary = self.solve(
            "Tables=f: strip.csv", "Table f/Interpolation=steps", "Species u/Reaction=f(x)"
        )
        self.assertAlmostEqual(summary["species"]["u"]["mass"], 0.1, delta=1e-4)

    def test_a_checkpoint_notices_other_data(self):
        self.write("a folder/rain.csv", "0,1\n1,1\n")
        self.write(
            "a folder/case.prm",
            "set Tables = rain: rain.csv\nsubsection Species u\nset Reaction = rain(t)\nend\n",
        )
        self.solve(file="a folder/case.prm")
        resume = ["a folder/case.prm", "--output=out", "--resume", "--set=Output/Nodal values=true"]
        self.write("a folder/rain.csv", "t;rain\r\n0;1,0\r\n1;1,0\r\n")
        self.assertEqual(self.call(*resume, "--set=Time/End=2").stderr, "")
        self.write("a folder/rain.csv", "0,5\n1,5\n")
        self.assertIn(
            "the data of 'rain' have changed", self.call(*resume, "--set=Time/End=3").stderr
        )
        self.assertAlmostEqual(self.summary()["species"]["u"]["mass"], 7, 6)
        self.assertAlmostEqual(self.solve(file="out/parameters.prm")["species"]["u"]["mass"], 15, 6)


class Fields(ProgramTest):
    def error(self, field, exact, *settings, **options):
        summary = self.solve(
            f"Fields=k: {field}",
            "Species u/Initial value=k",
            f"Species u/Exact solution={exact}",
            "Time/End=0",
            *settings,
            **options,
        )
        self.assertEqual(summary["stderr"], "")
        return summary["species"]["u"]["l2_error"]

    def test_arrays_of_mesh_files(self):
        square = (
            'SetFactory("OpenCASCADE"); Mesh.CharacteristicLengthMax = 0.3;'
            "Rectangle(1) = {0, 0, 0, 1, 1}; Physical Surface(1) = {1};"
        )
        given = meshio.read(self.folder / self.gmsh("a.msh", square, "-2", "-order", "2"), "gmsh")
        x, y, _ = given.points.T
        for name, options in [
            ("a.vtu", {}),
            ("a.vtk", {}),
            ("a.xdmf", {}),
            ("a.e", {}),
            ("b.msh", {"file_format": "gmsh22"}),
        ]:
            with self.subTest(name):
                meshio.write(
                    self.folder / name,
                    meshio.Mesh(given.points, given.cells, point_data={"heat": x * y, "other": x}),
                    **options,
                )
                self.assertLess(
                    self.error(name, "x*y", "Field k/Array=heat", "Discretization/Degree=2"), 1e-12
                )
                self.assertIn("heat, other", self.refusal(f"Fields=k: {name}"))
        meshio.write(
            self.folder / "v.vtu",
            meshio.Mesh(given.points, given.cells, point_data={"v": given.points}),
        )
        self.assertLess(self.error("v.vtu", "y", "Field k/Component=2", processes=2), 1e-12)
        self.assertIn("3 components", self.refusal("Fields=k: v.vtu"))

    def test_cell_data_give_layers_their_resistance(self):
        points = np.array([[x, y, 0] for x in (0, 0.5, 1) for y in (0, 1)], float)
        meshio.write(
            self.folder / "rock.vtu",
            meshio.Mesh(
                points, [("quad", [[0, 2, 3, 1], [2, 4, 5, 3]])], cell_data={"k": [[1.0, 4.0]]}
            ),
        )
        summary = self.solve(
            "Fields=k: rock.vtu",
            "Species u/Diffusion=k",
            "Species u/Dirichlet=xmin: 1; xmax: 0",
            "Time/Steady=true",
            "Output/Quantities=J = outflow(u, xmax)",
        )
        self.assertAlmostEqual(summary["quantities"]["J"], 1 / (0.5 + 0.5 / 4), 8)

    def test_an_earlier_result_on_another_mesh(self):
        self.solve(
            "Mesh/box/Upper corner=2",
            "Species u/Initial value=x - y",
            "Species u/Diffusion=0",
            "Species u/Reaction=1",
            "Output/Frames=2",
            "Mesh/Cell shape=hypercube",
            processes=2,
        )
        (self.folder / "out").rename(self.folder / "old")
        self.assertLess(self.error("old", "x - y + 1", "Mesh/box/Subdivisions=7"), 1e-9)
        self.assertLess(self.error("old/solution.pvd", "x - y + 0.5", "Field k/Time=0.5"), 1e-9)
        self.assertIn("the nearest is 0.5", self.refusal("Fields=k: old", "Field k/Time=0.4"))

        wide = ["Mesh/box/Upper corner=4, 2", "Mesh/box/Subdivisions=8"]
        self.assertIn(
            "far outside its data",
            self.solve("Fields=k: old", "Species u/Reaction=k(x, y)", *wide)["stderr"],
        )
        self.assertLess(
            self.error("old", "min(x, 2) - y + 1", *wide, "Field k/Outside=nearest"), 1e-9
        )

    def test_grey_images_lie_upright_and_keep_their_values(self):
        rows_, columns = np.mgrid[:20, :40]
        for name, kind in [("a.png", "u1"), ("b.png", "u2"), ("a.tif", "f4"), ("b.tif", "i4")]:
            Image.fromarray((columns + 5 * (19 - rows_)).astype(kind)).save(self.folder / name)
            self.assertLess(
                self.error(
                    name,
                    "(10*x + 5 - 0.5) + 5*(10*y + 5 - 0.5)",
                    "Definitions=mm = 0.1",
                    "Field k/Pixel size=mm",
                    "Field k/Lower corner=-0.5",
                ),
                1e-10,
            )
        Image.new("RGB", (4, 4), "red").save(self.folder / "red.png")
        self.assertIn("is in colour", self.refusal("Fields=k: red.png"))

    def test_a_source_that_is_smaller_than_a_cell_is_told(self):
        pixels = np.zeros((100, 100), "u1")
        pixels[33:36, 41:44] = 100
        Image.fromarray(pixels).save(self.folder / "spot.png")
        summary = self.solve(
            "Fields=k: spot.png",
            "Field k/Pixel size=0.01",
            "Species u/Reaction=k",
            "Mesh/box/Subdivisions=8",
        )
        self.assertRegex(summary["stderr"], r"too coarse.* integral 0 instead of 0\.0(89|9)")


if __name__ == "__main__":
    unittest.main()
