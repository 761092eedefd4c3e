"""A birth-death queue worked out state by state from 0, in 50-digit arithmetic."""

import itertools
import operator

import mpmath
import pytest

mp = mpmath.mp.clone()
mp.dps = 50


def close(value, rel=1e-10):
    return pytest.approx(float(value), rel=rel, abs=1e-290)


class ExactQueue:
    def __init__(self, birth, death, last, servers=1):
        self.servers, self.death = servers, death
        births = [mp.mpf(birth(mp.mpf(n))) for n in range(last)]
        ratios = (rate / death(mp.mpf(n + 1)) for n, rate in enumerate(births))
        weights = list(itertools.accumulate(ratios, operator.mul, initial=mp.one))
        total = mp.fsum(weights)
        self.p = [weight / total for weight in weights]
        self.admitted = mp.fdot(births, self.p[:-1])
        self.found = [rate * p / self.admitted for rate, p in zip(births, self.p, strict=False)]

    def mean(self, of):
        return mp.fsum(p * of(n) for n, p in enumerate(self.p))

    def assert_means(self, result):
        c = self.servers
        number, queue = self.mean(lambda n: n), self.mean(lambda n: max(n - c, 0))
        expected = {
            "L": number,
            "Lq": queue,
            "W": number / self.admitted,
            "Wq": queue / self.admitted,
            "rho": self.mean(lambda n: min(n, c)) / c,
            "p0": self.p[0],
            "p_wait": mp.fsum(self.found[c:]),
        }
        for name, value in expected.items():
            assert getattr(result, name) == close(value), name
        for n in (1, int(number / 2), int(number)):
            assert result.pn(n) == close(self.p[n])
            assert result.n_cdf(n) == close(mp.fsum(self.p[: n + 1]))

    def wait_tails(self, t):
        """P(wait > t) and P(sojourn > t), from the Erlang wait behind each number found."""
        c, t = self.servers, mp.mpf(t)
        service = self.death(mp.one)
        waits, stays = mp.zero, mp.fsum(self.found[:c]) * mp.exp(-service * t)
        for phases, chance in enumerate(self.found[c:], 1):
            if chance > 1e-40:
                waiting = mp.gammainc(phases, c * service * t, regularized=True)
                in_service = (c * service * t) ** phases * mp.exp(-c * service * t) / mp.factorial(phases)
                waits += chance * waiting
                stays += chance * (waiting + in_service * mp.hyp1f1(1, phases + 1, (c - 1) * service * t))
        return waits, stays

    def assert_waits(self, result):
        for t in (result.Wq, result.W / 2, 3 * result.W):
            waits, stays = self.wait_tails(t)
            assert result.wq_cdf(t) == pytest.approx(float(1 - waits), rel=1e-10, abs=1e-15)
            assert result.w_cdf(t) == pytest.approx(float(1 - stays), rel=1e-10, abs=1e-15)
        for p in (0.3, 1 - 1e-12):
            t = result.wq_inv(p)
            assert self.wait_tails(t)[0] == close(1 - p, 1e-9) if t else result.p_wait <= 1 - p
