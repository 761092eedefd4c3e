"""The editions of queues with a last state. All use one sheet of birth-death states."""

from qtsxl.catalogue import Model
from qtsxl.sheets.book import Book
from qtsxl.sheets.standalone import erlang
from qtsxl.sheets.standalone.checks import BEYOND, USE_ADD_IN
from qtsxl.sheets.standalone.curves import Curves
from qtsxl.sheets.standalone.edition import Edition
from qtsxl.sheets.standalone.erlang import Poisson
from qtsxl.sheets.standalone.unlimited_queues import NUMBER_PRESENT

LAST_STATE = 2500
_METHOD = (
    "Each state's weight is the one before times the rate of joining over the rate of leaving. The States sheet sums"
    " their logarithms, so that nothing overflows."
)
_MEASURES = {
    "L": "SUMPRODUCT(present,weight)/total_weight",
    "Lq": "SUMPRODUCT((present>servers)*(present-servers)*weight)/total_weight",
    "W": "out_Wq+1/service_rate",
    "Wq": "IF(out_Lq>0,out_Lq/out_throughput,0)",
    "rho": "load*joining_weight/total_weight/servers",
    "p0": "INDEX(weight,1)/total_weight",
    "p_wait": "SUMPRODUCT((present>=servers)*joining*weight)/joining_weight",
    "p_block": "INDEX(weight,last_state+1)/total_weight",
    "throughput": "arrival_rate*joining_weight/total_weight",
    "lost_rate": "arrival_rate*out_p_block",
    "running": "joining_weight/total_weight",
}
_CURVES = {
    "pn": "IF({n}>last_state,0,INDEX(weight,{n}+1)/total_weight)",
    "n_cdf": "SUMPRODUCT((present<={n})*weight)/total_weight",
    "arrival_pn": "IF({n}>last_state,0,INDEX(joining,{n}+1)*INDEX(weight,{n}+1)/joining_weight)",
}


def mm1k(model: Model) -> Book:
    edition = Edition(model)
    edition.working.step("servers", "Servers", "1")
    return _solved(edition, "capacity", "the capacity")


def mmck(model: Model) -> Book:
    edition = Edition(model)
    complaint = "Capacity is less than the servers; it counts those in service too, so give at least {servers}."
    edition.working.check("there is room for those in service", "capacity>=servers", complaint)
    return _solved(edition, "capacity", "the capacity")


def mgcc(model: Model) -> Book:
    return _solved(Edition(model), "servers", "the number of servers")


def finite_source(model: Model) -> Book:
    running = "MIN(population,last_state-{present})"
    return _solved(Edition(model), "population+spares", "the population with its spares", running)


def _solved(edition: Edition, last: str, last_in_words: str, joining: str = "1") -> Book:
    """With n present, customers join at the arrival rate times ``joining``."""
    working = edition.working
    working.section("States")
    working.step("last_state", "Most that can be present", last)
    complaint = f"{BEYOND} {last_in_words} is above {LAST_STATE:,}; lower it, or {USE_ADD_IN}"
    working.check("the states fit the sheet", f"last_state<={LAST_STATE}", complaint)
    erlang.write_load(working)
    purpose = "A state's probability is its weight over the sum of the weights."
    states = working.table("States", purpose, "present", "Number present, n", range(LAST_STATE + 1))
    states.column("joining", "Rate of joining, in arrival rates", f"IF({{present}}<last_state,{joining},0)")
    ratio = "log_load+LN({above[joining]}/MIN({present},servers))"
    logarithm = f"IF({{present}}>last_state,0,{{above[log_weight]}}+{ratio})"
    states.column("log_weight", "Logarithm of the weight", logarithm, first="0")
    working.step("log_peak", "Greatest logarithm of a weight", "MAX(log_weight)")
    states.column("weight", "Weight, with 1 for the likeliest", "IF({present}>last_state,0,EXP({log_weight}-log_peak))")
    working.step("total_weight", "Sum of the weights", "SUM(weight)")
    working.step("joining_weight", "Sum of the weights times the rates of joining", "SUMPRODUCT(joining,weight)")
    has_queue = "wq_cdf" in edition.measures
    if has_queue:
        fewer = "{above[found_fewer]}+{above[joining]}*{above[weight]}/joining_weight"
        states.column("found_fewer", "Share of those joining who find fewer than n", fewer, first="0")
        erlang.require_precise_factorials(working)
    states.fade_beyond("last_state")
    edition.results(**_MEASURES)
    _write_curves(edition, has_queue)
    return edition.finish(_METHOD, f"{last_in_words} may be up to {LAST_STATE:,}, at any load.")


def _write_curves(edition: Edition, has_queue: bool) -> None:
    edition.working.step("last_likely", "Last state that is at all likely", "SUMPRODUCT(MAX((weight>0.002)*present))")
    curves = Curves(edition)
    curves.start(NUMBER_PRESENT)
    span = "IF(last_likely<=25,0,last_likely+1-SUMPRODUCT((weight>0.002)*1))", "last_likely"
    curves.by_count(span, **{name: text for name, text in _CURVES.items() if name in edition.measures})
    if has_queue:
        # Somebody still waits at t if j services have ended and at least servers + j were found on arrival.
        services = Poisson("servers*service_rate*{t}", "LN(servers*service_rate*{t})").exactly("ABS(present-servers)")
        waiting = f"SUMPRODUCT((present>=servers)*(present<last_state)*(1-found_fewer)*{services})"
        ahead = "MAX(last_likely-servers,1)"
        horizon = f"({ahead}+2.9*SQRT({ahead}))/(servers*service_rate)"
        curves.by_time("wq_cdf", horizon, f"1-IF({{t}}=0,out_p_wait,{waiting})")
