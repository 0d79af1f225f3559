"""The case on which all programs are compared, its hidden truths, and the measure of an honest spread."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
CELLS = (100, 88, 91)
SPACING = (10.0, 10.0, 0.1)
# Two independent fields. The first is below its median in facies 0; elsewhere the second splits 1 from 2 at its own.
SCALES = ((250.0, 250.0, 0.8), (250.0, 250.0, 0.4))
PROPORTIONS = (0.5, 0.25, 0.25)


def facies_of(first: Array, second: Array) -> Array:
    return np.where(first < 0, 0.0, np.where(second < 0, 1.0, 2.0))


@dataclass
class Truth:
    """Latent values along wells that run through the whole grid."""

    cells: NDArray[np.int64]  # [value, (i, j, k)]
    latent: Array  # [field, value]

    @property
    def places(self) -> Array:
        return (self.cells + 0.5) * SPACING

    @property
    def facies(self) -> Array:
        return facies_of(self.latent[0], self.latent[1])


def hidden_truth(shape: str, seed: int, wells: int = 8, separable: bool = False) -> Truth:
    """By a dense root. A separable and an ellipsoidal covariance agree along the axes, and everywhere if Gaussian."""
    random = np.random.default_rng(seed)
    columns = np.random.default_rng(0).choice(CELLS[0] * CELLS[1], wells, replace=False)
    cells = np.array([(column % CELLS[0], column // CELLS[0], k) for column in columns for k in range(CELLS[2])])
    fields = []
    for scale in SCALES:
        lags = (cells[:, None] - cells) * SPACING / np.array(scale)
        distance = np.linalg.norm(lags, axis=-1)
        if shape == "gaussian":
            distance = distance**2
        elif separable:
            distance = np.linalg.norm(lags[..., :2], axis=-1) + np.abs(lags[..., 2])
        root = np.linalg.cholesky(np.exp(-distance) + 1e-9 * np.eye(len(cells)))
        fields.append(root @ random.standard_normal(len(cells)))
    return Truth(cells, np.array(fields))


def honesty(draw: Callable[[int], tuple[Truth, Array]], cap: float) -> str:
    """The squared error over the variance, pooled over the truths that fit into the time.

    `draw` gives a seed's truth and its ensemble at the wells, as [realization, field, value].
    """
    start, error, variance, truths = time.perf_counter(), 0.0, 0.0, 0
    while truths < 20 and (truths == 0 or time.perf_counter() - start < cap):
        truth, ensemble = draw(truths)
        error += float(np.mean((ensemble.mean(axis=0) - truth.latent) ** 2)) / (1 + 1 / len(ensemble))
        variance += float(np.mean(ensemble.var(axis=0, ddof=1)))
        truths += 1
    return f"{error / variance:.2f} over {truths} truths"


@dataclass
class Result:
    name: str
    seconds: float  # For one realization.
    how: str = ""
    spread: str = ""
    missed: float | None = None  # The share of the logged cells.
