# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoders that take their levels from the channel."""

import time

import numpy as np
import pytest
from gnuradio import blocks, eppm, gr
from helpers import random_symbols, run_chain

CODE = eppm.Code(11, 5, 2)
MEPPM = eppm.Multilevel(CODE, 3, "II+idle")
TAPS = [0.05, 0.6, 0.1]


def following(block):
    block.follow_channel()
    return block


def decided(scheme, *chain):
    return run_chain(random_symbols(scheme, 3000), eppm.encoder(scheme), *chain, out="int32")


@pytest.mark.parametrize("scheme", [MEPPM, eppm.OOK(), eppm.PAM(4)], ids=str)
def test_the_correlator_slices_at_the_direct_light_over_the_mean_echo(scheme):
    typed = eppm.correlation_decoder(scheme, 51.7 * 0.6, 20.3 + 51.7 * 0.15 * scheme.duty)
    one, other = (
        decided(scheme, eppm.poisson_channel(TAPS, 51.7, 20.3, cursor=1), blocks.copy(4), decoder)
        for decoder in (typed, following(eppm.correlation_decoder(scheme)))
    )
    assert np.array_equal(one, other)
    assert np.mean(other != random_symbols(scheme, 3000)) > 0.01


@pytest.mark.parametrize("survivors", [1, 3])
def test_the_likelihood_decoder_takes_the_taps_and_the_overlappers_gain(survivors, capfd):
    options = {"pulse": [1, 1], "survivors": survivors}
    one, other = (
        decided(
            MEPPM,
            eppm.overlapper(11, 2, gain=0.5),
            eppm.poisson_channel(TAPS, 200, 20, cursor=1),
            decoder,
        )
        for decoder in (
            eppm.ml_decoder(MEPPM, TAPS, 100, 20, cursor=1, **options),
            following(eppm.ml_decoder(MEPPM, [1], 1, 0, **options)),
        )
    )
    assert np.array_equal(one, other)
    assert "warn" not in "".join(capfd.readouterr())


def test_the_deoverlapper_takes_off_the_background_once():
    chain = [
        eppm.overlapper(11, 3, gain=0.3),
        eppm.poisson_channel([1], 100, 500, noise=False),
        following(eppm.deoverlapper(11, 3)),
        following(eppm.correlation_decoder(MEPPM)),
    ]
    assert np.array_equal(decided(MEPPM, *chain), random_symbols(MEPPM, 3000))


def test_a_setter_ends_the_following():
    decoder = following(eppm.correlation_decoder(eppm.OOK()))
    decoder.set_signal(1000)
    assert not decided(eppm.OOK(), eppm.poisson_channel([1], 50, 0), decoder).any()


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: [eppm.vlc_channel(), blocks.multiply_const_ff(2)], "no allowance for multiply"),
        (lambda: [blocks.add_const_ff(2)], "no channel comes before"),
    ],
)
def test_what_it_cannot_know_is_said_once(make, said, capfd):
    decided(MEPPM, *make(), following(eppm.correlation_decoder(MEPPM)))
    assert "".join(capfd.readouterr()).count(said) == 1


def test_a_permutation_for_another_code_is_named(capfd):
    run_chain(np.int32([1]), eppm.encoder(eppm.Code(13, 4, 1)), eppm.interleaver(range(10, -1, -1)))
    assert "11 entries, but the encoder's symbols have 13" in "".join(capfd.readouterr())


@pytest.mark.parametrize("survivors", [None, 1, 3])
def test_a_change_of_the_channel_is_followed_while_running(survivors):
    scheme, graph = eppm.PAM(4), gr.top_block()
    source = blocks.vector_source_i(random_symbols(scheme, 999).tolist(), True)
    channel, counter = eppm.poisson_channel([1], 1e4, 10), eppm.error_counter(scheme)
    decoder = following(
        eppm.ml_decoder(scheme, [1], 1, 0, survivors=survivors)
        if survivors
        else eppm.correlation_decoder(scheme)
    )
    graph.connect(source, eppm.encoder(scheme), channel, decoder, (counter, 1))
    graph.connect(source, counter)

    def comes_right():
        deadline = time.monotonic() + 30
        for enough in (200_000, 20_000):  # the first empties the buffers
            counter.reset()
            while counter.symbols() < enough and time.monotonic() < deadline:
                time.sleep(0.002)
        return counter.symbols() > 0 == counter.symbol_errors()

    graph.start()
    try:
        assert comes_right()
        channel.set_signal(0)
        assert not comes_right()
        channel.set_signal(1e6)
        channel.set_background(1e6)
        assert comes_right()
        channel.set_taps([0.01, 0.02, 0.3, 0.01], 2)
        assert comes_right()
        channel.set_taps([2, 0.1], 0)
        assert comes_right()
    finally:
        graph.stop()
        graph.wait()
