"""The efficiency test of Liu and Liu: the peanut on 1001^2 nodes, up to t = 0.1.

The baseline is Crank-Nicolson with PETSc's CG and incomplete Cholesky, on the same matrices. Every
method may exceed the grid's own L2 error by 5%, and gets the cheapest setting that stays within
that: first at the paper's step of 1e-4, and then at any step.

usage: peanut.py PROGRAM
"""
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterable

from runner import PRM, in_turns, solve

Run = Callable[[], dict[str, Any]]

EXAMPLE = "embedded/peanut.prm"
GRID = "Mesh/box/Subdivisions=1000"
SOLVER_TOLERANCES = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9]


def ours(method: str, step: float, tolerance: float) -> dict[str, Any]:
    key = "Solver" if step else "Time"
    summary = solve(sys.argv[1], EXAMPLE, GRID, f"Time/Integrator={method}",
                    f"Time/Step size={step}", f"{key}/Tolerance={tolerance}")
    return {**summary, "error": summary["species"]["u"]["l2_error"], "tolerance": tolerance}


def baseline(step: float, tolerance: float) -> dict[str, Any]:
    peer = Path(sys.argv[1]).parent / "tests/peanut_peer"
    said = subprocess.check_output(
        [str(peer), str(PRM / EXAMPLE), str(tolerance), GRID, f"Time/Step size={step}"]).split()
    return {"seconds": {"time_loop": float(said[0])}, "error": float(said[1]),
            "steps": round(0.1 / step), "tolerance": tolerance}


def cheapest(method: Callable[[float, float], dict[str, Any]], steps: Iterable[float],
             bound: float) -> Run:
    """For each step the loosest tolerance that meets the bound, and the fastest of those."""
    passed = []
    for step in steps:
        if method(step, 1e-9)["error"] <= bound:
            passed.append(next((result["seconds"]["time_loop"], step, tolerance)
                               for tolerance in SOLVER_TOLERANCES
                               if (result := method(step, tolerance))["error"] <= bound))
    return partial(method, *min(passed)[1:])


def main() -> None:
    bound = 1.05 * ours("auto", 0, 1e-9)["error"]
    for title, steps in [("At the paper's step", [1e-4]),
                         ("At any step", [0.1 / n for n in (4, 8, 16, 32, 64, 128)])]:
        runs = {"baseline": cheapest(baseline, steps, bound)}
        for name in ("etd2", "etd2rk", "crank-nicolson", "sbdf4"):
            runs[name] = cheapest(partial(ours, name), steps, bound)
        if len(steps) > 1:
            runs["auto"] = cheapest(partial(ours, "auto"), [0], bound)
        results = in_turns(*runs.values(), repeats=3)
        print(title)
        for name, run in zip(runs, results):
            print(f"  {name:15}{run['steps']:5} steps  tolerance {run['tolerance']:.0e}  "
                  f"error {run['error']:.3e}  {run['loop']:6.3f} s  "
                  f"{results[0]['loop'] / run['loop']:5.2f} times as fast", flush=True)


if __name__ == "__main__":
    main()
