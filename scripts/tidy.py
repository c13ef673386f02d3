"""Runs clang-tidy on all that the build compiles, unless it has passed with this content.

usage: tidy.py BUILD_FOLDER

clang-tidy spends half a minute on deal.II's headers in each unit, and much less on our own code.
So it gets the files in a few large bundles.
"""
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE_FOLDERS = [ROOT / "include", ROOT / "source", ROOT / "tests"]
CONFIG = ROOT / ".clang-tidy"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "tideline" / "tidy"

# A file joins the first bundle whose pattern fits its path. The names within a bundle must differ,
# even in anonymous namespaces.
BUNDLES = {
    "kernels": r"source/algebra/kernels",
    "sparse_kernels": r"source/algebra/sparse_kernels",
    "grammar": r"source/formula/syntax",
    "cgal": r"source/(remeshing/surfaces|data/delaunay)",
    "time": r"source/(base|formula|parameters|interpolation|algebra|seam|solvers|integrators"
            r"|stepping)/",
    "hosts": r"source/python/|doc/examples/step/",
    "space": r"source/",
    "tests": r"tests/(support|unit|verification|interop)/",
    "programs": r"",
}
ENTRY_POINTS = ("main", "LLVMFuzzerTestOneInput")


@dataclass
class Bundle:
    files: set[Path] = field(default_factory=set)
    flags: set[str] = field(default_factory=set)

    def text(self) -> str:
        """One unit that includes all files, each with entry points of its own."""
        lines = []
        for number, file in enumerate(sorted(self.files)):
            lines += [f"#define {name} {name}_{number}" for name in ENTRY_POINTS]
            lines += [f'#include "{file}"', *(f"#undef {name}" for name in ENTRY_POINTS)]
        return "\n".join(lines) + "\n"


def with_includes(files: list[Path]) -> list[Path]:
    """The files, and the project's files that they include at any depth."""
    found = list(files)
    for current in found:
        for name in re.findall(r'^#\s*include\s*[<"](.+)[>"]', current.read_text(), re.MULTILINE):
            for folder in INCLUDE_FOLDERS:
                if (folder / name).is_file() and folder / name not in found:
                    found.append(folder / name)
    return found


def portable_flags(command: str) -> set[str]:
    """The definitions and include folders. Clang does not know all of GCC's other flags."""
    return {word for word in shlex.split(command.replace("-isystem ", "-isystem"))
            if word.startswith(("-D", "-I", "-isystem"))}


def find_bundles(build: Path) -> dict[str, Bundle]:
    bundles = {name: Bundle() for name in BUNDLES}
    for unit in json.loads((build / "compile_commands.json").read_text()):
        files = [Path(unit["file"])]
        if files[0].parent.name == "Unity":
            files = [Path(name) for name in re.findall(r'#include "(.+)"', files[0].read_text())]
        # CMake and deal.II's test macro add units of their own.
        for file in (file.resolve() for file in files):
            if build not in file.parents and ROOT in file.parents:
                bundle = next(bundles[name] for name, pattern in BUNDLES.items()
                              if re.match(pattern, str(file.relative_to(ROOT))))
                bundle.files.add(file)
                bundle.flags |= portable_flags(unit["command"])
    return bundles


def passes(bundle: Bundle, unit: Path, version: str) -> bool:
    flags = ["-std=c++17", *sorted(bundle.flags)]
    texts = [version, bundle.text(), *flags]
    texts += [path.read_text() for path in [CONFIG, *with_includes(sorted(bundle.files))]]
    stamp = CACHE / hashlib.sha256("\0".join(texts).replace(str(ROOT), "").encode()).hexdigest()
    if stamp.exists():
        return True

    unit.write_text(bundle.text())
    result = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={CONFIG}", str(unit), "--", *flags],
        capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    bundles = sorted(find_bundles(build).items(), key=lambda entry: -len(entry[1].files))
    version = subprocess.check_output(["clang-tidy", "--version"], text=True).split("Host CPU")[0]
    for folder in (CACHE, build / "tidy"):
        folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(
            lambda entry: passes(entry[1], build / "tidy" / f"{entry[0]}.cc", version), bundles))
    n_files = sum(len(bundle.files) for _, bundle in bundles)
    print(f"clang-tidy: {sum(results)} of {len(bundles)} bundles pass, with {n_files} files")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
