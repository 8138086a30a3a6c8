# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol error rates from an independent NumPy model, counted again in flowgraphs."""

import numpy as np
import plain
import pytest
from gnuradio import eppm
from gnuradio.eppm import Code, Multilevel
from helpers import random_symbols, run_chain

C7, C11, C19, C35 = (Code.from_offsets(q, offsets) for q, offsets in plain.OFFSETS.items())
ECHO = [1, 0, 0.1, 0.8, 0.1]


def error_rate(scheme, *chain, symbols=500_000):
    sent = random_symbols(scheme, symbols)
    return np.mean(run_chain(sent, eppm.encoder(scheme), *chain, out="int32") != sent)


def near(reference, errors, symbols=500_000):
    """Within four standard deviations of the two counts."""
    return pytest.approx(reference, rel=4 * np.sqrt(1 / errors + 1 / (reference * symbols)))


@pytest.mark.parametrize(
    ("scheme", "taps", "signal", "background", "reference", "errors"),
    [
        (C7, [1], 6, 2, 1.246e-2, 49_836),
        (C11, [1], 4, 2, 4.147e-2, 165_892),
        (C11, [1], 8, 2, 9.6e-5, 383),
        (C19, [1], 3, 2, 5.338e-2, 213_503),
        (C35, [1], 2, 2, 1.029e-1, 411_744),
        (C11, [1, 0.5, 0.25], 16, 4, 6.29e-3, 25_162),
        (C11, ECHO, 8, 4, 1.836e-1, 734_519),
        (Multilevel(C7, 3, "I"), [1], 30, 2, 4.58e-2, 45_752),
        (Multilevel(C7, 3, "II"), [1], 60, 2, 1.58e-3, 1_579),
    ],
    ids=str,
)
def test_the_correlator(scheme, taps, signal, background, reference, errors):
    chain = (
        eppm.poisson_channel(taps, signal, background),
        eppm.correlation_decoder(scheme, signal, background),
    )
    assert error_rate(scheme, *chain) == near(reference, errors)


def test_the_interleaved_correlator():
    order = [0, 1, 2, 3, 5, 4, 8, 10, 9, 6, 7]
    chain = (
        eppm.interleaver(order),
        eppm.poisson_channel([1, 0.5, 0.25], 16, 4),
        eppm.deinterleaver(order),
    )
    assert error_rate(C11, *chain, eppm.correlation_decoder(C11)) == near(1.74e-3, 6_950)


def test_likelihood_with_feedback():
    assert error_rate(
        C11, eppm.poisson_channel(ECHO, 8, 4), eppm.ml_decoder(C11, ECHO, 8, 4)
    ) == near(7.1e-3, 2_132)


@pytest.mark.parametrize(
    ("v", "reference", "errors"), [(154, 6.19e-3, 6_192), (200, 3.37e-2, 33_670)]
)
def test_the_papers_headline(v, reference, errors):
    pulse = eppm.bessel_pulse(v)
    gain = 1 / plain.overlap(C35.codewords, pulse).max()
    channel = eppm.vlc_channel(v / 20e-9, 40e-6, 0.1e-6)
    decoder = eppm.ml_decoder(C35, [1], gain * channel.signal(), channel.background(), pulse=pulse)
    counted = error_rate(
        C35, eppm.overlapper(35, v, pulse, gain), channel, decoder, symbols=200_000
    )
    assert counted == near(reference, errors, 200_000)


def test_survivors_in_the_industrial_room(data):
    taps, cursor = eppm.load_cir(data / "cir/industrial_d7.mat").taps(np.log2(11) / 11 / 200e6)

    def through(decoder):
        return error_rate(
            C11, eppm.poisson_channel(taps, 792, 360, cursor=cursor), decoder, symbols=100_000
        )

    assert through(eppm.correlation_decoder(C11)) == pytest.approx(0.24, abs=0.01)
    assert through(eppm.ml_decoder(C11, taps, 792, 360, cursor=cursor)) < 3.1e-2
    assert through(eppm.ml_decoder(C11, taps, 792, 360, cursor=cursor, survivors=8)) < 1.3e-3
