# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, eppm, gr
from helpers import run_chain, run_to_end
from hypothesis import given
from hypothesis import strategies as st

CODE = eppm.Code(11, 5, 2)


def count(counter, sent, received, outputs=0, cut=10**6, runs=1):
    make = blocks.vector_source_b if sent.dtype == np.uint8 else blocks.vector_source_i
    graph, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in range(outputs)]
    sources = [make(items.tolist()) for items in (sent, received)]
    for port, source in enumerate(sources):
        graph.connect(source, (counter, port))
    for port, sink in enumerate(sinks):
        graph.connect((counter, port), sink)
    for _ in range(runs):
        run_to_end(graph, cut)
        for source in sources:
            source.rewind()
    return [np.array(sink.data()) for sink in sinks]


@given(
    scheme=st.sampled_from([CODE, eppm.OOK(), eppm.PAM(5), eppm.Multilevel(CODE, 10, "II")]),
    group=st.sampled_from([1, 2, 9, 256]),
    cut=st.integers(1, 300),
)
def test_bit_errors_are_those_of_the_delivered_bytes(scheme, group, cut):
    rng, bits = np.random.default_rng(cut), (scheme.size**group).bit_length() - 1
    data = rng.integers(256, size=bits * (1 + 50 // group), dtype=np.uint8)
    sent = run_chain(data, eppm.bytes_to_symbols(scheme, group), out="int32")
    wrong = rng.integers(scheme.size, size=sent.size, dtype=np.int32)
    received = np.where(rng.random(sent.size) < 0.1, wrong, sent)
    delivered = run_chain(received, eppm.symbols_to_bytes(scheme, group), out="uint8")
    counter = eppm.error_counter(scheme, group)
    count(counter, sent, received, cut=cut)
    flipped = np.unpackbits(data ^ delivered)
    assert (counter.bits(), counter.bit_errors()) == (flipped.size, flipped.sum())
    assert (counter.symbols(), counter.symbol_errors()) == (sent.size, np.sum(sent != received))
    assert (counter.ber(), counter.ser()) == (flipped.mean(), np.mean(sent != received))


def test_the_outputs_give_rates_over_the_window_and_counts_over_the_run(capfd):
    sent, received = np.uint8([0, 0, 255, 7, 7]), np.uint8([1, 0, 15, 7, 7])
    ber, ser, bits, symbols = count(eppm.error_counter(window=2), sent, received, outputs=4)
    assert ber.tolist() == [1 / 8, 1 / 16, 4 / 16, 4 / 16, 0]
    assert ser.tolist() == [1, 0.5, 0.5, 0.5, 0]
    assert (bits.tolist(), symbols.tolist()) == ([1, 1, 5, 5, 5], [1, 1, 2, 2, 2])
    assert "5 of 40 bits wrong (BER 0.125), 2 of 5 symbols" in "".join(capfd.readouterr())


def test_a_symbol_that_data_never_makes_carries_no_bits():
    counter = eppm.error_counter(CODE)
    count(counter, np.int32([9, 3]), np.int32([1, 4]))
    assert (counter.symbol_errors(), counter.bits(), counter.bit_errors()) == (2, 3, 3)


def test_a_restart_and_a_reset_zero_the_counts():
    counter = eppm.error_counter(CODE, 2)
    count(counter, np.int32([0, 1, 5]), np.int32([0, 2, 5]), runs=3)
    assert (counter.symbols(), counter.bits(), counter.bit_errors()) == (3, 6, 2)
    counter.reset()
    assert (counter.symbols(), counter.bit_errors(), counter.ber(), counter.ser()) == (0, 0, 0, 0)


def test_a_bad_symbol_is_logged_and_ends_the_graph(capfd):
    counter = eppm.error_counter(CODE)
    count(counter, np.int32([1, 1, 1, 1]), np.int32([1, 1, 11, 1]))
    assert counter.symbols() == 2
    assert "symbol 11 at position 2" in "".join(capfd.readouterr())


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="window must be from 0"):
        eppm.error_counter(CODE, window=-1)
    with pytest.raises(TypeError, match=r"such as eppm.Code\(11, 5, 2\), not \(11, 5, 2\)"):
        eppm.error_counter((11, 5, 2))
