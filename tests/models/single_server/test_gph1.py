"""G/PH/1 against a brute-force chain, the Pollaczek-Khinchine formulas and mpmath's roots."""

import mpmath
import numpy as np
import pytest

import qtsxl
from qtsxl.distributions import discrete, erlang, mixed_erlang, parse, phase_type
from qtsxl.errors import NotApplicableError
from tests.models.arrival_chain import phase_type_server


@pytest.mark.parametrize(
    "service",
    [
        "erlang(0.6, 3)",
        "mixed_erlang([0.5, 0, 0.5], 3.5)",
        "hypoexp([0.2, 0.2, 0.2])",
        "hyperexp([0.7, 0.3], [0.3, 0.9])",
        "phase_type([0.5, 0.5], [[-6, 4], [1, -3]])",
    ],
)
def test_against_the_chain_that_arrivals_see(service):
    arrivals = discrete([0, 1, 3], [0.1, 0.7, 0.2])
    seen, averaged, wait_cdf = phase_type_server(arrivals, parse(service), 50)
    result = qtsxl.gph1(arrivals, service)
    assert result.arrival_pn(np.arange(51)) == pytest.approx(seen, abs=1e-12)
    assert result.pn(np.arange(51)) == pytest.approx(averaged, abs=1e-12)
    assert result.wq_cdf([0.3, 4]) == pytest.approx([wait_cdf(0.3), wait_cdf(4)], abs=1e-12)


@pytest.mark.parametrize("load", [1e-8, 0.5, 0.9999])
@pytest.mark.parametrize(
    "service",
    [
        "erlang(1, 1500)",
        "two_moment(1, 0.007)",
        "hyperexp([0.999999, 1e-6], [0.5, 5e5])",
        "hyperexp([0.999999999, 1e-9], [1, 1000])",
        "phase_type([1, 0], [[-1000001, 1e6], [1e6, -1e6]])",
    ],
)
def test_poisson_arrivals_give_pollaczek_khinchine(service, load):
    service = parse(service)
    rate = load / service.mean
    mean = rate * service.moment(2) / (2 * (1 - load))
    square = 2 * mean**2 + rate * service.moment(3) / (3 * (1 - load))
    result = qtsxl.gph1(f"exp({1 / rate})", service)
    assert [result.p_wait, result.Wq] == pytest.approx([load, mean], rel=1e-9, abs=0)
    assert result.wq_moment([0, 1, 2]) == pytest.approx([1, mean, square], rel=1e-9, abs=0)


@pytest.mark.parametrize("arrivals", ["pareto(1.2, 0.2)", "gamma(1, 30)", "uniform(0.9, 1.1)", "lognormal(1, 8)"])
@pytest.mark.parametrize("load", [0.3, 0.999])
def test_factorization_and_iteration_agree(arrivals, load):
    service = mixed_erlang([0.5, 0, 0, 0.25, 0.25], 2.75 / load)
    one, other = qtsxl.gph1(arrivals, service), qtsxl.gph1(arrivals, phase_type(*service.phase_type))
    assert one.Wq == pytest.approx(other.Wq, rel=1e-10, abs=0)
    assert one.pn([1, 2, 50]) == pytest.approx(other.pn([1, 2, 50]), abs=1e-12)
    assert one.w_cdf(one.W) == pytest.approx(other.w_cdf(one.W), rel=1e-10)


def test_roots_and_weights_give_the_phases_found():
    result = qtsxl.gph1("uniform(0, 2)", "mixed_erlang([0.1, 0.2, 0, 0.3, 0.4], 5)")
    roots, weights = result.roots @ [1, 1j], result.weights @ [1, 1j]
    assert result.phase_pn(np.arange(12)) == pytest.approx((weights * (1 - roots)) @ roots[:, None] ** np.arange(12))


@pytest.mark.parametrize(("phases", "load"), [(2, 0.5), (41, 0.01), (400, 0.95)])
def test_roots_for_regular_arrivals_are_lambert_values(phases, load):
    turns = [mpmath.expjpi(mpmath.mpf(2 * m) / phases) for m in range(phases)]
    expected = np.array([complex(-load * mpmath.lambertw(-turn * mpmath.exp(-1 / load) / load)) for turn in turns])
    roots = qtsxl.gph1("det(1)", erlang(load, phases)).roots @ [1, 1j]
    assert (abs(roots / expected[:, None] - 1).min(axis=1) < 1e-10).all()
    assert (np.lexsort((-roots.imag, -roots.real)) == np.arange(phases)).all()


def test_roots_hold_where_the_lognormal_transform_is_tiny():
    result = qtsxl.gph1("lognormal(1, 0.05)", erlang(0.5, 80))
    roots = result.roots @ [1, 1j]
    assert np.prod(1 - roots) == pytest.approx(1 - result.p_wait, rel=1e-11)


def test_roots_are_left_out_where_phases_differ():
    result = qtsxl.gph1("det(1)", "hypoexp([0.2, 0.3])")
    assert "roots" not in result.to_dict()
    with pytest.raises(NotApplicableError, match="one rate"):
        result.phase_pn(1)
