"""Compares the bandwidth of the sparse product, out of cache, with that of a triad loop.

usage: product.py PROGRAM
"""
import subprocess
import sys
from pathlib import Path

from problems import PROBLEMS
from runner import PRM


def main() -> None:
    problem = PROBLEMS["huge-donut"]
    triad, product = map(float, subprocess.check_output(
        [str(Path(sys.argv[1]).parent / "tests/product_peer"), str(PRM / problem.example),
         *problem.all_settings()], text=True).split())
    print(f"triad {triad / 1e9:.1f} GB/s, product {product / 1e9:.1f} GB/s, "
          f"which is {product / triad:.0%}")


if __name__ == "__main__":
    main()
