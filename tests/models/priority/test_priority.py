"""Priority classes and shortest job first, against chains, high-precision formulas and conservation of work."""

import math

import mpmath
import numpy as np
import pytest

import qtsxl
from qtsxl.errors import NotApplicableError
from tests.models.network.brute_force import mean, near, steady_state


def random_classes(seed):
    rng = np.random.default_rng(seed)
    classes = rng.integers(1, 7)
    loads = rng.dirichlet(np.ones(classes)) * rng.choice([1e-6, 0.5, 0.999])
    return loads, 10 ** rng.uniform(-3, 3, classes), rng.uniform(0, 4, classes)


def mmc_queue(servers, load):
    inverse_loss = mpmath.mpf(1)
    for k in range(1, servers + 1):
        inverse_loss = 1 + inverse_loss * k / load
    return servers / ((servers - load) * inverse_loss + load) * load / (servers - load)


@pytest.mark.parametrize("discipline", ["nonpreemptive", "fcfs"])
@pytest.mark.parametrize("seed", range(10))
def test_no_order_of_service_changes_the_waiting_work(discipline, seed):
    loads, rates, scvs = random_classes(seed)
    residual = loads @ ((1 + scvs) / rates) / 2
    waits = qtsxl.priority(loads * rates, rates, 1, scvs, discipline).Wq
    assert loads @ waits == near(loads.sum() * residual / (1 - loads.sum()))


@pytest.mark.parametrize("discipline", ["preemptive", "ps"])
@pytest.mark.parametrize("seed", range(10))
def test_interrupting_exponential_services_conserves_work(discipline, seed):
    loads, rates, _ = random_classes(seed)
    numbers = qtsxl.priority(loads * rates, rates, discipline=discipline).L
    assert numbers @ (1 / rates) == near(loads @ (1 / rates) / (1 - loads.sum()))


@pytest.mark.parametrize("discipline", ["nonpreemptive", "preemptive", "fcfs", "ps"])
@pytest.mark.parametrize("seed", range(5))
def test_classes_with_one_service_rate_add_up_to_mmc(discipline, seed):
    loads = 40 * random_classes(seed)[0]
    queue = qtsxl.priority(3 * loads, 3, 40, discipline=discipline).Lq_total
    assert queue == near(mmc_queue(40, mpmath.mpf(loads.sum())))


@mpmath.workdps(80)
@pytest.mark.parametrize(("servers", "above"), [(2, 1.0), (2, 1.998), (5, 1e-6), (2000, 1900.0), (2000, 1000.0)])
@pytest.mark.parametrize("share", [0, 1e-13, 1e-6, 1e-3, 0.2, 0.3, 0.9])
def test_preemption_with_several_servers_is_accurate_for_a_light_class(servers, above, share):
    added = share * (servers - above)
    step = mpmath.mpf(added or 1e-40)
    expected = (mmc_queue(servers, above + step) - mmc_queue(servers, mpmath.mpf(above))) / step
    assert qtsxl.priority([above, added], 1, servers, discipline="preemptive").Wq[1] == near(expected)


@pytest.mark.parametrize("rates", [(3, 2.9), (3, 2.9 + 1e-11), (3, 9), (9, 3)])
def test_top_class_agrees_with_its_chain(rates):
    arrival_rates = 0.1, 0.15

    def moves(state):
        """The numbers of the two classes, and the class in service."""
        *counts, serving = state
        for own, rate in enumerate(arrival_rates):
            if sum(counts) < 18:
                yield (counts[0] + (own == 0), counts[1] + own, own if serving is None else serving), rate
        if serving is not None:
            counts[serving] -= 1
            yield (*counts, next((own for own in (0, 1) if counts[own]), None)), rates[serving]

    chain, queue = steady_state((0, 0, None), moves), qtsxl.priority(arrival_rates, rates)
    assert queue.top_pn(range(5)) == near(mean(chain, lambda state: state[0] == np.arange(5)))
    assert queue.L == near(mean(chain, lambda state: state[:2]))


def test_an_empty_top_class_is_never_present():
    assert qtsxl.priority([0, 1], [2, 2]).top_pn([0, 1]).tolist() == [1, 0]


def test_a_starved_class_without_traffic_has_no_customers():
    queue = qtsxl.priority([1, 5, 0], 2)
    assert queue.L[1:].tolist() == [math.inf, 0] and queue.W[2] == math.inf


def test_unlimited_servers_mean_no_wait():
    queue = qtsxl.priority([1, 5], 2, math.inf)
    assert queue.L.tolist() == [0.5, 2.5] and not queue.rho.any()


def test_curves_that_do_not_apply_say_so():
    queue = qtsxl.priority([1, 1], 2, 2, discipline="preemptive")
    for curve in queue.slowdown, queue.top_pn:
        with pytest.raises(NotApplicableError):
            curve(1)


def gamma_law(shape):
    """With mean 1: the density, E[X; X ≤ x], E[X²] and points between which they are smooth."""
    k = mpmath.mpf(shape)
    return (
        lambda x: k**k * x ** (k - 1) * mpmath.exp(-k * x) / mpmath.gamma(k),
        lambda x: mpmath.gammainc(k + 1, 0, k * x, regularized=True),
        1 + 1 / k,
        [0, *(mpmath.mpf(2) ** power for power in range(-1, 8))],
    )


LAWS_WITH_MEAN_1 = {
    "exp(mean=1)": gamma_law(1),
    "gamma(mean=1, scv=2)": gamma_law(0.5),
    "uniform(low=0, high=2)": (lambda x: 0.5, lambda x: x * x / 4, 4 / 3, [2 - 2 / 8**k for k in range(9)] + [2]),
    "pareto(shape=3, scale=2)": (
        lambda x: 24 / (2 + x) ** 4,
        lambda x: 1 - (8 + 12 * x) / (2 + x) ** 3,
        4,
        [0, *(4**k for k in range(9)), mpmath.inf],
    ),
}


@mpmath.workdps(20)
@pytest.mark.parametrize("load", [0.3, 1 - 2.0**-10, 1 - 2.0**-17])
@pytest.mark.parametrize("law", LAWS_WITH_MEAN_1)
def test_shortest_job_first_against_quadrature(law, load):
    density, work_below, second_moment, points = LAWS_WITH_MEAN_1[law]
    expected = load * second_moment / 2 * mpmath.quad(lambda x: density(x) / (1 - load * work_below(x)) ** 2, points)
    assert qtsxl.sjf(load, law).Wq == near(expected)


def test_shortest_job_first_with_a_few_sizes_is_a_priority_queue():
    sizes, shares = np.array([0.5, 1, 6]), np.array([0.6, 0.3, 0.1])
    classes = qtsxl.priority(0.8 * shares, 1 / sizes, service_scvs=0)
    queue = qtsxl.sjf(0.8, qtsxl.distributions.discrete(sizes, shares))
    assert queue.wq_given(sizes) == near(classes.Wq)
    assert queue.W == near(classes.W_total)
