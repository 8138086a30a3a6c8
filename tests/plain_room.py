# SPDX-License-Identifier: GPL-3.0-or-later
"""A room by plain Monte Carlo: random rays from a lamp, each bounce joined to the receiver."""

import numpy as np

LIGHT_SPEED = 299_792_458.0


def lobe(rng, order, n):
    """Directions about +z, with an intensity of cos^order."""
    z, turn = rng.random(n) ** (1 / (order + 1)), 2 * np.pi * rng.random(n)
    return np.array([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


def slabs(box, origin, direction):
    a, b = ((np.array(corner)[:, None] - origin) / direction for corner in (box.low, box.high))
    return np.minimum(a, b), np.maximum(a, b).min(0)


def first_hit(room, origin, direction):
    """The distance to the surface, the axis that it is square to, and its reflectivity."""
    ahead = direction > 0
    walls = (ahead * np.array(room.size)[:, None] - origin) / direction
    axis, rays = walls.argmin(0), np.arange(walls.shape[1])
    distance, share = walls[axis, rays], np.array(room.reflectivity)[2 * axis + ahead[axis, rays]]
    for box in room.boxes:
        near, far = slabs(box, origin, direction)
        met = (near.max(0) > 1e-9) & (near.max(0) < np.minimum(far, distance))
        distance[met], axis[met], share[met] = (
            near.max(0)[met],
            near.argmax(0)[met],
            box.reflectivity,
        )
    return distance, axis, share


def gathered(room, points):
    """The solid angle of the receiver from each point, the way there, and its length."""
    receiver = room.receiver
    way = np.array(receiver.position)[:, None] - points
    length = np.sqrt((way * way).sum(0))
    way /= length
    cosine = -(np.array(receiver.direction) @ way)
    seen = cosine >= np.cos(np.radians(receiver.fov))
    for box in room.boxes:
        near, far = slabs(box, points, way + 1e-30)
        seen &= np.maximum(near.max(0), 1e-9) >= np.minimum(far, length)
    return receiver.area * cosine * seen / length**2, way, length


def trace(room, lamp, rays, bounces, rng):
    """The watts after 0 to `bounces` reflections, and their first two moments in time.

    After three bounces, a ray survives each surface with the probability of its reflectivity.
    """
    order, axis = lamp.beam.order, np.array(lamp.direction)
    position = np.array(lamp.position)[:, None]
    angle, way, length = gathered(room, position)
    direct = (order + 1) / (2 * np.pi) * np.maximum(axis @ way, 0) ** order * angle
    sums = np.zeros((bounces + 1, 3))
    sums[0] = direct * (length / LIGHT_SPEED) ** np.arange(3)
    side = np.cross(axis, [0.3, 0.5, 0.7])
    side /= np.linalg.norm(side)
    direction = np.array([side, np.cross(axis, side), axis]).T @ lobe(rng, order, rays)
    light, path = np.full(rays, 1 / rays), np.zeros(rays)
    for bounce in range(1, bounces + 1):
        distance, face, share = first_hit(room, position, direction)
        index = np.arange(light.size)
        position, path = position + direction * distance, path + distance
        outward = -np.sign(direction[face, index])
        angle, way, length = gathered(room, position)
        watts = light * share / np.pi * np.maximum(outward * way[face, index], 0) * angle
        time = (path + length) / LIGHT_SPEED
        sums[bounce] = watts.sum(), watts @ time, watts @ time**2
        if bounce == bounces or not light.size:
            break
        if bounce < 3:
            light = light * share
        else:
            alive = np.flatnonzero(rng.random(light.size) < share)
            position, path, light = position[:, alive], path[alive], light[alive]
            face, outward, index = face[alive], outward[alive], np.arange(alive.size)
        local, direction = lobe(rng, 1, light.size), np.empty((3, light.size))
        direction[face, index] = outward * local[2]
        direction[(face + 1) % 3, index], direction[(face + 2) % 3, index] = local[:2]
    return lamp.power * sums


def figures(room, rays, bounces, rng):
    """The power, the mean delay, the spread, and the power of bounces 0 to 3."""
    sums = sum(trace(room, lamp, rays, bounces, rng) for lamp in room.lamps)
    power, first, second = sums.sum(0)
    return np.array(
        [power, first / power, np.sqrt(second / power - (first / power) ** 2), *sums[:4, 0]]
    )
