"""Other machines: their folders, their streams and their libraries."""
import json
import os
import re
import subprocess
import unittest

from harness import BUILD, PROGRAM, ROOT, ProgramTest, shell

SQUARE = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 2};'


class Running(ProgramTest):
    def test_a_listing_is_printed_once_or_fails_plainly(self):
        self.assertEqual(self.call("parameters", processes=2).stdout,
                         self.call("parameters").stdout)
        with open("/dev/full", "w") as full:
            result = subprocess.run([PROGRAM, "parameters"], stdout=full, stderr=subprocess.PIPE,
                                    text=True)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"\Acannot write to the standard output.*\n\Z")

    def test_the_written_parameters_repeat_a_run_in_any_folder(self):
        mesh = (self.folder / self.gmsh("a.msh", SQUARE, "-2")).read_bytes()
        for name in ("“q” − 100%41", os.fsdecode(b"caf\xe9"), 'a "b" #1;'):
            self.write(f"{name}/a.msh", mesh)
            file = self.write(f"{name}/a.prm", "subsection Mesh\nset Type = file\n"
                                               "subsection file\nset Path = a.msh\nend\nend\n")
            self.call(file, "--output", f"{name}/out", "--quiet")
            (self.folder / name / "out/summary.json").unlink()
            self.call(f"{name}/out/parameters.prm", "--quiet", "--overwrite")
            self.assertAlmostEqual(self.summary(f"{name}/out")["measure"], 2)

    def test_a_missing_temporary_folder_is_named_or_not_needed(self):
        self.gmsh("a.msh", SQUARE, "-2")
        result = subprocess.run(
            [PROGRAM, "check", "empty.prm", "--set=Mesh/Type=file", "--set=Mesh/file/Path=a.msh"],
            cwd=self.folder, env={**os.environ, "TMPDIR": str(self.folder / "none")},
            capture_output=True, text=True)
        self.assertIn("ready to run" if result.returncode == 0 else "point TMPDIR",
                      result.stdout + result.stderr)


class Configuring(ProgramTest):
    def configure(self, *options):
        return shell("cmake", "-S", ROOT, "-B", self.folder / "build",
                     f"-DCMAKE_PREFIX_PATH={self.folder / 'prefix'}", *options)

    def test_a_prefix_gives_headers_and_all_that_is_missing_is_named(self):
        cache = (BUILD / "CMakeCache.txt").read_text()
        for name, header in [("ASSIMP", "assimp/Importer.hpp"), ("GMSH", "gmsh.h")]:
            library = re.search(rf"^{name}_LIBRARY:FILEPATH=(.*)", cache, re.MULTILINE)[1]
            self.write(f"prefix/include/{header}", '#define GMSH_API_VERSION "4.7.0"\n')
            (self.folder / "prefix/lib").mkdir(exist_ok=True)
            (self.folder / "prefix/lib" / os.path.basename(library)).symlink_to(library)

        # Like Eigen 5, this package is not compatible with a request for an earlier version.
        self.write("prefix/share/eigen3/cmake/Eigen3Config.cmake",
                   "add_library(Eigen3::Eigen INTERFACE IMPORTED)")
        self.write("prefix/share/eigen3/cmake/Eigen3ConfigVersion.cmake",
                   "set(PACKAGE_VERSION 5.0.1)\nset(PACKAGE_VERSION_COMPATIBLE FALSE)")
        with self.assertRaisesRegex(AssertionError, r"(?s)cannot find them.*libfmt-dev.*libhwy-dev"
                                                    r".*Gmsh 4.8 or newer.*CMAKE_PREFIX_PATH"):
            self.configure("-DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON", "-DTIDELINE_USE_GMSH=ON",
                           "-DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON")
        said = self.configure("-DCMAKE_DISABLE_FIND_PACKAGE_fmt=OFF", "-DTIDELINE_USE_GMSH=AUTO",
                              "-DCMAKE_DISABLE_FIND_PACKAGE_hwy=OFF")
        self.assertRegex(said, r"(?s)has\s+the\s+version\s+4.7.0.*Without Gmsh")
        self.assertIn(f"Eigen3_DIR:PATH={self.folder}",
                      (self.folder / "build/CMakeCache.txt").read_text())
        units = json.loads((self.folder / "build/compile_commands.json").read_text())
        command = next(unit["command"] for unit in units if "unity_files" in unit["file"])
        self.assertIn(str(self.folder / "prefix/include"), command)
        self.assertIn("-DTIDELINE_WITHOUT_GMSH", command)

    def test_each_file_that_joins_includes_the_header_of_current_fmt(self):
        files = [path for path in (ROOT / "source").rglob("*")
                 if path.suffix in (".h", ".cc") and "fmt::join" in path.read_text()]
        self.assertTrue(files)
        self.assertEqual([path for path in files if "<fmt/ranges.h>" not in path.read_text()], [])


if __name__ == "__main__":
    unittest.main()
