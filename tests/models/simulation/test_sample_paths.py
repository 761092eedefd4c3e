"""One replication, customer for customer, against a plain simulator that is given the same random draws."""

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest

import qtsxl
from qtsxl.distributions import Distribution, discrete, exp
from tests.models.simulation import by_hand

RUN = {"warmup": 20, "customers": 250}


@pytest.fixture
def drawn(monkeypatch):
    """After a run, gives the times that a law supplied, as the decimals that they stand for."""
    blocks, sample = defaultdict(list), Distribution.sample

    def recorded(law, rng, size):
        blocks[id(law)].append(sample(law, rng, size))
        return blocks[id(law)][-1]

    def times(law):
        yield from (Fraction(repr(time)) for block in blocks[id(law)] for time in block.tolist())
        # The simulator may stop drawing once nothing more can affect those whom it follows.
        while True:
            yield Fraction(1)

    monkeypatch.setattr(Distribution, "sample", recorded)
    return lambda law: law and times(law)


def tenths(*values):
    """Ties are frequent, and binary rounding would break them."""
    return discrete([value / 10 for value in values], [1 / len(values)] * len(values))


def long_clock(*values):
    """A value that is never drawn makes the tick so short that the clock is set back every few events."""
    return discrete([1e-10, *(value / 10 for value in values)], [1e-30] + [1 / len(values)] * len(values))


def continuous(*values):
    return exp(sum(values) / len(values) / 10)


LAWS = pytest.mark.parametrize("law", [tenths, long_clock, continuous])


def close(expected):
    return pytest.approx(expected, rel=2e-6, abs=1e-9)


def mean(values):
    return float(sum(values) / len(values))


@LAWS
@pytest.mark.parametrize(
    ("discipline", "servers", "capacity", "impatient"),
    [
        ("fcfs", 3, math.inf, False),
        ("fcfs", 2, 4, False),
        ("fcfs", 1, math.inf, True),
        ("lcfs", 2, 6, True),
        ("sjf", 3, math.inf, False),
        ("sjf", 2, 7, True),
        ("ps", 3, math.inf, False),
        ("ps", 2, 5, False),
        ("fcfs", 1, 70, False),
    ],
)
def test_station(drawn, law, discipline, servers, capacity, impatient):
    gap, service, patience = law(0, 1, 2, 3, 4), law(0, 3, 6, 7, 9), law(0, 2, 3, 8) if impatient else None
    result = qtsxl.sim(gap, service, servers, capacity, discipline, patience, replications=1, **RUN)
    path = by_hand.station([drawn(gap)], [drawn(service)], drawn(patience), servers, capacity, discipline, **RUN)
    counts = np.arange(len(path.pn))
    expected = {
        "L": path.L[0],
        "Lq": path.pn @ np.maximum(counts - servers, 0),
        "W": mean([customer.sojourn for customer in path.admitted]),
        "Wq": mean([customer.wait for customer in path.admitted]),
        "rho": path.pn @ np.minimum(counts, servers) / servers,
        "p0": path.pn[0],
        "p_wait": mean([customer.delayed for customer in path.admitted]),
        "p_block": 1 - len(path.admitted) / RUN["customers"],
        "p_abandon": sum(customer.abandoned for customer in path.admitted) / RUN["customers"],
        "throughput": path.throughput,
    }
    assert result.to_dict() == close(expected)
    assert result.pn(counts) == close(path.pn)
    if law is tenths and discipline != "ps":
        times = [Fraction(step, 10) for step in range(15)]
        waits = sorted(customer.wait for customer in path.admitted)
        assert result.wq_cdf(times) == close([mean([wait <= t for wait in waits]) for t in times])
        assert result.w_cdf(times) == close([mean([c.sojourn <= t for c in path.admitted]) for t in times])
        assert result.wq_inv([0.777, 1]) == close([waits[math.ceil(0.777 * len(waits)) - 1], waits[-1]])


@LAWS
@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("discipline", ["fcfs", "nonpreemptive", "preemptive"])
def test_classes(drawn, law, servers, discipline):
    gaps = [law(0, 6, 12, 30), law(3, 9, 12), law(1, 10, 19)]
    services = [law(*(servers * time for time in times)) for times in ((1, 3), (1, 2, 6), (2, 4))]
    result = qtsxl.sim_classes(gaps, services, servers, discipline, replications=1, **RUN)
    path = by_hand.station([*map(drawn, gaps)], [*map(drawn, services)], None, servers, math.inf, discipline, **RUN)
    classes = [[customer for customer in path.admitted if customer.kind == kind] for kind in range(3)]
    expected = {
        "L": path.L,
        "Lq": path.Lq,
        "W": [mean([customer.sojourn for customer in members]) for members in classes],
        "Wq": [mean([customer.wait for customer in members]) for members in classes],
        "L_total": sum(path.L),
        "W_total": mean([customer.sojourn for customer in path.admitted]),
    }
    for name, value in expected.items():
        assert getattr(result, name) == close(value), name


FEED_FORWARD = [[0.25, 0.25, 0.5, 0], [0, 0, 0.5, 0.25], [0, 0, 0, 1], [0, 0, 0, 0.25]]
LOOPS = [[0.25, 0.5, 0.25, 0], [0, 0, 0.5, 0.5], [0, 0, 0, 1], [1, 0, 0, 0]]


@pytest.mark.parametrize(("law", "servers"), [(tenths, [1] * 4), (long_clock, [1] * 4), (continuous, [2, 1, 3, 2])])
@pytest.mark.parametrize(
    ("routing", "capacities", "population"),
    [(FEED_FORWARD, [40, 3, 3, 2], None), (FEED_FORWARD, [3, 1, 3, 2], None), (LOOPS, [5, 3, 3, 2], 8)],
)
def test_network(drawn, law, servers, routing, capacities, population):
    gaps = [None] * 4 if population else [law(0, 4, 5), law(6, 12), None, None]
    services = [law(1, 2, 4), law(2, 5), law(1, 3, 7), law(3, 4, 6)]
    result = qtsxl.sim_network(gaps, services, routing, servers, capacities, population, replications=1, **RUN)
    chances = np.random.Generator(np.random.SFC64(np.random.SeedSequence(0, spawn_key=(0, 8)))).random(20_000)
    streams = [*map(drawn, gaps)], [*map(drawn, services)], iter(chances)
    for name, value in by_hand.network(*streams, routing, servers, capacities, population or 0, **RUN).items():
        assert getattr(result, name) == close(value), name
