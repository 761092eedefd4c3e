"""The Erlang A queue state by state in mpmath, with waits from sums of exponentials."""

import math

import mpmath as mp


@mp.workdps(40)
def erlang_a_reference(load, servers, patience_rate, time, capacity=math.inf):
    """Figures for a service rate of 1. The states below a fractional number of servers total 1/B − 1."""
    a, c, rate, time = map(mp.mpf, (load, servers, patience_rate, time))
    below = mp.exp(a) * a**-c * mp.gammainc(c + 1, a) - 1
    weights = [mp.mpf(1)]
    while len(weights) <= capacity - servers and weights[-1] > 1e-35:
        weights.append(weights[-1] * a / (c + len(weights) * rate))
    total = below + sum(weights)
    admitted = weights[:-1] if len(weights) > capacity - servers else weights
    span = -mp.expm1(-rate * time) / rate if rate else time
    served, on_time, waiting, waited, mean_if_served = below, below, 0, 0, 0
    # The negative binomial number of moves up the queue, without and with the customer's own patience.
    term, own_term, at_most, own_at_most = mp.exp(-c * time), mp.exp(-(c + rate) * time), 0, 0
    for ahead, weight in enumerate(admitted):
        at_most, own_at_most = at_most + term, own_at_most + own_term
        term *= (c + ahead * rate) * span / (ahead + 1)
        own_term *= (c + (ahead + 1) * rate) * span / (ahead + 1)
        share = weight * c / (c + (ahead + 1) * rate)
        mean_if_served += 1 / (c + (ahead + 1) * rate)
        served, waited = served + share, waited + share * mean_if_served
        on_time, waiting = on_time + share * (1 - own_at_most), waiting + weight * at_most
    queue = sum(k * weight for k, weight in enumerate(weights)) / total
    figures = {
        "Lq": queue,
        "p0": mp.gamma(c + 1) / a**c / total,
        "p_wait": sum(admitted) / (below + sum(admitted)),
        "p_abandon": rate * queue / a,
        "occupancy": a * served / total / c,
        "asa": waited / served,
        "service_level": on_time / total,
        "wq_cdf": 1 - mp.exp(-rate * time) * waiting / (below + sum(admitted)),
    }
    return {name: float(value) for name, value in figures.items()}
