"""Properties that tie together the queues with general, phase-type, Erlang and batch arrivals."""

import math

import numpy as np
import pytest
from scipy import integrate

import qtsxl
from qtsxl.distributions import erlang, exp, parse, phase_type

COUNTS = np.array([0, 1, 2, 7, 40])
TIMES = np.array([0, 0.05, 0.5, 2, 9])


def summary(result, unit=1.0, sojourn=True):
    """The usual measures, free of the time unit."""
    times = TIMES * result.W
    numbers = [result.L, result.Lq, result.W / unit, result.Wq / unit, result.rho, result.p0, result.p_wait]
    curves = [result.pn(COUNTS), result.wq_cdf(times), result.wq_inv([0.7, 0.99]) / unit]
    return np.concatenate([numbers, *curves, result.w_cdf(times) if sojourn else []])


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=1e-13)


@pytest.mark.parametrize("load", [1e-7, 0.4, 0.95, 0.9999])
def test_one_phase_and_a_batch_of_one_give_mm1(load):
    arrivals, service = exp(1 / load), exp(1)
    expected = qtsxl.mm1(load, 1)
    for result in (
        qtsxl.gm1(arrivals, 1),
        qtsxl.gmc(arrivals, 1, 1),
        qtsxl.gph1(arrivals, service),
        qtsxl.gph1(arrivals, "hyperexp([0.3, 0.7], [1, 1])"),
        qtsxl.gkm1(arrivals, 1, 1),
        qtsxl.ekm1(load, 1, 1),
        qtsxl.ejek1(load, 1, 1, 1),
        qtsxl.mmy1(load, 1, 1),
        qtsxl.mmy1(load, 1, 1, True),
    ):
        assert summary(result) == close(summary(expected))
    assert summary(qtsxl.phphc(arrivals, service, 1), sojourn=False) == close(summary(expected, sojourn=False))


@pytest.mark.parametrize("load", [0.01, 0.6, 0.999])
@pytest.mark.parametrize("arrivals", ["erlang(1, 3)", "two_moment(1, 8)", "hypoexp([0.1, 0.9])"])
def test_gm1_gph1_and_phphc_agree(arrivals, load):
    assert summary(qtsxl.gph1(arrivals, exp(load))) == close(summary(qtsxl.gm1(arrivals, 1 / load)))
    cyclic = phase_type([0.6, 0.4], [[-3, 2], [1, -1.5]])
    for service in (exp(1), erlang(1, 6), parse("two_moment(1, 0.3)"), parse("two_moment(1, 20)"), cyclic):
        service = service.scaled(load / service.mean)
        one, other = qtsxl.gph1(arrivals, service), qtsxl.phphc(arrivals, service, 1)
        assert summary(one, sojourn=False) == close(summary(other, sojourn=False))
        assert one.arrival_pn(COUNTS) == close(other.arrival_pn(COUNTS))


@pytest.mark.parametrize("servers", [2, 9, 200])
@pytest.mark.parametrize("arrivals", ["erlang(1, 4)", "two_moment(1, 30)"])
def test_gmc_and_phphc_agree(arrivals, servers):
    mean_service, counts = 0.93 * servers, [0, servers // 2, servers - 1, servers, 3 * servers]
    one, other = qtsxl.gmc(arrivals, 1 / mean_service, servers), qtsxl.phphc(arrivals, exp(mean_service), servers)
    assert summary(one, sojourn=False) == close(summary(other, sojourn=False))
    assert one.arrival_pn(counts) == close(other.arrival_pn(counts))


@pytest.mark.parametrize("load", [0.2, 0.999])
def test_erlang_models_agree_with_the_chain(load):
    for result, arrival_phases, service_phases in ((qtsxl.ekm1(load, 1, 9), 9, 1), (qtsxl.ejek1(load, 1, 4, 6), 4, 6)):
        chain = qtsxl.phphc(erlang(1 / load, arrival_phases), erlang(1, service_phases), 1)
        assert summary(result, sojourn=False) == close(summary(chain, sojourn=False))


def law(text, unit):
    return parse(text).scaled(unit)


IN_UNIT = {
    "gm1": lambda unit: qtsxl.gm1(law("pareto(2.5, 1.8)", unit), 1 / unit),
    "gmc": lambda unit: qtsxl.gmc(law("weibull(0.3, 2)", unit), 1 / unit, 4),
    "gph1 mixed": lambda unit: qtsxl.gph1(law("lognormal(1, 2)", unit), law("two_moment(0.8, 0.4)", unit)),
    "gph1 general": lambda unit: qtsxl.gph1(law("uniform(0, 2)", unit), law("two_moment(0.8, 4)", unit)),
    "phphc": lambda unit: qtsxl.phphc(law("erlang(0.4, 2)", unit), law("two_moment(1, 3)", unit), 3),
    "gkm1": lambda unit: qtsxl.gkm1(law("triangular(0, 5, 13)", unit), 1 / unit, 5),
    "ekm1": lambda unit: qtsxl.ekm1(0.8 / unit, 1 / unit, 3),
    "ejek1": lambda unit: qtsxl.ejek1(0.8 / unit, 1 / unit, 3, 5),
    "mmy1": lambda unit: qtsxl.mmy1(3 / unit, 1 / unit, 4),
    "mmy1 full": lambda unit: qtsxl.mmy1(3 / unit, 1 / unit, 4, True),
}


@pytest.mark.parametrize("name", IN_UNIT)
def test_results_scale_with_the_time_unit(name):
    expected = summary(IN_UNIT[name](1.0), sojourn=name != "phphc")
    for unit in (1e-6, 1e6):
        assert summary(IN_UNIT[name](unit), unit, sojourn=name != "phphc") == close(expected)


@pytest.mark.parametrize("name", IN_UNIT)
def test_means_are_the_integrals_of_their_tails(name):
    result = IN_UNIT[name](1.0)
    times, counts = np.linspace(0, math.sqrt(60 * result.W), 1025) ** 2, np.arange(1500)

    def area(cdf):
        roots = np.sqrt(times)
        return integrate.romb(2 * roots * (1 - cdf(times)), roots[1])

    assert area(result.wq_cdf) == close(result.Wq, 1e-8)
    assert name == "phphc" or area(result.w_cdf) == close(result.W, 1e-8)
    assert result.pn(counts).sum() == close(1)
    assert result.pn(counts) @ counts == close(result.L)
    assert result.wq_cdf(result.wq_inv(0.95)) == close(0.95)
    assert (result.wq_inv(0), result.wq_inv(1), result.wq_cdf(1e90), result.pn(1e15)) == (0, math.inf, close(1), 0)


def test_no_arrivals_give_the_limit():
    for result in (qtsxl.ekm1(0, 2, 3), qtsxl.ejek1(0, 2, 3, 1), qtsxl.mmy1(0, 2, 3)):
        assert summary(result) == close(summary(qtsxl.mm1(0, 2)))
        assert (result.root, result.wq_inv(1)) == (0, 0)
