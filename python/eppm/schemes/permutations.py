# SPDX-License-Identifier: GPL-3.0-or-later
"""A permutation as callers give it: slot numbers, or a design that holds them."""

from collections.abc import Iterable
from typing import Protocol, TypeAlias

from .. import _native
from .._native import Scheme


class _Design(Protocol):
    @property
    def permutation(self) -> list[int]: ...


PermutationLike: TypeAlias = Iterable[float] | _Design


def checked_permutation(permutation: PermutationLike, scheme: Scheme | None = None) -> list[int]:
    """The slot numbers, from a list, an array or an `InterleaverDesign`.

    Args:
        permutation: each of 0 to length - 1 once, or a design.
        scheme: if given, the scheme whose symbols the permutation must fit.
    """
    order = _native.Permutation(permutation).order
    if scheme is not None and len(order) != scheme.length:
        raise ValueError(
            f"the permutation has {len(order)} entries, but {scheme} has {scheme.length} slots: "
            "design the interleaver for the code that is sent"
        )
    return order
