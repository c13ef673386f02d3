"""Recovers a diffusion constant and a growth rate from noisy measurements."""
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import tideline

Array = NDArray[np.float64]

FILE = Path(__file__).with_name("tissue.prm")
TIMES = np.linspace(0.25, 2, 8)
PLACES = np.linspace(0, 1, 6)


def measure(diffusion: float, growth: float, noise: float) -> Array:
    """The exact solution at the fixed PLACES stands in for an experiment."""
    t, x = TIMES[:, np.newaxis], PLACES
    length = np.exp(growth * t)
    damping = np.exp(-diffusion * np.pi**2 * (1 - length**-2) / (2 * growth))
    exact = (1 + damping * np.cos(np.pi * x / length)) / length
    return np.asarray(np.random.default_rng(1).normal(exact, noise))


def simulate(diffusion: float, growth: float) -> Array:
    run = tideline.run(FILE, define={"D": diffusion, "g": growth}, times=TIMES)
    rows = []
    for frame in run.frames:
        order = np.argsort(frame.nodes["x"])
        rows.append(np.interp(PLACES, frame.nodes["x"][order], frame.nodes["u"][order]))
    return np.array(rows)


data = measure(diffusion=0.05, growth=0.3, noise=0.01)

# The differences must be far larger than the run's tolerance.
fit = least_squares(lambda p: (simulate(*p) - data).ravel(), [0.2, 0.1], bounds=(0, 2),
                    diff_step=1e-3)

variance = 2 * fit.cost / (data.size - fit.x.size)
deviations = np.sqrt(variance * np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
for name, value, deviation in zip("Dg", fit.x, deviations):
    print(f"{name} = {value:.4f} +- {deviation:.4f}")
