"""Times the split scheme beside the unsplit one, and as the grid grows.

usage: split.py PROGRAM
"""
import sys
from functools import partial

from runner import in_turns, solve


def main() -> None:
    table = partial(solve, sys.argv[1], "split-etd/table-1.prm")
    finest = partial(table, "Definitions=row = 3")
    split, unsplit = in_turns(finest, partial(finest, "Time/Integrator=etdrk4-pade"), repeats=3)
    for run in (split, unsplit):
        print(f"{run['integrator']:14}{run['nodes']} nodes  "
              f"error {run['species']['u']['max_error']:.2e}  time loop {run['loop']:.3f} s")
    print(f"The split scheme is {unsplit['loop'] / split['loop']:.0f} times faster")

    costs = []
    for run in in_turns(*(partial(table, f"Mesh/box/Subdivisions={n}", "Time/Step size=0.005")
                          for n in (316, 562, 1000))):
        costs.append(1e9 * run["loop"] / run["nodes"] / run["steps"])
        print(f"{run['nodes']:8} nodes  {costs[-1]:.1f} ns for a node and a step")
    print(f"That cost varies by a factor {max(costs) / min(costs):.2f}")


if __name__ == "__main__":
    main()
