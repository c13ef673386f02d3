"""Times finite-element runs on about 100,000 nodes, on one thread and on two.

usage: threads.py PROGRAM
"""
import sys
from functools import partial

from problems import donut, spots, twisting_ball
from runner import in_turns, solve

RUNS = {
    "donut": (donut(148), 2e-5),
    "spots": (spots(0.006), 1e-3),
    "ball": (twisting_ball(0.032), 1e-3),
}


def main() -> None:
    for name, (problem, tolerance) in RUNS.items():
        run = partial(solve, sys.argv[1], problem.example, *problem.all_settings(),
                      f"Time/Tolerance={tolerance}")
        one, two = in_turns(run, partial(run, threads=2), repeats=3)
        print(f"{name}: {one['nodes']} nodes, {one['loop']:.2f} s and {two['loop']:.2f} s, "
              f"{one['loop'] / two['loop']:.2f} times faster, with "
              f"{'the same' if one['species'] == two['species'] else 'other'} results", flush=True)


if __name__ == "__main__":
    main()
