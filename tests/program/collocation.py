"""A small spectral solver for one space dimension, which shares nothing with tideline."""
import numpy as np
from numpy.polynomial import legendre
from scipy.integrate import solve_ivp


class Line:
    """Values at the Gauss-Lobatto points of [0, 1], or at Radau's if 0 is an axis of symmetry."""

    def __init__(self, n, axis=False):
        last, before = legendre.Legendre.basis(n), legendre.Legendre.basis(n - (1 if axis else 2))
        points = np.sort((last - before).roots().real)
        inverse = np.linalg.inv(legendre.legvander(points, n - 1))
        self.s = (points + 1) / 2
        self.weights = inverse[0]
        self.slope = 2 * legendre.legval(points, legendre.legder(inverse)).T
        self.from_zero = legendre.legval(points, legendre.legint(inverse, lbnd=-1)).T / 2

    def diffusion(self, u, x, D=1, power=0, inflow=(0, 0)):
        """div(D grad u) at the places x, with these fluxes into the two ends."""
        stretch, area = self.slope @ x, x**power
        rows = -self.slope.T @ (self.weights * area * D * (self.slope @ u) / stretch)
        rows[[0, -1]] += area[[0, -1]] * inflow
        return rows / (self.weights * area * stretch)

    def gradient(self, u, x):
        return (self.slope @ u) / (self.slope @ x)


def evolve(rates, start, end, stop=None, method="LSODA", **options):
    """Integrates a list of arrays and numbers from t = 0. Returns the time, and the list then."""
    cuts = np.cumsum([np.size(part) for part in start])[:-1]

    def parts(y):
        return [part if np.ndim(first) else part[0]
                for part, first in zip(np.split(y, cuts), start)]

    def event(t, y):
        return stop(*parts(y)) if stop else 1

    event.terminal = True
    result = solve_ivp(lambda t, y: np.hstack(rates(t, *parts(y))), (0, end), np.hstack(start),
                       method, events=event, **{"rtol": 1e-8, "atol": 1e-11, **options})
    assert result.success, result.message
    return result.t[-1], parts(result.y[:, -1])
