"""Every curve of the continuous families against scipy.stats and mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

from qtsxl import distributions as dist


def weibull_shape(scv):
    return optimize.brentq(
        lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - math.log1p(scv), 0.05, 500, xtol=1e-15
    )


def weibull_reference(mean, scv):
    shape = weibull_shape(scv)
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


REFERENCES = {
    "exp(2)": stats.expon(scale=2),
    "erlang(2, 7)": stats.gamma(7, scale=2 / 7),
    "gamma(2, 2.5)": stats.gamma(0.4, scale=5),
    "gamma(3, 0.01)": stats.gamma(100, scale=0.03),
    "hypoexp([0.5, 0.5, 0.5])": stats.gamma(3, scale=0.5),
    "mixed_erlang([0, 0, 1], 2)": stats.gamma(3, scale=0.5),
    "phase_type([0.3, 0.7], [[-3, 1], [4, -6]])": stats.expon(scale=0.5),
    "uniform(1, 4)": stats.uniform(1, 3),
    "triangular(1, 2, 5)": stats.triang(0.25, 1, 4),
    "triangular(0, 0, 2)": stats.triang(0, 0, 2),
    "lognormal(2, 1.5)": stats.lognorm(math.sqrt(math.log(2.5)), scale=2 / math.sqrt(2.5)),
    "weibull(2, 0.4)": weibull_reference(2, 0.4),
    "weibull(2, 5)": weibull_reference(2, 5),
    "pareto(4.5, 7)": stats.lomax(4.5, scale=7),
    "shifted_exp(0.5, 2)": stats.expon(0.5, 1.5),
}
LEVELS = np.array([1e-4, 0.1, 0.5, 0.9, 0.9999])


@pytest.mark.parametrize("text", REFERENCES)
def test_curves_and_moments(text):
    law, reference = dist.parse(text), REFERENCES[text]
    t = reference.ppf(LEVELS)
    assert_allclose(law.quantile(LEVELS), t, rtol=1e-11)
    for curve in ("pdf", "cdf", "sf"):
        assert_allclose(getattr(law, curve)(t), getattr(reference, curve)(t), rtol=1e-11)
    assert_allclose([law.mean, law.variance], reference.stats(), rtol=1e-12)
    assert_allclose(law.moment(3), reference.moment(3), rtol=1e-11)
    assert law.support == reference.support()


@pytest.mark.parametrize("text", REFERENCES)
def test_integrals(text):
    law, reference = dist.parse(text), REFERENCES[text]
    low, high = reference.support()
    t = reference.ppf(0.7)

    def integral(f, start, end):
        edges = np.unique(np.clip([start, 2, t, end], start, end))
        pieces = integrate.tanhsinh(lambda x: f(x) * reference.pdf(x), edges[:-1], edges[1:], rtol=1e-13, minlevel=5)
        return pieces.integral.sum()

    high = min(high, reference.isf(1e-60)) if law.family != "pareto" else high
    assert_allclose(law.partial_mean(t), integral(lambda x: x, low, t), rtol=1e-10)
    assert_allclose(law.limited_mean(t), integral(lambda x: np.minimum(x, t), low, high), rtol=1e-10)
    for k in (1, 2, 3):
        assert_allclose(law.excess_moment(t, k), integral(lambda x, k=k: (x - t) ** k, t, high), rtol=1e-10)
    assert_allclose(law.lst(0.7), integral(lambda x: np.exp(-0.7 * x), low, high), rtol=1e-10)
    assert_allclose(law.expect(np.sqrt), integral(np.sqrt, low, high), rtol=1e-10)
    masses, tails = law.poisson_counts(3, 12)
    assert_allclose(masses[9], integral(lambda x: stats.poisson.pmf(9, 3 * x), low, high), rtol=1e-10)
    assert_allclose(tails[9], integral(lambda x: stats.poisson.sf(9, 3 * x), low, high), rtol=1e-10)


EULER_POINTS = [0.01 + 0.3j, 9 + 60j, 5j, 0.5 - 2j]


def assert_transform(law, exact):
    expected = np.array([complex(exact(mp.mpc(s))) for s in EULER_POINTS])
    # Many copies take the grouped path, and a few the direct one.
    for copies in (1, 200):
        s = np.tile(EULER_POINTS, copies)
        assert_allclose(law.lst(s)[:4], expected, rtol=0, atol=2e-14)
        assert_allclose(law.tail_transform(s)[:4], (1 - expected) / s[:4], rtol=1e-13)


@pytest.mark.parametrize("shape", [0.3, 1, 1.5, 4.5, 60])
def test_pareto_transform(shape):
    with mp.workdps(40):
        assert_transform(dist.pareto(shape, 2), lambda s: shape * mp.exp(2 * s) * mp.expint(mp.mpf(shape) + 1, 2 * s))


def test_weibull_transforms_with_closed_forms():
    def rayleigh(s):
        return 1 - s * mp.exp(s * s / mp.pi) * mp.erfc(s / mp.sqrt(mp.pi))

    def square_root(s):
        return mp.sqrt(mp.pi / (2 * s)) * mp.exp(1 / (2 * s)) * mp.erfc(1 / mp.sqrt(2 * s))

    with mp.workdps(40):
        assert_transform(dist.weibull(1, 4 / math.pi - 1), rayleigh)
        assert_transform(dist.weibull(1, 5), square_root)


@pytest.mark.parametrize("scv", [0.2, 50])
def test_lognormal_transform(scv):
    sigma = math.sqrt(math.log1p(scv))

    def exact(s):
        # Along the ray on which s·t is real, nothing but the density oscillates.
        def integrand(z):
            return mp.exp(-((z - 1j * mp.arg(s) / sigma) ** 2) / 2 - abs(s) * mp.exp(sigma * z - sigma**2 / 2))

        return mp.fsum(integrand(mp.mpf(j) / 16) for j in range(-224, 160)) / 16 / mp.sqrt(2 * mp.pi)

    with mp.workdps(25):
        assert_transform(dist.lognormal(1, scv), exact)


def test_triangular_transform():
    with mp.workdps(30):
        assert_transform(
            dist.triangular(1, 2, 5), lambda s: (3 * mp.exp(-s) - 4 * mp.exp(-2 * s) + mp.exp(-5 * s)) / (6 * s * s)
        )


def test_long_erlang_mixture_transform():
    with mp.workdps(30):
        law = dist.mixed_erlang([0.05] * 20, 3)
        assert_transform(law, lambda s: mp.fsum((3 / (3 + s)) ** k for k in range(1, 21)) / 20)


def test_large_phase_type_transform():
    rng = np.random.default_rng(4)
    generator = rng.random((40, 40))
    generator -= np.diag(generator.sum(axis=1) + 2)  # every phase exits at rate 2
    s = 0.1 + 1j * np.arange(2000)
    assert_allclose(dist.phase_type(np.full(40, 0.025), generator).lst(s), 2 / (2 + s), rtol=1e-12)


def test_stiff_phases():
    generator = [[-1e9, 1e9, 0], [1e9, -1e9 - 1, 0.5], [0, 0, -1e-3]]
    law = dist.phase_type([1, 0, 0], generator)
    with mp.workdps(50):
        exact = mp.matrix(generator)
        for t in (1e-9, 1, 2e5):
            assert_allclose(law.sf(t), float(sum(mp.expm(exact * t)[0, :])), rtol=1e-12)
        assert_allclose(law.tail_transform(0.25), float(sum(((mp.eye(3) / 4 - exact) ** -1)[0, :])), rtol=1e-14)


def test_far_tail_of_a_nearly_constant_gamma():
    shape, x = 2**26, 2**26 - 50_000
    with mp.workdps(30):
        exact = mp.exp(shape * mp.log(x) - x - mp.loggamma(shape + 1)) * mp.hyp1f1(1, shape + 1, x, maxterms=10**6)
    assert_allclose(dist.erlang(shape, shape).cdf(x), float(exact), rtol=1e-11)


def test_tens_of_thousands_of_counts():
    k = np.array([0, 100, 9_000, 19_999])
    masses, tails = dist.weibull(1, 1).poisson_counts(5000, 20_000)
    expected = np.exp(-(k + 1) * math.log1p(1 / 5000))
    assert_allclose(tails[k], expected, rtol=1e-12)
    assert_allclose(masses[k], expected / 5000, rtol=1e-12)


def test_tiny_counts_keep_their_digits():
    k = np.arange(100)
    for law, reference in [(dist.det(2), stats.poisson(1)), (dist.gamma(2, 0.4), stats.nbinom(2.5, 1 / 1.4))]:
        masses, tails = law.poisson_counts(0.5, 100)
        assert_allclose(masses, reference.pmf(k), rtol=1e-12)
        assert_allclose(tails, reference.sf(k), rtol=1e-12)


def test_high_moments():
    assert_allclose(dist.uniform(0, 1).moment(200), 1 / 201, rtol=1e-12)
    assert_allclose(dist.uniform(0, 1).moment(30), 1 / 31, rtol=1e-12)
    assert_allclose(dist.exp(0.01).moment(300), math.factorial(300) / 100**300, rtol=1e-12)


def test_counts_during_an_erlang_time_of_very_many_phases():
    k = 2e9
    none = math.exp(-k * math.log1p(5 / k))
    assert dist.erlang(1, k).poisson_counts(5, 2)[1][1] == pytest.approx(1 - none * (1 + 5 / (1 + 5 / k)), 1e-13)


def test_a_narrow_weibull_transform_far_out():
    # Only the start of the cdf counts, where it is (t/scale)^shape.
    shape, s = 25, 1e4
    scv = math.gamma(1 + 2 / shape) / math.gamma(1 + 1 / shape) ** 2 - 1
    law = dist.weibull(math.gamma(1 + 1 / shape), scv)
    assert law.lst(s) == pytest.approx(math.gamma(1 + shape) / s**shape, rel=1e-9, abs=0)
