"""The edition of priority classes at one server."""

from dataclasses import replace

from qtsxl.catalogue import CLASS, Model
from qtsxl.sheets import style
from qtsxl.sheets.book import Book
from qtsxl.sheets.standalone.checks import LEAST_GAP, SATURATED, read_lists, require_gap, require_traffic
from qtsxl.sheets.standalone.curves import Curves
from qtsxl.sheets.standalone.edition import Edition, without
from qtsxl.sheets.standalone.erlang import logarithm, one_minus_exp
from qtsxl.sheets.standalone.working import Table, Working, provided
from qtsxl.sheets.templates.calls import NO_VALUE
from qtsxl.sheets.templates.layout import ACROSS

_SUMMARY = (
    "Classes with Poisson arrivals share one server, class 1 having the highest priority. Each class has its own"
    " service time, of any shape."
)
_METHOD = (
    "Closed forms from the mean work that is left of the service in progress. Under priorities only class 1 must be"
    " stable: a class that the server cannot keep up with has infinite means."
)
_UNUSED = {"arrival_rates": 0, "service_rates": 1, "service_scvs": 1}


def priority(model: Model) -> Book:
    edition = Edition(replace(without(model, "servers"), title="Priority classes sharing one server"), _SUMMARY)
    working = edition.working
    classes = working.table("Classes", "The working for each class.", "place", "Class", range(1, ACROSS + 1))
    read_lists(working, classes, [edition.inputs[name] for name in _UNUSED], CLASS, _UNUSED)
    require_traffic(working, edition.inputs["arrival_rates"])
    _write_loads(working, classes)
    _write_means(working, classes)
    edition.results(
        L_total=f'IF(COUNT(number_present)={ACROSS},SUM(number_present),"{NO_VALUE}")',
        Lq_total=f'IF(COUNT(number_waiting)={ACROSS},SUM(number_waiting),"{NO_VALUE}")',
        W_total="out_L_total/SUM(arrival_rates)",
        Wq_total="out_Lq_total/SUM(arrival_rates)",
    )
    edition.lists(CLASS, ("W", "L"), L="number_present", Lq="number_waiting", W="stay", Wq="wait", rho="share")
    warning = '"From class "&MATCH(1,starved,0)&" on, the server cannot keep up, so those waits are infinite."'
    line = edition.sheet.line(provided("status", f'IF(SUM(starved)>0,{warning},"")', ""), style.TEXT)
    edition.book.name("starvation", line)
    edition.sheet.page.highlight(line, f'{line.local}<>""', style.BAD_INK, style.BAD_FILL)
    _write_top_class(edition, classes)
    classes.fade_beyond("places_in_use")
    return edition.finish(_METHOD, f"one server, {ACROSS} classes, and loads that stay {LEAST_GAP.lower()} from 1.")


def _write_loads(working: Working, classes: Table) -> None:
    working.section("Loads")
    classes.column("loads", "Load", "{arrival_rates}/{service_rates}")
    classes.column("load_above", "Load of the classes above", "{above[load_above]}+{above[loads]}", first="0")
    classes.column("load_through", "Load with those above", "{load_above}+{loads}")
    classes.column("starved", "1 if the server cannot keep up", f"IF({{load_through}}<{SATURATED},0,1)")
    working.step("total_load", "Load of all classes", "MAX(load_through)")
    working.step("by_priority", "1 if there are priorities", 'IF(OR(discipline="fcfs",discipline="ps"),0,1)')
    complaint = "Unstable: the load of class 1 is {ROUND(INDEX(loads,1),6)}, not below 1; serve faster or admit fewer."
    working.check("class 1 is stable", "OR(by_priority=0,INDEX(starved,1)=0)", complaint)
    complaint = "Unstable: the load {ROUND(total_load,6)} is not below 1; serve faster or admit fewer."
    working.check("without priorities, all are stable", "OR(by_priority=1,SUM(starved)=0)", complaint)
    require_gap(working, f"SUMPRODUCT((1-starved)*load_through*(load_through>1-{LEAST_GAP}))=0")


def _write_means(working: Working, classes: Table) -> None:
    leftover = f"IF({{load_above}}<{SATURATED},1-{{load_above}},0)"
    classes.column("share", "Share of the server's time", f"IF({{starved}}=1,{leftover},{{loads}})")
    classes.column("residual", "Mean work left in service", "{share}*(1+{service_scvs})/(2*{service_rates})")
    classes.column("work_through", "The same, with those above", "{above[work_through]}+{residual}", "{residual}")
    working.step("work_left", "Mean work left in service, all classes", "SUM(residual)")
    free = "((1-{load_above})*(1-{load_through}))"
    preemptive = f"{{work_through}}/{free}+{{load_above}}/(1-{{load_above}})/{{service_rates}}"
    ranked = f'IF(discipline="preemptive",{preemptive},work_left/{free})'
    equal = 'IF(discipline="ps",total_load/{service_rates},work_left)/(1-total_load)'
    unless_starved = f'IF({{starved}}=1,"{NO_VALUE}",'
    classes.column("wait", "Mean wait", f"{unless_starved}IF(by_priority=1,{ranked},{equal}))")
    classes.column("stay", "Mean time in system", unless_starved + "{wait}+1/{service_rates})")
    for name, time in (("waiting", "wait"), ("present", "stay")):
        little = f"IF({{arrival_rates}}=0,0,{unless_starved}{{arrival_rates}}*{{{time}}}))"
        classes.column(f"number_{name}", f"Mean number {name}", little)


def _write_top_class(edition: Edition, classes: Table) -> None:
    """Without preemption, each lower class adds the convolution of two geometric terms."""
    working, curves = edition.working, Curves(edition)
    curves.start("Number of class 1 in system")
    complaint = "This table needs priorities and exponential service; use SCVs of 1, and nonpreemptive or preemptive."
    working.check("the table applies", "AND(by_priority=1,MIN(service_scvs)=1,MAX(service_scvs)=1)", complaint)
    working.step("top_arrivals", "Arrival rate of class 1", "INDEX(arrival_rates,1)")
    working.step("top_service", "Service rate of class 1", "INDEX(service_rates,1)")
    working.step("log_top_load", "Logarithm of its load", logarithm("INDEX(loads,1)"))
    unhindered = 'IF(discipline="preemptive",1-INDEX(loads,1),IF(SUM(starved)>0,0,1-total_load))'
    working.step("unhindered", "Probability of no class 1, and nobody in its way", unhindered)
    other = "(top_arrivals+{service_rates})"
    slower = logarithm(f"top_arrivals/MIN(top_service,{other})")
    classes.column("log_slower", "Table: log of the greater ratio", f"IF(OR({{place}}=1,{{share}}=0),-1000,{slower})")
    classes.column("log_gap", "Table: gap between the two logs", f"MAX(ABS(LN({other}/top_service)),1E-20)")
    factor = f"{{share}}*{{service_rates}}/{other}/{one_minus_exp('{log_gap}')}"
    classes.column("hindrance", "Table: factor of the class", f'IF(OR({{place}}=1,discipline="preemptive"),0,{factor})')
    hindered = f"SUMPRODUCT(hindrance*EXP({{n}}*log_slower)*{one_minus_exp('({n}+1)*log_gap')})"
    curves.by_count(("0", "LN(0.005)/log_top_load"), top_pn=f"unhindered*EXP({{n}}*log_top_load)+{hindered}")
