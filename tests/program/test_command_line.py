import unittest

from harness import ROOT, ProgramTest

DONUT = ROOT / "prm/donut.prm"


class CommandLine(ProgramTest):
    def test_help_version_and_list(self):
        self.assertIn("--set", self.call("--help").stdout)
        self.assertRegex(self.call("--version").stdout, r"^tideline \d+\.\d+\.\d+")
        names = [line.split()[0] for line in self.call("list").stdout.splitlines()]
        self.assertLessEqual({"auto", "magnus-cf4", "etd4rk", "moebius", "shell"}, set(names))

    def test_bad_usage(self):
        for arguments, message in [([], "name a parameter file"), (["--out", "x"], "--out"),
                                   (["chek", "empty.prm"], "'chek' is no command"),
                                   (["empty.prm", "--set", "End"], "Section/Key=value"),
                                   (["empty.prm", "--threads", "0"], "--threads"),
                                   (["missing.prm"], "No such file"), (["."], "is a folder")]:
            self.assertIn(message, self.call(*arguments, status=2).stderr)

    def test_check_reads_the_mesh_and_writes_nothing(self):
        self.assertIn("2095 nodes", self.call("check", DONUT).stdout)
        for setting, message in [("Species u/Dirichlet=rim: 0", "no boundary 'rim'"),
                                 ("Species u/Initial value=log(x)", "not finite at (-")]:
            self.assertIn(message, self.call("check", DONUT, "--set", setting, status=2).stderr)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["empty.prm"])

    def test_a_run_says_what_it_does_unless_it_is_quiet(self):
        said = self.call(DONUT, "--threads", "2").stdout
        self.assertIn("Radau IIA with 3 stages", said)
        self.assertIn("[" + 40 * "#" + "]", said)
        self.assertEqual(self.summary("results/donut")["integrator"], "radau")
        self.assertEqual(self.call(DONUT, "--quiet").stdout, "")

    def test_it_says_whether_the_material_follows_the_mesh(self):
        growth = ["empty.prm", "--set=Motion/Type=growth", "--set=Output/Frames=0"]
        self.assertIn("Material: follows the mesh", self.call(*growth).stdout)
        self.assertIn("Material: rests", self.call(
            "check", *growth, "--set=Equation/Material velocity=0; 0",
            "--set=Time/Step size=0.1").stdout)
        self.assertNotIn("Material", self.call("empty.prm").stdout)

    def test_the_printed_defaults_run_without_a_warning(self):
        self.write("defaults.prm", self.call("parameters").stdout)
        self.assertEqual(self.solve(file="defaults.prm")["stderr"], "")

    def test_every_example_runs(self):
        for file in sorted((ROOT / "prm").rglob("*.prm")):
            with self.subTest(file.name):
                # In so short a time, the layer in the tablet's coat is thinner than a cell.
                is_whole = "Steady" in file.read_text() or file.name == "coated-sphere.prm"
                end = [] if is_whole else ["Time/End=0.05"]
                summary = self.solve(*end, "Output/Frames=1", "Output/Times=", file=file)
                self.assertEqual((summary["status"], summary["stderr"]), ("finished", ""))


if __name__ == "__main__":
    unittest.main()
