"""Runs the program for a benchmark."""
import json
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from typing import Any, Callable

PRM = Path(__file__).resolve().parents[2] / "prm"
REPEATS = 5
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def solve(program: str, example: str, *settings: str, threads: int = 1) -> dict[str, Any]:
    """Returns the summary."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, str(PRM / example), "--quiet", f"--output={folder}",
                        f"--threads={threads}", "--set=Output/Frames=0",
                        *(f"--set={setting}" for setting in settings)], check=True)
        summary: dict[str, Any] = json.loads((Path(folder) / "summary.json").read_text())
        return summary


def in_turns(*runs: Callable[[], dict[str, Any]], repeats: int = REPEATS) -> list[dict[str, Any]]:
    """Returns each run's summary, with its median time loop under the key loop.

    Taking turns spreads any drift of the machine over all.
    """
    rounds = [[run() for run in runs] for _ in range(repeats)]
    return [{**summaries[0], "loop": median(one["seconds"]["time_loop"] for one in summaries)}
            for summaries in zip(*rounds)]
