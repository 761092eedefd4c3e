"""Rates, intervals and indices against scipy.stats, or against the equations that define them."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import qtsxl
from qtsxl.errors import NotApplicableError


@pytest.mark.parametrize(("arrivals", "completions"), [(1, 1), (40, 3), (10**6, 10**6 - 7)])
def test_limits_of_rho_are_f_quantiles(arrivals, completions):
    result = qtsxl.estimate_mm1(10, 4, arrivals, completions, level=0.99)
    quantiles = stats.f.ppf([0.995, 0.005], 2 * completions, 2 * arrivals)
    assert [result.rho_lower, result.rho_upper] == pytest.approx(result.rho / quantiles, rel=1e-9)


@pytest.mark.parametrize(("arrivals", "completions", "initial"), [(60, 62, 5), (500, 20, 0), (3, 900, 2000)])
def test_stationary_rates_solve_the_likelihood_equations(arrivals, completions, initial):
    result = qtsxl.estimate_mm1(400, 390, arrivals, completions, "stationary", initial)
    surplus = initial - result.rho / (1 - result.rho)
    assert result.arrival_rate * 400 == pytest.approx(arrivals + surplus, rel=1e-9)
    assert result.service_rate * 390 == pytest.approx(completions - surplus, rel=1e-9)


@pytest.mark.parametrize(("phases", "unfinished"), [(2, 0.01), (5, 3), (300, 2), (40, 5000)])
def test_censored_erlang_rate_maximises_the_likelihood(phases, unfinished):
    def log_likelihood(rate):
        return phases * (3 * mp.log(rate) - 4.5 * rate) + mp.log(mp.gammainc(phases, phases * rate * unfinished))

    rate = qtsxl.estimate_mek1(1e4, 4, [1, 1.5, 2], phases, unfinished).service_rate
    with mp.workdps(30):
        slopes = [mp.diff(log_likelihood, mp.mpf(rate) * (1 + side * 1e-12)) for side in (-1, 1)]
    assert slopes[0] > 0 > slopes[1]


@pytest.mark.parametrize("scv", [0, 1, 50])
@pytest.mark.parametrize("rho", [1e-8, 0.5, 0.9999])
def test_the_sojourn_gives_back_the_service_rate(rho, scv):
    sojourn = 2 * rho * (1 + rho * (1 + scv) / (2 * (1 - rho)))
    assert qtsxl.estimate_mg1([1, 3], scv, sojourn).rho == pytest.approx(rho, rel=1e-13, abs=0)


@pytest.mark.parametrize("unit", [1, 0.1])
def test_dispersion_agrees_with_direct_counting(unit):
    # Whole times put many arrivals on the edges of windows; in tenths, rounding moves them to either side.
    gaps = np.random.default_rng(8).poisson(2, 500)
    times = np.cumsum([1000, *gaps])
    result, deviations = qtsxl.dispersion(times * unit), gaps - gaps.mean()
    for k in (1, 3, 7, 250):
        sums = gaps[: 500 // k * k].reshape(-1, k).sum(axis=1)
        assert result.idi(k) == pytest.approx(sums.var(ddof=1) / (k * gaps.mean() ** 2), rel=1e-9)
        assert result.autocorrelation(k) == pytest.approx(deviations[k:] @ deviations[:-k] / (deviations @ deviations))
        counts = np.diff(np.searchsorted(times, np.arange(times[0], times[-1] + 1, k), "right"))
        assert result.idc(k * unit) == pytest.approx(counts.var(ddof=1) / counts.mean(), rel=1e-12)


def test_rounding_is_no_correlation():
    result = qtsxl.dispersion(np.arange(50) * 0.1)
    assert result.scv == 0
    with pytest.raises(NotApplicableError):
        result.autocorrelation(1)


def test_intervals_agree_with_scipy():
    first, second = np.random.default_rng(9).normal(1e6, 1, (2, 103))
    means = first[10:100].reshape(9, 10).mean(axis=1)
    result = qtsxl.confidence(first, 0.9, 10, 9)
    assert result.halfwidth == pytest.approx(stats.t.ppf(0.95, 8) * stats.sem(means), rel=1e-9)
    result = qtsxl.paired(first, second, 0.9, 4)
    assert (result.lower, result.upper) == pytest.approx(stats.ttest_rel(first, second).confidence_interval(0.975))


@pytest.mark.parametrize("window", [0, 1, 4, 13])
def test_welch_agrees_with_its_definition(window):
    runs = np.random.default_rng(10).normal(size=(3, 27))
    runs[:, 0] = 1e15
    reaches = np.minimum(np.arange(27 - window), window)
    expected = [runs[:, i - reach : i + reach + 1].mean() for i, reach in enumerate(reaches)]
    np.testing.assert_allclose(qtsxl.welch(runs, window).curve, expected, rtol=1e-12)


@pytest.mark.parametrize("completions", [10**7, 10**9])
def test_limits_of_rho_where_one_count_dwarfs_the_other(completions):
    result = qtsxl.estimate_mm1(10, 10, [1000, 1000], completions)
    for limits, level in ((result.rho_lower, 0.025), (result.rho_upper, 0.975)):
        with mp.workdps(30):
            share, trials = 1 - 1 / (1 + mp.mpf(limits[0])), completions + 999
            fewer = mp.fsum(mp.binomial(trials, k) * share**k * (1 - share) ** (trials - k) for k in range(1000))
        assert float(1 - fewer) == pytest.approx(level, rel=1e-10)
