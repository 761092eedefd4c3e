"""Rational transforms whose inverses are known."""

import math

import numpy as np
import pytest

from qtsxl import InputError, laplace_inverse


@pytest.mark.parametrize(
    ("t", "numerator", "denominator", "expected"),
    [
        (300, [1], np.poly([-1] * 12), 300.0**11 / math.factorial(11) * math.exp(-300)),
        (1e9, [1], [1, 0, 1], math.sin(1e9)),
        (1e6, [1], [1, 1000000.000001, 1], math.exp(-1) / (1e6 - 1e-6)),
        (500, [1, -1], [1, -1, 0], 1),
        (3, [0, 0, 2], [0, 4, 0, 0, 0], 2.25),
        (0, [1], [1, 2, 1], 0),
        (1e100, [1], [1, 1], 0),
        (2, [0], [1, 1], 0),
    ],
)
def test_repeated_stiff_oscillating_and_cancelled_poles(t, numerator, denominator, expected):
    assert laplace_inverse(t, numerator, denominator) == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(("numerator", "denominator"), [([1], [0, 0]), ([1], [2]), ([1], [1, -1])])
def test_refusals(numerator, denominator):
    with pytest.raises(InputError):
        laplace_inverse(1000, numerator, denominator)
