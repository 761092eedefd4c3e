"""A brute-force reference for discrete interarrival times: the truncated chain that successive arrivals see."""

import numpy as np
from scipy import linalg


def stationary(balance):
    """The probability vector x with x·balance = 0."""
    return np.linalg.solve(np.column_stack([balance[:, 1:], np.ones(len(balance))]).T, np.eye(len(balance))[-1])


def seen_and_averaged(interarrival, admit, serve):
    """State probabilities before an arrival and over time. ``admit`` is an arrival's jump, ``serve`` a generator."""
    size = len(serve)
    with_clock = np.block([[serve, np.eye(size)], [np.zeros((size, 2 * size))]])
    mean = sum(prob * linalg.expm(with_clock * gap)[:size] for gap, prob in zip(*interarrival.atoms, strict=True))
    seen = stationary(admit @ mean[:, :size] - np.eye(size))
    return seen, seen @ admit @ mean[:, size:] / interarrival.mean


def exponential_servers(interarrival, rate, servers, batch, size):
    deaths = np.diag(rate * np.minimum(np.arange(1.0, size), servers), -1)
    admit = np.eye(size)[np.minimum(np.arange(size) + batch, size - 1)]
    return seen_and_averaged(interarrival, admit, deaths - np.diag(deaths.sum(axis=1)))


def phase_type_server(interarrival, service, levels):
    """By number present, as seen and over time; and the cdf of the wait. State 0 is the empty system."""
    initial, generator = service.phase_type
    phases, exits = len(initial), -generator.sum(axis=1)
    serve = np.zeros((1 + levels * phases,) * 2)
    serve[1:, 1:] = np.kron(np.eye(levels), generator) + np.kron(np.eye(levels, k=-1), np.outer(exits, initial))
    serve[1 : 1 + phases, 0] = exits
    admit = np.eye(len(serve), k=phases)
    admit[0], admit[-phases:, -phases:] = 0, np.eye(phases)
    admit[0, 1 : 1 + phases] = initial
    seen, averaged = seen_and_averaged(interarrival, admit, serve)
    by_number = [np.append(row[0], row[1:].reshape(levels, phases).sum(axis=1)) for row in (seen, averaged)]
    return *by_number, lambda t: (seen @ linalg.expm(serve * t))[0]
