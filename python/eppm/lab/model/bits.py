# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting bits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_ONES = np.array([bin(byte).count("1") for byte in range(256)], dtype=np.uint8)


def ones_in(words: NDArray[Any]) -> NDArray[np.int64]:
    """The number of set bits in each word."""
    ones: NDArray[np.int64] = (
        _ONES[words.view(np.uint8)].reshape(-1, words.itemsize).sum(axis=1, dtype=np.int64)
    )
    return ones
