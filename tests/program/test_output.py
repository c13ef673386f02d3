import unittest
from xml.etree import ElementTree

import meshio
import numpy as np

from harness import ROOT, ProgramTest

GROWING = ["Mesh/box/Subdivisions=4", "Motion/Type=growth", "Species u/Initial value=1 + X",
           "Species u/Diffusion=0"]


class Output(ProgramTest):
    def frames(self):
        return [(float(entry.get("timestep")), meshio.read(self.folder / "out" / entry.get("file")))
                for entry in ElementTree.parse(self.folder / "out/solution.pvd").iter("DataSet")]

    def test_all_files_hold_the_exact_dilution(self):
        summary = self.solve(*GROWING, "Output/Frames=7", "Output/Probes=0.3, 0.3",
                             "Output/Fixed probes=1.5, 0.5", "Time/Tolerance=1e-9",
                             "Species u/Exact solution=(1 + X)/(1 + t)^2")
        self.assertEqual([summary[key] for key in ("format", "status", "time", "nodes")],
                         [1, "finished", 1, 25])
        self.assertEqual(set(summary["seconds"]), {"setup", "time_loop", "output"})
        self.assertAlmostEqual(summary["measure"], 4)
        for key, value in {"mass": 1.5, "min": 0.25, "max": 0.5, "l2_norm": (7 / 12) ** 0.5,
                           "l2_error": 0, "max_error": 0}.items():
            self.assertAlmostEqual(summary["species"]["u"][key], value)

        rows = self.table("statistics.csv")
        self.assertEqual(list(rows[0]), "step time step_size measure mass_u min_u max_u probe1_u "
                                        "fixed1_u".split())
        self.assertEqual([row["step"] for row in rows], list(range(summary["steps"] + 1)))
        for row in rows:
            length = 1 + row["time"]
            self.assertAlmostEqual(row["probe1_u"], 1.3 / length ** 2)
            self.assertAlmostEqual(row["fixed1_u"],
                                   (1 + 1.5 / length) / length ** 2 if length > 1.5 else None)

        nodes = self.table("nodes.csv")
        self.assertEqual((list(nodes[0]), len(nodes)), (list("XYxyu"), 25))
        for node in nodes:
            self.assertEqual((node["x"], node["y"]), (2 * node["X"], 2 * node["Y"]))
            self.assertAlmostEqual(node["u"], (1 + node["X"]) / 4)

        frames = self.frames()
        np.testing.assert_allclose([t for t, _ in frames], np.linspace(0, 1, 8))
        for t, frame in frames:
            np.testing.assert_allclose(frame.point_data["u"].ravel(),
                                       (1 + frame.points[:, 0] / (1 + t)) / (1 + t) ** 2, 1e-7)

    def test_cells_of_every_type_fill_the_domain(self):
        for dimension, shape, degree, name, axes, share in [
                (1, "simplex", 3, "line", [1], 1), (2, "simplex", 1, "triangle", [1, 2], 2),
                (2, "simplex", 2, "triangle6", [1, 2], 2), (2, "hypercube", 3, "quad", [1, 3], 1),
                (3, "simplex", 2, "tetra10", [1, 2, 3], 6),
                (3, "hypercube", 2, "hexahedron", [1, 3, 4], 1)]:
            self.solve(f"Dimension={dimension}", f"Mesh/Cell shape={shape}", "Output/Frames=1",
                       f"Discretization/Degree={degree}", "Mesh/box/Subdivisions=2")
            frame = self.frames()[0][1]
            corners = frame.points[frame.cells_dict[name]][:, :, :dimension]
            volumes = np.linalg.det(corners[:, axes] - corners[:, :1]) / share
            self.assertGreater(volumes.min(), 0)
            self.assertAlmostEqual(volumes.sum(), 1)

    def test_frames_leave_the_steps_alone_and_the_record_repeats_the_run(self):
        donut = ROOT / "prm/donut.prm"
        self.solve("Output/Frames=0", file=donut)
        self.assertFalse((self.folder / "out/solution.pvd").exists())
        expected = self.table("statistics.csv")
        self.solve("Output/Frames=13", file=donut)
        self.assertEqual(self.table("statistics.csv"), expected)
        self.assertEqual(self.solve(file="out/parameters.prm")["stderr"], "")
        self.assertEqual(self.table("statistics.csv"), expected)

    def test_the_users_own_files_are_kept(self):
        self.write("out/notes.txt", "mine")
        self.solve(*GROWING)
        self.assertEqual((self.folder / "out/notes.txt").read_text(), "mine")
        own = self.write("case/parameters.prm", "set Dimension = 1\n")
        self.assertIn("would overwrite", self.call(own, "--output", "case", status=2).stderr)
        self.assertEqual(own.read_text(), "set Dimension = 1\n")

    def test_a_failure_names_the_place_and_the_time_and_keeps_the_output(self):
        for setting, message, end in [
                ("Motion/growth/Rate=-2, 0", r"at t = 0\.5 the cell at \(.*\) is inverted", 0.5),
                ("Species u/Reaction=sqrt(0.3 - t*X)", r"not finite at \(1\.3, .*t = 0\.3", 0.3),
                ("Species u/Dirichlet=xmin: sqrt(0.4 - t)", r"Dirichlet: is not finite", 0.4),
                ("Species u/Diffusion=0.6 - t", r"Diffusion: is negative at \(.*t = 0\.6", 0.6)]:
            with self.subTest(setting):
                summary = self.solve(*GROWING, setting, status=1)
                self.assertRegex(summary["stderr"], message)
                self.assertEqual(summary["status"], "failed")
                self.assertAlmostEqual(summary["time"], end, delta=0.01)
                self.assertEqual(self.table("statistics.csv")[-1]["time"], summary["time"])
                self.assertEqual(self.frames()[-1][0], summary["time"])

    def test_an_unwritable_folder(self):
        self.assertIn("cannot write",
                      self.call("empty.prm", "--output", "empty.prm/out", status=1).stderr)


if __name__ == "__main__":
    unittest.main()
