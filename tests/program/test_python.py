"""The Python module, in this process and in others."""
import math
import os
import signal
import subprocess
import sys
import threading
import unittest
import warnings

import numpy as np

from harness import BUILD, MPIEXEC, PROGRAM, ROOT, ProgramTest, shell

os.environ["PYTHONPATH"] = str(BUILD / "python")
sys.path.insert(0, os.environ["PYTHONPATH"])
import tideline  # noqa: E402

DECAY = """set Dimension = 1
set Definitions = k = 1
subsection Species u
  set Initial value = 1 + cos(pi*x)
  set Reaction = -k*u
end
"""
ENDLESS = {"Time/Step size": 1e-9}


class Module(ProgramTest):
    # A fork of this process would find MPI started.
    program = os.path.join(os.path.dirname(PROGRAM), ".", "tideline")

    def setUp(self):
        super().setUp()
        self.file = self.write("decay.prm", DECAY)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def test_a_run_gives_arrays_and_writes_no_file(self):
        run = tideline.run("decay.prm", define={"k": np.float32(3)}, times=[0, 0.5, 2],
                           set={"Time/End": 2, "Time/Tolerance": 1e-8, "Output/Directory": "x"})
        self.assertAlmostEqual(run.summary["species"]["u"]["mass"], math.exp(-6), 8)
        for table in (run.statistics, run.samples):
            np.testing.assert_allclose(table["mass_u"], np.exp(-3 * table["time"]), rtol=1e-5)
        self.assertEqual([frame.time for frame in run.frames], [0, 0.5, 2])
        np.testing.assert_array_equal(run.frames[-1].nodes["u"], run.nodes["u"])
        np.testing.assert_allclose(abs(np.diff(run.nodes["x"][run.cells])), 1 / 32)
        self.assertEqual(sorted(os.listdir()), ["decay.prm", "empty.prm"])

    def test_the_arrays_are_the_programs_files(self):
        for name, settings in [("coated-sphere", {}), ("growing-box", {"Time/End": 0.01}),
                               ("embedded/peanut", {"Time/End": 0.001})]:
            file = ROOT / "prm" / f"{name}.prm"
            self.solve("Output/Frames=1", *(f"{k}={v}" for k, v in settings.items()), file=file)
            run = tideline.run(file, set=settings)
            for table, columns in [("nodes.csv", run.nodes), ("statistics.csv", run.statistics)]:
                expected = np.genfromtxt(f"out/{table}", delimiter=",", names=True, deletechars="")
                self.assertEqual(list(columns), list(expected.dtype.names))
                for key, values in columns.items():
                    np.testing.assert_array_equal(values, expected[key])

    def test_values_of_each_kind_reach_their_keys(self):
        mesh = self.folder / "a “b” #1" / "square.msh"
        mesh.parent.mkdir()
        os.rename(self.gmsh("a.msh", 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 3};',
                            "-2"), mesh)
        run = tideline.run(set={
            "Mesh/Type": "file", "Mesh/file/Path": mesh, "Time/Steady": False,
            "Motion/Type": "formula", "Motion/formula/Position": ["X*(1 + t)", "Y"],
            "Output/Fixed probes": np.array([(1, 1), (3, 1)]), "Species u/Initial value": 1 / 3})
        self.assertAlmostEqual(run.summary["measure"], 12)
        self.assertEqual(run.statistics["min_u"][0], 1 / 3)
        self.assertEqual(sum(np.isnan(values[0]) for values in run.statistics.values()), 1)
        with self.assertRaises(TypeError):
            tideline.run(set={"Time/End": None})

    def test_messages_become_exceptions_and_warnings(self):
        for arguments, message in [
                ({"file": "none.prm"}, "cannot read 'none.prm'"),
                ({"file": self.file, "define": {"kk": 1}}, "did you mean 'k'"),
                ({"set": {"Time/Ende": 1}}, "did you mean 'End'"),
                ({"times": [2]}, "2 lies outside the run"), ({"times": [1, 0]}, "ascend")]:
            with self.assertRaisesRegex(tideline.InputError, message):
                tideline.run(**arguments)
        with self.assertRaises(tideline.RunError) as caught:
            tideline.run(self.file, set={"Species u/Reaction": "u^2", "Time/End": 2,
                                         "Species u/Initial value": 1})
        self.assertAlmostEqual(caught.exception.run.statistics["time"][-1], 1, 2)
        with self.assertWarnsRegex(tideline.RunWarning, "Radius: has no effect"):
            tideline.run(self.file, set={"Mesh/ball/Radius": 2})

    def test_ctrl_c_stops_a_run_that_can_be_resumed(self):
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        with self.assertRaises(KeyboardInterrupt):
            tideline.run(self.file, set=ENDLESS, output="out")
        self.assertEqual(self.summary()["status"], "interrupted")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            run = tideline.run(self.file, output="out", resume=True)
        self.assertEqual(run.statistics["time"][[0, 1, -1]].tolist(), [0, 1e-9, 1])

    def test_a_thousand_runs_keep_no_memory(self):
        def resident_bytes_after(n):
            for k in range(n):
                tideline.run(self.file, define={"k": k % 7}, times=[0.001],
                             set={"Mesh/box/Subdivisions": 8, "Time/End": 0.001})
            with open("/proc/self/statm") as file:
                return int(file.read().split()[1]) * os.sysconf("SC_PAGESIZE")

        before = resident_bytes_after(100)
        self.assertLess(resident_bytes_after(1000) - before, 300_000)

    def test_the_hosts_locale_stays_and_changes_nothing(self):
        shell("localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.folder / "de")
        self.gmsh("a.msh", 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 0.5, 1.5};', "-2")
        shell("env", f"LOCPATH={self.folder}", sys.executable, "-c", """if True:
            import locale, tideline
            locale.setlocale(locale.LC_ALL, "de")
            run = tideline.run(output="out", set={
                "Mesh/Type": "file", "Mesh/file/Path": "a.msh", "Species u/Initial value": 0.5,
                "Remeshing/Cell size": 0.05, "Remeshing/Enabled": True})
            assert abs(run.summary["measure"] - 0.75) < 1e-9 and run.summary["remeshings"] > 0
            assert locale.str(0.5) == "0,5" """)
        self.assertRegex((self.folder / "out/report.html").read_text(), r'"mass_u":\[0\.37[45]')

    def test_it_works_beside_other_processes(self):
        said = subprocess.run([sys.executable, "-c", f"""if True:
            import multiprocessing, subprocess, tideline
            def mass(k):
                return tideline.run("decay.prm", define={{"k": k}}).summary["species"]["u"]["mass"]
            tideline.run("decay.prm", verbose=True)
            with multiprocessing.get_context("fork").Pool(2) as pool:
                assert pool.map(mass, [1, 2]) == [mass(1), mass(2)]
            subprocess.run(["{MPIEXEC}", "-n", "2", "{PROGRAM}", "check", "decay.prm"], check=True)
            """], capture_output=True, text=True)
        self.assertEqual((said.returncode, said.stderr), (0, ""))
        self.assertIn("Finished at t = 1", said.stdout)

    def test_the_example_recovers_its_parameters(self):
        lines = shell(sys.executable, ROOT / "doc/examples/python/fit.py").splitlines()
        for line, truth in zip(lines, (0.05, 0.3), strict=True):
            _, _, value, _, deviation = line.split()
            self.assertLess(float(deviation), 0.05 * truth)
            self.assertAlmostEqual(float(value), truth, delta=3 * float(deviation))
            self.assertIn(line, (ROOT / "doc/python.md").read_text())


if __name__ == "__main__":
    unittest.main()
