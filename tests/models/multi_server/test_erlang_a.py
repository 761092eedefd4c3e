import math

import numpy as np
import pytest
from pytest import approx

import qtsxl
from tests.models.abandonment_reference import erlang_a_reference

MEANS = ("L", "Lq", "W", "Wq", "rho", "p0", "p_wait")


def random_queues(count):
    random = np.random.default_rng(4)
    for _ in range(count):
        servers, service_rate = int(10 ** random.uniform(0, 3.5)), 10 ** random.uniform(-6, 6)
        capacity = random.choice([math.inf, servers + int(10 ** random.uniform(-0.3, 3))])
        load, patience_rate = servers * 10 ** random.uniform(-0.7, 0.5), 10 ** random.uniform(-1.5, 3)
        yield load * service_rate, service_rate, servers, patience_rate * service_rate, capacity


@pytest.mark.parametrize(
    ("load", "servers", "patience_rate", "time", "capacity"),
    [
        (520, 500, 0.5, 0.05, math.inf),
        (9990, 10_000, 2, 0.004, math.inf),
        (1, 1, 1e-4, 30, math.inf),
        (9, 10, 1e-12, 2, math.inf),
        (0.7, 15, 7e4, 1e-5, math.inf),
        (7.5, 1, 3600, 1e-4, math.inf),
        (370, 15, 1.6, 0.75, math.inf),
        (8, 5, 0.4, 0.5, 5),
        (30, 2, 9, 0.2, 8),
        (46, 46, 5e-4, 10, 1100),
        (20, 10, 1e-3, 230, 2600),
        (20, 10, 1e-13, 25, 260),
    ],
)
def test_agrees_with_sums_over_the_states(load, servers, patience_rate, time, capacity):
    expected = erlang_a_reference(load, servers, patience_rate, time, capacity)
    queue = qtsxl.erlang_a(load, 1, servers, patience_rate, capacity)
    got = queue.to_dict() | {
        "occupancy": queue.rho,
        "service_level": queue.service_level(time),
        "wq_cdf": queue.wq_cdf(time),
    }
    # The reference leaves out states below 1e-35 and subtracts, so it has no digits below that.
    assert {name: got[name] for name in expected} == approx(expected, rel=1e-11, abs=1e-33)


@pytest.mark.parametrize("inputs", list(random_queues(40)))
def test_laws_that_hold_for_every_queue(inputs):
    arrival_rate, service_rate, servers, patience_rate, capacity = inputs
    queue = qtsxl.erlang_a(*inputs)
    counts = np.arange(int(queue.L + 12 * math.sqrt(arrival_rate / min(patience_rate, service_rate)) + 200))
    probabilities = queue.pn(counts)
    assert (probabilities.sum(), probabilities @ counts) == approx((1, queue.L), rel=1e-10)
    assert probabilities[0] == approx(queue.p0, rel=1e-10, abs=1e-290)
    assert queue.L == approx(arrival_rate * (1 - queue.p_block) * queue.W, rel=1e-10)
    assert queue.throughput / arrival_rate + queue.p_abandon + queue.p_block == approx(1, rel=1e-12)
    times = np.linspace(0, 5 / patience_rate, 12)
    assert np.all(np.diff(queue.wq_cdf(times)) > -1e-14) and np.all(np.diff(queue.service_level(times)) > -1e-14)
    assert queue.service_level(60 / patience_rate) == approx(queue.throughput / arrival_rate, rel=1e-11)
    levels = 1 - max(queue.p_wait, 1e-12) * np.array([0.9, 0.01])
    assert queue.wq_cdf(queue.wq_inv(levels)) == approx(np.maximum(levels, 1 - queue.p_wait), rel=1e-11)
    larger = qtsxl.erlang_a(arrival_rate, service_rate, servers + 1, patience_rate, capacity + 1)
    assert larger.p_abandon <= queue.p_abandon and larger.throughput >= queue.throughput * (1 - 1e-13)


@pytest.mark.parametrize(("load", "servers"), [(0.01, 1), (2.997, 3), (99_900, 100_000)])
def test_without_abandonment_is_mmc_or_mmck(load, servers):
    for capacity, patient in (
        (math.inf, qtsxl.mmc(load, 1, servers)),
        (servers + 50, qtsxl.mmck(load, 1, servers, servers + 50)),
    ):
        queue = qtsxl.erlang_a(load, 1, servers, 0, capacity)
        assert [getattr(queue, name) for name in MEANS] == approx([getattr(patient, name) for name in MEANS], rel=1e-10)
        assert (queue.asa, queue.p_abandon) == (approx(patient.Wq, rel=1e-10), 0)
        assert queue.wq_inv([0.999, 1]) == approx(patient.wq_inv([0.999, 1]), rel=1e-9)
        assert queue.pn(servers + 7) == approx(patient.pn(servers + 7), rel=1e-10, abs=0)


@pytest.mark.parametrize("inputs", [(100_500, 1, 100_000, 0.3), (200, 1, 100, 1e-3), (10, 1, 10, 1e-6)])
def test_a_capacity_that_is_never_reached_changes_nothing(inputs):
    unlimited, limited = qtsxl.erlang_a(*inputs), qtsxl.erlang_a(*inputs, 10**12)
    assert limited.to_dict() == approx(unlimited.to_dict(), rel=1e-10, abs=1e-290)
    assert limited.service_level(unlimited.asa) == approx(unlimited.service_level(unlimited.asa), rel=1e-10)


@pytest.mark.parametrize("capacity", [math.inf, 2000])
def test_quantiles_keep_their_digits_at_both_ends(capacity):
    # In such overload every short wait ends by abandonment.
    assert qtsxl.erlang_a(500, 1, 2, 1, capacity).wq_inv([0, 1e-20]) == approx([0, 1e-20], rel=1e-12, abs=0)
    assert qtsxl.erlang_a(1, 2, 1, 0, capacity).wq_inv(1 - 2.0**-50) == approx(49 * math.log(2), rel=1e-12)


def test_refuses_a_capacity_below_the_servers():
    with pytest.raises(qtsxl.InputError, match="at least 5"):
        qtsxl.erlang_a(1, 1, 5, 1, capacity=4)
