# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, eppm, gr
from helpers import run_to_end

TAPS = [0.6, 0.3, 0.1]
NEIGHBOURS = np.array([[1, 0.2, 0], [0.2, 1, 0.2], [0, 0.2, 1]])
UNEVEN = np.array([[1, 0.3, 0.05], [0.1, 1, 0.35], [0.02, 0.15, 1]])


def through(streams, *chain, **options):
    graph, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in streams]
    for i, (stream, sink) in enumerate(zip(streams, sinks, strict=True)):
        graph.connect(blocks.vector_source_f(stream.tolist()), *((each, i) for each in chain), sink)
    run_to_end(graph, **options)
    return np.array([sink.data() for sink in sinks], np.float32)


def packets(starts, count=5, **mode):
    """The payloads of each colour, and its light, which starts after some dark samples."""
    payloads = [
        [np.random.default_rng([i, n]).bytes(64) for n in range(count)] for i in range(len(starts))
    ]
    light = [
        np.pad(eppm.modulate_packets(each, amplitude=1, **mode), (start, 0))
        for each, start in zip(payloads, starts, strict=True)
    ]
    return payloads, np.array(
        [np.pad(each, (0, max(map(len, light)) - each.size)) for each in light]
    )


def decoded(streams):
    return [[packet.payload for packet in eppm.demodulate_packets(each)] for each in streams]


def test_the_channel_mixes_bent_light_and_then_counts_it():
    light = np.random.default_rng(0).random((3, 50_000))
    bent = (light - 0.25 * light**2) / 0.75
    means = 200 * UNEVEN @ [np.convolve(each, TAPS)[1:-1] for each in bent] + 5
    counts = through(light, eppm.colour_channel(UNEVEN, TAPS, 200, 5, cursor=1, compression=0.25))
    z = (counts - means) / np.sqrt(means)
    assert abs(z.mean()) < 0.01 and np.cov(z) == pytest.approx(np.eye(3), abs=0.025)


@pytest.mark.parametrize(
    ("crosstalk", "matrix"), [(0, np.eye(3)), (0.2, NEIGHBOURS), (UNEVEN, UNEVEN)], ids=range(3)
)
@pytest.mark.parametrize("starts", [(0, 0, 0), (0, 3001, 7002)], ids=["in step", "staggered"])
@pytest.mark.parametrize("air_format", [1, 2])
def test_all_three_streams_arrive_and_the_leaks_are_learnt(crosstalk, matrix, starts, air_format):
    payloads, light = packets(starts, air_format=air_format)
    separator = eppm.colour_separator()
    assert (
        decoded(through(light, eppm.colour_channel(crosstalk, TAPS, 100, 10), separator))
        == payloads
    )
    assert separator.crosstalk() == pytest.approx(matrix, abs=0.015)


def test_multilevel_streams_need_the_separator():
    scheme = eppm.Multilevel(eppm.Code(7, 3, 1), 12, "II")
    payloads, light = packets((0, 1001, 2002), scheme=scheme, fec=False)
    mixed = through(light, eppm.colour_channel(0.2, TAPS, 20_000, 10))
    assert decoded(mixed)[1] == []
    assert decoded(through(mixed, eppm.colour_separator())) == payloads


def test_a_dark_colour_does_not_deliver_its_neighbours_packets():
    payloads, light = packets((0, 0, 5000))
    mixed = through(light * [[1], [0], [1]], eppm.colour_channel(0.2, TAPS, 200, 10))
    assert decoded(mixed)[1] != []
    assert decoded(through(mixed, eppm.colour_separator())) == [payloads[0], [], payloads[2]]


def test_two_colours_at_another_rate_with_offsets_and_a_glitch():
    _, light = packets((0, 500), count=2, samples_per_slot=20)
    mixed = -1e-3 * through(light, eppm.colour_channel(0.3, TAPS, 50, 1, colours=2)) + [[5], [-2]]
    mixed[0, [100, 30_000, 50_000]] = np.nan, np.inf, 1e30
    separator = eppm.colour_separator(2, 20)
    assert np.isfinite(through(mixed, separator)[:, 60_000:]).all()
    assert separator.crosstalk() == pytest.approx(np.array([[1, 0.3], [0.3, 1]]), abs=0.015)


def test_noise_and_identical_streams_teach_it_nothing():
    _, light = packets((0,))
    separator = eppm.colour_separator()
    for level in 0, 1:
        through(
            np.repeat(level * light, 3, axis=0), eppm.colour_channel(0.2, TAPS, 100, 10), separator
        )
        assert separator.crosstalk() == np.eye(3).tolist()


def test_the_output_is_the_same_for_any_cut_and_after_a_restart():
    mixed = through(packets((0, 100, 200), count=1)[1], eppm.colour_channel(0.2, TAPS, 100, 10))
    separator = eppm.colour_separator(3, 9)
    assert np.array_equal(
        through(mixed, separator), through(mixed, separator, max_noutput_items=77)
    )


@pytest.mark.parametrize(
    "crosstalk",
    [-0.1, 20, [1, 0.2], [[1, 0], [0, 1]], [[1, 0, 0], [1]], -UNEVEN, "a"],
    ids=range(7),
)
def test_a_bad_matrix_is_refused(crosstalk):
    with pytest.raises(ValueError, match=r"leak|crosstalk"):
        eppm.colour_channel(crosstalk, [1], 1, 0)
