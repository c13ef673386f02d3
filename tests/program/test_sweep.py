"""--define and sweep."""
import csv
import math
import os
import signal
import subprocess
import time
import unittest
from pathlib import Path

from browser import start_browser
from harness import PROGRAM, ProgramTest

DECAY = """set Dimension = 1
set Definitions = k = 1; rate = 2*k; time = 0
subsection Mesh
  subsection box
    set Subdivisions = 2
  end
end
subsection Species u
  set Initial value = 1
  set Reaction = -rate*u
end
subsection Time
  set Tolerance = 1e-8
end
subsection Output
  set Frames = 0
end
"""


class DecayTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("decay.prm", DECAY)

    def sweep(self, *variations, more=(), **options):
        return self.call("sweep", "decay.prm", "--output=out", *more,
                         *(f"--vary={text}" for text in variations), **options)

    def rows(self):
        with open(self.folder / "out/sweep.csv") as file:
            return list(csv.DictReader(file))


class Define(DecayTest):
    def test_it_overrides_one_definition_and_is_recorded(self):
        self.write("decay.json", '{"Definitions": ["k = 1", "rate = 2*k"], "Dimension": 1, '
                                 '"Species u": {"Initial value": 1, "Reaction": "-rate*u"}}')
        for file in ("decay.json", "decay.prm"):
            self.call(file, "--define", "k=1/2", "--define=k = min(1.5, 2)", "--output=out")
            self.assertAlmostEqual(self.summary()["species"]["u"]["mass"], math.exp(-3), 4)
        self.call("out/parameters.prm", "--output=again")
        self.assertEqual(self.summary("again")["species"], self.summary()["species"])

    def test_it_reaches_the_runs_of_a_study(self):
        self.call("converge", "--time", "decay.prm", "--define=k=2", "--output=out", "--levels=2",
                  "--set=Species u/Exact solution=exp(-4*t)")
        self.assertLess(self.table("converge.csv")[-1]["error"], 1e-6)

    def test_mistakes_are_refused(self):
        for text, message in [("rat=1", "did you mean 'rate'"), ("k", "cannot read 'k'"),
                              ("k=", "cannot read"), ("k=1; rate=2", "repeat the option"),
                              ("k=rate", "Definitions"), ("k=1,5", "decimal")]:
            self.assertIn(message, self.call("decay.prm", "--define", text, status=2).stderr)
        self.assertFalse((self.folder / "results").exists())


class Sweep(DecayTest):
    def test_each_combination_has_its_row_on_any_number_of_processes(self):
        for processes in (1, 2):
            self.sweep("k=0.5,2", "Time/End=1,3", processes=processes)
            rows = self.rows()
            self.assertEqual([list(row.values())[:3] for row in rows],
                             [[k, end, "finished"] for k in ("0.5", "2") for end in "13"])
            for number, row in enumerate(rows, 1):
                self.assertAlmostEqual(float(row["mass_u"]),
                                       math.exp(-2 * float(row["k"]) * float(row["Time/End"])), 7)
                last = self.table(f"runs/{number}/statistics.csv")[-1]
                self.assertEqual({key: float(row[key]) for key in list(row)[3:]}, last)

    def test_ranges_and_values_with_commas(self):
        self.sweep("time=linspace(-0.1, 0.2, 4), geomspace(1e-3, 1e-1, 3), 3..2",
                   "Output/Quantities=\"a = min(time, 1)\"")
        rows = self.rows()
        self.assertEqual([row["time"] for row in rows],
                         "-0.1 0 0.1 0.2 0.001 0.01 0.1 3 2".split())
        self.assertEqual([rows[-1][key] for key in ("Output/Quantities", "a", "final_time")],
                         ["a = min(time, 1)", "1", "1"])

    def test_failed_runs_stop_no_other_and_the_page_plots_the_rest(self):
        said = self.sweep("Species u/Reaction=-k*u,u^2*2,oops", "k=1,2", status=1).stderr
        self.assertEqual([row["status"] for row in self.rows()], ["finished"] * 2 + ["failed"] * 4)
        self.assertRegex(said, r"Run 5 \(Species u/Reaction = oops, k = 1\): .*oops")
        self.assertIn("4 of 6 runs failed", said)

        browser = start_browser(webgl=False)
        self.addCleanup(browser.quit)
        browser.get((self.folder / "out/report.html").as_uri())
        for against, quantity, expected in [(1, "min_u", [[1, math.exp(-1)], [2, math.exp(-2)]]),
                                            (0, "time", [["-k*u", 1]])]:
            points = browser.execute_script("""
                const [against, quantity] = ["against", "quantity"]
                    .map(id => document.getElementById(id));
                against.selectedIndex = arguments[0];
                quantity.selectedIndex = [...quantity.options]
                    .findIndex(o => o.text === arguments[1]);
                against.dispatchEvent(new Event("change"));
                return Chart.getChart("plot").data.datasets[0].data.map(p => [p.x, p.y]);
                """, against, quantity)
            for (x, y), (exact_x, exact_y) in zip(points, expected, strict=True):
                self.assertEqual(x, exact_x)
                self.assertAlmostEqual(y, exact_y, 6)
        self.assertIn("oops", browser.find_element("id", "notes").text)
        self.assertEqual(browser.get_log("browser"), [])

    def start_slow_sweep(self):
        """Its second and third run would take hours. It returns once both are under way."""
        words = ["--jobs=2", "--vary=Time/Step size=0.5,1e-9,2e-9,0.25"]
        process = subprocess.Popen([PROGRAM, "sweep", "decay.prm", "--output=out", *words],
                                   cwd=self.folder, stdout=subprocess.DEVNULL,
                                   stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.terminate)
        while not all((self.folder / f"out/runs/{n}/statistics.csv").exists() for n in (2, 3)):
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        return process, words

    def test_runs_go_side_by_side_and_a_crash_ends_only_its_own(self):
        process, _ = self.start_slow_sweep()
        for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
            os.kill(int(child), signal.SIGKILL)
        self.assertIn("ended by a signal: Killed", process.communicate()[1])
        self.assertEqual([row["status"] for row in self.rows()],
                         ["finished", "failed", "failed", "finished"])

    def test_a_signal_leaves_checkpoints(self):
        process, words = self.start_slow_sweep()
        self.assertIn("in use", self.sweep(more=[*words, "--resume"], status=2).stderr)
        process.terminate()
        self.assertIn("3 of 4 runs left", process.communicate()[1])
        self.assertEqual([row["status"] for row in self.rows()],
                         ["finished", "interrupted", "interrupted", "waiting"])
        self.assertTrue(list((self.folder / "out/runs/3/checkpoint").iterdir()))

    def test_a_resumed_sweep_repeats_no_work_and_ends_as_a_whole_one(self):
        steps = "Time/Step size=1,0.1"
        self.sweep(steps)
        whole = self.rows()
        self.sweep(steps, more=["--set=Checkpoint/Wall time limit=1e-9"], status=1)
        self.assertEqual([row["status"] for row in self.rows()], ["finished", "interrupted"])
        self.assertIn("--resume", self.sweep(steps, status=2).stderr)
        self.assertIn("other values",
                      self.sweep(steps, more=["--resume", "--define=k=2"], status=2).stderr)
        self.assertIn("1 of 2 runs to do", self.sweep(steps, more=["--resume"]).stdout)
        self.assertEqual(self.rows(), whole)
        self.assertIn("was resumed", (self.folder / "out/runs/2/parameters.prm").read_text())

    def test_mistakes_are_refused_before_any_run(self):
        for variations, message in [
                ([], "needs --vary"), (["rat=1,2"], "did you mean 'rate'"), (["k"], "cannot read"),
                (["Time/Ende=1"], "did you mean 'End'"), (["k=1", "k=2"], "twice"),
                (["k=0:0.5:1"], "no range"), (["k=1,,2"], "is empty"),
                (["k=linspace(0, 1)"], "their number"), (["k=linspace(0, 1, 0.1)"], "from 2"),
                (["k=geomspace(0, 1, 3)"], "zero"), (["k=1..1000", "rate=1..1000"], "more than"),
                (["Output/Directory=a,b"], "--output")]:
            self.assertIn(message, self.sweep(*variations, status=2).stderr)
        self.assertIn("no sweep", self.sweep("k=1", more=["--resume"], status=2).stderr)
        self.assertFalse((self.folder / "out").exists())
        self.write("out/runs/1/mine.txt", "")
        self.assertIn("no sweep has made", self.sweep("k=1", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
