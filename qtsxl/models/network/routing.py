"""Checks on a routing matrix, and the traffic equations of an open network."""

import numpy as np
from scipy import linalg

from qtsxl.arrays import Array
from qtsxl.errors import InputError, Limit

NODES = Limit(3000, "nodes in a network", "merge some nodes")

# How far a typed row may miss a sum of 1, and the least shortfall that is a way out and not rounding.
ROW_SLACK = 1e-9
_LEAST_EXIT = 1e-12


def reachable(links: Array, start: Array) -> Array:
    """Which nodes lie on a path from those marked in ``start``, where ``links[i, j]`` marks a step from i to j."""
    reached, frontier = start.copy(), start
    while frontier.any() and not reached.all():
        frontier = links[frontier].any(axis=0) & ~reached
        reached |= frontier
    return reached


def exit_probabilities(routing: Array, first_row: int = 1) -> Array:
    """What each row lacks of 1. No row may sum to more, and every node must have a path out.

    ``first_row`` is the number that messages give to the top row, for a matrix that is part of a stack.
    """
    NODES.check(len(routing))
    sums = routing.sum(axis=1)
    for row in np.flatnonzero(sums > 1 + ROW_SLACK)[:1]:
        raise InputError(
            f"Row {row + first_row} of routing sums to {sums[row]:.12g}; make its probabilities sum to at most 1."
        )
    exits = np.where(sums < 1 - _LEAST_EXIT, 1 - sums, 0.0)
    for node in np.flatnonzero(~reachable(routing.T > 0, exits > 0))[:1]:
        raise InputError(
            f"Node {node + 1} has no path out of the network (row {node + first_row} of routing); "
            "make its row, or that of a node it leads to, sum to less than 1."
        )
    return exits


class OpenRouting:
    """A checked routing matrix, factored once for the traffic equations and for sums along a customer's path."""

    def __init__(self, routing: Array, first_row: int = 1) -> None:
        self.matrix = routing
        self.exits = exit_probabilities(routing, first_row)
        balance = -routing
        np.fill_diagonal(balance, 0)
        np.fill_diagonal(balance, self.exits - balance.sum(axis=1))
        self._factors = linalg.lu_factor(balance.T, overwrite_a=True, check_finite=False)

    def flows(self, external_rates: Array) -> Array:
        """The total arrival rate at each node."""
        flows = linalg.lu_solve(self._factors, external_rates, check_finite=False)
        return np.where(reachable(self.matrix > 0, external_rates > 0), flows, 0.0)

    def total_until_exit(self, per_visit: Array) -> Array:
        """From each node, the mean sum of ``per_visit`` over this visit and all later ones."""
        return np.asarray(linalg.lu_solve(self._factors, per_visit, trans=1, check_finite=False))

    @property
    def flow_error(self) -> float:
        """The relative error in the flows that rounding the probabilities to binary can cause."""
        return float(2.0**-52 * self.total_until_exit(np.ones(len(self.matrix))).max())
