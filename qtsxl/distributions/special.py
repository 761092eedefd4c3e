"""Special functions in forms that keep their relative accuracy. Callers silence floating-point warnings."""

from collections.abc import Callable

import numpy as np
from scipy import special

from qtsxl.arrays import Array, Numbers

_CHUNK_CELLS = 200_000


def in_chunks(function: Callable[[Array], Array], points: Array, cells_per_point: int) -> Array:
    """``function(points)``, a few points at a time so that its work arrays stay small."""
    step = max(1, _CHUNK_CELLS // max(1, cells_per_point))
    if len(points) <= step:
        return function(points)
    return np.concatenate([function(points[start : start + step]) for start in range(0, len(points), step)])


def product(factors: Array) -> Numbers:
    """The product of up to 1,000 factors along the last axis, with no overflow or underflow on the way."""
    mantissas, exponents = np.frexp(factors)
    return np.ldexp(mantissas.prod(axis=-1), exponents.sum(axis=-1).astype(np.intc))


def mean_decay(z: Array) -> Array:
    """(1 − exp(−z)) / z, for real or complex z."""
    return np.where(abs(z) < 1e-20, 1.0, -np.expm1(-z) / z)


def deviance(k: Numbers, x: Numbers) -> Array:
    """k·log(k/x) + x − k, by a series where the terms cancel."""
    v = (k - x) / (k + x)
    series = 0.0
    for odd in range(19, 1, -2):
        series = (series + 1 / odd) * v * v
    return np.where(abs(v) < 0.15, (k - x) * v + 2 * k * v * series, x - k - k * np.log(x / k))


def log_poisson(k: Numbers, x: Numbers) -> Array:
    """log(x^k·exp(−x) / k!) for real k ≥ 0, in Loader's saddle-point form where k is large."""
    x = np.minimum(x, 1e300)
    direct = special.xlogy(k, x) - x - special.gammaln(k + 1.0)
    if np.all(k < 16):
        return direct
    r = 1.0 / np.square(k + 0.0)
    stirling = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / k
    return np.where(k < 16, direct, -stirling - deviance(k, x) - 0.5 * np.log(2 * np.pi * k))


def gamma_below(shape: Numbers, x: Numbers) -> Array:
    """The regularized lower incomplete gamma function."""
    return _mend_far_tail(special.gammainc(shape, x), shape, x, -1)


def gamma_above(shape: Numbers, x: Numbers) -> Array:
    """The regularized upper incomplete gamma function."""
    return _mend_far_tail(special.gammaincc(shape, x), shape, x, 1)


def _mend_far_tail(value: Numbers, shape: Numbers, x: Numbers, side: int) -> Array:
    # For large shapes scipy cuts its series short beyond 4.5 standard deviations; Temme's expansion holds there.
    if np.all(shape < 1e5):
        return value
    mu = (x - shape) / shape
    exponent = deviance(shape, x)
    eta = np.sign(mu) * np.sqrt(2 * exponent / shape)
    terms = 1 / mu - 1 / eta + (1 / eta**3 - 1 / mu**3 - 1 / mu**2 - 1 / (12 * mu)) / shape
    remainder = np.exp(-exponent) / np.sqrt(2 * np.pi * shape) * terms
    expansion = special.ndtr(-side * eta * np.sqrt(shape)) + side * remainder
    return np.where((shape >= 1e5) & (exponent > 8) & (exponent < 700), expansion, value)


def least_float(reached: Callable[[Array], Array], count: int, halvings: int = 63) -> Array:
    """The least t ≥ 0 at which each of ``count`` monotone conditions holds.

    Positive floats sort as their bit patterns do, so 63 halvings find the exact float at any scale.
    """
    low = np.zeros(count, dtype=np.int64)
    high = np.full(count, np.inf).view(np.int64)
    for _ in range(halvings):
        middle = low + (high - low) // 2
        holds = reached(middle.view(float))
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return high.view(float)
