# SPDX-License-Identifier: GPL-3.0-or-later
"""help() on every public name says what it is, and what each argument means."""

import dataclasses
import inspect
import re

import pytest
from gnuradio import eppm


def prose(thing):
    """The docstring, less the signature that pybind11 or a dataclass puts there."""
    text = inspect.getdoc(thing) or ""
    return re.sub(r"\A\w+\(.*\)( -> .*)?(\n|\Z)", "", text).strip()


def arguments(function):
    if inspect.isfunction(function) or inspect.ismethod(function):
        names = list(inspect.signature(function).parameters)
    else:
        listed = re.match(r"\w+\((.*)\) ->", function.__doc__ or "")
        names = re.findall(r"(\w+): ", listed[1]) if listed else []
    return [name for name in names if name not in ("self", "cls", "_cls")]


def unexplained(names, text):
    """Those with neither an entry, as under 'Args:', nor a mention in backticks."""
    entries = re.findall(r"^\s+\**(\w+(?:, \w+)*): \S", text, re.MULTILINE)
    explained = {*", ".join(entries).split(", "), *re.findall(r"`(\w+)`", text)}
    return [name for name in names if name not in explained]


def gaps(name, thing):
    text = prose(thing)
    if not text:
        yield f"{name} has no help"
    if not inspect.isclass(thing):
        yield from (f"{name}({each})" for each in unexplained(arguments(thing), text))
        return
    if dataclasses.is_dataclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)]
    else:
        fields = getattr(thing, "_fields", [])
    made_with = fields or arguments(thing.__init__)
    public = [each for each in made_with if not each.startswith("_")]
    yield from (
        f"{name}({each})" for each in unexplained(public, f"{text}\n{prose(thing.__init__)}")
    )
    ours = [base for base in thing.__mro__ if base.__module__.startswith("gnuradio.eppm")]
    for member in sorted({each for base in ours for each in vars(base)} - {*fields}):
        value = getattr(thing, member, None)
        if not member.startswith("_") and (callable(value) or isinstance(value, property)):
            yield from gaps(f"{name}.{member}", value)


@pytest.mark.parametrize("name", [name for name in eppm.__all__ if callable(getattr(eppm, name))])
def test_help_explains_every_argument(name):
    assert list(gaps(name, getattr(eppm, name))) == []


def test_a_gap_is_found():
    class Lamp:
        """A lamp of some power.

        Args:
            colour: nanometres.
        """

        __module__ = "gnuradio.eppm.lamp"

        def __init__(self, colour, power): ...

        def dim(self, level): ...

    assert list(gaps("Lamp", Lamp)) == ["Lamp(power)", "Lamp.dim has no help", "Lamp.dim(level)"]
