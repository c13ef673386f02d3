"""The manual is true of the program and of the source."""
import re
import unittest

from harness import ROOT, ProgramTest, shell

PAGES = [ROOT / "README.md", *sorted((ROOT / "doc").glob("*.md"))]


class Manual(ProgramTest):
    def test_the_generated_pages_are_current(self):
        for command, page in [("parameters", "parameters.prm"),
                              ("combinations", "combinations.md")]:
            self.assertEqual((ROOT / "doc" / page).read_text(), self.call(command).stdout,
                             f"run: build/tideline {command} > doc/{page}")

    def test_every_parameter_file_that_it_shows_runs(self):
        # A block's first line may name its file. test_install runs those that need a plugin.
        blocks = [block for page in PAGES if page.name != "extending.md"
                  for block in re.findall(r"```(prm|geo)\n(.*?)```", page.read_text(), re.DOTALL)
                  if "set Terms" not in block[1]]
        self.assertGreater(len(blocks), 5)
        for kind, text in blocks:
            name = re.match(r"(?:#|//) (\S+)\n|", text)[1] or "shown.prm"
            with self.subTest(text):
                if kind == "geo":
                    self.gmsh(name.replace(".geo", ".msh"), text, "-2")
                else:
                    summary = self.solve("Output/Frames=1", file=self.write(name, text))
                    self.assertEqual((summary["status"], summary["stderr"]), ("finished", ""))

    def test_every_link_leads_somewhere_and_every_page_is_listed(self):
        for page in PAGES:
            prose = re.sub(r"(?s)```.*?```", "", page.read_text())
            for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
                file = page.parent / (target or page.name)
                self.assertTrue(file.exists(), f"{page.name}: {target}")
                if anchor:
                    self.assertIn("# " + anchor.replace("-", " "),
                                  file.read_text().lower().replace("-", " "))
            if page != PAGES[0]:
                self.assertIn(f"(doc/{page.name})", PAGES[0].read_text())

    def test_a_folder_includes_only_those_above_it(self):
        text = (ROOT / "doc/architecture.md").read_text()
        layers = re.findall(r"^\| `(\w+)` \|", text.split("## Rules")[0], re.MULTILINE)
        self.assertEqual(set(layers),
                         {path.name
                          for path in (ROOT / "source").iterdir() if path.is_dir()})
        for base in (ROOT / "source", ROOT / "include/tideline"):
            for file in [*base.rglob("*.h"), *base.rglob("*.cc")]:
                own = file.relative_to(base).parts
                for used in re.findall(r'#include (?:"|<tideline/)([\w/.]+)', file.read_text()):
                    parts = used.split("/")
                    self.assertLessEqual(layers.index(parts[0]), layers.index(own[0]), file)
                    if parts[0] == "discretizations" and len(parts) > 2:
                        self.assertEqual(parts[1], own[1], file)

    def test_no_cast_goes_round_the_seam(self):
        for folder in ("seam", "solvers", "integrators", "stepping"):
            files = [path for path in (ROOT / "source" / folder).rglob("*") if path.is_file()]
            self.assertTrue(files)
            for file in files:
                self.assertNotRegex(file.read_text(), r"dynamic_(pointer_)?cast|typeid", file)

    def test_doxygen_has_no_warnings(self):
        settings = (ROOT / "doc/Doxyfile").read_text() + f'OUTPUT_DIRECTORY = "{self.folder}"\n'
        self.assertEqual(shell("doxygen", self.write("Doxyfile", settings), cwd=ROOT), "")
        self.assertTrue((self.folder / "api/classtideline_1_1Motion.html").exists())


if __name__ == "__main__":
    unittest.main()
