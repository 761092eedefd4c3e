"""Fourier sums over points that lie on no grid."""

import math

import numpy as np

from qtsxl.arrays import Array


def fourier_sums(turns: Array, weights: Array, first: int, count: int) -> Array:
    """Σ weights·exp(−2πik·turns) for ``count`` whole k from ``first``."""
    width = math.isqrt(count) + 1
    if len(turns) * (count + 400 * width) < 1000 * (count + 2 * len(turns)):
        rows = weights * np.exp(np.outer(np.arange(first, first + count, width), -1j * math.tau * turns))
        return (rows @ np.exp(np.outer(-1j * math.tau * turns, np.arange(width)))).ravel()[:count]
    # Each point moves to the nearest of a grid, and a Taylor series in the move makes up for it.
    size, middle = 1 << (2 * count - 1).bit_length(), first + count // 2
    cells = np.rint(turns * size)
    moves, cells = turns * size - cells, cells.astype(int) % size
    offsets = np.arange(first, first + count) - middle
    powers = weights * np.exp(-1j * math.tau * middle * turns)
    total, factor = np.zeros(count, dtype=complex), np.ones(count, dtype=complex)
    for order in range(1, 17):
        binned = np.bincount(cells, powers.real, size) + 1j * np.bincount(cells, powers.imag, size)
        total += factor * np.fft.fft(binned)[offsets]
        powers *= moves
        factor *= offsets * (-1j * math.tau / size / order)
    return total
