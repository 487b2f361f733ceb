"""Prints dance.csv: one period of the figure-eight orbit of three equal masses (Moore; Chenciner and Montgomery)."""
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

PERIOD = 6.32591398
POSITION = np.array([0.97000436, -0.24308753])
VELOCITY = np.array([0.46620369, 0.43236573])


def rates(_time: float, state: NDArray[np.float64]) -> NDArray[np.float64]:
    positions, velocities = state.reshape(2, 3, 2)
    offsets = positions - positions[:, None]
    distances = np.linalg.norm(offsets, axis=2, keepdims=True) + np.eye(3)[:, :, None]
    return np.ravel([velocities, (offsets / distances**3).sum(axis=1)])


start = np.ravel([POSITION, -POSITION, [0, 0], VELOCITY, VELOCITY, -2 * VELOCITY])
orbit = solve_ivp(rates, (0, PERIOD), start, t_eval=np.linspace(0, PERIOD, 121), rtol=1e-10, atol=1e-10)
print("time,body,x,y")
for time, state in zip(orbit.t, orbit.y.T):
    for body, (x, y) in zip(["Aglaia", "Euphrosyne", "Thalia"], state[:6].reshape(3, 2)):
        print(f"{time:.4f},{body},{x:.5f},{y:.5f}")
