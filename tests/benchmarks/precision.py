"""Plots error against time on the donut, for tideline's integrators and for ARKODE on its matrices.

usage: precision.py PROGRAM [PICTURE]
"""
import sys
from functools import partial
from typing import Any, Callable

import numpy as np
from matplotlib.figure import Figure

from contest import Contest, use_one_core
from problems import Array
from runner import in_turns

ERRORS = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9]


def curve(run: Callable[[float], dict[str, Any]], first: float, last_error: float) -> Array:
    """Rows of error and seconds, at tolerances that fall tenfold until the error is reached."""
    points = [[1.0, 0.0]]
    while points[-1][0] > last_error:
        once = partial(run, first / 10 ** (len(points) - 1))
        result = in_turns(once, repeats=3 if points[-1][1] < 1.5 else 1)[0]
        points.append([result["error"], result["loop"]])
    return np.array(points[1:])


def seconds_at(points: Array, error: float) -> float:
    """Between the runs. One that is more accurate than asked for counts as it is."""
    errors, seconds = np.log(points[np.argsort(points[:, 0])]).T
    return float(np.exp(np.interp(np.log(error), errors, seconds, left=np.inf)))


def main() -> None:
    use_one_core()
    contest = Contest(sys.argv[1], "donut", 1e-11)
    curves = {"auto": curve(contest.tideline, 1e-1, ERRORS[-1])}
    for name in ("radau", "expint3", "etd4rk"):
        setting = f"Time/Integrator={name}"
        curves[name] = curve(lambda tolerance: contest.tideline(tolerance, setting), 1e-2, 1e-5)
    for order, last in ((3, 1e-5), (4, ERRORS[-1]), (5, ERRORS[-1])):
        curves[f"ARKODE {order}"] = curve(partial(contest.arkode, order), 1e-2, last)

    print("error " + "".join(f"{name:>10}" for name in curves) + "  best ARKODE over auto")
    for error in ERRORS:
        times = {name: seconds_at(points, error) for name, points in curves.items()}
        peer = min(seconds for name, seconds in times.items() if "ARKODE" in name)
        print(f"{error:.0e} " + "".join(f"{seconds:10.2f}" for seconds in times.values())
              + f"{peer / times['auto']:10.1f}")

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="relative L2 time error", ylabel="seconds in the time loop")
    for name, points in curves.items():
        axes.loglog(*points.T, "s--" if "ARKODE" in name else "o-", label=name)
    axes.invert_xaxis()
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(sys.argv[2] if sys.argv[2:] else "work-precision.png", dpi=110)


if __name__ == "__main__":
    main()
