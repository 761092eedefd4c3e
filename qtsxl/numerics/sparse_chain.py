"""The stationary distribution of a large, sparse, irreducible Markov chain in continuous time.

A narrow chain is eliminated exactly. A wide one has no state far from any other, so iteration converges fast on it.
Either way the flows into and out of every state are checked to agree, relatively, however unlikely the state is.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from qtsxl.arrays import Array
from qtsxl.errors import AccuracyError, Limit
from qtsxl.numerics.banded_chain import BandedChain

STATES = Limit(50_000, "states in a network's Markov chain", "use fewer nodes, places or customers, or simulate")
MOVES = Limit(6_000_000, "moves in a network's Markov chain", "use fewer nodes or customers, or simulate")

_MOST_ELIMINATION = 1.5e10
_IMBALANCE = 1e-13
# Below this share of all jumps, a state's balance is lost to underflow.
_NEGLIGIBLE = 1e-250
_ROUNDS, _SWEEPS, _KRYLOV_STEPS = 40, 10, 40


@np.errstate(all="ignore")
def stationary_probabilities(size: int, sources: Array, targets: Array, rates: Array) -> Array:
    """From the chain's moves, between states numbered from 0. Moves between the same two states add up."""
    if size == 1:
        return np.ones(1)
    moving = sources != targets
    sources, targets, rates = sources[moving].astype(np.int32), targets[moving].astype(np.int32), rates[moving]
    leaving = np.bincount(sources, rates, size)
    jumps = sparse.csr_array((rates / leaving[sources], (sources, targets)), shape=(size, size))
    banded = BandedChain(jumps)
    shares = banded.visit_shares() if banded.work <= _MOST_ELIMINATION else _iterated(jumps)
    if not _imbalance(jumps, shares / shares.sum()) <= 10 * _IMBALANCE:
        raise AccuracyError(
            "The balance equations of this network did not converge; use less unequal rates, or simulate."
        )
    times = shares * (leaving.max() / leaving)
    return np.asarray(times / times.sum())


def _imbalance(jumps: sparse.csr_array, shares: Array) -> float:
    return float(np.max(abs(shares @ jumps - shares) / (shares + _NEGLIGIBLE)))


def _iterated(jumps: sparse.csr_array) -> Array:
    """Gauss-Seidel sweeps, which keep every share positive, in turn with GMRES on the shares' relative errors."""
    sweep = _symmetric_sweep(jumps)
    shares = np.full(jumps.shape[0], 1.0)
    for _ in range(_ROUNDS):
        for _ in range(_SWEEPS):
            shares = shares + 9 * sweep(shares)
            shares /= shares.sum()
        if _imbalance(jumps, shares) <= _IMBALANCE:
            break
        shares = _corrected(sweep, shares)
    return shares


def _symmetric_sweep(jumps: sparse.csr_array) -> Callable[[Array], Array]:
    """One pass over the balance equations from the first state to the last, and one back."""
    inflows = jumps.T.tocsr()
    below, above = sparse.tril(inflows, -1, format="csr"), sparse.triu(inflows, 1, format="csr")
    identity = sparse.eye_array(jumps.shape[0])
    # SuperLU leaves a triangular matrix as it is, and then solves with it faster than spsolve_triangular.
    forward, backward = (
        linalg.splu((identity - part).tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve
        for part in (below, above)
    )
    return lambda shares: backward(below @ forward(above @ shares))


def _corrected(sweep: Callable[[Array], Array], shares: Array) -> Array:
    scale = shares + _NEGLIGIBLE
    operator = linalg.LinearOperator((len(scale),) * 2, lambda x: x - sweep(x * scale) / scale, dtype=float)
    residual = (sweep(shares) - shares) / scale
    change, _ = linalg.gmres(operator, residual, rtol=1e-8, restart=_KRYLOV_STEPS, maxiter=1)
    return np.asarray(np.maximum(abs(shares + change * scale), shares * 1e-12))
