"""Fitting beside scipy.stats."""

import numpy as np
from scipy import stats

import qtsxl
from tests.benchmarks.harness import Finding, seconds


def findings():
    samples = np.random.default_rng(0).gamma(2.5, 1, 10_000)
    peers = stats.expon, stats.gamma, stats.lognorm, stats.weibull_min
    theirs = seconds(lambda: [peer.logpdf(samples, *peer.fit(samples, floc=0)).sum() for peer in peers])
    ours = seconds(lambda: qtsxl.fit(samples).distribution)
    yield Finding("`fit` of five families to 10,000 samples, speed over scipy.stats with four", theirs / ours, "×")
