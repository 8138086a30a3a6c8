# SPDX-License-Identifier: GPL-3.0-or-later
"""Quantities as people write them: 40uW, 40 µW, 20ns, 200M, 200 Mbit/s."""

import re
import unicodedata
from decimal import Decimal

_PREFIXES = {"a": -18, "f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "": 0}
_PREFIXES |= {"k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
_SPELLINGS = {
    "bit/s": ("bit/s", "bits/s", "b/s", "bps"),
    "slot/s": ("slot/s", "slots/s", "Hz"),
    "S/s": ("S/s", "Sa/s", "sps", "Sps", "Hz"),
    "Hz": ("Hz", "hz", "S/s", "Sa/s", "sps"),
    "s": ("s", "sec"),
    "W": ("W", "w"),
}
_NO_COMMAS = "; write decimals with a point, and no comma in or between numbers"
_NUMBER = re.compile(r"([-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)")


def parse_quantity(text: str, unit: str = "") -> float:
    """The value of `text` in `unit`. The unit may be left out, and a plain number may be in %.

    Args:
        text: a number, with an SI prefix or none. A power may also be in dBm.
        unit: a base unit, such as "W", "s" or "bit/s", or "" for a plain number.
    """
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").strip())
    if match:
        number, suffix = Decimal(match[1]), match[2]
        if suffix == "%" and not unit:
            return float(number / 100)
        if suffix == "dBm" and unit == "W" and abs(number) < 300:
            return 1e-3 * 10 ** (float(number) / 10)
        for spelling in (*_SPELLINGS.get(unit, (unit,)), ""):
            prefix = suffix.removesuffix(spelling)
            if suffix.endswith(spelling) and prefix in _PREFIXES:
                if prefix == "m" and unit.endswith(("/s", "Hz")):
                    raise ValueError(f"{text!r} has m, for milli: mega is a capital M")
                return float(number.scaleb(_PREFIXES[prefix]))
    wanted = f"a quantity in {unit}, such as 2.5e-3 or 2.5m{unit}" if unit else "a number"
    raise ValueError(f"{text!r} is not {wanted}" + _NO_COMMAS * ("," in text))


def format_quantity(value: float, unit: str = "") -> str:
    """Write `value`, in the base unit `unit`, to four significant figures with an SI prefix."""
    prefixes = dict(zip("TGMk mµnpfa", range(12, -19, -3), strict=True))
    rounded = abs(float(f"{value:.4g}"))
    prefix = next((name for name, power in prefixes.items() if rounded >= float(f"1e{power}")), " ")
    return f"{value / 10.0 ** prefixes[prefix]:.4g} {prefix.strip()}{unit}".strip()
