# SPDX-License-Identifier: GPL-3.0-or-later
"""A traced room's impulse response."""

import numpy as np

from ...checks import Floats
from ..responses import ImpulseResponse
from .tracing import Light, error_of_all, standard_error


class RoomResponse(ImpulseResponse):
    """An `ImpulseResponse` from `Room.response`, with times from emission.

    Its gains are shares of all the lamps' radiant power. Each line of sight is a bin of its own,
    at its exact time. If no light arrives, `gain` is 0, and `mean_delay` and `spread` are NaN.

    Attributes:
        power: what the receiver gathers with the lamps fully on, in watts.
        power_by_bounce: its parts, in watts, with the direct light first.
        error_by_bounce: the standard error of each part, in watts.
        precision: the largest relative standard error of the power, the mean delay, the spread,
            each of the first three bounces, and the later ones together.
        rays: how many were traced.
    """

    _dropped = 1e-4  # of the light: taps for the rest of the tail would cost more than all others

    def __init__(self, light: Light, sent: float, bounces: int | None) -> None:
        binned = (np.arange(light.reflected.size) + 0.5) * light.bin_time
        # Lamps at one distance, to 0.1 ps, make one bin.
        times = np.append(light.direct_times.round(13), binned)
        self.times, index = np.unique(times, return_inverse=True)
        self.gains = np.bincount(index, np.append(light.direct, light.reflected)) / (sent or 1)
        by_bounce = light.estimates.by_bounce
        if bounces is None:
            by_bounce = by_bounce[:, : 1 + np.flatnonzero(by_bounce.any(axis=0)).max(initial=0)]
        else:
            by_bounce = np.pad(by_bounce, ((0, 0), (0, bounces + 1 - by_bounce.shape[1])))
        self.power_by_bounce: Floats = by_bounce.mean(axis=0)
        self.error_by_bounce: Floats = np.append(0, standard_error(by_bounce[:, 1:]))
        self.power = float(self.power_by_bounce.sum())
        self.precision = error_of_all(light.estimates)
        self.rays = light.rays
