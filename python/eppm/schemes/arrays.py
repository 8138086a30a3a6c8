# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' kernels on NumPy arrays. Each releases the GIL."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._native import Scheme


def _check_scheme(scheme: object) -> None:
    if not isinstance(scheme, Scheme):
        raise TypeError(f"a scheme is needed, such as eppm.Code(11, 5, 2), not {scheme!r}")


def encode(scheme: Scheme, symbols: ArrayLike) -> NDArray[np.float32]:
    """The light of each symbol, from 0 (dark) to 1 (the peak), with shape (n, length).

    Args:
        scheme: the modulation, such as `Code(11, 5, 2)`.
        symbols: n whole numbers from 0 to size - 1.
    """
    _check_scheme(scheme)
    given = np.ravel(symbols)
    if given.dtype != np.int32:
        if given.dtype.kind not in "biuf":
            raise ValueError(f"symbols must be whole numbers, not {given.dtype}")
        bad = (given < 0) | (given >= scheme.size)
        if given.dtype.kind == "f":
            bad |= given != np.floor(given)
        if bad.any():
            position = int(bad.argmax())
            raise ValueError(
                f"symbol {given[position]} at position {position} is outside the range of whole "
                f"numbers from 0 to {scheme.size - 1}"
            )
    return _native.encode(scheme, given).reshape(-1, scheme.length)


def _slots(scheme: Scheme, slots: ArrayLike) -> NDArray[np.generic]:
    _check_scheme(scheme)
    given = np.asarray(slots)
    if given.dtype.kind not in "biuf":
        raise ValueError(f"slots must be real numbers, not {given.dtype}")
    if given.ndim > 2 or (given.ndim == 2 and given.shape[1] != scheme.length):
        raise ValueError(f"slots must be flat or of shape (n, {scheme.length}), not {given.shape}")
    return given


def correlate(code: Scheme, slots: ArrayLike) -> NDArray[np.float32]:
    """The correlator's output, with shape (n, q): z_j = <r, c_j> - λ / (K - λ) <r, 1 - c_j>.

    Args:
        code: the scheme whose codewords are c_j. For OOK, PAM and VPPM, z is the slots themselves.
        slots: r, in photoelectrons or any unit; flat or of shape (n, q).
    """
    return _native.correlate(code, _slots(code, slots)).reshape(-1, code.length)


def decode(
    scheme: Scheme, slots: ArrayLike, signal: float = 1.0, background: float = 0.0
) -> NDArray[np.int32]:
    """The nearest symbols, by least squares. For a code, that is the largest correlation.

    Only multilevel EPPM, OOK and PAM need the signal and the background.

    Args:
        scheme: the transmitter's.
        slots: photoelectrons (or volts); flat or of shape (n, length).
        signal: photoelectrons (or volts) from a slot that was sent at 1.0.
        background: photoelectrons (or volts) in every slot.
    """
    return _native.decode(scheme, _slots(scheme, slots), signal, background)
