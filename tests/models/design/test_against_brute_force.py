"""Each optimum against a plain enumeration, in exact or many-digit arithmetic where costs come close."""

import itertools
import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

import qtsxl

seeds = pytest.mark.parametrize("seed", range(12))


def whole_numbers(seed, *highest):
    random = np.random.default_rng(seed)
    return [int(random.integers(1, most + 1)) for most in highest]


def chain(arrival_rate, leaving_rates, unbounded=False):
    """Exact probabilities and their mean. If unbounded, the last entry stands for the whole geometric tail."""
    weights = list(itertools.accumulate(leaving_rates, lambda w, rate: w * arrival_rate / rate, initial=Fraction(1)))
    places = list(range(len(weights)))
    if unbounded:
        ratio = Fraction(arrival_rate, leaving_rates[-1])
        weights[-1] /= 1 - ratio
        places[-1] += ratio / (1 - ratio)
    total = sum(weights)
    return [weight / total for weight in weights], sum(map(Fraction.__mul__, weights, places)) / total


def assert_cheapest(choice, cost, cost_at, costs):
    assert choice == min(costs, key=costs.get)
    assert cost == approx(float(costs[choice]), rel=1e-11)
    assert cost_at(list(costs)) == approx([float(value) for value in costs.values()], rel=1e-11)


@seeds
@pytest.mark.parametrize("system", ["delay", "loss"])
def test_servers(seed, system):
    arrivals, rate, server_cost, waiting_cost, loss_cost = whole_numbers(seed, 40, 5, 30, 40, 40)
    costs = {}
    for c in range(1 if system == "loss" else arrivals // rate + 1, arrivals // rate + 25):
        p, present = chain(arrivals, [rate * n for n in range(1, c + 1)], unbounded=system == "delay")
        costs[c] = c * server_cost + present * waiting_cost + (system == "loss") * arrivals * p[-1] * loss_cost
    best = qtsxl.optimal_servers(arrivals, rate, server_cost, waiting_cost, system, loss_cost)
    assert_cheapest(best.servers, best.cost, best.cost_at, costs)


@seeds
def test_capacity(seed):
    arrivals, rate, reward, waiting_cost, servers = whole_numbers(seed, 9, 4, 12, 6, 3)
    losses = {}
    for k in range(servers * rate * reward // waiting_cost + 3):
        p, present = chain(arrivals, [rate * min(n, servers) for n in range(1, k + 1)])
        losses[k] = present * waiting_cost - arrivals * (1 - p[-1]) * reward
    best = qtsxl.optimal_capacity(arrivals, rate, reward, waiting_cost, servers)
    assert_cheapest(best.capacity, -best.profit, lambda k: -best.profit_at(k), losses)
    assert best.capacity <= best.individual_capacity


@pytest.mark.parametrize("seed", range(30))
def test_switch(seed):
    arrivals, servers, first, second, extra, waiting_cost, *running = whole_numbers(
        seed, 12, 4, 6, 9, 4, 5, 20, 90, 200
    )
    rates, fixed = [first, second, arrivals // servers + extra], 25
    costs = {}
    for k in range(1, fixed + 1):
        speeds = [(min(n, servers), 2 if n >= fixed else int(n >= k)) for n in range(1, fixed + 1)]
        p, present = chain(arrivals, [busy * rates[speed] for busy, speed in speeds], unbounded=True)
        costs[k] = present * waiting_cost + sum(
            share * busy * running[speed] for share, (busy, speed) in zip(p[1:], speeds, strict=True)
        )
    best = qtsxl.optimal_switch(arrivals, rates, running, waiting_cost, servers, [fixed])
    assert_cheapest(best.threshold, best.cost, best.cost_at, costs)


def test_switch_is_exact_where_the_costs_agree_in_every_digit():
    costs = {}
    for k in range(1, 140):
        p, present = chain(1, [4] * (k - 1) + [8], unbounded=True)
        costs[k] = present + (1 - p[0] - p[-1]) + 60 * p[-1]
    best = qtsxl.optimal_switch(1, [4, 8], [1, 60], 1)
    assert_cheapest(best.threshold, best.cost, best.cost_at, costs)
    assert 30 < best.threshold < 139
    assert best.cost_at(5000) == approx(1 / 3 + 1 / 4)


@seeds
def test_n_policy(seed):
    switch_cost, waiting_cost, running_cost, tenths = whole_numbers(seed, 900, 5, 20, 9)
    load = Fraction(tenths, 10)
    usual = load + load**2 / (2 * (1 - load))
    costs = {
        n: load * running_cost + (usual + Fraction(n - 1, 2)) * waiting_cost + (1 - load) * switch_cost / n
        for n in range(1, 60)
    }
    best = qtsxl.n_policy(1, f"det(value={tenths / 10})", switch_cost, waiting_cost, running_cost)
    assert_cheapest(best.threshold, best.cost, best.cost_at, costs)


def test_ties_take_the_smallest():
    assert qtsxl.optimal_servers(1, 1, 0.3, 0, "loss", 1).servers == 1  # B falls from 0.5 to 0.2
    assert qtsxl.optimal_capacity(1, 1, 0.6, 0.1).capacity == 2  # 6K/(K + 1) − K/2 is 3 at K = 2 and 3
    assert qtsxl.optimal_capacity(1, 1, 0.6, 0.1).individual_capacity == 6
    assert qtsxl.n_policy(1, "exp(mean=0.7)", 2, 0.1).threshold == 3  # 3·4/2 = 0.3·2/0.1
    assert qtsxl.optimal_switch(1, [2, 2], [5, 5], 1).threshold == 1


@pytest.mark.parametrize(
    "inputs",
    [
        (5, 3, 0, 1, 4, 20, 0),
        (5, 3, 1, 1, 1, 20, 0),
        (100, 1, 0.01, 1, 120, 1.2, 0),
        (10, 30, 0.5, 0.5, 30, 12, 0),
        (10, 1, 0.1, 1.3, 60, 1.5, 0),
        (10, 5, 0, 1.05, 5, 1, 0),
        (6, 2, 1, 2, 8, 15, 3),
        (10, 1.5, 0, 1, math.inf, 75, 1),
        (2e-6, 1e7, 30, 1, 10, 1e6, 1e-7),
    ],
)
@mp.workdps(40)
def test_service_rate(inputs):
    arrivals, rate_cost, waiting_cost, exponent, capacity, loss_cost, balking = inputs

    def cost(rate):
        weights = [mp.mpf(1)]
        while len(weights) <= capacity and weights[-1] > 1e-45:
            weights.append(weights[-1] * arrivals / rate * mp.exp(-balking * (len(weights) - 1) / rate))
        present, throughput = mp.fdot(weights, range(len(weights))), rate * mp.fsum(weights[1:])
        return (
            rate**exponent * rate_cost
            + arrivals * loss_cost
            + (present * waiting_cost - throughput * loss_cost) / mp.fsum(weights)
        )

    best = qtsxl.optimal_service_rate(*inputs)
    rate = mp.mpf(best.service_rate)
    assert best.cost == approx(float(cost(rate)), rel=1e-12)
    assert cost(rate) < min(cost(rate * (1 - 1e-10)), cost(rate * (1 + 1e-10)))
    assert all(cost(rate) <= cost(mp.mpf(other)) for other in arrivals * np.geomspace(1e-4, 100, 100))


@pytest.mark.parametrize(
    ("solve", "inputs"),
    [
        (qtsxl.optimal_service_rate, (5, 30, 1, 1, 4, 2)),
        (qtsxl.optimal_service_rate, (5, 3, 0, 1, 4, 3)),
        (qtsxl.optimal_service_rate, (5, 0, 1)),
        (qtsxl.optimal_servers, (5, 1, 0, 0, "loss", 1)),
        (qtsxl.n_policy, (1, "exp(mean=0.5)", 1, 0)),
    ],
)
def test_no_finite_optimum_is_refused(solve, inputs):
    with pytest.raises(qtsxl.InputError, match="is best"):
        solve(*inputs)


def good_units(population, spares, loads, servers):
    """The distribution of the good units, from the product form written out state by state."""
    units = population + spares
    running, local, remote = (
        np.cumprod([1.0] + [load / min(n, most) for n in range(1, units + 1)])
        for load, most in zip((1, *loads), (population, *servers), strict=True)
    )
    weights = running * np.convolve(local, remote)[units::-1]
    return weights / weights.sum()


@seeds
def test_spares(seed):
    population, local_rate, remote_rate, local, forward, *prices = whole_numbers(seed, 7, 4, 4, 5, 5, 8, 8, 8)
    p_local, p_forward, prices = (local - 1) / 4, (forward - 1) / 4, [prices[0], prices[1] - 1, prices[2] - 1]
    loads = p_local / (local_rate + 3), (1 - p_local + p_local * p_forward) / (remote_rate + 3)
    needed, targets = [population, population - 1], [0.85, 0.97]

    def achieved(plan):
        good = good_units(population, plan[0], loads, plan[1:])
        return np.array([good[least:].sum() for least in needed])

    plans = sorted(
        itertools.product(range(25), range(1, 12), range(1, 12)), key=lambda plan: sum(map(int.__mul__, plan, prices))
    )
    plan = next(plan for plan in plans if all(achieved(plan) >= targets))
    best = qtsxl.optimal_spares(
        population, 1, local_rate + 3, remote_rate + 3, p_local, p_forward, *prices, targets, needed
    )
    assert (best.spares, best.local_servers, best.remote_servers) == plan
    assert best.achieved == approx(achieved(plan), rel=1e-12)


def test_spares_count_small_prices_beside_a_huge_one():
    plans = [qtsxl.optimal_spares(6, 2, 12, 6, 0.7, 0.2, price, 80, 1, 0.9).to_dict() for price in (1e5, 1e90)]
    assert plans[1]["local_servers"] == plans[0]["local_servers"]
    assert plans[1]["remote_servers"] == plans[0]["remote_servers"]
