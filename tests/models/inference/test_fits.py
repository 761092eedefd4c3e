"""Fits and tests of fit against scipy.stats, and against mpmath where its tails underflow."""

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, stats

import qtsxl
from qtsxl.distributions import parse

PEERS = {"exp": stats.expon, "gamma": stats.gamma, "lognormal": stats.lognorm, "weibull": stats.weibull_min}


def peer_fit(family, samples):
    if family != "weibull":
        return PEERS[family](*PEERS[family].fit(samples, floc=0))
    # The peer's own search stops at four digits.
    x = samples / samples.mean()
    shape = optimize.brentq(lambda k: x**k @ np.log(x) / (x**k).sum() - 1 / k - np.log(x).mean(), 0.01, 90, xtol=1e-14)
    return stats.weibull_min(shape, scale=samples.mean() * np.mean(x**shape) ** (1 / shape))


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize(("shape", "unit"), [(0.3, 1e6), (2.5, 1), (400, 1e-6)])
def test_maximum_likelihood_agrees_with_scipy(family, shape, unit):
    samples = np.random.default_rng(3).gamma(shape, unit, 200)
    result, peer = qtsxl.fit(samples, family), peer_fit(family, samples)
    ordered, weights = np.sort(samples), np.arange(1, 400, 2) / 200
    times = np.quantile(samples, [0.1, 0.9])
    expected = {
        "mean": peer.mean(),
        "scv": peer.var() / peer.mean() ** 2,
        "loglik": peer.logpdf(samples).sum(),
        "ks": stats.kstest(samples, peer.cdf).statistic,
        "ad": -200 - weights @ (peer.logcdf(ordered) + peer.logsf(ordered[::-1])),
    }
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected, rel=1e-9)
    np.testing.assert_allclose(result.hazard(times), peer.pdf(times) / peer.sf(times), rtol=1e-9)
    np.testing.assert_allclose(parse(result.distribution).cdf(times), peer.cdf(times), rtol=1e-9)


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull"])
@pytest.mark.parametrize("shape", [0.01, 1, 1e9])
def test_moments_are_matched(family, shape):
    samples = np.random.default_rng(4).gamma(shape, 1, 300) + 1e-30
    result = qtsxl.fit(samples, family, "moments")
    assert (result.mean, result.scv) == pytest.approx(
        (samples.mean(), stats.variation(samples, ddof=1) ** 2), rel=1e-12, abs=0
    )


def test_erlang_takes_the_likeliest_number_of_phases():
    samples = np.random.default_rng(5).gamma(4.5, 1, 100)
    best = max(range(1, 20), key=lambda k: stats.gamma.logpdf(samples, k, scale=samples.mean() / k).sum())
    assert parse(qtsxl.fit(samples, "erlang").distribution).parameters["k"] == best


@pytest.mark.parametrize("law", ["lognormal(3, 2)", "weibull(3, 0.1)", "gamma(3, 4)"])
def test_the_true_family_wins_and_a_model_takes_it(law):
    result = qtsxl.fit(parse(law).sample(np.random.default_rng(6), 5000))
    assert result.family == parse(law).family
    assert qtsxl.gg1_bounds("exp(6)", result.distribution).rho == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize(("shape", "outliers"), [(1e4, [1, 3e4]), (0.5, [1e7])])
def test_outliers_beyond_the_underflow_of_both_tails(shape, outliers):
    samples = np.sort(np.append(np.random.default_rng(7).gamma(shape, 1, 30).repeat(700), outliers))
    result, n = qtsxl.fit(samples, "gamma", "moments" if shape > 1 else "ml"), len(samples)
    k, rate = 1 / mp.mpf(result.scv), 1 / mp.mpf(result.scv * result.mean)
    values, place = np.unique(samples, return_inverse=True)
    below = np.array([float(mp.log(mp.gammainc(k, 0, rate * x, regularized=True))) for x in values])[place]
    above = np.array([float(mp.log(mp.gammainc(k, rate * x, regularized=True))) for x in values])[place]
    assert above.min() < -750
    assert result.ad == pytest.approx(-n - np.arange(1, 2 * n, 2) @ (below + above[::-1]) / n, rel=1e-10)
    x = rate * samples[-1]
    assert result.hazard(samples[-1]) == pytest.approx(float(rate * x ** (k - 1) * mp.exp(-x) / mp.gammainc(k, x)))


@pytest.mark.parametrize("n", [2, 41, 1000])
def test_exponentiality_agrees_with_scipy(n):
    samples = np.random.default_rng(n).gamma(1.2, 1, n)
    result, peer = qtsxl.exponentiality(samples, 6), stats.expon(scale=samples.mean())
    chi2 = stats.chisquare(np.histogram(samples, peer.ppf(np.linspace(0, 1, 7)))[0], ddof=1)
    assert (result.chi2, result.chi2_p) == pytest.approx(tuple(chi2), rel=1e-10)
    assert result.ks == pytest.approx(stats.kstest(samples, peer.cdf).statistic, rel=1e-10)
    early, late = np.array_split(samples, 2)
    below = stats.f.cdf(early.mean() / late.mean(), 2 * len(early), 2 * len(late))
    assert result.f_p == pytest.approx(2 * min(below, 1 - below), rel=1e-10)


def test_a_sample_on_an_edge_falls_in_the_lower_bin():
    samples = np.array([0.7, 1.4, 2.1, 2.1, 5])
    expected = 5 * np.diff(stats.expon.cdf([0, 0.7, 1.4, 2.1, np.inf], scale=samples.mean()))
    assert qtsxl.exponentiality(samples, 4, 0.7).chi2 == pytest.approx(stats.chisquare([1, 1, 2, 1], expected)[0])
