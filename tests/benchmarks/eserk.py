"""Times ESERK4 on the finest triangle with one thread and with two.

usage: eserk.py PROGRAM
"""
import sys
from functools import partial

from runner import in_turns, solve


def main() -> None:
    triangle = partial(solve, sys.argv[1], "eserk/triangle.prm", "Mesh/Refinements=5",
                       "Time/eserk4/Stages=100")
    one, two = in_turns(triangle, partial(triangle, threads=2))
    print(f"{one['nodes']} nodes: {one['loop']:.2f} s on one thread, {two['loop']:.2f} s on two, "
          f"which is {one['loop'] / two['loop']:.2f} times faster")


if __name__ == "__main__":
    main()
