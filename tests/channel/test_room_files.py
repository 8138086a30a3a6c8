# SPDX-License-Identifier: GPL-3.0-or-later
"""Room files and IES files, as people save them and as they go wrong."""

import contextlib
import warnings

import numpy as np
import pytest
from gnuradio import eppm
from gnuradio.eppm.channel.room.ies import parse_ies
from hypothesis import given, settings
from hypothesis import strategies as st

# Version 1, which every later release must read.
ROOM = """\
version = 1  # 60° lamp
size = [5, 5, 3]
reflectivity = { walls = 0.8, ceiling = 0.8, floor = 0.3 }

[[lamp]]
position = [2.5, 2.5, 3]
direction = [0, 0, -2]
power = "1W"
half_angle = 60

[receiver]
position = [0.5, 1, 0]
area = 1e-4
fov = 85
"""
LAMP = "[[lamp]]\nposition = [1, 1, 3]\npower = 1\n"
BOX = "[[box]]\ncorner = [0, 0, 0]\nsize = [1, 2, 1]\nreflectivity = 0.5\n"
DOWN = [0, 5, 12.5, 20, 30, 40, 50, 60, 70, 80, 90]


def ies(planes=(0,), shape=lambda phi: 1, down=DOWN, kind=1, top="IESNA:LM-63-2002\nTILT=NONE"):
    """1000 cos θ candelas, times `shape` of the plane's angle."""
    rows = [
        [round(500 * abs(np.cos(np.radians(a))) * shape(np.radians(phi)), 3) for a in down]
        for phi in planes
    ]
    header = [[1, -1, 2.0, len(down), len(planes), kind, 2, 0, 0, 0], [1.0, 1, 40]]
    return (
        "\n".join([top, *(" ".join(map(str, row)) for row in [*header, down, planes, *rows])])
        + "\n"
    )


def loaded(tmp_path, text, encoding="utf-8"):
    (tmp_path / "room.toml").write_bytes(text.encode(encoding))
    return eppm.Room.load(tmp_path / "room.toml")


def lit_by(tmp_path, text, encoding="utf-8", keys=""):
    (tmp_path / "a.ies").write_bytes(text.encode(encoding))
    return loaded(tmp_path, ROOM.replace("half_angle = 60", f'ies = "a.ies"\n{keys}'))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ROOM, "utf-8"),
        (ROOM.replace("\n", "\r\n"), "utf-8-sig"),
        (ROOM.replace("\n", "\r"), "cp1252"),
        (ROOM, "utf-16"),
        (ROOM.replace('"1W"', "“1 W”").replace("-2", "−2").replace(" = ", "\xa0= "), "utf-8"),
        (ROOM.replace("1e-4", '"100 mm2"').replace("85", '"85°"').replace("0.3", '"30%"'), "utf-8"),
        (ROOM.replace("[[lamp]]", "[lamp]").replace('"1W"', '"30 dBm"'), "utf-8"),
        (ROOM.replace("[5, 5, 3]", '["5 m", 5.0, "3000mm"]'), "utf-8"),
    ],
)
def test_a_room_as_people_save_it(tmp_path, text, encoding):
    got, wanted = loaded(tmp_path, text, encoding), eppm.Room.load("barry-a")
    assert (got.size, got.reflectivity, got.lamps) == (
        wanted.size,
        wanted.reflectivity,
        wanted.lamps,
    )
    assert got.response(0).power == pytest.approx(1231.8e-9, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[2.5, 2.5, 3]", "[2.5, 6, 3]", r"lamp 1: its position \[2.5, 6, 3\] is outside the room"),
        ("[0.5, 1, 0]", "[0.5, 1, -1]", "receiver: .* outside the room"),
        ("[0.5, 1, 0]", "[0.5, 1]", "receiver: position must be three numbers"),
        ("walls = 0.8", "walls = 80", "reflectivity: walls must be from 0 to 1, not 80"),
        ("walls = 0.8", "x_min = 0.8", "reflectivity: x_max is missing"),
        (", floor = 0.3", "", "reflectivity: floor is missing"),
        ("walls = 0.8, ", "", "reflectivity: walls is missing"),
        ("reflectivity", "reflectivty", "did you mean 'reflectivity'"),
        ("half_angle", "halfangle", "lamp 1: .* did you mean 'half_angle'"),
        ("[[lamp]]", "[[lamps]]", "did you mean 'lamp'"),
        ("half_angle = 60", 'half_angle = 60\nies = "a.ies"', "not both"),
        ("half_angle = 60", "half_angle = 90", "half_angle must be from"),
        ("half_angle = 60", 'ies = "gone.ies"', "lamp 1: .*gone.ies: No such file"),
        ('power = "1W"', "", "power is missing"),
        ('"1W"', "1W", "not TOML.*power = 1W"),
        ('"1W"', "nan", "power must be from"),
        ('"1W"', "true", "power must be a number"),
        ('"1W"', '"1 lm"', "power: '1 lm' is not a quantity in W"),
        ("[0, 0, -2]", "[0, 0, 0]", "direction must not be"),
        ("1e-4", '"1 cm"', "area .* must be in m²"),
        ("fov = 85", "fov = 120", "fov must be from 0.1 to 90°"),
        ("fov = 85", "concentrator = 9", "refractive index"),
        ("version = 1", "version = 2", "version 2, and this release reads version 1"),
        ("[5, 5, 3]", "[5000, 5000, 3000]", "each side must be from 0.1 to 200 m"),
        ("fov = 85", BOX.replace("[1, 2, 1]", "[1, 6, 1]"), "box 1: its far corner"),
        (
            "[0.5, 1, 0]\narea = 1e-4\nfov = 85",
            f"[0.5, 1, 0.5]\narea = 1e-4\n{BOX}",
            "inside box 1",
        ),
        ("fov = 85", LAMP * 256, "1 to 256 of .*lamp.* has 257"),
        ("fov = 85", BOX * 257, "0 to 256 of .*box.* has 257"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_room_gets_one_line_that_names_the_cause(tmp_path, old, new, cause):
    with pytest.raises(ValueError, match=f"room.toml: .*{cause}") as caught:
        loaded(tmp_path, ROOM.replace(old, new))
    assert "\n" not in str(caught.value)


def test_an_unknown_name_lists_the_shipped_rooms():
    with pytest.raises(ValueError, match="barry-a, office, two-lamps"):
        eppm.Room.load("ofice")


def test_a_lambertian_ies_file_is_a_lambertian_lamp(tmp_path):
    room = lit_by(tmp_path, ies(down=list(range(0, 91, 2))))
    assert room.lumens == pytest.approx(1000 * np.pi, rel=1e-3)
    assert room.response(3).power_by_bounce * 1e9 == pytest.approx(
        [1231.8, 505.6, 429.4, 257.7], rel=0.01
    )
    assert room.files == (tmp_path / "room.toml", tmp_path / "a.ies")


def quadrants(phi):
    return 1 + 0.5 * np.cos(2 * phi)


def about_x(phi):
    return 1 + 0.5 * np.cos(phi)


def about_y(phi):
    return 1 + 0.5 * np.sin(phi)


def skewed(phi):
    return 1 + 0.5 * np.sin(phi - 1)


@pytest.mark.parametrize(
    ("planes", "shape"),
    [
        (range(0, 91, 5), quadrants),
        ([0, 4, 10, *range(15, 181, 5)], about_x),
        (range(90, 271, 5), about_y),
        (range(0, 361, 5), skewed),
        (range(0, 360, 5), skewed),
        (range(-180, 181, 5), skewed),
    ],
)
def test_every_symmetry_fills_the_circle(tmp_path, planes, shape):
    room = lit_by(tmp_path, ies(list(planes), shape), keys="rotation = 20")
    for phi in np.radians(np.arange(7, 360, 40)):  # at 30° from the axis, 2 m below
        at = 2.5 + 2 / 3**0.5 * np.cos(phi), 2.5 + 2 / 3**0.5 * np.sin(phi), 1
        lux = 1000 * shape(phi - np.radians(20)) * np.cos(np.pi / 6) ** 4 / 2**2
        assert room.at(at).illuminance(0) == pytest.approx(lux, rel=0.004)


def test_the_rays_follow_an_uneven_beam(tmp_path):
    """The first bounce, against the direct light summed over the only wall that reflects."""
    (tmp_path / "a.ies").write_text(ies(list(range(0, 361, 10)), skewed))
    lamp = {
        "position": [1, 1, 2],
        "ies": tmp_path / "a.ies",
        "direction": [0.3, 0, -1],
        "rotation": 40,
    }
    walls = {"walls": 0, "floor": 0, "ceiling": 0, "y_max": 1}
    room = eppm.Room(
        [2, 2, 2], walls, [lamp], {"position": [1, 0, 1], "direction": [0, 1, 0], "area": 1e-6}
    )
    total = 0
    for x, z in (np.indices((24, 24)).reshape(2, -1).T + 0.5) / 12:
        lit = room.at([x, 2, z], [0, -1, 0]).response(0).power
        total += lit / np.pi * 4 / (4 + (x - 1) ** 2 + (z - 1) ** 2) ** 2 / 12**2
    assert room.response(1).power_by_bounce[1] == pytest.approx(total, rel=0.005)


def test_an_uplight_reaches_the_floor_by_the_ceiling(tmp_path):
    room = lit_by(tmp_path, ies(down=list(range(90, 181, 2))))
    assert room.lumens == pytest.approx(1000 * np.pi, rel=1e-3)
    assert room.response(1).power_by_bounce * 1e9 == pytest.approx([0, 0.8 * 1231.8], rel=0.01)


def with_body(change):
    top, body = ies([0, 45, 90], quadrants).split("NONE")
    return top + "NONE" + change(body)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (with_body(lambda body: body.replace(" ", ",")), "ascii"),
        (with_body(lambda body: body.replace(" ", ", ").replace("\n", ",\n")), "ascii"),
        (with_body(lambda body: body.replace(".", ",")), "ascii"),
        (with_body(lambda body: body.replace(".", ",").replace(" ", ";")), "ascii"),
        (with_body(lambda body: body.replace(" ", "\t").replace("\n", "\r\n") + "\x1a"), "ascii"),
        (with_body(lambda body: body.replace(" ", "\n") + "END"), "utf-16"),
        (with_body(lambda body: body.replace("2.0", "+.2D+001", 1)), "utf-8-sig"),
        (with_body(lambda body: body.replace("1.0 1 40", "1.0 1.111 40")), "ascii"),
        (with_body(str).replace("\nTILT=", "\n[LAMP] 25°, TILT=0 é\ntilt = "), "latin-1"),
        (with_body(str).replace("IESNA:LM-63-2002", "A lamp of 1986").replace("\n", "\r"), "ascii"),
    ],
    ids=range(10),
)
def test_ies_files_as_makers_save_them(tmp_path, text, encoding):
    assert lit_by(tmp_path, text, encoding).lamps[0].beam == parse_ies(with_body(str))


def test_a_tilt_table_is_passed_over_with_a_warning():
    with pytest.warns(UserWarning, match="tilt factors"):
        tilted = parse_ies(ies(top="IESNA91\nTILT=INCLUDE\n1\n3\n0 45 90\n1 .9 .8"))
    assert tilted == parse_ies(ies())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ies(kind=2), "type B photometry"),
        (ies(kind=3), "type A photometry"),
        (ies()[:-20], "need 23 numbers after the header, and it has"),
        (ies() + "7", "need 23 numbers after the header, and it has 24"),
        (ies().replace("12.5", "12.5x"), "'12.5x' is not a number"),
        (ies().replace("12.5", "42"), "vertical angles must rise"),
        (ies().replace(" 11 1 ", " 1e12 1 "), "number of vertical angles"),
        (ies([0, 30, 60]), "planes run from 0° to 60°"),
        (ies(shape=lambda phi: 0), "no usable light"),
        (ies().replace("250.0", "-250"), "negative intensity"),
        ("time,gain\n0,1\n", "no TILT= line"),
    ],
    ids=range(11),
)
def test_a_bad_ies_file_is_named(tmp_path, text, cause):
    with pytest.raises(ValueError, match=f"lamp 1: .*a.ies: .*{cause}"):
        lit_by(tmp_path, text)


@pytest.mark.parametrize(("name", "lumens"), [("downlight", 104), ("module", 120)])
def test_the_sample_luminaires(data, tmp_path, name, lumens):
    room = loaded(tmp_path, ROOM.replace("half_angle = 60", f'ies = "{data}/ies/{name}.ies"'))
    assert room.lumens == pytest.approx(lumens, rel=0.01)


WORDS = [
    "",
    "0",
    "-1",
    "1e-320",
    "1e308",
    "1e999",
    "nan",
    "90",
    "180",
    "360",
    "1,5",
    "9" * 400,
    "\n",
    "TILT=INCLUDE",
    "٣",
]


@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.integers(0, 61), st.sampled_from(WORDS) | st.text(max_size=4)), max_size=3
    )
)
def test_a_damaged_ies_file_is_refused_or_gives_finite_light(edits):
    words = ies([0, 45, 90], quadrants, top="IESNA91 TILT=NONE").split()
    for index, word in edits:
        words[index] = word
    with warnings.catch_warnings(), contextlib.suppress(ValueError):
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        beam = parse_ies("\n".join(words))
        assert 0 < beam.flux < np.inf and beam.candelas.min() >= 0
