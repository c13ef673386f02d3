"""The share of a free-boundary run on 512^2 cells that goes to its front.

usage: front.py PROGRAM
"""
import sys

from runner import solve


def main() -> None:
    for method in ("auto", "etd2"):
        seconds = solve(sys.argv[1], "fronts/disc.prm", "Mesh/box/Subdivisions=512",
                        f"Time/Integrator={method}")["seconds"]
        print(f"{method:5} time loop {seconds['time_loop']:.1f} s, of which the front takes "
              f"{seconds['front'] / seconds['time_loop']:.0%}")


if __name__ == "__main__":
    main()
