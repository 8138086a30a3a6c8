# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import eppm
from helpers import assert_one_line_error
from matplotlib.figure import Figure

# Black walls, so that the light has a closed form.
ROOM = """version = 1
size = [4, 4, 2]
reflectivity = 0
[[lamp]]
position = [2, 2, 2]
power = "1mW"
half_angle = 60
[receiver]
position = [2, 2, 0]
area = 1e-4
thermal_noise = 1e-13
"""


@pytest.fixture(autouse=True)
def room(tmp_path):
    (tmp_path / "in").write_bytes(bytes(range(256)))
    (tmp_path / "room.toml").write_text(ROOM)
    return tmp_path / "room.toml"


def watts(x):
    """(m + 1) A cos² / (2 π d²), for m = 1."""
    squared = 4 + (np.asarray(x) - 2) ** 2
    return 1e-3 * 1e-4 * (4 / squared) / (np.pi * squared)


def test_a_room_gives_the_light_and_the_noise_at_each_position(room):
    result = eppm.ber_sweep(room=room, at="0.5:2:4,2,0", slot_rate="100M", symbols=3000, workers=1)
    xs = [0.5, 1, 1.5, 2]
    assert result["signal"] == pytest.approx(eppm.photoelectrons(watts(xs), 1e-8), rel=1e-3)
    assert result["receiver_noise"] == pytest.approx(1e-13 * np.sqrt(0.5e-8) / 1.6022e-19, rel=1e-3)
    assert list(result["background"]) == [0] * 4 and result["ser"][0] > 10 * result["ser"][-1]
    axes = result.plot(Figure().subplots())
    assert axes.get_xlabel() == "Position x (m)" and list(axes.lines[0].get_xdata()) == xs


def test_a_grid_of_positions_is_a_curve_for_each_row(room):
    result = eppm.ber_sweep(room=eppm.Room.load(room), at="1:2:3,1:2:2,0", symbols=10, workers=1)
    texts = result.plot(Figure().subplots()).get_legend().get_texts()
    assert [text.get_text() for text in texts] == ["y = 1 m", "y = 2 m"]


def test_packets_cross_a_room(points):
    flags = "--room room.toml --slot-rate 100M --packet-size 30 --packets 10"
    corner, centre = points(f"{flags} --at 0.1,0.1,0 2,2,0")
    signal = eppm.photoelectrons(watts(2), 1e-8)
    snr = signal**2 / 4 / (signal / 2 + centre["receiver_noise"] ** 2)
    assert (corner["per"], centre["per"]) == (1, 0)
    assert centre["reported_snr"] == pytest.approx(10 * np.log10(snr), abs=0.5)


@pytest.mark.filterwarnings("ignore:no light")
def test_a_dark_position_is_a_result_and_no_error(points):
    flags = "--receiver correlator ml --interleaver error_rate --symbols 2k"
    for point in points(f"--room room.toml --at 1,1,2 {flags}"):
        assert point["ser"] == pytest.approx(10 / 11, abs=0.03)


def test_a_level_that_is_given_overrides_the_rooms(points):
    (point,) = points("--room room.toml --signal 7 --background 3 --thermal-noise 0 --symbols 9")
    assert (point["signal"], point["background"], point["receiver_noise"]) == (7, 3, 0)


def test_simulate_and_interleaver_take_a_room(command):
    report = json.loads(
        command("simulate in --room room.toml --at 1,2,0 --slot-rate 1M --json").stdout
    )
    assert report["signal"] == pytest.approx(eppm.photoelectrons(watts(1), 1e-6), rel=1e-3)
    assert report["byte_errors"] == 0
    design = json.loads(command("interleaver --room barry-a --at 1,1,0 --effort 0.1 --json").stdout)
    response = eppm.Room.load("barry-a").at((1, 1, 0)).response()
    assert design["taps"] == pytest.approx(response.taps(np.log2(11) / 11 / 200e6).taps)


def test_a_changed_room_is_not_resumed_but_a_changed_comment_is(command, room):
    line = "ber --room room.toml --symbols 10 --out a.json"
    command(line)
    room.write_text(ROOM + "# a comment\n")
    assert command(line).returncode == 0
    room.write_text(ROOM.replace("1mW", "2mW"))
    assert_one_line_error(command(line), "has changed: room.toml")


def test_a_settings_file_finds_its_room_beside_it(points, room, tmp_path):
    (tmp_path / "far").mkdir()
    room.rename(tmp_path / "far/room.toml")
    (tmp_path / "far/run.toml").write_text('room = ["room.toml", "barry-a"]\nat = [1, 1, 0]\n')
    rooms = [point["room"] for point in points("far/run.toml --symbols 10")]
    assert rooms == [str(tmp_path / "far/room.toml"), "barry-a"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ber --room room.toml --at 9,1,1", "outside the room"),
        ("ber --room room.toml --nlos 1", "not both"),
        ("ber --room missing.toml", "missing.toml"),
        ("simulate in --room room.toml --at 1:2:2,1,1", "one value"),
        ("simulate in --room room.toml --out room.toml", "replace the input"),
    ],
)
def test_bad_use_of_a_room_gives_one_line(command, line, cause):
    assert_one_line_error(command(line), cause)
