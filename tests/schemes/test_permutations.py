# SPDX-License-Identifier: GPL-3.0-or-later
"""A permutation in every form that a user gives it."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import eppm
from gnuradio.eppm.schemes.interleaving.choice import load_interleaver, parse_interleaver
from helpers import ROOT, run_chain

STORED = ROOT / "tests/stored/interleaver-v1.json"
DESIGN = eppm.InterleaverDesign.load(STORED)
ORDER = [10, 3, 9, 2, 1, 7, 0, 6, 8, 5, 4]


@pytest.mark.parametrize(
    "value", ["0,2,1", "[0, 2, 1]", "(0 2 1,)", [0, 2, 1], np.array([0.0, 2, 1]), ["0", "2", "1"]]
)
def test_a_list_is_read_however_it_is_written(value):
    assert load_interleaver(parse_interleaver(value)) == ([0, 2, 1], None)


@pytest.mark.parametrize("name", ["room.json", "room", "20240101", Path("room")])
def test_a_saved_design_brings_its_code(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DESIGN.save(name)
    assert load_interleaver(parse_interleaver(name, ["none"])) == (ORDER, eppm.Code(11, 5, 2))


def test_keywords_and_mistakes():
    assert parse_interleaver(" Margin", ["none", "margin"]) == "margin"
    assert parse_interleaver(DESIGN) == tuple(ORDER)
    with pytest.raises(ValueError, match="did you mean 'margin'"):
        parse_interleaver("margn", ["none", "margin"])
    for text in ("margin", "absent.json", "[]"):
        with pytest.raises(ValueError, match="neither a file nor a list"):
            load_interleaver(parse_interleaver(text))


def test_a_design_serves_as_its_permutation():
    code, slots = DESIGN.code, np.arange(11, dtype=np.float32)
    assert run_chain(slots, eppm.interleaver(DESIGN)).tolist() == ORDER
    assert run_chain(slots[ORDER], eppm.deinterleaver(DESIGN)).tolist() == slots.tolist()
    decoder = eppm.ml_decoder(code, [1], 1, 0, DESIGN)
    assert run_chain(code.codewords[:, ORDER], decoder, out="int32").tolist() == list(range(11))
    lit = max(np.convolve(word[ORDER], np.ones(5)).max() for word in code.codewords)
    assert eppm.led_count(code, 5, permutation=DESIGN) == lit
    with pytest.raises(ValueError, match=r"11 entries.*13 slots: design the interleaver"):
        eppm.peak_level(eppm.Code(13, 4, 1), 3, permutation=DESIGN)
    with pytest.raises(ValueError, match="list of slot numbers or an InterleaverDesign"):
        eppm.interleaver("0,1,2")
