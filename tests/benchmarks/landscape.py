"""The landscape in vectorized SciPy, by DOP853: landscape.py N FOX_MU"""
import sys

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

N = int(sys.argv[1])
FOX_MU = float(sys.argv[2])


def spread(mu: float, x: NDArray[np.float64], result: NDArray[np.float64]) -> None:
    south = mu * (x[:-1] - x[1:])
    result[:-1] -= south
    result[1:] += south
    east = mu * (x[:, :-1] - x[:, 1:])
    result[:, :-1] -= east
    result[:, 1:] += east


def rates(_time: float, state: NDArray[np.float64]) -> NDArray[np.float64]:
    r, f, w = state.reshape(3, N, N)
    result = np.empty((3, N, N))
    result[0] = r * (0.1 - 0.02 * f - 0.02 * w - 0.001 * r)
    result[1] = f * (0.02 * r - 0.4 - 0.04 * w)
    result[2] = w * (0.01 * r + 0.08 * f - 0.4)
    spread(FOX_MU, f, result[1])
    spread(0.4 * FOX_MU, w, result[2])
    return result.ravel()


i, j = np.mgrid[1:N + 1, 1:N + 1]
start = np.array([20 + 5 * np.sin(0.3 * i) * np.cos(0.2 * j), 3 + np.cos(0.5 * i + 0.1 * j),
                  3 + np.sin(0.1 * i - 0.4 * j)])
solution = solve_ivp(rates, (0, 100), start.ravel(), "DOP853", np.arange(0, 101, 10),
                     rtol=1e-8, atol=1e-10)
for time, row in zip(solution.t, solution.y[::N * N].T):
    print(time, *row, sep=",")
