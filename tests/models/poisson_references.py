"""Slow, independent answers for the queues with Poisson arrivals."""

from collections import defaultdict
from fractions import Fraction

import mpmath
import numpy as np
from scipy import linalg


def sums_of_draws(values, probs, most):
    """Each number of draws, exact total up to ``most`` and its probability."""
    totals, draws = {Fraction(0): mpmath.mpf(1)}, 0
    while totals and draws < 400:
        yield from ((draws, mpmath.mpf(total.numerator) / total.denominator, p) for total, p in totals.items())
        longer = defaultdict(mpmath.mpf)
        for total, chance in totals.items():
            for value, p in zip(values, probs, strict=True):
                if total + Fraction(str(value)) <= Fraction(str(most)):
                    longer[total + Fraction(str(value))] += chance * p
        totals, draws = longer, draws + 1


@mpmath.workdps(80)
def discrete_wait_cdf(rate, values, probs, t):
    """Erlang's alternating sum, for any discrete service."""
    terms = (
        p * (rate * (total - t)) ** n / mpmath.factorial(n) * mpmath.exp(rate * (t - total))
        for n, total, p in sums_of_draws(values, probs, t)
    )
    return float((1 - rate * np.dot(values, probs)) * mpmath.fsum(terms))


def discrete_busy_cdf(rate, values, probs, t):
    sums = sums_of_draws(values, probs, t)
    return float(sum(p * mpmath.exp(-rate * y) * (rate * y) ** (n - 1) / mpmath.factorial(n) for n, y, p in sums if n))


def discrete_last_come_cdf(rate, values, probs, t):
    """2 − ρ less the chance of being empty at t from an empty start, which the ballot theorem gives."""
    sums = sums_of_draws(values, probs, t)
    empty = sum(
        p * mpmath.exp(-rate * t) * mpmath.mpf(rate * t) ** n / mpmath.factorial(n) * (1 - y / t) for n, y, p in sums
    )
    return float(2 - rate * np.dot(values, probs) - empty)


def phase_wait_cdf(rate, law, times):
    """The wait is phase-type, with the service's phases."""
    initial, generator = law.phase_type
    start = rate * np.linalg.solve(-generator.T, initial)
    chain = generator - np.outer(generator.sum(axis=1), start)
    return np.array([1 - (start @ linalg.expm(chain * t)).sum() for t in times])


def departure_chain(arrivals_after, size):
    """The numbers left behind, given the probabilities of the arrivals during the service that follows each."""
    transitions = np.zeros((size, size))
    for left in range(size):
        waiting = max(left - 1, 0)
        transitions[left, waiting:] = arrivals_after(left)[: size - waiting]
    system = transitions.T - np.eye(size)
    system[-1] = 1  # so the last state takes what the rows lack
    return np.linalg.solve(system, np.eye(size)[-1])


def integral(function, edges):
    """By a 24-point Gauss rule between the edges."""
    points, weights = np.polynomial.legendre.leggauss(24)
    half = np.diff(edges)[:, None] / 2
    return float((function(np.asarray(edges)[:-1, None] + half * (1 + points)) * half * weights).sum())
