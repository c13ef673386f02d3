"""Compares each model of prm/models with a result that owes nothing to tideline.

usage: test_models.py [--full] [Models.test_NN_name ...]

By default the runs are short. --full runs each file as it is, makes each check over its whole
time, and prints the errors and the CPU seconds.
"""
import re
import resource
import sys
import unittest
from collections import namedtuple

import published
from harness import ROOT, ProgramTest

FULL = "--full" in sys.argv
FILES = {file.name[:2]: file for file in sorted((ROOT / "prm/models").glob("*.prm"))}

# The end times and relative tolerances are those of the short and of the full form. `changes` are
# the definitions that make the case which the reference solves, and `coarse` is for the short form.
Check = namedtuple("Check", "reference ends tolerances changes coarse", defaults=({}, ()))


def exact(end):
    return {"relative_error": 0}


CHECKS = {
    "01": Check(published.growing_stripes, (600, 2100), (1e-5, 1e-5)),
    "02": Check(published.morphogen_growth, (2, 10), (2e-3, 5e-3), {"tilt": 0},
                ["Mesh/Refinements=2"]),
    "03": Check(published.wing_disc, (90, 90), (1e-5, 1e-5)),
    "04": Check(published.division_rule, (3, 60), (1e-5, 1e-5)),
    "05": Check(lambda end: published.crawling_membrane(end, 0.003), (0.2, 0.5), (0.08, 0.04),
                {"seed": 0.003}, ["Mesh/Refinements=2"]),
    "06": Check(published.self_steering_cell, (60, 200), (1e-3, 1e-3), {"gradient": 0},
                ["Mesh/Refinements=1"]),
    "07": Check(published.spheroid, (15, 15), (2e-3, 2e-3)),
    "08": Check(published.unstable_tumour, (0.2, 1), (1e-2, 3e-3), {}, ["Mesh/Refinements=2"]),
    "09": Check(published.layered_biofilm, (3, 30), (1e-3, 1e-3)),
    "10": Check(lambda end: published.fingering_biofilm(end, 0.001), (0.05, 0.2), (1e-2, 1e-2),
                {"ripple": 0.001}, ["Mesh/box/Subdivisions=8, 16"]),
    "11": Check(published.closing_sheet, (0.5, 3), (1e-2, 3e-3), {"aspect": 1},
                ["Mesh/Refinements=1"]),
    "12": Check(published.gated_closure, (1.2, 3), (2e-2, 2e-2), {"aspect": 1},
                ["Mesh/box/Subdivisions=12"]),
    "13": Check(published.invader, (50, 50), (1e-5, 1e-5)),
    "14": Check(published.shifting_habitat, (40, 40), (1e-4, 1e-4)),
    "15": Check(published.loaded_matrix, (1, 86400), (1e-5, 1e-5)),
    "16": Check(published.swelling_tablet, (0.2, 1), (2e-2, 1e-2)),
    "17": Check(published.drying_droplet, (99, 99), (1e-4, 1e-4)),
    "18": Check(published.shrinking_food, (0.3, 1), (3e-3, 3e-3), {"rim": 0},
                ["Mesh/box/Subdivisions=6, 8"]),
    "19": Check(published.shrinking_core, (300, 3600), (1e-4, 1e-4)),
    "20": Check(published.sei_growth, (86400, 365 * 86400), (1e-5, 1e-5)),
    "21": Check(published.thermal_oxide, (10, 10), (1e-5, 1e-5)),
    "22": Check(published.corrosion_pit, (10, 400), (2e-2, 1e-2)),
    "23": Check(lambda end: published.dendrite(end, 0.001), (0.005, 0.02), (3e-2, 3e-2),
                {"bump": 0.001}),
    "24": Check(published.ablation, (40, 40), (1e-3, 1e-3)),
    "26": Check(published.growing_drop, (30, 30), (1e-5, 1e-5)),
    "27": Check(published.branching_tip, (0.2, 0.5), (2e-2, 1e-2), {"tilt": 0},
                ["Mesh/Refinements=3"]),
    "28": Check(published.leaf_positions, (3, 20), (1e-2, 2e-2)),
    "29": Check(exact, (0.2, 1), (1e-3, 1e-3)),
    "30": Check(exact, (0.2, 1), (1e-3, 1e-3)),
}


def figures(summary):
    """The time, the quantities, and each species' figures under names such as mass_u."""
    found = {"time": summary["time"], **summary.get("quantities", {})}
    for name, species in summary["species"].items():
        found.update({f"{key}_{name}": value for key, value in species.items()})
        found["relative_error"] = species.get("l2_error", 0) / max(species["l2_norm"], 1e-300)
    return found


class Models(ProgramTest):
    def run_model(self, number, *settings, **changes):
        text = FILES[number].read_text()
        for name, value in changes.items():
            text, count = re.subn(rf"(?m)^([^#\n]*\b{name} = )[\d.]+", rf"\g<1>{value}", text)
            self.assertEqual(count, 1)
        summary = self.solve(*settings, file=self.write("model.prm", text))
        self.assertEqual((summary["status"], summary["stderr"]), ("finished", ""))
        return figures(summary)

    def compare(self, number):
        check = CHECKS[number]
        end, tolerance = check.ends[FULL], check.tolerances[FULL]
        found = self.run_model(number, f"Time/End={end}", "Output/Frames=0", "Output/Times=",
                               *([] if FULL else check.coarse), **check.changes)
        errors = {name: abs(found[name] - value) / (abs(value) or 1)
                  for name, value in check.reference(end).items()}
        if FULL:
            before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            self.run_model(number)
            seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
            print(f"{FILES[number].stem:<26}{seconds:5.1f} s ",
                  *(f"{name} {error:.1e}" for name, error in errors.items()), flush=True)
        self.assertLess(max(errors.values()), tolerance, errors)

    def test_the_layered_biofilm_meets_its_papers_table(self):
        found = self.run_model("09", "Time/End=6", "Output/Frames=0", **{"lambda": 0})
        for name, value in [("thickness", 678.1e-6), ("max_heterotrophs", 0.931),
                            ("min_ammonium", 11.192)]:
            self.assertAlmostEqual(found[name] / value, 1, delta=5e-4, msg=name)

    def test_each_file_is_valid_and_has_a_check_a_source_and_a_picture(self):
        self.assertEqual(list(FILES), list(CHECKS))
        gallery = (ROOT / "doc/gallery.md").read_text()
        for file in FILES.values():
            self.assertRegex(file.read_text(), r"(?s)\n# Source: .*\n# Confirmed: .*\n# Check: ")
            self.assertEqual(self.call("check", file).stderr, "")
            self.assertIn(f"![models/{file.stem}]", gallery)


for number, file in FILES.items():
    setattr(Models, "test_" + file.stem.replace("-", "_"),
            lambda self, number=number: self.compare(number))

if __name__ == "__main__":
    unittest.main(argv=[argument for argument in sys.argv if argument != "--full"])
