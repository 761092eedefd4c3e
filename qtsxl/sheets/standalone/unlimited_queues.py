"""The editions of queues with unlimited room, which have closed forms."""

from qtsxl.catalogue import Model
from qtsxl.sheets.book import Book
from qtsxl.sheets.standalone import erlang
from qtsxl.sheets.standalone.checks import LEAST_GAP, SATURATED, require_stable
from qtsxl.sheets.standalone.curves import Curves
from qtsxl.sheets.standalone.edition import Edition
from qtsxl.sheets.standalone.erlang import MOST_LOAD, Poisson
from qtsxl.sheets.standalone.working import Working

NUMBER_PRESENT = "Number in system"
_GAP_LIMIT = f"a utilisation up to 1 − {LEAST_GAP.lower()}."
_LIMITS = f"a load up to {MOST_LOAD:,} erlangs on any number of servers, and {_GAP_LIMIT}"
_LITTLE = {"L": "out_Lq+load", "Lq": "arrival_rate*out_Wq", "W": "out_Wq+1/service_rate"}


def _start(model: Model) -> tuple[Edition, Working]:
    edition = Edition(model)
    edition.working.section("Load and probabilities")
    erlang.write_load(edition.working)
    return edition, edition.working


def _write_shared_queue(working: Working) -> None:
    cure = f"use at least {{INT(load/{SATURATED})+1}}"
    complaint = f"Unstable: the load {{ROUND(load,6)}} needs more servers than {{servers}}; {cure}."
    require_stable(working, "load/servers", complaint)
    erlang.prepare_poisson_sums(working, "load")
    erlang.write_erlang_c(working)


def mm1(model: Model) -> Book:
    edition, working = _start(model)
    complaint = "Unstable: the load {ROUND(load,6)} is not below 1; serve faster or admit fewer."
    require_stable(working, "load", complaint)
    erlang.write_decay(working, "1")
    edition.results(
        **_LITTLE,
        Wq="load/drain_rate",
        rho="load",
        p0="idle_share",
        p_wait="load",
        Lq_nonempty="1/idle_share",
        busy_period="1/drain_rate",
        busy_cycle="1/drain_rate+1/arrival_rate",
    )
    curves = Curves(edition)
    curves.start(NUMBER_PRESENT)
    curves.by_count(("0", "LN(0.005)/log_rho"), pn="idle_share*EXP({n}*log_rho)", n_cdf="1-EXP(({n}+1)*log_rho)")
    curves.by_time("wq_cdf", "3.9/drain_rate", "1-load*EXP(-drain_rate*{t})")
    curves.by_time("w_cdf", "3.9/drain_rate", "1-EXP(-drain_rate*{t})")
    return edition.finish("Closed forms.", _GAP_LIMIT)


def mmc(model: Model) -> Book:
    edition, working = _start(model)
    _write_shared_queue(working)
    # In light traffic 1 − p0 would cancel.
    series = "IF(servers=1,1/idle_share,1+load/2+load^2/IF(servers=2,4,6))"
    edition.results(
        **_LITTLE,
        Wq="erlang_c/drain_rate",
        rho="load/servers",
        p0="EXP(-load)/total_weight",
        p_wait="erlang_c",
        Wq_delayed="1/drain_rate",
        busy_period=f"IF(load<0.0001,{series},(1-out_p0)/out_p0/load)/service_rate",
    )
    working.section("Time in system")
    working.step("slower_rate", "Lesser of the rates of waiting and of service", "MIN(drain_rate,service_rate)")
    working.step("rate_gap", "Their difference, kept above 0", "MAX(ABS(drain_rate-service_rate),slower_rate*1E-20)")
    curves = Curves(edition)
    curves.start(NUMBER_PRESENT)
    below = f"{Poisson().at_most('{n}')}/total_weight"
    n_cdf = f"IF({{n}}<servers,{below},1-erlang_c*EXP(({{n}}-servers+1)*log_rho))"
    curves.by_count(erlang.likely_states(), pn=erlang.state_probability(), n_cdf=n_cdf)
    curves.by_time("wq_cdf", "3.9/drain_rate", "1-erlang_c*EXP(-drain_rate*{t})")
    after_waiting = f"EXP(-slower_rate*{{t}})*(1+slower_rate/rate_gap*{erlang.one_minus_exp('rate_gap*{t}')})"
    w_cdf = f"1-(1-erlang_c)*EXP(-service_rate*{{t}})-erlang_c*{after_waiting}"
    curves.by_time("w_cdf", "3.9/service_rate+3.9*erlang_c/drain_rate", w_cdf)
    return edition.finish("Erlang C, from Poisson terms taken by their logarithms so that nothing overflows.", _LIMITS)


def mginf(model: Model) -> Book:
    edition, working = _start(model)
    erlang.prepare_poisson_sums(working, "load")
    edition.results(L="load", Lq="0", W="1/service_rate", Wq="0", p0="EXP(-load)")
    curves = Curves(edition)
    curves.start(NUMBER_PRESENT)
    span = "load-3*SQRT(load)", "load+3*SQRT(load)"
    curves.by_count(span, pn=Poisson().exactly("{n}"), n_cdf=Poisson().at_most("{n}"))
    return edition.finish("The number present is Poisson, with the load as its mean.", f"a load up to {MOST_LOAD:,}.")


def ggc(model: Model) -> Book:
    edition, working = _start(model)
    complaint = "The method marchal is for one server; use allen_cunneen or klb."
    working.check("the method suits the servers", 'OR(method<>"marchal",servers=1)', complaint)
    _write_shared_queue(working)
    working.section("The four approximations of the mean wait")
    working.step("utilisation", "Utilisation", "load/servers")
    working.step("variability", "Mean of the two SCVs", "(arrival_scv+service_scv)/2")
    working.step("anyone_waits", "1 if anybody ever waits", "IF(AND(arrival_rate>0,variability>0),1,0)")
    scaled = "(arrival_scv+utilisation^2*service_scv)/(2*drain_rate)"
    smoothing = "EXP(-idle_share*(1-arrival_scv)^2/MAX(3*utilisation*variability,1E-300))"
    waits = {
        "allen_cunneen": "erlang_c/drain_rate*variability",
        "klb": f"wait_allen_cunneen*IF(arrival_scv<1,{smoothing},1)",
        "heavy_traffic": f"{scaled}/utilisation",
        "marchal": f"{scaled}*utilisation*(1+service_scv)/(1+utilisation^2*service_scv)",
    }
    chosen = "wait_marchal"
    for method, wait in waits.items():
        working.step(f"wait_{method}", f"By {method}", f"IF(anyone_waits=1,{wait},0)", fallible=True)
        chosen = chosen if method == "marchal" else f'IF(method="{method}",wait_{method},{chosen})'
    complaint = "The mean wait is too large for a cell to hold; check the rates and the SCVs."
    working.check("the wait fits in a cell", f"ISNUMBER({chosen})", complaint)
    edition.results(
        **_LITTLE, Wq=chosen, rho="utilisation", p_wait='anyone_waits*IF(method="heavy_traffic",1,erlang_c)'
    )
    working.step("delay", "Mean wait of those who wait", "IF(out_p_wait>0,out_Wq/out_p_wait,0)")
    wq_cdf = "1-out_p_wait*IF({t}=0,1,IF(delay>{t}/700,EXP(-{t}/delay),0))"
    Curves(edition).by_time("wq_cdf", "IF(delay>0,3.9*delay,1/service_rate)", wq_cdf)
    return edition.finish(model.method, _LIMITS)
