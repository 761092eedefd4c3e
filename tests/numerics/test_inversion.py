"""The inverter against functions whose transforms are known."""

import numpy as np
import pytest
from scipy import special

from qtsxl.errors import AccuracyError
from qtsxl.numerics.fourier import fourier_sums
from qtsxl.numerics.inversion import Breaks, Inverse


@pytest.mark.parametrize(
    ("transform", "function"),
    [
        (lambda s: 1 / (s + 1), lambda t: np.exp(-t)),
        (lambda s: (1 + s) ** -0.1 / s, lambda t: special.gammainc(0.1, t)),
        (lambda s: np.exp(-np.sqrt(s)) / s, lambda t: special.erfc(0.5 / np.sqrt(t))),
        (lambda s: np.exp(-1e4 * special.log1p(s / 1e4)) / s, lambda t: special.gammainc(1e4, 1e4 * t)),
    ],
)
def test_smooth_functions(transform, function):
    times = np.append(np.geomspace(1e-9, 1e9, 100), np.linspace(0.9, 1.1, 21))
    np.testing.assert_allclose(Inverse(transform)(times), function(times), rtol=0, atol=1e-12)


def test_on_and_near_a_kink_that_was_not_declared():
    times = np.array([0.5, 2.99, 3, 3.001, 7])
    ramp = Inverse(lambda s: -np.expm1(-3 * s) / s**2 / 3)
    np.testing.assert_allclose(ramp(times), np.minimum(times / 3, 1), rtol=0, atol=1e-10)


def test_declared_breaks_are_exact_however_near():
    breaks = Breaks(np.array([0.1 + 0.2]), np.array([0.5]), np.array([-0.5]))
    inverse = Inverse(lambda s: 0.5 * np.exp(-0.3 * s) / (s + 1), breaks=lambda _: breaks)
    np.testing.assert_allclose(inverse(np.array([0.3 - 1e-10, 0.3, 0.4])), [0, 0.5, 0.5 * np.exp(-0.1)], atol=1e-9)


def test_a_point_beside_a_hidden_jump_is_refused():
    with pytest.raises(AccuracyError, match="jagged"):
        Inverse(lambda s: np.exp(-s) / s, most_terms=2**14)(np.array([1 + 1e-6]))


def test_a_declared_ripple_is_resolved():
    times = np.array([900.3, 2000.0])
    inverse = Inverse(lambda s: 1 / (s + 1e-4) + 1e-5 * s / (s * s + 36), ripple=lambda _: np.pi / 3)
    np.testing.assert_allclose(inverse(times), np.exp(-1e-4 * times) + 1e-5 * np.cos(6 * times), rtol=0, atol=1e-11)


@pytest.mark.parametrize("points", [3, 5000])
def test_fourier_sums(points):
    turns, weights = np.random.default_rng(1).random((2, points))
    expected = np.exp(-2j * np.pi * np.outer(np.arange(300, 700), turns)) @ weights
    np.testing.assert_allclose(fourier_sums(turns, weights, 300, 400), expected, rtol=0, atol=1e-10)
