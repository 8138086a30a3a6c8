# SPDX-License-Identifier: GPL-3.0-or-later
"""What every scheme class shares."""

from collections.abc import Callable
from typing import Any


class ByValue:
    """Equality, hashing, copying and pickling, from the call that makes the object again."""

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._recipe()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ByValue) and self._recipe() == other._recipe()

    def __hash__(self) -> int:
        return hash(self._recipe())

    def __repr__(self) -> str:
        make, arguments = self._recipe()
        return f"{make.__qualname__}({', '.join(map(repr, arguments))})"
