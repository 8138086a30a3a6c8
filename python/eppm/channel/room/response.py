# SPDX-License-Identifier: GPL-3.0-or-later
"""A traced room's impulse response."""

import numpy as np

from ...checks import Floats
from ..responses import ImpulseResponse
from .tracing import DIRECT, Light, error_of_all, standard_error


class RoomResponse(ImpulseResponse):
    """An `ImpulseResponse` from `Room.response`, with times from emission.

    Its gains are shares of all the lamps' radiant power. Each line of sight is a bin of its own,
    at its exact time. If no light arrives, `gain` is 0, and `mean_delay` and `spread` are NaN.
    """

    _dropped = 1e-4  # of the light: taps for the rest of the tail would cost more than all others

    def __init__(self, light: Light, sent: float, bounces: int | None) -> None:
        # Lamps at one distance, to 0.1 ps, make one bin.
        direct_times, index = np.unique(light.direct_times.round(13), return_inverse=True)
        times = np.append(direct_times, (np.arange(light.reflected.size) + 0.5) * light.bin_time)
        watts = np.append(np.bincount(index, light.direct), light.reflected)
        order = times.argsort(kind="stable")
        self.times, self.gains = times[order], watts[order] / (sent or 1)
        self._light, self._bounces = light, bounces

    @property
    def power(self) -> float:
        """What the receiver gathers with the lamps fully on, in watts."""
        return self._light.total

    @property
    def power_by_bounce(self) -> Floats:
        """The parts of `power`, in watts, with the direct light first."""
        return np.asarray(self._by_bounce().mean(axis=0))

    @property
    def error_by_bounce(self) -> Floats:
        """The standard error of each of those parts, in watts."""
        return np.append(0, standard_error(self._by_bounce()[:, 1:]))

    @property
    def precision(self) -> float:
        """The largest relative standard error of the power, the mean delay, the spread, each of
        the first three bounces, and the later ones together."""
        return error_of_all(self._light.estimates)

    @property
    def rays(self) -> int:
        """How many were traced."""
        return self._light.rays

    def _by_bounce(self) -> Floats:
        watts = self._light.estimates[:, DIRECT:]
        if self._bounces is None:
            return watts[:, : 1 + np.flatnonzero(watts.any(axis=0)).max(initial=0)]
        return np.pad(watts, ((0, 0), (0, self._bounces + 1 - watts.shape[1])))
