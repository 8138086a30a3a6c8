# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import plain
import pytest
from gnuradio import eppm
from helpers import run_chain
from scipy import special, stats

SEED = 0x1234_5678_9ABC_DEF0


def uniforms(first, n):
    coarse, fine = (
        plain.philox_words(SEED, sequence, first, n).astype(float) for sequence in (0, 1)
    )
    return (coarse * 2**20 + fine // 2**12 + 0.5) / 2**52


def test_the_plain_generator_gives_the_published_philox_vector():
    assert plain.philox_words(0, 0, 0, 4).tolist() == [
        0x6627E8D5,
        0xE169C58D,
        0xBC57AC4C,
        0x9B00DBD8,
    ]


@pytest.mark.parametrize(
    ("low", "high"), [(1e-3, 1), (1, 12), (12, 20), (20, 300), (300, 1e5), (0.01, 1e4)]
)
def test_every_count_is_the_exact_quantile_of_its_own_mean(low, high, simd):
    n, first = 300_001, 2**34 - 1001
    means = np.exp(np.random.default_rng(0).uniform(np.log(low), np.log(high), n)).astype(
        np.float32
    )
    counts, u = eppm._native.poisson(means, SEED, first).astype(float), uniforms(first, n)
    assert np.all(special.pdtr(counts, means.astype(float)) >= u)
    assert np.all((counts == 0) | (special.pdtr(counts - 1, means.astype(float)) < u))


@pytest.mark.parametrize("mean", [0.01, 0.5, 5, 11.99, 12, 30, 1000, 1e6])
def test_goodness_of_fit(mean):
    counts = run_chain(np.ones(400_000, np.float32), eppm.poisson_channel([1], mean, 0, seed=5))
    edges = np.unique(stats.poisson.ppf([1e-4, 1e-3, *np.linspace(0.01, 0.99, 60), 0.999], mean))
    expected = np.diff([0, *stats.poisson.cdf(edges, mean), 1]) * counts.size
    observed = np.bincount(np.searchsorted(edges, counts), minlength=expected.size)
    assert stats.chisquare(observed, expected).pvalue > 1e-3
    assert abs(np.corrcoef(counts[1:], counts[:-1])[0, 1]) < 4 / counts.size**0.5


@pytest.mark.parametrize("mean", [1e9, 1e12])
def test_huge_means_keep_their_variance(mean):
    means = np.full(50_000, mean, np.float32)
    z = (eppm._native.poisson(means, SEED, 0).astype(float) - means) / mean**0.5
    assert np.abs(z - special.ndtri(uniforms(0, means.size))).max() < 0.04


def test_receiver_noise_is_gaussian(simd):
    noise = run_chain(
        np.zeros(300_000, np.float32), eppm.poisson_channel([1], 1, 0, SEED, receiver_noise=3)
    )
    u = (plain.philox_words(SEED, 2, 0, noise.size) + 0.5) / 2**32
    assert np.abs(noise / 3 - special.ndtri(u)).max() < 1e-4
