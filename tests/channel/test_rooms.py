# SPDX-License-Identifier: GPL-3.0-or-later
"""The tracer against closed forms, reference values and a plain Monte Carlo."""

import pickle
import subprocess
import sys

import numpy as np
import plain_room
import pytest
from gnuradio import eppm
from gnuradio.eppm.channel.room.room import received
from gnuradio.eppm.channel.room.tracing import Effort
from helpers import run_chain
from hypothesis import given, settings
from hypothesis import strategies as st

A = eppm.Room.load("barry-a")
B = eppm.Room(
    [7.5, 5.5, 3.5],
    {"x_min": 0.56, "x_max": 0.3, "y_min": 0.3, "y_max": 0.12, "floor": 0.09, "ceiling": 0.69},
    [{"position": [2, 4, 3.3], "power": 1}],
    {"position": [6.6, 2.8, 0.8], "area": 1e-4, "fov": 70},
)
PER_WATT = 0.7 * 1e-9 * 650e-9 / (6.62607015e-34 * 299792458)  # photoelectrons in 1 ns


def room(lamp=(), receiver=(), reflectivity=0.5, boxes=(), **options):
    lamps = [{"position": [2, 2, 3], "power": 1} | dict(lamp)]
    receiver = {"position": [1, 1, 1], "area": 1e-4} | dict(receiver)
    return eppm.Room([5, 4, 3], reflectivity, lamps, receiver, boxes, **options)


def box(corner, size, reflectivity=0.5):
    return {"corner": corner, "size": size, "reflectivity": reflectivity}


@pytest.mark.parametrize(
    ("where", "nanowatts", "delay", "spread"),
    [(A, [1231.8, 505.6, 429.4, 257.7], 19.73, 10.03), (B, [239.0, 18.6, 39.9, 9.6], 22.2, 9.2)],
    ids="AB",
)
def test_three_bounces_in_barrys_rooms(where, nanowatts, delay, spread):
    got = where.response(3)
    assert got.power_by_bounce * 1e9 == pytest.approx(nanowatts, rel=0.01)
    assert (got.mean_delay * 1e9, got.spread * 1e9) == pytest.approx((delay, spread), rel=0.01)
    assert got.gain == pytest.approx(got.power) == pytest.approx(got.power_by_bounce.sum())
    assert 0 < got.precision <= 0.002


def test_all_bounces_in_room_a():
    got = A.response()
    figures = got.power * 1e9, got.mean_delay * 1e9, got.spread * 1e9
    assert figures == pytest.approx((2970, 28.3, 23.2), rel=0.01)


def test_the_first_bounce_is_the_integral_over_the_walls():
    total, steps = 0, (np.arange(400) + 0.5) / 400
    for wall in range(4):
        axis, side = divmod(wall, 2)
        points = np.full((400, 400, 3), side * B.size[axis], float)
        points[..., 1 - axis], points[..., 2] = np.meshgrid(steps * B.size[1 - axis], steps * 3.5)
        out, back = points - B.lamps[0].position, points - B.receiver.position
        lit = np.maximum(-out[..., 2], 0) * abs(out[..., axis]) / (out**2).sum(-1) ** 2 / np.pi
        seen = back[..., 2] * abs(back[..., axis]) / (back**2).sum(-1) ** 2 / np.pi
        seen *= back[..., 2] / np.linalg.norm(back, axis=-1) > np.cos(np.radians(70))
        total += B.reflectivity[wall] * (lit * seen).mean() * B.size[1 - axis] * 3.5 * 1e-4
    assert B.response(1).power_by_bounce[1] == pytest.approx(total, rel=0.003)


@given(st.floats(5, 80), st.floats(0, 5), st.floats(0, 2.5), st.floats(10, 90), st.booleans())
def test_the_direct_path(half_angle, x, z, fov, concentrated):
    receiver = {"position": [x, 2, z], "fov": fov} | ({"concentrator": 1.5} if concentrated else {})
    got = room({"half_angle": half_angle, "power": 2}, receiver).response(0)
    order, distance = -np.log(2) / np.log(np.cos(np.radians(half_angle))), np.hypot(x - 2, 3 - z)
    cosine = (3 - z) / distance
    area = 1e-4 * (1.5**2 / np.sin(np.radians(fov)) ** 2 if concentrated else 1)
    gain = (order + 1) / (2 * np.pi) * cosine ** (order + 1) * area / distance**2
    gain *= cosine >= np.cos(np.radians(fov))
    assert got.power_by_bounce == pytest.approx([2 * gain], rel=1e-9, abs=1e-30)
    if gain > 1e-30:
        assert got.mean_delay == pytest.approx(distance / 299792458, abs=1e-13)


def test_a_closed_room_absorbs_all_of_its_light():
    """Each bounce lands the last one's light times the reflectivity, here over walls and a box."""
    cube = eppm.Room(
        [2, 2, 2],
        0.7,
        [{"position": [1, 1, 1.7], "power": 1, "half_angle": 70}],
        {"position": [0, 0, 0], "area": 1e-6},
        [box([0, 0, 0], [2, 2, 0.5], 0.7)],
    )
    nodes, weights = np.polynomial.legendre.leggauss(4)
    landed = np.zeros(41)
    for u, v, weight in zip(
        *(a.ravel() for a in (*np.meshgrid(nodes, nodes), np.outer(weights, weights))), strict=True
    ):
        faces = [  # the four walls are alike
            ([1 + u, 1 + v, 0.5], [0, 0, 1], 4),
            ([1 + u, 1 + v, 2], [0, 0, -1], 4),
            ([0, 1 + u, 1.1 + 0.6 * v], [1, 0, 0], 4 * 2.4),
            ([0, 1 + u, 1.85 + 0.15 * v], [1, 0, 0], 4 * 0.6),
        ]
        for at, facing, area in faces:
            watts = cube.at(at, facing).response(40, precision=0.02).power_by_bounce
            landed += watts / 1e-6 * area * weight / 4
    assert landed[:6] == pytest.approx(0.7 ** np.arange(6), rel=0.01)
    assert (1 - 0.7) * landed.sum() == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("where", ["two-lamps", "office"])
def test_boxes_and_tilts_agree_with_plain_monte_carlo(where):
    tilted = eppm.Room.load(where).at([3.1, 2.2, 1.0], [-0.5, 0.2, 1])
    rng = np.random.default_rng(1)
    runs = np.array([plain_room.figures(tilted, 4000, 60, rng) for _ in range(12)])
    got = tilted.response()
    ours = np.array([got.power, got.mean_delay, got.spread, *got.power_by_bounce[:4]])
    assert (abs(ours - runs.mean(0)) <= 4 * runs.std(0) / 12**0.5 + 0.004 * ours).all()


@settings(max_examples=10)
@given(*[st.tuples(st.floats(0, 5), st.floats(0, 4), st.floats(1.1, 3))] * 2)
def test_a_lamp_and_a_receiver_can_change_places(here, there):
    ends = {"position": here, "direction": [1, 0, -1]}, {"position": there, "direction": [0, 1, 1]}
    desk = [box([1, 1, 0], [2, 1, 1], 0.9)]
    one, other = (
        room(*pair, boxes=desk).response(4, precision=0.01) for pair in (ends, ends[::-1])
    )
    allowed = 5 * np.hypot(one.error_by_bounce, other.error_by_bounce) + 1e-4 * one.power
    assert (abs(one.power_by_bounce - other.power_by_bounce) <= allowed).all()


@pytest.mark.parametrize(
    "where",
    [A.at([0, 0, 0]), room({"half_angle": 2, "direction": [1, 0, -1]}), room(receiver={"fov": 3})],
    ids=["in a corner", "a narrow beam", "a narrow view"],
)
def test_the_stated_precision_is_the_scatter_between_seeds(where):
    runs = [where.response(3, precision=0.01, seed=seed) for seed in range(30)]
    scatter = np.std([run.power_by_bounce[2:] for run in runs], axis=0, ddof=1)
    stated = np.sqrt(np.mean([run.error_by_bounce[2:] ** 2 for run in runs], axis=0))
    assert scatter / stated == pytest.approx(1, abs=0.45)
    assert max(run.precision for run in runs) <= 0.01 and max(run.rays for run in runs) < 1e6


def test_one_seed_gives_one_result_on_any_number_of_cores():
    one, three, reseeded = (
        received(A, Effort(2, 1e-4, seed, threads)) for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    assert one.rays > 2e6  # enough to be cut into slices
    assert one.reflected.tolist() == three.reflected.tolist() != reseeded.reflected.tolist()


def test_every_simd_target_gives_the_same_result(simd):
    ours = eppm.Room.load("two-lamps").response(precision=0.1).gains
    eppm._native.set_simd_target(eppm._native.simd_targets()[0])
    assert ours.tolist() == eppm.Room.load("two-lamps").response(precision=0.1).gains.tolist()


def test_memory_does_not_grow_with_the_rays():
    script = """
import resource
from gnuradio import eppm
for precision in 0.002, 1e-6:
    rays = eppm.Room.load("barry-a").response(2, precision=precision).rays
    print(rays, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    few, small, many, large = map(
        int, subprocess.check_output([sys.executable, "-c", script]).split()
    )
    assert many > 100 * few and large - small < 5000


def test_no_light_passes_a_partition_or_enters_a_box():
    split = room(boxes=[box([2.5, 0, 0], [0.1, 4, 3])])
    for dark in split.at([4, 2, 1]), split.at([2.55, 2, 1]):
        assert dark.response().power == dark.illuminance() == 0 and np.isnan(dark.response().spread)
    with pytest.warns(UserWarning, match=r"no light reaches the receiver at \[4, 2, 1\]"):
        assert eppm.vlc_channel(room=split, at=[4, 2, 1]).signal() == 0


def test_a_receiver_lying_on_a_desk_sees_what_one_just_above_it_sees():
    desk = room(boxes=[box([0.5, 0.5, 0.1], [1, 1, 0.7])])
    on, above = (desk.at([1, 1, z], [1, 0, 1]).response(2).power_by_bounce for z in (0.8, 0.8005))
    assert on == pytest.approx(above, rel=0.01)


def test_illuminance_is_on_a_level_surface_whatever_the_receiver():
    lit = room({"lumens": 1000}, {"position": [2, 2, 1], "fov": 20, "direction": [1, 0, 0]})
    assert lit.illuminance(0) == pytest.approx(1000 / np.pi / 2**2)
    level = room(receiver={"position": [2, 2, 1]})
    assert lit.illuminance() == pytest.approx(level.response().gain / 1e-4 * 1000, rel=0.01)


def test_a_room_that_never_absorbs_needs_a_number_of_bounces():
    with pytest.raises(ValueError, match="not died away"):
        room(reflectivity=1).response()
    late = room(reflectivity=1).response(30, precision=0.005).power_by_bounce[20:]
    assert late == pytest.approx(1e-4 / (2 * (20 + 15 + 12)), rel=0.02)  # spread over every surface


def test_a_room_is_a_value():
    moved = A.at("1, 2, 0.5")
    assert pickle.loads(pickle.dumps(moved)) == moved == A.at([1, 2, 0.5]) != A
    assert len({moved, A, eppm.Room.load("barry-a")}) == 2 and A.receiver.position == (0.5, 1, 0)


def test_the_channel_takes_its_levels_from_a_room():
    receiver = {"fov": 30, "position": [2, 2, 1], "thermal_noise": "10 pA/√Hz"}
    lit = room(receiver=receiver, daylight="100 lx", modulation_depth="25%")
    channel, response = eppm.vlc_channel(1e9, room=lit), lit.response()
    assert channel.signal() == pytest.approx(0.25 * response.power * PER_WATT, rel=0.005)
    background = 0.75 * response.power + 100 / 200 * 1e-4 * 0.5**2
    assert channel.background() == pytest.approx(background * PER_WATT, rel=0.005)
    assert channel.taps()[:40] == pytest.approx(response.taps(1e-9).taps[:40], abs=0.002)
    dark = run_chain(np.zeros(100_000, np.float32), channel)
    thermal = 10e-12**2 / (2 * 1e-9) * (1e-9 / 1.602176634e-19) ** 2
    assert dark.var() == pytest.approx(channel.background() + thermal, rel=0.02)


def test_the_channel_follows_a_moving_receiver():
    channel, there = eppm.vlc_channel(room=A), eppm.vlc_channel(room="barry-a", at="2.5,2.5,1")
    channel.set_room(A.at([2.5, 2.5, 1]))
    light = np.random.default_rng(0).random(2000, np.float32)
    assert np.array_equal(run_chain(light, channel), run_chain(light, there))
    assert channel.signal() > 2 * eppm.vlc_channel(room=A).signal()


@pytest.mark.parametrize(
    "options", [{"nlos": 1}, {"cir": "a.mat"}, {"peak_power": "1uW"}, {"background_power": 0}]
)
def test_a_room_leaves_no_argument_without_effect(options):
    with pytest.raises(ValueError, match="not both"):
        eppm.vlc_channel(room=A, **options)
