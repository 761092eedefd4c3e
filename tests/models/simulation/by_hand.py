"""Slow, plain simulators in exact fractions: no heaps, no pauses, and every customer's record kept to the end."""

import math
from collections import Counter
from fractions import Fraction
from types import SimpleNamespace

import numpy as np


def station(gaps, services, patience, servers, capacity, discipline, warmup, customers):
    """``gaps`` and ``services`` hold one iterator of times per class; ``patience`` is one, or ``None``."""
    now, due, everyone, present = Fraction(0), [next(gap) for gap in gaps], [], []
    occupancy, in_system, in_queue, completions = Counter(), Counter(), Counter(), 0
    rank = {"lcfs": lambda c: -c.number, "sjf": lambda c: (c.work, c.number), "fcfs": lambda c: c.number}.get(
        discipline, lambda c: (c.kind, c.number)
    )
    while len(everyone) <= warmup + customers or any(warmup <= c.number < warmup + customers for c in present):
        observing = warmup < len(everyone) <= warmup + customers
        serving = [c for c in present if c.serving]
        speed = min(Fraction(servers, len(serving)), 1) if serving else 1
        events = [(now + c.left / speed, 0, c.number, c) for c in serving]
        events += [(c.deadline, 1, c.number, c) for c in present if not c.serving and patience]
        events += [(time, 2, kind, None) for kind, time in enumerate(due)]
        time, event, kind, customer = min(events, key=lambda event: event[:3])
        if observing:
            occupancy[len(present)] += time - now
            for c in present:
                in_system[c.kind] += time - now
                in_queue[c.kind] += (time - now) * (not c.serving)
        for c in serving:
            c.left -= (time - now) * speed
        now = time
        if event < 2:
            present = [c for c in present if c is not customer]
            customer.sojourn, customer.abandoned = now - customer.arrived, event == 1
            customer.wait = customer.sojourn - (customer.work - customer.left)
            completions += observing and event == 0
        else:
            due[kind], work = now + next(gaps[kind]), next(services[kind])
            customer = SimpleNamespace(number=len(everyone), kind=kind, arrived=now, work=work, left=work)
            customer.admitted, customer.delayed = len(present) < capacity, len(present) >= servers
            customer.serving = discipline == "ps"
            everyone.append(customer)
            if customer.admitted:
                present.append(customer)
                if patience and customer.delayed:
                    customer.deadline = now + next(patience)
        if discipline == "preemptive":
            for c in present:
                c.serving = False
        free = max(servers - sum(c.serving for c in present), 0)
        for c in sorted((c for c in present if not c.serving), key=rank)[:free]:
            c.serving = True
    duration = sum(occupancy.values())
    return SimpleNamespace(
        admitted=[c for c in everyone[warmup : warmup + customers] if c.admitted],
        pn=np.array([float(occupancy[n] / duration) for n in range(max(occupancy) + 2)]),
        L=[float(in_system[kind] / duration) for kind in range(len(gaps))],
        Lq=[float(in_queue[kind] / duration) for kind in range(len(gaps))],
        throughput=float(completions / duration),
    )


def network(gaps, services, chances, routing, servers, capacities, population, warmup, customers):
    """``chances`` yields a uniform number for each departure from a node that has a choice of routes."""
    size, now, count, refused = len(routing), Fraction(0), 0, 0
    due = {node: next(gap) for node, gap in enumerate(gaps) if gap}
    at, held, visits, passages = [[] for _ in routing], [], [], []
    areas, completions, duration = np.full((3, size), Fraction(0)), np.zeros(size), Fraction(0)

    def join(customer, node):
        customer.node, customer.joined, customer.work, customer.ends = node, now, next(services[node]), None
        at[node].append(customer)

    def move(customer, target):
        at[customer.node] = [c for c in at[customer.node] if c is not customer]
        if customer.followed or (population and warmup < count <= warmup + customers):
            visits.append((customer.node, customer.wait, now - customer.joined))
        if target < size:
            join(customer, target)
        elif customer.followed:
            passages.append(now - customer.entered)

    for _ in range(population):
        join(SimpleNamespace(followed=False), next(node for node in range(size) if len(at[node]) < capacities[node]))
    while count <= warmup + customers or any(c.followed for here in at for c in here):
        while entry := next((entry for entry in held if len(at[entry[1]]) < capacities[entry[1]]), None):
            held = [other for other in held if other is not entry]
            move(*entry)
        for node, here in enumerate(at):
            for c in here[: servers[node]]:
                if c.ends is None:
                    c.wait, c.ends = now - c.joined, now + c.work
        events = [(c.ends, 0, c.node, c) for here in at for c in here if c.ends is not None]
        events += [(time, 1, node, None) for node, time in due.items()]
        time, arrives, node, customer = min(events, key=lambda event: event[:3])
        if warmup < count <= warmup + customers:
            duration += time - now
            for place, here in enumerate(at):
                counts = len(here), sum(c.ends is None for c in here), sum(c.ends not in (None, math.inf) for c in here)
                areas[:, place] += [(time - now) * number for number in counts]
        now = time
        count += bool(arrives or population)
        observing = warmup < count <= warmup + customers
        if arrives:
            due[node] = now + next(gaps[node])
            if len(at[node]) < capacities[node]:
                join(SimpleNamespace(followed=observing, entered=now), node)
            else:
                refused += observing
            continue
        completions[node] += observing
        row = np.append(routing[node], 1 - sum(routing[node]))
        target = row.argmax() if row.max() == 1 else np.searchsorted(np.cumsum(row), next(chances), "right")
        if target in (node, size) or len(at[target]) < capacities[target]:
            move(customer, target)
        else:
            customer.ends = math.inf
            held.append((customer, target))

    in_system, in_queue, busy = (areas / duration).astype(float)
    waits, sojourns = np.array([np.mean([v[1:] for v in visits if v[0] == node], axis=0) for node in range(size)]).T
    throughput = completions / float(duration)
    return {
        "L": in_system,
        "Lq": in_queue,
        "W": sojourns.astype(float),
        "Wq": waits.astype(float),
        "rho": busy / servers,
        "throughput": throughput,
        "p_block": refused / customers,
        "L_total": in_system.sum(),
        "W_total": population / throughput[0] if population else float(np.mean(passages)),
    }
