"""Runs clang-tidy on each unit that the build compiles, unless it has passed with this content.

usage: tidy.py BUILD_FOLDER
"""
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE_FOLDERS = [ROOT / "include", ROOT / "source", ROOT / "tests"]
CONFIG = ROOT / ".clang-tidy"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "tideline" / "tidy"


def with_includes(file: Path) -> list[Path]:
    """The file, and the project's files that it includes at any depth."""
    found = [file]
    for current in found:
        for name in re.findall(r'^#\s*include\s*[<"](.+)[>"]', current.read_text(), re.MULTILINE):
            for folder in INCLUDE_FOLDERS:
                if (folder / name).is_file() and folder / name not in found:
                    found.append(folder / name)
    return found


def portable_flags(command: str) -> list[str]:
    """The definitions and include folders. Clang does not know all of GCC's other flags."""
    words = shlex.split(command)
    return ["-std=c++17"] + [word for before, word in zip(words, words[1:])
                             if word.startswith(("-D", "-I", "-isystem")) or before == "-isystem"]


def passes(unit: dict[str, str], version: str) -> bool:
    flags = portable_flags(unit["command"])
    texts = [version, *flags]
    texts += [path.read_text() for path in [CONFIG, *with_includes(Path(unit["file"]))]]
    stamp = CACHE / hashlib.sha256("\0".join(texts).replace(str(ROOT), "").encode()).hexdigest()
    if stamp.exists():
        return True

    def run(*options: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            ["clang-tidy", "--quiet", f"--config-file={CONFIG}", *options, unit["file"], "--",
             *flags], capture_output=True, text=True, check=False)

    # In version 14 this check crashes on a bit field of deal.II's, where a unit includes its uses.
    result = run()
    if result.returncode < 0:
        result = run("--checks=-bugprone-narrowing-conversions")
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    # deal.II's test macro adds a unit of its own, which is never written.
    units = [unit for unit in json.loads((Path(sys.argv[1]) / "compile_commands.json").read_text())
             if not unit["file"].endswith("interrupt_guard.cc")]
    version = subprocess.check_output(["clang-tidy", "--version"], text=True).split("Host CPU")[0]
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda unit: passes(unit, version), units))
    print(f"clang-tidy: {sum(results)} of {len(units)} units pass")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
