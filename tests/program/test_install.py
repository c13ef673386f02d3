"""The installed program, and the manual's examples built against the installation."""
import math
import os
import re
import shutil
import sys
import unittest

from harness import ROOT, shell
from installation import InstalledTest


class Installed(InstalledTest):
    @classmethod
    def example_sources(cls):
        return cls.prefix / "share/doc/tideline/doc/examples"

    def test_nothing_leads_back_to_the_checkout(self):
        self.assertIn(str(self.prefix), shell("ldd", self.program))
        self.assertNotIn(str(ROOT), shell("ldd", self.program))
        for file in self.prefix.rglob("*.cmake"):
            self.assertNotIn(str(ROOT), file.read_text())
        for header in self.prefix.rglob("*.h"):
            self.assertNotIn('#include "', header.read_text())

    def test_new_gives_every_example_with_its_files(self):
        names = [line.split()[0] for line in self.call("new").stdout.splitlines()[1:]]
        self.assertEqual(len(names), len(list((ROOT / "prm").rglob("*.prm"))))
        for name in ("donut", "moving-mesh/smooth-path"):
            self.folder = self.folder / "empty"
            self.folder.mkdir()
            self.call("new", name)
            self.call(name + ".prm")
        self.call("new", "donut")
        self.write("donut.prm", "# mine")
        self.assertIn("'donut.prm' exists", self.call("new", "donut", status=2).stderr)
        self.assertEqual((self.folder / "donut.prm").read_text(), "# mine")
        self.assertIn("did you mean 'donut'", self.call("new", "donnut", status=2).stderr)

    def test_the_motion_is_like_ours(self):
        file = self.examples / "motion/twist.prm"
        self.assertRegex(self.call("parameters", file).stdout, r"subsection twist[^}]*Radius")
        self.assertIn("Turns a disc's inside", self.call("list", file).stdout)
        self.assertIn("Motion/twist/Radius: -1 is out of range",
                      self.refusal("Motion/twist/Radius=-1", file=file))
        self.assertIn("did you mean 'Rate'", self.refusal("Motion/twist/Rat=1", file=file))

        # The formula's velocities are exact, and the plugin gives none.
        step = "Time/Step size=0.1"
        angle = "0.5*t*(1 - X^2 - Y^2)"
        typed = self.solve(step, "Motion/Type=formula",
                           f"Motion/formula/Position=cos({angle})*X - sin({angle})*Y; "
                           f"sin({angle})*X + cos({angle})*Y", file=file)["species"]["u"]
        self.assertLess(typed["l2_error"], 1e-3)
        for processes in (1, 2):
            figures = self.solve(step, file=file, processes=processes)["species"]["u"]
            for key, value in figures.items():
                self.assertAlmostEqual(value, typed[key], 9)

    def test_an_observer_that_knows_no_remeshing_is_named(self):
        self.assertIn("the observer 'arrival' does not say that it follows_remeshing()",
                      self.refusal("Remeshing/Enabled=true", "Mesh/Cell shape=simplex",
                                   file=self.examples / "observer/arrival.prm"))

    def test_the_speed_follows_its_ode_and_passes_its_regression_test(self):
        folder = self.examples / "speed"
        summary = self.solve(file=folder / "dissolution.prm")
        self.assertAlmostEqual(summary["quantities"]["R"], 1.926332, delta=2e-4)
        self.assertIn("100% tests passed", shell("ctest", "--test-dir", folder / "build"))

    def test_the_motions_regression_tests_pass_and_can_fail(self):
        folder = self.examples / "motion"
        self.assertIn("0 tests failed out of 2", shell("ctest", "--test-dir", folder / "build"))
        for name, old, new in [("twist.prm", "Rate = 0.5", "Rate = 1"),
                               ("twist.cc", "(1 -", "(2 -")]:
            original = (folder / name).read_text()
            (folder / name).write_text(original.replace(old, new))
            with self.assertRaisesRegex(AssertionError, "1 tests failed"):
                shell("ctest", "--test-dir", folder / "build", "-R", "at_rest")
            (folder / name).write_text(original)
            shell("ctest", "--test-dir", folder / "build", "-R", "at_rest")

    def test_the_integrator_has_order_two_and_adapts(self):
        file = self.examples / "integrator/bdf2.prm"
        coarse, fine, adaptive = (
            self.solve(f"Time/Step size={step}", file=file)["species"]["u"]["l2_error"]
            for step in (0.01, 0.005, 0))
        self.assertAlmostEqual(math.log2(coarse / fine), 2, delta=0.1)
        self.assertLess(adaptive, 1e-4)

    def test_the_mesh_is_curved_and_named(self):
        coarse, fine = (self.solve(f"Mesh/Refinements={n}", "Time/Tolerance=1e-9",
                                   file=self.examples / "mesh/sector.prm") for n in (2, 3))
        self.assertAlmostEqual(fine["measure"], 3 * math.pi / 4, 5)
        ratio = coarse["species"]["u"]["l2_error"] / fine["species"]["u"]["l2_error"]
        self.assertAlmostEqual(math.log2(ratio), 4, delta=0.3)

    def test_plugin_state_survives_a_resume(self):
        libraries = (f"Plugin libraries={self.examples}/observer/build/libarrival.so, "
                     f"{self.examples}/integrator/build/libbdf2.so")
        run = [self.examples / "observer/arrival.prm", "--set", libraries, "--output=out",
               "--set=Time/Integrator=bdf2", "--set=Output/Frames=0"]
        self.call(*run)
        expected = self.table("statistics.csv")
        self.call(*run, "--set=Time/End=1")
        self.call(*run, "--resume")
        self.assertEqual(self.table("statistics.csv"), expected)
        self.assertEqual((self.folder / "out/arrivals.txt").read_text().split(),
                         ["0.530000", "6.810000", "13.090000"])

    def test_a_resume_without_an_observer_warns(self):
        run = [self.examples / "observer/arrival.prm", "--output=out", "--set=Output/Frames=0"]
        self.call(*run, "--set=Time/End=1")
        self.write("bare.prm", "set Dimension = 1")
        self.assertIn("what a missing one has gathered is dropped",
                      self.call("bare.prm", *run[1:], "--resume").stderr)

    def test_the_library_gives_exact_solutions_and_writes_no_file(self):
        def maxima(name):
            said = shell(self.examples / "library/build" / name, cwd=self.folder)
            return [float(line.split()[-1]) for line in said.splitlines()]

        for rate, value in zip((0, 1, 3), maxima("in_code"), strict=True):
            self.assertAlmostEqual(
                value, (1 + math.exp(-0.1 * math.pi ** 2 / (1 + rate))) / (1 + rate), 5)
        for _, value in zip(range(3), maxima("own_system"), strict=True):
            self.assertAlmostEqual(value, math.exp(-0.1 * math.pi ** 2 / 4) / 4, 5)
        self.assertAlmostEqual(*maxima("own_matrices"), math.exp(-math.pi ** 2 / 4) / 4, 5)
        self.assertEqual(os.listdir(self.folder), ["empty.prm"])

    def test_the_tutorial_step_has_order_three_and_passes_its_test(self):
        folder = self.examples / "step"
        self.assertIn("100% tests passed", shell("ctest", "--test-dir", folder / "build"))
        *_, error, order = (folder / "tests/orders.output").read_text().split()
        self.assertLess(float(error), 1e-6)
        self.assertAlmostEqual(float(order), 3, delta=0.3)

    def test_the_term_keeps_a_layer_from_wiggling(self):
        u = self.solve(file=self.examples / "term/upwind.prm")["species"]["u"]
        self.assertAlmostEqual(u["max"], 1, 4)
        self.assertAlmostEqual(u["mass"], 1 - 1 / 32, 4)

    def test_python_finds_the_installed_library(self):
        folder, = self.prefix.glob("lib/python3*/*-packages")
        said = shell("env", f"PYTHONPATH={folder}", sys.executable, "-c", """if True:
            import tideline
            print(tideline.run(set={"Motion/Type": "growth"}).summary["measure"])
            print(open("/proc/self/maps").read())""", cwd=self.folder)
        self.assertAlmostEqual(float(said.split()[0]), 4)
        self.assertNotIn(str(ROOT), said)

    def test_a_library_that_cannot_be_used_is_explained(self):
        good = (self.examples / "motion/build/libtwist.so").read_bytes()
        version = re.search(rb", deal\.II \d", good)[0]
        for content, message in [
                (None, "cannot read 'bad.so': No such file"),
                (b"text", "is not a library of tideline plugins"),
                (good[:len(good) // 2], "is cut short"),
                (good.replace(b"interface 3,", b"interface 0,"), "'interface 0' instead"),
                (good.replace(version, b", deal.II 8"), "another version of deal.II"),
                (good.replace(b", release\0", b", debug\0\0\0"), "flavour of deal.II: 'debug'"),
                (good.replace(b"libtideline.so", b"libtidelime.so"), "be loaded: libtidelime"),
                (good.replace(b"\0twist\0", b"\0Rigid\0"), "'Rigid' to Motion/Type, but that name "
                                                           "is already taken by .*libtideline")]:
            if content:
                self.write("bad.so", content)
            self.assertRegex(self.refusal("Plugin libraries=bad.so"),
                             "Plugin libraries: .*" + message)
        self.write("a.so", good)
        self.write("b.so", good)
        self.assertRegex(self.refusal("Plugin libraries=a.so; b.so"), "'b.so' .* taken by .*a.so")
        self.assertEqual(self.solve("Plugin libraries=a.so; a.so", "Time/End=0")["stderr"], "")

    def test_the_wrong_flavour_does_not_compile(self):
        shutil.copytree(self.examples / "mesh", self.folder / "mesh",
                        ignore=shutil.ignore_patterns("build"))
        with self.assertRaisesRegex(AssertionError, "uses deal.II's release flavour"):
            self.build(self.folder / "mesh", "-DCMAKE_CXX_FLAGS=-DDEBUG -Wfatal-errors")

    def test_the_guide_quotes_the_examples(self):
        guide = (ROOT / "doc/extending.md").read_text() + re.sub(
            r"```prm\nset Definitions.*?```", "", (ROOT / "doc/deal-ii.md").read_text(), flags=re.S)
        quotes = re.findall(r"\]\((examples/[^)]+)\):\n\n```\w*\n(.*?)```", guide, re.DOTALL)
        self.assertEqual(len(quotes), guide.count("```") // 2)
        self.assertGreater(len(quotes), 4)
        for name, text in quotes:
            source = (ROOT / "doc" / name).read_text()
            self.assertIn(" ".join(text.split()), " ".join(source.split()))


if __name__ == "__main__":
    unittest.main()
