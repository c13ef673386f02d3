import random
import resource
import shutil
import signal
import subprocess
import time
import unittest
import zlib
from xml.etree import ElementTree

import numpy as np

from harness import PROGRAM, ROOT, ProgramTest

CASE = """
set Definitions = rate = 1
set Species = u, v
subsection Mesh
  subsection box
    set Subdivisions = 8
  end
end
subsection Motion
  set Type = formula
  subsection formula
    set Position = X*(1 + rate*t); Y
  end
end
subsection Species u
  set Diffusion = 0.01
  set Initial value = rand()
  set Reaction = sin(9*t)*v - u^3
end
subsection Species v
  set Dirichlet = xmin: cos(7*t)
end
subsection Output
  set Directory = out
  set Nodal values = true
end
"""
ONE_STEP = "--set=Checkpoint/Wall time limit=1e-9"
LONG = ["--set=Time/Step size=1e-7", "--set=Checkpoint/Every steps=20"]


class Resume(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("case.prm", CASE)

    def files(self, folder="out"):
        return {str(path.relative_to(self.folder / folder)): path.read_bytes()
                for path in (self.folder / folder).rglob("*") if path.is_file()}

    def results(self, folder="out"):
        return {name: content for name, content in self.files(folder).items()
                if name.startswith(("solution", "statistics", "nodes")) and "draft" not in name}

    def slots(self):
        return sorted((self.folder / "out").glob("checkpoint/*.checkpoint"))

    def frame_times(self):
        return [float(entry.get("timestep"))
                for entry in ElementTree.parse(self.folder / "out/solution.pvd").iter("DataSet")]

    def start(self, *arguments, until):
        process = subprocess.Popen([PROGRAM, "case.prm", "--quiet", *arguments], cwd=self.folder,
                                   stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        while process.poll() is None and not until():
            time.sleep(0.001)
        return process

    def take_steps(self, n, *arguments, file="case.prm"):
        for step in range(n):
            said = self.call(file, ONE_STEP, *arguments, *["--resume"][:step], status=1).stderr
            self.assertRegex(said, "Wall time limit at t = .*; go on with --resume")

    def assert_refused(self, *arguments, message, file="case.prm"):
        before = self.files()
        self.assertRegex(self.call(file, *arguments, status=2).stderr, message)
        self.assertEqual(self.files(), before)

    def test_kills_at_random_moments_change_no_byte(self):
        table = self.folder / "out/statistics.csv"
        generator = random.Random(2026)
        for integrator, every in [("radau", 1), ("etd3", 7)]:
            with self.subTest(integrator):
                settings = [f"--set=Time/Integrator={integrator}", "--set=Time/Step size=1/400",
                            f"--set=Checkpoint/Every steps={every}"]
                shutil.rmtree(self.folder / "out", ignore_errors=True)
                self.call("case.prm", "--output", "unbroken", *settings)
                size = len(self.results("unbroken")["statistics.csv"])
                n_killed = 0
                shares = [0] + sorted(generator.uniform(0, 0.9) for _ in range(7))
                for i, share in enumerate(shares):
                    process = self.start(
                        *settings, *["--resume"][:i],
                        until=lambda: table.exists() and table.stat().st_size > share * size)
                    time.sleep(generator.uniform(0, 0.002))
                    process.kill()
                    self.assertIn(process.wait(), (0, -signal.SIGKILL))
                    n_killed += process.returncode != 0
                self.assertGreater(n_killed, 3)
                self.call("case.prm", "--resume", *settings)
                self.assertEqual(self.results(), self.results("unbroken"))
                self.assertLessEqual(len(self.slots()), 3)

    def test_signals_leave_a_checkpoint_even_if_they_come_twice(self):
        table = self.folder / "out/statistics.csv"
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGUSR1):
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            process = self.start(LONG[0], until=table.exists)
            process.send_signal(number)
            process.send_signal(number)
            self.assertIn("go on with --resume", process.communicate()[1])
            self.assertEqual((process.returncode, self.summary()["status"]), (1, "interrupted"))
            self.assertEqual(self.table("statistics.csv")[-1]["time"], self.summary()["time"])
            steps = self.summary()["steps"]
            self.call("case.prm", "--resume", LONG[0], ONE_STEP, status=1)
            self.assertEqual([row["step"] for row in self.table("statistics.csv")],
                             list(range(steps + 2)))

    def test_a_full_disk_leaves_the_last_checkpoint(self):
        process = self.start(*LONG, "--set=Output/Frames=0", until=self.slots)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (3000, 3000))
        self.assertIn("cannot write", process.communicate()[1])
        self.assertEqual(process.returncode, 1)
        said = self.call("case.prm", "--resume", *LONG, "--set=Time/End=1e-4").stderr
        self.assertRegex(said, r"^Warning: --set: Time/End: .*the run ends earlier\n"
                               r"Warning: the mesh is far too coarse for v.*\n$")
        self.assertEqual([row["step"] for row in self.table("statistics.csv")], list(range(1001)))

    def test_another_number_of_processes(self):
        settings = ["--set=Time/Integrator=etd3", "--set=Time/Step size=0.1",
                    "--set=Mesh/box/Periodic=y", "--set=Output/Frames=4"]
        self.call("case.prm", *settings)
        expected = [self.table(name) for name in ("nodes.csv", "statistics.csv")]
        for i, processes in enumerate((2, 3, 1, 2)):
            self.call("case.prm", ONE_STEP, *settings, *["--resume"][:i], processes=processes,
                      status=1)
        self.call("case.prm", "--resume", *settings)
        for name, rows in zip(("nodes.csv", "statistics.csv"), expected):
            np.testing.assert_allclose([list(row.values()) for row in self.table(name)],
                                       [list(row.values()) for row in rows], rtol=0, atol=1e-10)
        self.assertEqual(self.frame_times(), [0, 0.25, 0.5, 0.75, 1])
        self.assertFalse(list((self.folder / "out/solution").glob("*00002.0*")))

    def test_a_later_end(self):
        step = "--set=Time/Step size=0.1"
        self.call("case.prm", step, "--output", "unbroken", "--set=Output/Frames=0")
        self.call("case.prm", step, "--set=Time/End=0.3", "--set=Output/Frames=3")
        said = self.call("case.prm", step, "--set=Output/Frames=10", "--resume").stderr
        self.assertEqual(said, "")
        np.testing.assert_allclose(self.frame_times(), np.linspace(0, 1, 11))
        np.testing.assert_allclose([row["time"] for row in self.table("statistics.csv")],
                                   np.linspace(0, 1, 11))
        for name, figures in self.summary("unbroken")["species"].items():
            resumed = self.summary()["species"][name]
            self.assertAlmostEqual(resumed["l2_norm"], figures["l2_norm"], 11)

        before = self.results()
        self.call("case.prm", step, "--set=Output/Frames=10", "--resume")
        self.assertEqual(self.results(), before)
        self.assert_refused("--resume", "--set=Time/End=0.5", message="Time/End: 0.5 lies before")

    def test_long_fixed_steps_of_bdf_forget_a_past_of_short_ones(self):
        def last_values():
            return [row["u"] for row in self.table("nodes.csv")]

        smooth = ["--set=Species u/Initial value=cos(pi*x)", "--set=Species v/Initial value=1"]
        self.call("case.prm", *smooth, "--set=Time/Tolerance=1e-9")
        exact = last_values()
        errors = []
        for first_steps in (0.02, 0):
            bdf = ["case.prm", *smooth, "--set=Time/Integrator=bdf"]
            self.call(*bdf, f"--set=Time/Step size={first_steps}",
                      f"--set=Time/End={first_steps or 0.001}")
            self.call(*bdf, "--set=Time/Step size=0.02", "--resume")
            errors.append(np.abs(np.subtract(last_values(), exact)).max())
        self.assertLess(errors[1], 2 * errors[0])

    def test_a_later_end_keeps_the_path_of_a_boundary_motion(self):
        cavity = [ROOT / "prm/cavity.prm", "--output", "out", "--set=Output/Frames=0",
                  "--set=Time/Tolerance=1e-3"]
        for i, end in enumerate((0.4, 0.7, 1)):
            self.call(*cavity, f"--set=Time/End={end}", *["--resume"][:i])
        self.assertEqual(self.summary()["time"], 1)

    def test_another_problem_is_refused_by_name(self):
        self.take_steps(2)
        for setting, message in [
                ("Mesh/box/Subdivisions=9", "Mesh/box/Subdivisions: is '9'"),
                ("Mesh/Cell shape=hypercube", "Mesh/Cell shape: is 'hypercube'"),
                ("Motion/Type=none", "Motion/Type: is 'none', but the checkpoint has 'formula'"),
                ("Definitions=rate = 1.001", "Motion: the motion has changed"),
                ("Discretization/Degree=2", "Discretization/Degree: is '2'"),
                ("Species=v, u", "Species: is 'v, u'"),
                ("Output/Probes=0.5, 0.5", "Output/Probes: is")]:
            self.assert_refused("--resume", "--set", setting, message=message)

        said = self.call("out/parameters.prm", "--resume", "--set=Checkpoint/Wall time limit=0",
                         "--set=Mesh/box/Subdivisions=2^3,8", "--set=Time/Integrator=etd2").stderr
        self.assertRegex(said, r"^Warning: --set: Time/Integrator: is 'etd2', but .*\n$")

    def test_a_mesh_file_counts_by_its_content(self):
        def square(flip=False, shift=0, group=1, name="wall"):
            cells = ("1 2 4", "2 3 4") if flip else ("1 2 3", "1 3 4")
            return (f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 \"{name}\"\n"
                    f"$EndPhysicalNames\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n"
                    f"3 1 {1 + shift} 0\n4 0 1 0\n$EndNodes\n$Elements\n3\n1 1 2 {group} 1 1 2\n"
                    f"2 2 2 9 1 {cells[0]}\n3 2 2 9 1 {cells[1]}\n$EndElements\n")

        self.write("a/mesh.msh", square())
        self.write("a/case.prm", "subsection Mesh\nset Type = file\nsubsection file\n"
                                 "set Path = mesh.msh\nend\nend\n")
        self.take_steps(1, "--output=out", file="a/case.prm")
        (self.folder / "a").rename(self.folder / "b")
        for change in ({"flip": True}, {"shift": 1e-6}, {"group": 2}, {"name": "rim"}):
            self.write("b/mesh.msh", square(**change))
            self.assert_refused("--resume", "--output=out", file="b/case.prm",
                                message="Mesh: the mesh has changed")
        self.write("b/mesh.msh", square())
        self.assertEqual(self.call("b/case.prm", "--resume", "--output=out").stderr, "")

    def test_damage_falls_back_on_the_older_checkpoint_or_is_refused(self):
        self.call("case.prm", "--output", "unbroken")
        self.take_steps(3)
        older, newer = self.slots()
        good = older.read_bytes()
        older.write_bytes(good[:-100])
        newer.write_bytes(newer.read_bytes().replace(b"state/values", b"state/valuez"))
        self.assert_refused("--resume", message=f"{newer.name}.*{older.name}.*damaged")

        later = good[:-8].replace(b"format 2\n", b"format 3\n")
        older.write_bytes(later + b"%08x" % zlib.crc32(later))
        self.assert_refused("--resume", message=f"{older.name}: this checkpoint has format 3")

        older.write_bytes(good)
        self.assertIn(f"{newer.name}: this checkpoint is damaged",
                      self.call("case.prm", "--resume").stderr)
        self.assertEqual(self.results(), self.results("unbroken"))

    def test_the_solvers_work_is_counted_across_a_resume(self):
        for method in ("direct", "multigrid"):
            forced = f"--set=Solver/Method={method}"
            self.call("case.prm", forced, "--output", "unbroken")
            self.take_steps(3, forced)
            self.call("case.prm", forced, "--resume")
            self.assertEqual(self.results(), self.results("unbroken"))
            work = self.summary()["solver"]
            self.assertEqual(work, self.summary("unbroken")["solver"])
            self.assertEqual((work["method"], list(work["solves"])), (method, [method]))
            self.assertGreater(work["solves"][method], self.summary()["steps"])

    def test_lost_statistics_are_told(self):
        self.take_steps(2)
        (self.folder / "out/statistics.csv").unlink()
        self.assertIn("has lost 2 of the rows", self.call("case.prm", "--resume").stderr)
        self.assertEqual(self.table("statistics.csv")[0]["step"], 2)

    def test_lost_frames_are_told(self):
        self.take_steps(2)
        (self.folder / "out/solution/solution-00000.vtu").unlink()
        self.assertIn("has lost 1 of the frames", self.call("case.prm", "--resume").stderr)

    def test_check_tells_whether_a_run_can_resume(self):
        self.take_steps(1)
        before = self.files()
        self.assertIn("Resuming at", self.call("check", "case.prm", "--resume").stdout)
        self.assertEqual(self.files(), before)
        self.assert_refused("case.prm", "--resume", "--set=Discretization/Degree=2", file="check",
                            message="Discretization/Degree")

    def test_a_formula_that_differs_in_letter_case_is_a_change(self):
        self.take_steps(1, "--set=Species v/Reaction=x")
        self.assertIn("Species v/Reaction: is 'X', but",
                      self.call("case.prm", "--resume", "--set=Species v/Reaction=X").stderr)

    def test_a_log_that_nobody_reads_does_not_end_the_run(self):
        with subprocess.Popen([PROGRAM, "case.prm"], cwd=self.folder,
                              stdout=subprocess.PIPE) as process:
            process.stdout.close()
        self.assertEqual((process.returncode, self.summary()["status"]), (0, "finished"))

    def test_an_unfinished_run_is_discarded_only_on_request(self):
        self.assertIn("no checkpoint to resume", self.call("case.prm", "--resume", status=2).stderr)
        self.assertFalse((self.folder / "out").exists())
        self.take_steps(1)
        self.assert_refused(message="unfinished run; go on with --resume")
        self.assert_refused("--resume", "--overwrite", message="exclude each other")
        self.call("case.prm", "--overwrite")
        self.call("case.prm")
        self.assertEqual(len(self.slots()), 1)

    def test_two_runs_cannot_share_a_folder(self):
        process = self.start(*LONG, until=self.slots)
        for options in ([], ["--resume"], ["--overwrite"]):
            self.assertIn("in use by another run", self.call("case.prm", *options, status=2).stderr)
        self.assertIsNone(process.poll())

    def test_the_stored_checkpoints_of_every_format_resume(self):
        runs = sorted((ROOT / "tests/checkpoints").glob("format-*/*/checkpoint"))
        self.assertGreaterEqual(len(runs), 4)
        for run in (path.parent for path in runs):
            with self.subTest(run):
                shutil.rmtree(self.folder / "out", ignore_errors=True)
                shutil.copytree(run, self.folder / "out")
                stored = self.table("statistics.csv")
                said = self.call(run.parent / "case.prm", "--output=out", "--resume",
                                 f"--set=Time/Integrator={run.name}")
                self.assertIn(f"after step {len(stored) - 1}\n", said.stdout)
                self.assertEqual(said.stderr, "")
                self.assertEqual(self.table("statistics.csv")[:len(stored)], stored)
                species = self.summary()["species"]
                self.assertLess(species["u"]["l2_error"], 2e-4)
                self.assertLess(species["v"]["l2_error"], 1e-5)


if __name__ == "__main__":
    unittest.main()
