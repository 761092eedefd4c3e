"""Transforms of the work in a queue with Poisson arrivals and one server, in forms that do not cancel."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from qtsxl.arrays import Array, Numbers
from qtsxl.distributions import Distribution, pareto
from qtsxl.errors import AccuracyError
from qtsxl.numerics.atoms import AT_ZERO, NO_ATOMS, Atoms, RandomSum
from qtsxl.numerics.inverted_law import InvertedLaw, service_cdf
from qtsxl.numerics.poisson import log_poisson_pmf

_SERIES_MOMENTS = 10
_MOST_ITERATIONS = 300


class TailTransform:
    """T(s) = (1 − E[exp(−sX)])/s together with E[X] − T(s), which is small for small s and found without T."""

    def __init__(self, law: Distribution) -> None:
        self._law = law

    def __call__(self, s: Array) -> tuple[Array, Array]:
        law = self._law
        tail = law.tail_transform(s)
        deficit = law.mean - tail
        small = np.flatnonzero(abs(deficit) < 0.02 * law.mean)
        if len(small) and 1.1 <= law.tail_index < 2 * _SERIES_MOMENTS:
            residual = pareto(law.tail_index - 1, law.parameters["scale"])
            deficit[small] = law.mean * s[small] * residual.tail_transform(s[small])
        elif len(small) and len(self._series) > 1:
            # The first term left out bounds the error, even where the series diverges.
            z = s[small] * law.mean
            terms = self._series * np.vander(-z, len(self._series) + 1, increasing=True)[:, 1:]
            best = abs(terms[:, 1:]).argmin(axis=1)
            rows = np.arange(len(z))
            better = abs(terms[rows, best + 1]) < 1e-16
            deficit[small[better]] = -law.mean * np.cumsum(terms, axis=1)[rows, best][better]
        return tail, deficit

    @cached_property
    def _series(self) -> Array:
        """E[X^k]/k! from k = 2, in units of the mean, for as long as floats hold the moments."""
        law, terms = self._law, []
        for k in range(2, _SERIES_MOMENTS + 1):
            if k >= law.tail_index or k * abs(math.log10(law.mean)) + k * k * math.log10(2 + law.scv) / 2 > 280:
                break
            terms.append(law.moment(k) / law.mean**k / math.factorial(k))
        return np.array(terms)


class Workload:
    """The waits that this arrival rate and service time give rise to; the load is below 1."""

    def __init__(self, rate: float, service: Distribution) -> None:
        self.rate, self.service = rate, service
        self.idle = 1 - rate * service.mean
        self._tail = TailTransform(service)

    def first_come(self, no_wait: float, sources: Sequence[tuple[float, Distribution]], served: bool) -> InvertedLaw:
        """The wait in order of arrival, or with ``served`` the time in system.

        Each source is the rate at which a time of its law starts with nobody waiting: a first service, or a vacation.
        By level crossing the wait has the transform no_wait + Σ rate·T_source(s) / (1 − λT(s)). The known part holds
        its first terms, and with them every jump and, for the wait, every bend.
        """
        service = self.service

        def rest(s: Array) -> Array:
            tail, deficit = self._tail(s)
            started = sum(rate * (tail if law is service else law.tail_transform(s)) for rate, law in sources)
            return started * (1 - s * tail if served else self.rate * tail) / (self.idle + self.rate * deficit)

        laws = list(dict.fromkeys([service, *(law for _, law in sources)]))
        if not served:
            return InvertedLaw(lambda t: no_wait + sum(rate * law.limited_mean(t) for rate, law in sources), rest, laws)
        bends = sum(((AT_ZERO - Atoms.of(law)) * rate for rate, law in sources), NO_ATOMS).convolved(Atoms.of(service))
        return InvertedLaw(lambda t: no_wait * service_cdf(service, t), rest, laws, breaks=lambda _: (NO_ATOMS, bends))

    def last_come(self, served: bool) -> InvertedLaw:
        """The wait when the latest arrival is served next, or with ``served`` the time in system."""
        service = self.service

        def rest(s: Array) -> Array:
            wait = self.rate * service.tail_transform(self._busy_argument(s))
            return wait * service.lst(s) if served else wait

        def breaks(reach: float) -> tuple[Atoms, Atoms]:
            bends = (AT_ZERO - self._busy_atoms.up_to(reach)) * self.rate
            return NO_ATOMS, bends.convolved(Atoms.of(service)) if served else bends

        return InvertedLaw(
            lambda t: self.idle * (service_cdf(service, t) if served else np.ones(len(t))),
            rest,
            [service],
            breaks=breaks if service.atoms else None,
            rippled_until=math.inf,
            iterated=True,
        )

    def busy_cdf(self, t: Array) -> Array:
        if self.rate * self.service.mean == 0:
            return service_cdf(self.service, t)
        step = self._busy_atoms.step if self.service.atoms else 0
        if step:
            # The curve is a staircase; in the middle of a step, jumps that were not listed do no harm.
            t = np.where(t < 1e12 * step, (np.floor(t / step * (1 + 1e-12)) + 0.5) * step, t)
        return self._busy_period.cdf(t)

    @cached_property
    def _busy_period(self) -> InvertedLaw:
        service = self.service
        instant = service.cdf(0.0)  # a service of no length lets nobody in
        return InvertedLaw(
            lambda t: np.full(len(t), instant),
            lambda s: service.lst(self._busy_argument(s)) - instant,
            [service],
            breaks=(lambda reach: (self._busy_atoms.up_to(reach), NO_ATOMS)) if service.atoms else None,
            rippled_until=math.inf,
            iterated=True,
        )

    @cached_property
    def _busy_atoms(self) -> RandomSum:
        """By the ballot theorem, n services form a busy period in one of n cases where n − 1 arrive during them."""

        def chance(n: Numbers, total: Array) -> Array:
            means = self.rate * total
            if np.ndim(n):
                return np.exp(log_poisson_pmf(n - 1, means)) / n
            return np.exp(special.xlogy(n - 1, means) - means - math.lgamma(n + 1))

        return RandomSum(self.service, chance)

    def _busy_argument(self, s: Array) -> Array:
        """The root x of x·(1 − λT(x)) = s, at which the service's transform is the busy period's at s.

        Secant steps start from the root for exponential service. One that leaves the disc in which the root is unique
        gives way to Takács's iteration, which always converges, but slowly in heavy traffic.
        """
        rate, mean = self.rate, self.service.mean
        z = s * mean
        slope, radical = self.idle - z, np.sqrt(z + (1 - math.sqrt(rate * mean)) ** 2)
        radical *= np.sqrt(z + (1 + math.sqrt(rate * mean)) ** 2)
        x = np.where(slope.real > 0, 2 * z / (radical + slope), (radical - slope) / 2) / mean
        roots, open_ = np.empty_like(s), np.arange(len(s))
        earlier, earlier_miss = x, np.zeros_like(s)
        for _ in range(_MOST_ITERATIONS):
            miss = x * (self.idle + rate * self._tail(x)[1]) - s
            step = miss * ((x - earlier) / (miss - earlier_miss))
            new = x - step
            safe = (step != 0) & (abs(new - s - rate) <= rate * (1 + 1e-9) + 1e-15 * abs(s)) & (new.real >= s.real / 2)
            new = np.where(safe, new, x - miss)
            done = (abs(miss) <= 1e-15 * abs(s)) | (safe & (abs(step) <= 1e-13 * abs(x)))
            roots[open_[done]] = new[done]
            open_, s, earlier, earlier_miss, x = (part[~done] for part in (open_, s, x, miss, new))
            if not len(open_):
                return roots
        raise AccuracyError("The busy period's transform did not converge; use a load further from 1.")
