"""The fluid models against a fine grid, and where rounding could leave a residue in the queue."""

import numpy as np
import pytest

import qtsxl

STEP = 1 / 2048


def reflected(arrived, capacity):
    """Cumulative departures on a grid, from cumulative arrivals and capacity."""
    return capacity + np.minimum(np.minimum.accumulate(arrived - capacity), 0)


def on_grid(grid, times, first, last, capacities, batches, delay):
    lengths = np.diff(times)
    inside = np.clip(grid[:, None] - delay - times[:-1], 0, lengths)
    flowed = (first * inside + (last - first) * inside**2 / (2 * lengths)).sum(axis=1)
    arrived = flowed + (grid[:, None] - delay >= times[:-1]) @ batches
    before_batch = flowed + (grid[:, None] - delay > times[:-1]) @ batches
    capacity = np.clip(grid[:, None] - times[:-1], 0, np.append(lengths[:-1], np.inf)) @ capacities
    return arrived, reflected(before_batch, capacity)


@pytest.mark.parametrize("seed", range(40))
def test_fluid_agrees_with_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 7)
    times = np.cumsum(rng.integers(1, 4, n + 1)) - 3.0
    first, last, capacities, batches = rng.choice([0, 0, 2, 3, 5, 8.0], (4, n))
    last, batches, delay = (first if seed % 2 else last), batches * (seed % 3 == 0), rng.choice([0, 0.5, 2])
    capacities[-1] += 4
    result = qtsxl.fluid(times, first, capacities, last, batches, delay)

    grid = np.arange(times[0] - 1, times[-1] + delay + 35, STEP)
    arrived, departed = on_grid(grid, times, first, last, capacities, batches, delay)
    queue = arrived - departed
    waits = np.maximum(grid[np.searchsorted(departed + 1e-9, arrived)] - grid, 0) * (queue > 1e-9)
    assert result.arrivals == pytest.approx(arrived[-1])
    np.testing.assert_allclose(result.queue(grid), queue, atol=1e-5)
    np.testing.assert_allclose(result.departed(grid), departed, atol=1e-5)
    np.testing.assert_allclose(result.wait(grid), waits, atol=2 * STEP)
    assert result.total_delay == pytest.approx(queue.sum() * STEP, abs=20 * STEP)
    assert result.max_queue == pytest.approx(queue.max(), abs=1e-5)
    assert result.max_wait == pytest.approx(waits.max(), abs=5 * STEP)
    assert result.max_wait >= result.wait(grid).max() - 1e-12
    assert result.clear_time == pytest.approx(grid[queue > 1e-9].max(initial=times[0]), abs=2 * STEP)

    # In another unit and on another clock, no number is exact in binary any more.
    unit, origin = 0.1, 1234.7
    scaled = qtsxl.fluid(times * unit + origin, first / unit, capacities / unit, last / unit, batches, delay * unit)
    assert scaled.max_wait == pytest.approx(result.max_wait * unit, abs=1e-9)
    assert scaled.clear_time - origin == pytest.approx(result.clear_time * unit, abs=1e-9)
    some = grid[::256]
    np.testing.assert_allclose(scaled.wait(some * unit + origin), result.wait(some) * unit, atol=1e-9)


def test_a_light_that_just_clears_strands_nobody():
    cycles = 5000
    times = np.cumsum([0, *[0.7, 0.3] * cycles, 5])
    result = qtsxl.fluid(times, [0.3, 0.3] * cycles + [0], [0, 1] * cycles + [0])
    assert result.max_wait == pytest.approx(0.7)
    assert result.Wq == pytest.approx(0.35)


def test_the_longest_wait_can_lie_inside_an_interval():
    # The queue at t is 4t − t², and it is served at rate 4.
    assert qtsxl.fluid([0, 4], 8, 4, end_rates=0).max_wait == pytest.approx(1, rel=1e-14)


def test_an_interval_lost_in_rounding_is_refused():
    with pytest.raises(qtsxl.InputError, match="lost in rounding"):
        qtsxl.fluid([0, 1], 5, 2, travel_time=1e20)


@pytest.mark.parametrize("seed", range(10))
def test_stations_in_series_act_as_the_slowest_so_far(seed):
    rng = np.random.default_rng(seed)
    times, rates = np.cumsum(rng.uniform(0.1, 2, 12)), rng.uniform(0, 10, 11)
    stations = rng.choice([2.3, 3.1, 4.7, 6.9], 5)
    result = qtsxl.fluid_tandem(times, rates, stations)
    slowest = np.minimum.accumulate(stations)
    alone = [qtsxl.fluid(times, rates, rate) for rate in slowest]
    moments = np.linspace(0, 30, 50)
    np.testing.assert_allclose(np.cumsum(result.Wq), [one.Wq for one in alone], rtol=1e-12)
    np.testing.assert_allclose(result.queue(moments).sum(axis=1), alone[-1].queue(moments), atol=1e-11)
    assert (result.clear_time[1:][stations[1:] >= slowest[:-1]] == times[0]).all()


def test_the_pieces_do_not_multiply_along_a_line():
    rates = np.random.default_rng(0).uniform(0, 2, 50)
    result = qtsxl.fluid_tandem(np.arange(51), rates, np.linspace(2, 1, 100))
    assert len(result._stations[-1].path.starts) < 200
    assert result.Wq_total == pytest.approx(qtsxl.fluid(np.arange(51), rates, 1).Wq, rel=1e-12)
