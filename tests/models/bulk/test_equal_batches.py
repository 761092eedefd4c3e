"""Batch arrivals and batch service against brute-force chains."""

import numpy as np
import pytest
from scipy import linalg, stats

import qtsxl
from qtsxl.distributions import discrete
from qtsxl.errors import InputError
from tests.models.arrival_chain import exponential_servers, stationary


@pytest.mark.parametrize(("batch", "load"), [(2, 0.05), (5, 0.5), (12, 0.3)])
def test_batch_arrivals_against_the_chain_that_they_see(batch, load):
    arrivals, rate, counts = discrete([0.5, 1.5], [0.5, 0.5]), batch / load, np.arange(200)
    seen, averaged = exponential_servers(arrivals, rate, 1, batch, 200)
    ahead = np.convolve(seen, np.ones(batch) / batch)[:200]
    result = qtsxl.gkm1(arrivals, rate, batch)
    assert result.batch_pn(counts) == pytest.approx(seen, abs=1e-13)
    assert result.pn(counts) == pytest.approx(averaged, abs=1e-13)
    assert result.arrival_pn(counts) == pytest.approx(ahead, abs=1e-13)
    assert result.w_cdf(0.4) == pytest.approx(ahead @ stats.gamma.cdf(0.4 * rate, counts + 1), abs=1e-12)


@pytest.mark.parametrize(("batch", "load"), [(3, 1e-9), (3000, 0.5), (3000, 0.9999)])
def test_poisson_batches_have_a_closed_form(batch, load):
    result = qtsxl.gkm1("exp(1)", batch / load, batch)
    assert result.batch_pn(0) == pytest.approx(1 - load, rel=1e-9)
    assert result.Wq_first * batch / load == pytest.approx((batch + 1) / 2 * load / (1 - load), rel=1e-9, abs=0)


def test_the_roots_in_light_traffic_lie_on_a_small_circle():
    # With z this small, z² = exp(−200(1 − z)) is z = ±exp(−100).
    assert qtsxl.gkm1("det(1)", 200, 2).root_re([1, 2]) * np.exp(100) == pytest.approx([1, -1], rel=1e-10)


def test_a_root_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="has 3 roots"):
        qtsxl.gkm1("det(1)", 4, 3).root_re(4)


def numbers_present(rate, batch, full, size=150):
    rates = rate * np.eye(size, k=1)
    for n in range(batch if full else 1, size):
        rates[n, max(n - batch, 0)] += 1
    return stationary(rates - np.diag(rates.sum(axis=1)))


@pytest.mark.parametrize("full", [False, True])
def test_batch_service_against_its_chain(full):
    expected, result = numbers_present(2, 4, full), qtsxl.mmy1(2, 1, 4, full)
    assert result.pn(np.arange(150)) == pytest.approx(expected, abs=1e-13)
    assert result.rho == pytest.approx(expected[4 if full else 1 :].sum())


@pytest.mark.parametrize("rate", [0.01, 2])
def test_full_batches_against_the_chain_of_one_customer(rate):
    # The state is the batches ahead and the mates lacking; the customer's own service ends the first state.
    batch, ahead = 4, 35
    found = numbers_present(rate, batch, True)[: batch * ahead].reshape(ahead, batch)[:, ::-1].ravel()
    rates = np.kron(np.eye(ahead, k=-1), np.eye(batch)) + rate * np.kron(np.eye(ahead), np.eye(batch, k=-1))
    waiting = rates - np.diag(rates.sum(axis=1))
    staying = waiting - np.diag(np.eye(batch * ahead)[0])
    result = qtsxl.mmy1(rate, 1, batch, True)
    times = result.W * np.array([3, 0.001, 0.4, 0.41])
    assert result.wq_cdf(times) == pytest.approx([found @ linalg.expm(waiting * t)[:, 0] for t in times], abs=1e-12)
    assert 1 - result.w_cdf(times) == pytest.approx(
        [(found @ linalg.expm(staying * t)).sum() for t in times], abs=1e-12
    )


def test_a_batch_that_never_fills_is_refused():
    with pytest.raises(InputError, match="never fills"):
        qtsxl.mmy1(0, 1, 2, True)
