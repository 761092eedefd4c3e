import numpy as np
import pytest
from numpy.testing import assert_allclose

import qtsxl


def by_the_clock(arrivals, services, servers):
    """Starts, the number present in each unit of time and the queue that each arrival finds, for whole times."""
    starts, present, found, queue, leaving, now = [], [], [], [], [], 0
    while len(starts) < len(arrivals) or leaving:
        leaving = [time for time in leaving if time > now]
        for customer in [None, *np.flatnonzero(arrivals == now)]:
            if customer is not None:
                found.append(len(queue))
                queue.append(customer)
            while queue and len(leaving) < servers:
                starts.append(now)
                leaving.append(now + services[queue.pop(0)])
        present.append(len(queue) + len(leaving))
        now += 1
    return np.array(starts), np.array(present[:-1]), found


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (10, 0), (1440, 0), (1440, 45_000 * 1440), (1000, 17 * 10**11)])
@pytest.mark.parametrize("seed", range(6))
def test_ties_hold_in_any_unit_and_from_any_origin(seed, unit, origin):
    rng, servers = np.random.default_rng(seed), 1 + seed % 3
    arrivals, services = np.cumsum(rng.integers(0, 4, 200)), rng.integers(1, 2 * servers + 1, 200)
    starts, present, found = by_the_clock(arrivals, services, servers)
    result = qtsxl.trace((origin + arrivals) / unit, services / unit, servers, origin / unit)
    rounding = 1e-7 if origin and unit == 1440 else 1e-12  # dates with fractions of a day hold no more digits
    assert (result.p_wait, result.Lq_arrival) == (np.mean(starts > arrivals), np.mean(found))
    assert_allclose(result.waits * unit, starts - arrivals, rtol=rounding)
    assert_allclose(result.departures * unit, origin + starts + services, rtol=1e-14)
    assert_allclose(result.pn(np.arange(201)), np.bincount(present, minlength=201) / len(present), atol=rounding)
    assert_allclose([result.L, result.rho], [present.mean(), np.minimum(present / servers, 1).mean()], rtol=rounding)


def test_services_of_no_length():
    result = qtsxl.trace([1, 1, 1, 4], [0, 2, 0, 0])
    assert result.waits.tolist() == [0, 0, 2, 0]
    assert result.pn([0, 1, 2, 3]).tolist() == [0.5, 0, 0.5, 0]


def test_a_start_after_the_first_arrival_is_refused():
    with pytest.raises(qtsxl.InputError, match="at most 1"):
        qtsxl.trace([1, 2], [1, 1], start=1.5)
