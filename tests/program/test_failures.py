"""Input beyond the limits, and runs that cannot go on."""
import json
import unittest
from xml.etree import ElementTree

from harness import ProgramTest


class Limits(ProgramTest):
    def test_each_limit_is_named_before_the_memory_is_taken(self):
        wide = "; ".join(f"a{i + 1} = a{i} + " + "+".join(f"sin({i}.{j}*x)" for j in range(1, 30))
                         for i in range(1200))
        for i in range(40):
            self.write(f"{i}.prm", f"include {i + 1}.prm\ninclude {i + 1}.prm\n" * (i < 25))
            self.write(f"deep{i}.prm", f"include deep{i + 1}.prm\n")
        self.write("other.prm", "include big.prm")
        reaction = "subsection Species u\nset Reaction = {}\nend\n".format
        for content, message in [
                (reaction("x+" * 60000 + "1"), "longer than 100000 characters"),
                (reaction("(" * 5000 + "x" + ")" * 5000), "nested too deeply"),
                (reaction("-" * 50000 + "x"), "nested too deeply"),
                (f"set Definitions = a0 = x; {wide}\n" + reaction("a1200"), "100000 operations"),
                ("set Definitions = " + "a = 1;" * 20000, "more than 10000 definitions"),
                ("include other.prm", "no file includes itself"),
                ("include 0.prm", "beyond 1000 files"), ("include deep0.prm", "more than 32 deep"),
                ("#" * 17000000, "larger than 16 MB"), ("\n" * 200000, "more than 100000 lines"),
                ('{"a":' * 100000, "nested too deeply"),
                ('{"a":' + "[" * 100000, "nested too deeply")]:
            with self.subTest(message):
                self.assertIn(message, self.refusal(file=self.write("big.prm", content),
                                                    capped=True))
        for settings in (["Mesh/box/Subdivisions=3000"], ["Mesh/Type=ball", "Mesh/Refinements=11"],
                         ["Discretization/Type=tensor-grid", "Mesh/box/Subdivisions=9000"]):
            self.assertIn("GB are available", self.refusal(*settings, capped=True))

    def test_definitions_that_double_do_not_expand(self):
        chain = "; ".join(f"a{i + 1} = (a{i} + a{i})/2" for i in range(200))
        summary = self.solve(f"Definitions=a0 = x; {chain}", "Species u/Initial value=a200")
        self.assertAlmostEqual(summary["species"]["u"]["mass"], 0.5)


class Failures(ProgramTest):
    def test_a_run_that_cannot_start_keeps_the_earlier_one(self):
        self.solve("Species u/Initial value=x")

        def contents():
            return {path: path.read_bytes()
                    for path in (self.folder / "out").rglob("*") if path.is_file()}
        before = contents()
        stderr = self.solve("Species u/Initial value=1/x", status=1)["stderr"]
        self.assertRegex(stderr, r"not finite(.|\n)*earlier run in .* is kept")
        self.assertEqual(contents(), before)

    def test_each_gives_the_time_the_cause_and_a_remedy_once(self):
        small = [
            "Dimension=1", "Mesh/box/Subdivisions=4", "Species u/Initial value=1", "Time/End=2"]
        for *settings, message in [
            ("Species u/Reaction=u^2",
             r"at t = (1|0\.9999\d*|1\.0000\d*) .* check the equation for blow-up"),
            ("Species u/Reaction=exp(u)", "Time/Step size=0.1", "Time/Integrator=backward-euler",
             r"at t = 0\.[23].* did not converge.* try a shorter or an adaptive step"),
            ("Species u/Reaction=t > 0.5 ? 1e9*sin(1e10*t) : 0", "Time/Integrator=heun",
             r"at t = 0\.5.* step size has collapsed.* smooth any jump")]:
            for processes in (1,) if "collapsed" in message else (1, 2):
                with self.subTest(settings, processes=processes):
                    summary = self.solve(*small, *settings, status=1, processes=processes)
                    self.assertRegex(summary["message"], message)
                    self.assertEqual(summary["stderr"].count(summary["message"]), 1)
                    self.assertEqual(self.table("statistics.csv")[-1]["time"], summary["time"])
                    for frame in ElementTree.parse(self.folder /
                                                   "out/solution.pvd").iter("DataSet"):
                        ElementTree.parse(self.folder / "out" / frame.get("file"))
                    (self.folder / "out/summary.json").unlink()

    def test_a_frame_that_one_process_cannot_write(self):
        (self.folder / "out/solution/solution-00003.0001.vtu").mkdir(parents=True)
        summary = self.solve(processes=2, status=1)
        self.assertRegex(summary["message"], r"^at t = 0\.\d+: cannot write .*00003.0001.vtu.*; ")
        self.assertEqual(summary["stderr"].count("cannot write"), 1)

    def test_an_unstable_explicit_step_is_told(self):
        summary = self.solve("Time/Integrator=forward-euler", "Time/Step size=0.5",
                             "Species u/Initial value=x")
        self.assertIn("forward-euler is unstable at t = 0, where it needs", summary["stderr"])

    def test_text_stays_text(self):
        folder = 'a"<b>&\u00e9,#\\'
        self.write(folder + "/x.prm", "set Random seed = 3\n")
        self.call(folder + "/x.prm", "--output", folder + "/out")
        summary = json.loads((self.folder / folder / "out/summary.json").read_text())
        self.assertTrue(summary["warnings"][0].startswith(folder + "/x.prm:1: Random seed: has no"))
        ElementTree.parse(self.folder / folder / "out/solution.pvd")
        self.assertIn(folder, self.call(folder + "/out/parameters.prm").stdout)
        self.assertIn("is not a name", self.refusal('Species=u"/><v'))
        self.assertNotIn("\x1b", self.refusal("Motion/Type=\x1b[2J"))


if __name__ == "__main__":
    unittest.main()
