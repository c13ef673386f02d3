"""Installs into a scratch prefix, moves it, and builds example projects against it."""
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import BUILD, ProgramTest, shell


class InstalledTest(ProgramTest):
    @classmethod
    def example_sources(cls):
        """The folder with a project in each of its subfolders."""
        raise NotImplementedError

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.prefix = Path(scratch.name) / "moved here"
        shell("cmake", "--install", BUILD, "--prefix", Path(scratch.name) / "first")
        (Path(scratch.name) / "first").rename(cls.prefix)
        cls.program = cls.prefix / "bin/tideline"
        cls.examples = Path(scratch.name) / "examples"
        shutil.copytree(cls.example_sources(), cls.examples)
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(cls.build,
                          (file.parent for file in cls.examples.glob("*/CMakeLists.txt"))))

    @classmethod
    def build(cls, folder, *options):
        # With paths relative to the scratch folder, the compiler's cache serves every run.
        launcher = (f"env;CCACHE_BASEDIR={cls.prefix.parent};"
                    "CCACHE_SLOPPINESS=include_file_ctime,include_file_mtime;ccache")
        shell("cmake", "-S", folder, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={cls.prefix}",
              f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher if shutil.which('ccache') else ''}",
              "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror", *options)
        shell("cmake", "--build", folder / "build")
