# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that GNU Radio Companion runs, as the asserts of grc/*.yml, while a flowgraph is edited.

GRC shows a failed assert as its source text, and tells an assert nothing of its block. So each
check finds the block among its callers, gives it a sentence to show, and passes. If a GRC has no
such caller, the assert fails in the plain way.
"""

import inspect
import re
from collections.abc import Callable
from typing import Any

from ._native import Scheme
from .schemes.codes import Code
from .schemes.interleaving.design import InterleaverDesign
from .schemes.permutations import checked_permutation

_UNCHANGING = ("blocks_throttle", "blocks_throttle2", "blocks_head", "blocks_copy")


def _edited_block() -> Any:
    frame = inspect.currentframe()
    while frame and not getattr(frame.f_locals.get("self"), "is_block", False):
        frame = frame.f_back
    return frame.f_locals["self"] if frame else None


def require(holds: object, sentence: str) -> bool:
    """Shows the `sentence` unless the condition `holds`, or the block has an error already."""
    if holds:
        return True
    if (block := _edited_block()) is None:
        return False
    if not any("not connected" not in message for _, message in block.iter_error_messages()):
        block.add_error_message(sentence)
    return True


def accepts(make: Callable[..., object], *arguments: Any, **options: Any) -> bool:
    """Shows why `make` refuses the `arguments` and `options`, so that GRC repeats no rule."""
    try:
        make(*arguments, **options)
    except (ValueError, OSError) as error:
        return require(False, f"{str(error)[:1].upper()}{str(error)[1:]}.")
    except TypeError:
        return require(False, "A field has the wrong kind of value: see the Documentation tab.")
    return True


def scheme(
    value: object, field: str = "Scheme", blocks: str = "Code, Multilevel or Baseline"
) -> bool:
    """Asks for the id of one of the `blocks`, unless the `value` of that `field` is a scheme."""
    numbers = str(value).strip("()[] ").replace(",", " ").split()
    typed = ", ".join(numbers) if len(numbers) == 3 and "".join(numbers).isdigit() else "11, 5, 2"
    return require(
        isinstance(value, Scheme),
        f"{field} cannot be {value!r}. Type the id of an EPPM {blocks} block, "
        f"or eppm.Code({typed}).",
    )


def is_auto(value: object) -> bool:
    """Whether a field's `value` asks to follow the channel."""
    return isinstance(value, str) and value == "auto"


def level(value: object, field: str) -> bool:
    """Asks for a number or 'auto' as the `value` of that `field`."""
    return require(
        is_auto(value) or hasattr(value, "__float__"),
        f"{field} must be a number of photoelectrons, or 'auto', with the quotes.",
    )


class Designed(list[int]):
    """A permutation that an Interleaver Design block stands for."""


def designed(code: object, path: str | None) -> Designed:
    """The saved design at `path`; or else no change to the `code`, since a search takes seconds."""
    if path:
        return Designed(InterleaverDesign.load(path).permutation)
    return Designed(range((code if isinstance(code, Scheme) else Code(11, 5, 2)).length))


def outputs_in_order() -> bool:
    """GNU Radio cannot run a block with an unused output before a used one."""
    ports = block.sources if (block := _edited_block()) else []
    used = [any(port.connections(enabled=True)) for port in ports]
    if used == sorted(used, reverse=True):
        return True
    unused = ports[used.index(False)].name
    return require(False, f"Connect the outputs from the top: give '{unused}' a Null Sink.")


def bracketed(field: str) -> bool:
    """Numbers with commas alone, in that `field`, would be taken for several arguments."""
    text = block.params[field].get_value().strip() if (block := _edited_block()) else ""
    bare = re.fullmatch(r"[-+.\de\s]*,[-+.,\de\s]*", text)
    return require(not bare, f"Put the {field} in brackets: [{text}].")


def _neighbours(block: Any, upstream: bool) -> list[Any]:
    found = []
    for port in block.sinks if upstream else block.sources:
        for connection in port.connections(enabled=True):
            other = connection.source_block if upstream else connection.sink_block
            found += _neighbours(other, upstream) if other.key in _UNCHANGING else [other]
    return found


def permutation(value: Any, neighbour: str) -> bool:
    """Checks the `value` of a Permutation field, also against the block with the key `neighbour`.

    A permutation of several whole symbols fits, and so does a typed one that changes nothing.
    """
    try:
        order = checked_permutation(value)
    except ValueError:
        return accepts(checked_permutation, value)
    block = _edited_block()
    if block is None or (order == sorted(order) and not isinstance(value, Designed)):
        return True
    for other in _neighbours(block, upstream=neighbour == "eppm_encoder"):
        sent = other.params["scheme"].get_evaluated() if other.key == neighbour else None
        if isinstance(sent, Scheme):
            require(
                len(order) % sent.length == 0,
                f"This permutation is for {len(order)} slots, but the {other.label} has {sent}, "
                f"with {sent.length}. Design the interleaver for that code: type "
                f"{other.params['scheme'].get_value()} into the Code field of an "
                "Interleaver Design.",
            )
    return True
