# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of numbers as instruments and spreadsheets write them, read a block at a time."""

import csv
import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .text import open_text

_Line = tuple[int, str]  # its number in the file, and its text

_HEAD_LINES = 500
_BLOCK_LINES = 8192
_LONGEST_LINE = 65536
_SEPARATORS = (";", "\t", ",", " ")
_FILLER = " \t\n\0\x1a,;\"'"
_COMMENTS = ("# ", "% ", "```")
_SPELLINGS = str.maketrans({",": ".", "\N{MINUS SIGN}": "-", "\N{INFINITY}": "inf"})
_NUMBER = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)
_ROW_START = re.compile(r"[\s,;\"+\-.\N{MINUS SIGN}]*\d")
_SPOILT_NUMBER = re.compile(r"|n/?a|#[A-Z/0]+[!?]?|.*\d[.,]\d+(e[+-]?\d+)?\W?", re.IGNORECASE)

_DRESSED_NUMBER = re.compile(r"\(?[+-]?\d[\d.,]*(e[+-]?\d+)?(\)|-|\s?[^\W\d]?[sV])", re.IGNORECASE)
# A unit in brackets after the word "time", or after anything if a wrong code page garbled its µ.
_BRACKETED_TIME_UNIT = re.compile(
    r"^(?:time|zeit|t)\s*[(\[]\s*(.+?)\s*[)\]]|[(\[](\S*[^ -~]\S*s)[)\]]"
)
_SECONDS = {
    name: seconds
    for seconds, names in (
        (1e-12, "ps psec picosecond"),
        (1e-9, "ns nsec nanosecond"),
        (1e-6, "us usec microsecond \N{GREEK SMALL LETTER MU}s \N{GREEK SMALL LETTER MU}sec"),
        (1e-3, "ms msec millisecond"),
        (1.0, "s sec second sekunde seconde"),
    )
    for name in names.split()
}


def parse_number(cell: str) -> float | None:
    """Return the number in a cell, with a decimal point or comma, or None if it holds none."""
    text = unicodedata.normalize("NFKC", cell).translate(_SPELLINGS).strip()
    if cell.endswith(",") or not (text.isascii() and _NUMBER.fullmatch(text)):
        return None
    return float(text)


def _split(line: str, separator: str) -> list[str]:
    line = line.replace("\0", "").rstrip("\n")
    if separator == " ":
        line = line.replace("\t", " ").strip()
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    ]


def _split_remark(line: str, separator: str) -> list[str]:
    """Split a line that may be a comment, whose numbers must not pass for a row of the table."""
    if not line.startswith(_COMMENTS):
        return _split(line, separator)
    cells = _split(line[1:].lstrip(), separator)
    return [line.strip()] if _number_columns(cells) else cells


def _choose_separator(lines: Sequence[str]) -> str:
    """Return the separator that leaves the most numbers and the least else in the last rows."""
    rows = ([line for line in lines if _ROW_START.match(line)] or lines)[-9:]

    def score(separator: str) -> tuple[int, bool]:
        cells = (cell for row in rows for cell in _split(row, separator) if cell)
        numbers = sum(-1 if parse_number(cell) is None else 1 for cell in cells)
        return numbers, any(separator in line for line in lines)

    return max(_SEPARATORS, key=score)


def _looks_like_number(cell: str) -> bool:
    """Include `(1.5)` and `20 ms`, so that a column of them is refused and not overlooked."""
    return parse_number(cell) is not None or bool(_DRESSED_NUMBER.fullmatch(cell))


def _number_columns(cells: Sequence[str]) -> tuple[int, ...]:
    """Return where a row has numbers, less those of `key,value` pairs beside the table."""
    found = [i for i, cell in enumerate(cells) if _looks_like_number(cell)]

    def is_setting(i: int) -> bool:
        has_key = i > 0 and cells[i - 1] != "" and i - 1 not in found
        return has_key and i + 1 not in found and i != found[-1]

    return tuple(i for i in found if not is_setting(i))


def _pick(cells: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [cells[i] if i < len(cells) else "" for i in columns]


def _is_damaged_row(cells: Sequence[str]) -> bool:
    """Tell a first row with a hole or a typo from the last row of a header."""
    others = [cell for cell in cells if parse_number(cell) is None]
    return len(others) < len(cells) and all(map(_SPOILT_NUMBER.fullmatch, others))


class Table:
    """The numeric columns of a text file, and the text around them.

    `header` holds the rows above the numbers, `top` the first rows of the file whatever they
    hold, and `labels` the text above each numeric column. An empty cell reads as NaN.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        head = list(islice(self._lines(), _HEAD_LINES))
        self._separator = _choose_separator([text for _, text in head])
        self.top = [_split_remark(text, self._separator) for _, text in head]
        self._columns = self._find_columns()
        start = self._find_start()
        self._first_line = head[start][0]
        self._separators_a_line = head[-1][1].count(self._separator)
        self.header = self.top[:start]
        above = [_pick(row, self._columns) for row in self._label_rows()]
        self.labels = [" ".join(row[i] for row in above).strip() for i in range(len(self._columns))]

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The whole table, with shape (rows, columns)."""
        return np.concatenate(list(self.blocks()))

    def blocks(self) -> Iterator[NDArray[np.float64]]:
        """Yield the table a few thousand rows at a time."""
        lines = (
            (number, text)
            for number, text in self._lines()
            if number >= self._first_line and not text.startswith(_COMMENTS)
        )
        while block := list(islice(lines, _BLOCK_LINES)):
            quick = self._parse_regular([text for _, text in block])
            yield np.array([self._parse_row(*line) for line in block]) if quick is None else quick

    def time_unit(self, column: int) -> float | None:
        """Return the seconds in one unit of a column, or None if its label names no such unit."""
        label = unicodedata.normalize("NFKC", self.labels[column]).lower()
        bracketed = _BRACKETED_TIME_UNIT.search(label)
        words = [bracketed[1] or bracketed[2]] if bracketed else re.findall(r"[^\W_]+", label)
        for word in reversed(words):
            if unit := _SECONDS.get(word) or _SECONDS.get(word.removesuffix("s")):
                return unit
        if bracketed:
            raise ValueError(
                f"{self.path}: unknown time unit in {self.labels[column]!r}; use s, ms, us or ns"
            )
        return None

    def _lines(self) -> Iterator[_Line]:
        with open_text(self.path) as stream:
            for number, text in enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), 1):
                if len(text) == _LONGEST_LINE:
                    raise ValueError(f"{self.path}, line {number}: too long for a row of a table")
                if text.strip(_FILLER):
                    yield number, text

    def _find_columns(self) -> tuple[int, ...]:
        patterns = [found for row in self.top if (found := _number_columns(row))]
        if not patterns:
            raise ValueError(f"{self.path}: found no rows of numbers")
        recent = patterns[-9:]
        related = Counter(found for found in recent if found[0] == recent[-1][0])
        return max(related, key=lambda found: (related[found], len(found)))

    def _has_blank_keys(self) -> bool:
        """Tell Yokogawa's layout: settings as `key,value`, and then samples as `,value`."""
        return self._columns == (1,) and not self.top[-1][0]

    def _find_start(self) -> int:
        rows = [_pick(row, self._columns) for row in self.top]
        if self._has_blank_keys():
            rows = [["key"] if whole[0] else row for whole, row in zip(self.top, rows, strict=True)]
        start = next((i for i, row in enumerate(rows) if all(map(_looks_like_number, row))), None)
        if start is None:
            raise ValueError(f"{self.path}: found no rows of numbers")
        while start > 0 and _is_damaged_row(rows[start - 1]):
            start -= 1
        return start

    def _label_rows(self) -> list[list[str]]:
        """Return the row of names and the row of units, if the header ends with them."""
        if self._has_blank_keys():
            return []
        rows = [[cell.lstrip("#% ") for cell in row] for row in self.header[-2:]]
        if self._separator == " ":
            rows = [re.split(r"\s+(?![(\[])", " ".join(row).strip()) for row in rows]
        if len(rows) == 2 and not all(map(_is_unit, _pick(rows[1], self._columns))):
            return rows[1:]
        return rows

    def _parse_regular(self, lines: list[str]) -> NDArray[np.float64] | None:
        """Parse rows at NumPy's speed, or return None if any of them needs a closer look."""
        layout: dict[str, Any] = {}
        if self._separator != " ":
            if "".join(lines).count(self._separator) != len(lines) * self._separators_a_line:
                return None
            layout = {"delimiter": self._separator, "usecols": self._columns}
        if self._separator != ",":
            lines = [line.replace(",", ".") for line in lines]
        try:
            rows = np.loadtxt(lines, comments=None, ndmin=2, **layout)
        except ValueError:
            return None
        return rows if rows.shape[1] == len(self._columns) else None

    def _parse_row(self, number: int, text: str) -> list[float]:
        cells = _split(text, self._separator)
        where = f"{self.path}, line {number}"
        if max(_number_columns(cells), default=0) > self._columns[-1]:
            raise ValueError(f"{where}: more numbers than in the other rows")
        row = []
        for cell in _pick(cells, self._columns):
            value = parse_number(cell) if cell else math.nan
            if value is None:
                raise ValueError(f"{where}: {cell[:40]!r} is not a number")
            row.append(value)
        return row


def _is_unit(cell: str) -> bool:
    return bool(
        re.fullmatch(r"|[(\[].*[)\]]|\w?[sVAW]|\w*(second|volt|amp\w*)s?|sequence", cell, re.I)
    )


def read_table(path: str | os.PathLike[str]) -> Table:
    """Open a table separated by commas, semicolons, tabs or spaces, under any header."""
    return Table(path)
