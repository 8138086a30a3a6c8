# SPDX-License-Identifier: GPL-3.0-or-later
"""From watts to photoelectrons."""

from .. import checks

_PLANCK = 6.62607015e-34  # J s
_LIGHT_SPEED = 299_792_458.0  # m/s

WAVELENGTH = 650e-9
EFFICIENCY = 0.7


def photoelectrons(
    power: float,
    slot_time: float,
    *,
    wavelength: float = WAVELENGTH,
    efficiency: float = EFFICIENCY,
) -> float:
    """The mean count that `power` watts give in `slot_time` seconds: η P T / (h ν)."""
    if not 0 <= efficiency <= 1:
        raise ValueError(f"efficiency must be from 0 to 1, not {efficiency}")
    if not 1e-8 <= wavelength <= 1e-3:
        raise ValueError(f"wavelength must be in metres, such as 650e-9, not {wavelength}")
    energy = checks.amount("power", power) * checks.positive("slot_time", slot_time)
    return efficiency * energy * wavelength / (_PLANCK * _LIGHT_SPEED)
