"""De Kok's iteration against the plain scheme, and against the queues for which it is exact."""

import pytest

import qtsxl
from qtsxl.distributions import exp, parse, two_moment
from qtsxl.errors import InputError, LimitError


def plain_scheme(arrivals, service, customers):
    gaps, probs = arrivals.atoms
    moments = [(0.0, 0.0)]
    for _ in range(customers):
        mean, variance = moments[-1][0] + service.mean, moments[-1][1] + service.variance
        first, second = (probs @ two_moment(mean, variance / mean**2).excess_moment(gaps, k) for k in (1, 2))
        moments.append((first, second - first**2))
    return moments


@pytest.mark.parametrize("service", ["det(0.8)", "gamma(0.9, 0.001)", "erlang(0.8, 2)", "lognormal(0.6, 1.6)"])
@pytest.mark.parametrize("arrivals", ["discrete([0.75, 1.25], [0.5, 0.5])", "discrete([0, 1, 3], [0.2, 0.6, 0.2])"])
def test_against_the_plain_scheme(arrivals, service):
    expected, result = plain_scheme(parse(arrivals), parse(service), 40), qtsxl.gg1_iteration(arrivals, service)
    for n in (0, 1, 2, 40):
        assert (result.customer_wq(n), result.customer_wq_var(n)) == pytest.approx(expected[n], rel=1e-9)
    assert (result.Wq, result.Wq_var) == pytest.approx((result.customer_wq(6000), result.customer_wq_var(6000)), 1e-9)


@pytest.mark.parametrize("load", [1e-6, 0.5, 0.9999])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_exact_for_exponential_service(load, unit):
    arrivals = parse("uniform(0, 2)").scaled(unit)
    result, exact = qtsxl.gg1_iteration(arrivals, exp(load * unit)), qtsxl.gm1(arrivals, 1 / (load * unit))
    assert [result.Wq, result.p_wait] == pytest.approx([exact.Wq, exact.p_wait], rel=1e-9, abs=0)


def test_refused_where_the_plain_scheme_keeps_growing():
    # In the end the fit has two halves of mean 0.888, one of them never served, and the variance gains 0.73 a step.
    variances = [variance for _, variance in plain_scheme(parse("det(1)"), parse("two_moment(0.6, 5)"), 900)]
    assert variances[900] - variances[899] == pytest.approx(0.73, abs=0.03)
    with pytest.raises(InputError, match="no limit"):
        qtsxl.gg1_iteration("det(1)", "two_moment(0.6, 5)")


def test_no_service_and_no_variation_give_no_wait():
    for service in ("det(0)", "det(0.5)"):
        result = qtsxl.gg1_iteration("det(1)", service)
        assert (result.Wq, result.p_wait, result.wq_cdf(0), result.customer_wq(1e15)) == (0, 0, 1, 0)


def test_a_late_customer_near_saturation_is_refused_not_guessed():
    with pytest.raises(LimitError, match="earlier customer"):
        qtsxl.gg1_iteration("det(1)", "exp(0.9999)").customer_wq(1e9)
