# SPDX-License-Identifier: GPL-3.0-or-later
"""The block descriptions, through GRC's own evaluation and code generation."""

import pytest
import yaml
from gnuradio import eppm, gr
from gnuradio.grc.core.platform import Platform
from helpers import ROOT

BLOCKS = {
    path.name.split(".")[0]: yaml.safe_load(path.read_text())
    for path in sorted(ROOT.glob("grc/*.yml"))
}


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        cache = tmp_path_factory.mktemp("grc")
        patch.setattr("gnuradio.grc.core.Constants.CACHE_FILE", str(cache / "cache"), raising=False)
        patch.setenv("XDG_CACHE_HOME", str(cache))
        made = Platform(version=gr.version(), prefs=gr.prefs())
        made.build_library()
    return made


def place(platform, key, **parameters):
    graph = platform.make_flow_graph()
    graph.options_block.params["id"].set_value("graph")
    block = graph.new_block(key)
    for name, value in {"id": "made", **parameters}.items():
        block.params[name].set_value(value)
    for _ in range(2):  # the first pass brings in the block's imports
        graph.rewrite()
    graph.validate()
    return block


def complaints(block):
    return [message for _, message in block.iter_error_messages() if "not connected" not in message]


def build(block):
    """Runs the code that GRC generates for the block, and its callbacks."""
    names = {"self": type("Graph", (), {})()}
    make = (
        block.get_var_make()
        if block.is_variable
        else f"self.made = {block.templates.render('make')}"
    )
    exec("\n".join([block.templates.render("imports"), make, *block.get_callbacks()]), names)
    return names["self"].made


@pytest.mark.parametrize("key", BLOCKS)
def test_a_block_works_as_dropped_and_has_help(platform, key):
    block = place(platform, key)
    assert complaints(block) == []
    made = build(block)
    assert isinstance(made, eppm.Scheme | list) if block.is_variable else made.to_basic_block()
    assert (
        BLOCKS[key]["category"] == "[EPPM]"
        and BLOCKS[key]["asserts"]
        and BLOCKS[key]["documentation"]
    )


@pytest.mark.parametrize(
    ("key", "parameters", "expected"),
    [
        ("eppm_code", {"choice": "381,20,1"}, eppm.Code(381, 20, 1)),
        ("eppm_code", {"choice": "other", "complement": "True"}, eppm.Code(23, 12, 6)),
        ("eppm_code", {"choice": "dimming", "duty": "0.0525"}, eppm.Code(381, 20, 1)),
        ("eppm_code", {"choice": "ppm", "q": "4"}, eppm.Code.ppm(4)),
        ("eppm_code", {"choice": "offsets"}, eppm.Code(23, 11, 5)),
        (
            "eppm_multilevel",
            {"kind": "II+idle"},
            eppm.Multilevel(eppm.Code(11, 5, 2), 3, "II+idle"),
        ),
        ("eppm_baseline", {"kind": "pam"}, eppm.PAM(4)),
        ("eppm_baseline", {"kind": "vppm"}, eppm.VPPM(0.5)),
        (
            "eppm_interleaver_design",
            {"source": "file", "path": str(ROOT / "tests/stored/interleaver-v1.json")},
            [10, 3, 9, 2, 1, 7, 0, 6, 8, 5, 4],
        ),
    ],
    ids=str,
)
def test_a_variable_has_one_value_in_the_editor_and_at_run_time(
    platform, key, parameters, expected
):
    block = place(platform, key, **parameters)
    assert build(block) == block.parent_flowgraph.evaluate("made") == expected


@pytest.mark.parametrize(
    "parameters",
    [
        {"source": "blp", "time_limit": "0.2"},
        {"source": "error_rate", "pulse": "[1, 1]", "decoder": "correlator"},
    ],
)
def test_an_interleaver_is_designed_at_run_time_and_not_while_editing(
    platform, parameters, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.delattr(eppm, "design_interleaver")
        block = place(platform, "eppm_interleaver_design", **parameters)
        assert complaints(block) == []
    assert sorted(build(block)) == list(range(11))


def test_the_channel_takes_a_file_and_an_led(platform, tmp_path):
    (tmp_path / "room.txt").write_text("0 1\n9e-9 0.5\n")
    block = place(
        platform,
        "eppm_vlc_channel",
        room="file",
        cir=str(tmp_path / "room.txt"),
        led_model="first-order",
    )
    expected = eppm.load_cir(tmp_path / "room.txt").taps(
        1 / 635.9e6, led_bandwidth=20e6, led_model="first-order"
    )
    assert build(block).taps().tolist() == expected.taps.tolist()


@pytest.mark.parametrize(
    ("key", "parameters", "cause"),
    [
        (
            "eppm_code",
            {"choice": "other", "q": "16", "k": "6", "lam": "2"},
            "The nearest codes are",
        ),
        ("eppm_multilevel", {"n": "500"}, "int32"),
        ("eppm_encoder", {"scheme": "(11, 5, 2)"}, "eppm.Scheme"),
        ("eppm_interleaver", {"permutation": "[0, 1, 1]"}, "sorted(permutation)"),
        ("eppm_overlapper", {"pulse": "[1, 1]"}, "len(pulse) == v"),
        ("eppm_poisson_channel", {"cursor": "1"}, "cursor < len(taps)"),
        ("eppm_vlc_channel", {"wavelength": "650"}, "wavelength"),
        ("eppm_ml_decoder", {"permutation": "[1, 0]"}, "scheme.length"),
    ],
)
def test_wrong_values_are_flagged_in_the_editor(platform, key, parameters, cause):
    assert cause in " ".join(complaints(place(platform, key, **parameters)))
