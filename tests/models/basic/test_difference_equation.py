import math
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qtsxl


@pytest.mark.parametrize("seed", range(8))
def test_terms_agree_with_exact_fractions(seed):
    rng = np.random.default_rng(seed)
    tenths = [rng.integers(-20, 20, size).tolist() for size in (3, 3, seed % 4)]
    older, values, forcing = ([Fraction(tenth, 10) for tenth in part] for part in tenths)
    result = qtsxl.difference_equation(
        [3, *map(float, older)], list(map(float, values)), [0, *map(float, forcing)], -0.9
    )
    for n in range(600):
        drive = sum(coefficient * n**power for power, coefficient in enumerate(reversed(forcing)))
        values.append(
            (drive * Fraction(-9, 10) ** n - sum(a * y for a, y in zip(older, values[:-4:-1], strict=True))) / 3
        )
    n = [600, 0, 7, 2, 7]
    assert result.term(n).tolist() == [float(values[index]) for index in n]


def test_a_decaying_solution_is_not_swamped_by_a_growing_one():
    assert qtsxl.difference_equation([1, -10.1, 1], [1, 0.1]).term(200) == 1e-200
    assert qtsxl.difference_equation([3, -7, 2], [3, 1]).term(400) == pytest.approx(3.0**-399, rel=1e-14, abs=0)


def test_total_cancellation_is_not_mistaken_for_zero():
    assert qtsxl.difference_equation([1, -11, 10], [1, 1]).term([900, 5000]).tolist() == [1, 1]
    alternating = qtsxl.difference_equation([1, -1, -100, 100], [3, 1, 201])  # 10ⁿ + (−10)ⁿ + 1
    assert alternating.term(101) == 1
    with pytest.raises(qtsxl.InputError, match="cancel"):
        alternating.term(3001)


def test_distant_terms():
    assert qtsxl.difference_equation([1, -1], [0], [1, 1]).term(10**9) == 10**9 * (10**9 + 1) / 2
    assert qtsxl.difference_equation([1, -1, 1], [0, 1]).term([6 * 10**13 + 4, 6 * 10**13]).tolist() == [-1, 0]
    assert qtsxl.difference_equation([1, 2], [1]).term([10**15, 10**15 - 1]).tolist() == [math.inf, -math.inf]


@pytest.mark.parametrize(
    "roots",
    [
        [2] * 8,
        [-3, -3, 0, 0, 0.5, 0.5, 0.5],
        [1 - 2j, 1 - 1j, 1 - 1j, 1, 1 + 1j, 1 + 1j, 1 + 2j],
        list(range(1, 16)),
        [-1j, -1j, -1j, 1j, 1j, 1j],
        [2.0**-100, 1, 2.0**100],
        [0],
    ],
)
def test_repeated_and_ill_conditioned_roots(roots):
    result = qtsxl.difference_equation(np.poly(roots).real, np.ones(len(roots)))
    assert_allclose([result.roots_real, result.roots_imag], [np.real(roots), np.imag(roots)], rtol=1e-13)


def test_roots_take_the_coefficients_as_typed():
    result = qtsxl.difference_equation([1, -0.3, 0.03, -0.001], [1, 1, 1])
    assert_allclose([result.roots_real, result.roots_imag], [[0.1] * 3, [0] * 3], rtol=1e-13)


@pytest.mark.parametrize("roots", [[1] * 50, [-1] * 30 + [0] * 2 + [1] * 45, [-2] * 3 + [0.5] * 7 + [3]])
def test_roots_repeated_many_times(roots):
    coefficients = np.array([Fraction(1)])
    for root in roots:
        coefficients = np.convolve(coefficients, [1, -Fraction(root)])
    result = qtsxl.difference_equation(coefficients.astype(float), np.ones(len(roots)))
    assert_allclose(result.roots_real + 1j * result.roots_imag, roots, rtol=1e-14)
