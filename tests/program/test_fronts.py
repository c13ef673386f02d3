"""Embedded boundaries as users meet them: curve files, output, and processes."""
import math
import unittest

import meshio
import numpy as np

from harness import ROOT, ProgramTest

DISC = ROOT / "prm/fronts/disc.prm"
OWN = "Discretization/embedded-boundary/"
KITE = [(-2.5, 0.25), (0.5, -3.0), (3.25, 0.25), (0.5, 2.0)]


class Fronts(ProgramTest):
    def kite(self, content, name="kite.csv"):
        self.write(name, content)
        return [OWN + "Level set=", OWN + f"Curve file={name}", OWN + "Front speed=0",
                "Mesh/box/Subdivisions=80", "Time/End=0", "Output/Frames=0"]

    def test_output_shows_the_domain_and_its_front(self):
        summary = self.solve("Mesh/box/Subdivisions=50", "Output/Frames=4", file=DISC)
        radius = math.sqrt(summary["measure"] / math.pi)
        nodes = self.table("nodes.csv")
        inside = sum(math.hypot(i / 5, j / 5) < radius
                     for i in range(-25, 26) for j in range(-25, 26))
        self.assertEqual(len(nodes), inside)
        self.assertEqual(max(row["u"] for row in nodes), summary["species"]["u"]["max"])
        area = sum(row["x0"] * row["y1"] - row["x1"] * row["y0"] for row in self.table("front.csv"))
        self.assertAlmostEqual(area / 2, summary["measure"], 10)

        for frame, expected in enumerate((3, 3.111976, 3.196164)):
            mesh = meshio.read(self.folder / f"out/solution/solution-{frame:05}.vtu")
            front = mesh.cells_dict["line"]
            np.testing.assert_allclose(np.linalg.norm(mesh.points[front], axis=2), expected, 1e-3)
            self.assertFalse(mesh.point_data["u"][front].any())
            a, b, c = mesh.points[mesh.cells_dict["triangle"]].transpose(1, 0, 2)
            self.assertAlmostEqual(np.cross(b - a, c - a)[:, 2].sum() / 2, math.pi * expected ** 2,
                                   delta=0.05)

    def test_a_domain_that_vanishes_ends_the_run_with_whole_output(self):
        settings = ["Mesh/box/Subdivisions=40", OWN + "Front speed=-2", "Time/End=2",
                    "Time/Tolerance=1e-3"]
        summary = self.solve(*settings, file=DISC)
        self.assertRegex(summary["stderr"], r"^Warning: the domain has vanished at t = 1.[34]")
        self.assertEqual(self.table("statistics.csv")[-1]["time"], summary["time"])
        self.assertEqual(summary["status"], "finished")
        self.call(DISC, "--output=out", "--resume", *(f"--set={s}" for s in settings))
        self.assertEqual(self.summary()["time"], summary["time"])

    def test_a_polygon_is_read_however_it_was_saved(self):
        rows = "".join(f"{x},{y}\n" for x, y in KITE)
        clean = self.solve(*self.kite(rows), file=DISC)["measure"]
        self.assertAlmostEqual(clean, 5.75 * 5 / 2, delta=0.02)
        german = "Umriß der Probe 7\n\nx [mm];y [mm];\n" + rows.replace(",", ";").replace(".", ",")
        for content in [
                "x,y\n" + rows + "-2.5,0.25", "Y,X\n" + "".join(f"{y},{x}\n,\n"
                                                                for x, y in reversed(KITE)),
                ",x,y,note\n" + "".join(f'{i},"{x}",{y:+e},"a, b"\n'
                                        for i, (x, y) in enumerate(KITE)),
                "# x y\n" + rows.replace(",", "   "),
                german.replace("\n", "\r\n").encode("cp1252"),
                rows.replace(",", "\t").replace("-", "\u2212").encode("utf-16")]:
            with self.subTest(content):
                measure = self.solve(*self.kite(content, "ein Drachen é.csv"), file=DISC)["measure"]
                self.assertAlmostEqual(measure, clean, 10)

    def test_an_ambiguous_polygon_is_refused(self):
        for content, message in [("x,y\n0,5,1,5\n", "kite.csv:2: .*4 values .*decimal commas"),
                                 ("0,1.o\n1,1\n2,3\n0,3\n", "kite.csv:1: .*neither a header"),
                                 ("0,0\n1,\n2,3\n", "kite.csv:2: '' is no number"),
                                 ("1,000;2.5\n", "both points and commas"),
                                 ("x,y\n", "no rows with 2 numbers"),
                                 ("0,0\n1,1\n", "encloses nothing"),
                                 ("0,0\n2,2\n2,0\n0,2\n", "Curve file: crosses itself")]:
            self.assertRegex(self.refusal(*self.kite(content), file=DISC), message)

    def test_a_changed_shape_is_not_resumed(self):
        run = [DISC, "--output=out", "--set=Mesh/box/Subdivisions=30", "--set=Time/End=0.1"]
        self.call(*run)
        said = self.call(*run, "--resume", "--set=Definitions=radius = 3.01; r = sqrt(x^2 + y^2)",
                         status=2).stderr
        self.assertIn("the mesh has changed", said)

    def test_grids_refuse_processes_once_and_steady_elements_take_them(self):
        for file in (DISC, ROOT / "prm/growing-box.prm"):
            said = self.call(file, processes=2, status=2).stderr
            self.assertEqual(said.count("runs on one process; use --threads"), 1)
        steady = ["Time/Steady=true", "Species u/Reaction=1 - u^3", "Species u/Dirichlet=xmin: y"]
        one, three = (self.solve(*steady, processes=n) for n in (1, 3))
        self.assertEqual((one["integrator"], one["steps"]), ("steady", 0))
        self.assertAlmostEqual(one["species"]["u"]["mass"], three["species"]["u"]["mass"], 9)


if __name__ == "__main__":
    unittest.main()
