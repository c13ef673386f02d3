"""Runs the program for a benchmark."""
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable, Optional

PRM = Path(__file__).resolve().parents[2] / "prm"
REPEATS = 5
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def command(program: str, example: str, folder: Path, *settings: str) -> list[str]:
    return [program, str(PRM / example), "--quiet", f"--output={folder}", "--set=Output/Frames=0",
            *(f"--set={setting}" for setting in settings)]


def solve(program: str, example: str, *settings: str, threads: int = 1, processes: int = 1,
          folder: Optional[Path] = None) -> dict[str, Any]:
    """Returns the summary, with the whole run's seconds and the largest process's peak bytes."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = folder or Path(scratch)
        launcher = ["mpiexec", "-n", str(processes)] if processes > 1 else []
        if launcher and os.geteuid() == 0:  # as in a container
            launcher.append("--allow-run-as-root")
        start = time.perf_counter()
        subprocess.run(["time", "--format=%M", f"--output={scratch}/peak", *launcher,
                        *command(program, example, folder, *settings), f"--threads={threads}"],
                       check=True)
        whole = time.perf_counter() - start
        return {**json.loads((folder / "summary.json").read_text()), "whole": whole,
                "peak": 1024 * int(Path(scratch, "peak").read_text())}


def in_turns(*runs: Callable[[], dict[str, Any]], repeats: int = REPEATS) -> list[dict[str, Any]]:
    """Returns each run's summary, with the medians of the keys loop and whole.

    Taking turns spreads any drift of the machine over all.
    """
    rounds = [[run() for run in runs] for _ in range(repeats)]
    return [{**summaries[0], "loop": median(one["seconds"]["time_loop"] for one in summaries),
             "whole": median(one.get("whole", 0) for one in summaries)}
            for summaries in zip(*rounds)]
