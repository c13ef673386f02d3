"""Times whole runs, from the start of the process: a small one, and one with and without frames.

usage: whole.py PROGRAM
"""
import subprocess
import sys
import time
from functools import partial
from typing import Any

from problems import PROBLEMS
from runner import in_turns, solve


def start_up() -> dict[str, Any]:
    start = time.perf_counter()
    subprocess.run([sys.argv[1], "--version"], check=True, stdout=subprocess.DEVNULL)
    return {"seconds": {"time_loop": 0}, "whole": time.perf_counter() - start}


def main() -> None:
    small = partial(solve, sys.argv[1], "donut.prm")
    donut = partial(small, *PROBLEMS["donut"].all_settings(), "Time/Tolerance=2e-5")
    frames = "Output/Frames=50"
    empty, example, bare, filmed = (result["whole"] for result in in_turns(
        start_up, partial(small, frames), donut, partial(donut, frames)))
    print(f"donut.prm as it is: {example:.2f} s, of which starting takes {empty:.2f} s\n"
          f"31,614 nodes: {bare:.2f} s, and {filmed:.2f} s with 50 frames, "
          f"which add {filmed / bare - 1:.0%}")


if __name__ == "__main__":
    main()
