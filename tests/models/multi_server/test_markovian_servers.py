"""M/M/c, M/M/c/K, M/G/c/c and the finite source against exact arithmetic, on hard inputs."""

import math

import pytest

import qtsxl
from tests.models.exact_queue import ExactQueue, close, mp


def exact_mmck(arrival_rate, service_rate, servers, capacity):
    return ExactQueue(lambda n: arrival_rate, lambda n: min(n, servers) * mp.mpf(service_rate), capacity, servers)


@pytest.mark.parametrize(
    "inputs",
    [
        (2e-9, 1e-6, 3, 8),
        (3e6, 1e6, 3, 40),
        (2.99999999, 1, 3, 40),
        (1e9, 1, 2, 60),
        (1999, 1, 2000, 2050),
        (5000, 1, 700, 760),
        (3, 1, 1, 400),
        (40, 1, 200, 201),
    ],
)
def test_mmck(inputs):
    result, exact = qtsxl.mmck(*inputs), exact_mmck(*inputs)
    exact.assert_means(result)
    exact.assert_waits(result)
    assert result.p_block == close(exact.p[-1])
    assert result.throughput == close(exact.admitted)
    assert result.arrival_pn(inputs[3] - 1) == close(exact.found[-1])


@pytest.mark.parametrize("inputs", [(2, 1, 3), (1e-7, 1, 4), (450e6, 1e6, 900), (1, 1, 2)])
def test_mmc(inputs):
    result, exact = qtsxl.mmc(*inputs), exact_mmck(*inputs, inputs[2] + 200)
    exact.assert_means(result)
    exact.assert_waits(result)
    for busy in (1, 2):
        descent = mp.fsum(exact.p[busy:]) / (exact.p[busy] * busy * inputs[1])
        assert result.channel_busy_period(busy) == close(descent)


def test_a_million_places_behind_a_hundred_thousand_servers():
    servers, capacity, load = 100_000, 1_000_000, mp.mpf(99_999.9)
    rho, places = load / servers, capacity - servers
    below = mp.gammainc(servers, load) * mp.exp(load) * servers / load**servers  # relative to the state of all busy
    total = below + (1 - rho ** (places + 1)) / (1 - rho)
    queue = rho * (1 - rho**places * (1 + places * (1 - rho))) / (1 - rho) ** 2
    result = qtsxl.mmck(99_999.9, 1, servers, capacity)
    assert result.p_block == close(rho**places / total)
    assert result.Lq == close(queue / total)


def test_the_greatest_wait_is_infinite_only_if_anyone_can_wait():
    assert qtsxl.mmck(1, 1, 5000, 5001).wq_inv(1) == math.inf
    assert qtsxl.mmck(9, 1, 5, 5).wq_inv(1) == qtsxl.mmck(0, 1, 5, 9).wq_inv(1) == 0


@pytest.mark.parametrize("inputs", [(1e-9, 1, 3), (1e12, 1, 20), (3001, 1, 3000), (9000, 1, 3000), (2500, 1, 3000)])
def test_mgcc(inputs):
    result, exact = qtsxl.mgcc(*inputs), exact_mmck(*inputs, inputs[2])
    exact.assert_means(result)
    assert result.throughput == close(exact.admitted)
    assert (result.pn(inputs[2] + 1), result.n_cdf(inputs[2] + 1)) == (0, close(1))


@pytest.mark.parametrize("inputs", [(1e-8, 1, 2, 9, 0), (1e5, 1, 3, 30, 5), (0.1, 1, 300, 3000, 9), (2, 1, 1, 1, 0)])
def test_finite_source(inputs):
    rate, _, servers, population, spares = inputs
    units = population + spares
    exact = ExactQueue(lambda n: min(population, units - n) * mp.mpf(rate), lambda n: min(n, servers), units, servers)
    result = qtsxl.finite_source(*inputs)
    exact.assert_means(result)
    exact.assert_waits(result)
    assert result.running == close(exact.admitted / rate)


def test_a_million_units_with_ample_servers_are_binomial():
    result = qtsxl.finite_source(3, 1, 1e6, 1e6)
    assert result.running == close(250_000)
    assert result.pn(751_000) == close(mp.binomial(10**6, 751_000) * mp.mpf(3) ** 751_000 / mp.mpf(4) ** 10**6)
