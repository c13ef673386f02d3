import sys
import unittest

from harness import BUILD, ProgramTest, shell


class Package(ProgramTest):
    def test_the_debian_package_names_its_libraries_and_runs(self):
        shell("cpack", "-B", self.folder / "packed", cwd=BUILD)
        package, = (self.folder / "packed").glob("tideline_*.deb")
        depends = shell("dpkg-deb", "--field", package, "Depends")
        for name in ("libdeal.ii-", "libgmsh", "libhwy", "libfmt", "libboost-program-options"):
            self.assertIn(name, depends)

        shell("dpkg-deb", "--extract", package, self.folder / "root")
        self.program = self.folder / "root/usr/bin/tideline"
        self.call("new", "donut")
        self.call("donut.prm")
        self.assertAlmostEqual(self.summary("results/donut")["species"]["u"]["l2_norm"],
                               0.466455865, delta=5e-5)
        self.assertIn("finished", shell(
            "env", f"PYTHONPATH={self.folder}/root/usr/lib/python3/dist-packages", sys.executable,
            "-c", "import tideline; print(tideline.run().summary['status'])"))


if __name__ == "__main__":
    unittest.main()
