"""Measures how time and memory grow with the mesh, and shrink with processes.

usage: scaling.py PROGRAM
"""
import sys
from functools import partial

from problems import PROBLEMS
from runner import in_turns, solve


def main() -> None:
    run = partial(solve, sys.argv[1], "donut.prm")
    small, large = (partial(run, *PROBLEMS[name].all_settings(), "Time/Tolerance=2e-5")
                    for name in ("donut", "large-donut"))
    few, many, shared = in_turns(small, large, partial(large, processes=2), repeats=3)
    print(f"{few['nodes']} and {many['nodes']} nodes: time loops of {few['loop']:.2f} s and "
          f"{many['loop']:.2f} s, a factor {many['loop'] / few['loop']:.1f}; peaks of "
          f"{few['peak'] / 1e6:.0f} MB and {many['peak'] / 1e6:.0f} MB, a factor "
          f"{many['peak'] / few['peak']:.1f}\n"
          f"two processes: {shared['loop']:.2f} s, "
          f"{many['loop'] / shared['loop']:.2f} times faster", flush=True)

    # A few steps fill all pools, and these are stiff enough for multigrid.
    huge = run(*PROBLEMS["huge-donut"].all_settings(), "Time/Step size=0.005", "Time/End=0.02",
               "Solver/Tolerance=1e-4")
    print(f"{huge['nodes']} nodes: {huge['peak'] / huge['nodes']:.0f} bytes a node at the peak")

    cubes = partial(solve, sys.argv[1], "twisting-ball.prm", "Mesh/Cell shape=hypercube",
                    "Mesh/Refinements=5", "Time/End=1e-6", "Time/Step size=1e-6")
    one, two = cubes(), cubes(processes=2)
    print(f"{one['nodes']} nodes of hexahedra: a peak of {one['peak'] / 1e6:.0f} MB on "
          f"one process, and of {two['peak'] / 1e6:.0f} MB on each of two")


if __name__ == "__main__":
    main()
