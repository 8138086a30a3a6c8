# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks' kernels on NumPy arrays. Each releases the GIL."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._native import Scheme
from .permutations import checked_permutation as checked_permutation


def encode(scheme: Scheme, symbols: ArrayLike) -> NDArray[np.float32]:
    """The slots of each symbol, with shape (n, length)."""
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
    given = np.asarray(slots)
    if given.dtype.kind not in "biuf":
        raise ValueError(f"slots must be real numbers, not {given.dtype}")
    if given.ndim > 2 or (given.ndim == 2 and given.shape[1] != scheme.length):
        raise ValueError(f"slots must be flat or of shape (n, {scheme.length}), not {given.shape}")
    return given


def correlate(code: Scheme, slots: ArrayLike) -> NDArray[np.float32]:
    """The correlator's output z, with shape (n, q). `slots` is flat or (n, q)."""
    return _native.correlate(code, _slots(code, slots)).reshape(-1, code.length)


def decode(
    scheme: Scheme, slots: ArrayLike, signal: float = 1.0, background: float = 0.0
) -> NDArray[np.int32]:
    """The nearest symbols. `slots` is flat or (n, length).

    A slot sent at x is taken to arrive at signal * x + background. Only multilevel EPPM, OOK and
    PAM need to know that.
    """
    return _native.decode(scheme, _slots(scheme, slots), signal, background)
