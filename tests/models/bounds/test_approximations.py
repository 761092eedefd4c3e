"""The approximations where they are exact, and the diffusion against its printed form in high precision."""

import math

import mpmath as mp
import numpy as np
import pytest

import qtsxl


@pytest.mark.parametrize("method", ["allen_cunneen", "klb", "marchal"])
@pytest.mark.parametrize("rho", [1e-9, 0.5, 0.9999])
def test_ggc_is_exact_for_poisson_arrivals_at_one_server(method, rho):
    assert qtsxl.ggc(rho, 1, 1, 1, 3, method).Wq == pytest.approx(2 * rho / (1 - rho), rel=1e-12, abs=0)


@pytest.mark.parametrize("servers", [1, 7, 3000])
def test_ggc_has_the_wait_distribution_of_mmc(servers):
    exact, approximate = qtsxl.mmc(0.99 * servers, 1, servers), qtsxl.ggc(0.99 * servers, 1, servers, 1, 1)
    times, levels = np.linspace(0, 50 / servers, 6), [0, 0.2, 0.9, 0.999999, 1]
    np.testing.assert_allclose(approximate.wq_cdf(times), exact.wq_cdf(times), rtol=1e-12)
    np.testing.assert_allclose(approximate.wq_inv(levels), exact.wq_inv(levels), rtol=1e-12)


@pytest.mark.parametrize("method", ["allen_cunneen", "klb", "heavy_traffic", "marchal"])
def test_nobody_waits_without_arrivals_or_randomness(method):
    for result in qtsxl.ggc(0, 1, 1, 0.5, 1, method), qtsxl.ggc([0, 0.5], 1, 1, [0.5, 0], [1, 0], method):
        assert not np.any([result.Wq, result.p_wait, result.wq_inv(1), 1 - result.wq_cdf(0)])


def test_perfectly_matched_streams_do_not_queue():
    assert qtsxl.gg1_dependent(0.9, 1, 3, 3, 3).Wq == 0


def printed_cdf(x, drift, variance, start, time):
    centre, spread = start + drift * time, mp.sqrt(variance * time)
    return mp.ncdf((x - centre) / spread) - mp.exp(2 * drift * x / variance) * mp.ncdf(-(x + centre) / spread)


@pytest.mark.parametrize(
    ("arrival_rate", "time", "initial"),
    [(1, 3, 2), (1 + 1e-9, 50, 4), (0.9, 45, 1), (0.9, 50, 30), (0.5, 1e6, 10), (0.2, 5000, 4000), (3, 1e5, 0)],
)
def test_diffusion_agrees_with_its_definition(arrival_rate, time, initial):
    result = qtsxl.diffusion(arrival_rate, 1, time, initial=initial)
    with mp.workdps(25):
        motion = mp.mpf(arrival_rate) - 1, mp.mpf(arrival_rate) + 1, initial, time
        centre, spread = max(initial + motion[0] * time, 0), mp.sqrt(motion[1] * time)
        cuts = sorted({0, 5, 50, *(max(centre + k * spread, 0) for k in (-12, -4, 0, 4, 12))})
        mean = mp.quad(lambda x: 1 - printed_cdf(x, *motion), cuts, method="gauss-legendre")
        assert float(mean) == pytest.approx(result.L, rel=1e-12)
        assert result.n_cdf(result.L) == pytest.approx(float(printed_cdf(result.L, *motion)), rel=1e-11)
        slope = mp.diff(lambda x: printed_cdf(x, *motion), result.L)
        assert result.n_pdf(result.L) == pytest.approx(float(slope), rel=1e-11)


def test_diffusion_without_variance_is_a_fluid():
    result = qtsxl.diffusion(1, 2, [3, 20, math.inf], 0, 0, initial=10)
    assert result.L.tolist() == [7, 0, 0]
    assert result.n_cdf(5).tolist() == [0, 1, 1]
