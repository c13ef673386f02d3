"""Runs clang-tidy on each C++ file, unless it has passed with the same content.

usage: tidy.py BUILD_FOLDER [FILE...]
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
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "tideline" / "tidy"


def with_includes(file: Path) -> list[Path]:
    """The file, and the project's headers that it includes at any depth."""
    found = [file]
    for current in found:
        for name in re.findall(r'^#\s*include\s*[<"](.+)[>"]', current.read_text(), re.MULTILINE):
            found += [folder / name for folder in INCLUDE_FOLDERS
                      if (folder / name).is_file() and folder / name not in found]
    return found


def compiler_flags(build: Path) -> list[str]:
    """The definitions and include folders of the library, which suit the tests too."""
    commands = json.loads((build / "compile_commands.json").read_text())
    words = shlex.split(next(c["command"] for c in commands if "libtideline.dir" in c["command"]))
    return ["-std=c++17", f"-I{ROOT / 'tests'}", '-DTIDELINE_VERSION=""', '-DTIDELINE_ROOT=""'] + [
        word for before, word in zip(words, words[1:])
        if word.startswith(("-D", "-I", "-isystem")) or before == "-isystem"]


def passes(file: Path, flags: list[str], tool: str) -> bool:
    texts = [tool, " ".join(flags).replace(str(ROOT), ""), str(file.relative_to(ROOT))]
    texts += [path.read_text() for path in with_includes(file)]
    texts += [path.read_text() for path in (ROOT / ".clang-tidy", ROOT / "tests/.clang-tidy")]
    stamp = CACHE / hashlib.sha256("\0".join(texts).encode()).hexdigest()
    if stamp.exists():
        return True

    result = subprocess.run(["clang-tidy", "--quiet", str(file), "--", *flags],
                            capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    flags = compiler_flags(Path(sys.argv[1]))
    tool = subprocess.check_output(["clang-tidy", "--version"], text=True).split("Host CPU")[0]
    files = [Path(name).resolve() for name in sys.argv[2:]] or sorted(
        file for folder in INCLUDE_FOLDERS for file in folder.rglob("*.cc"))
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda file: passes(file, flags, tool), files))
    print(f"clang-tidy: {sum(results)} of {len(files)} files pass")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
