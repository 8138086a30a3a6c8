# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading an impulse response from a MAT file or from columns of text."""

import re
import warnings
from pathlib import Path

import numpy as np

from ..checks import Floats
from ..files.tables import read_table

_NANOSECOND = 1e-9
_LONGEST_IN_SECONDS = 1e-2  # no room echoes for longer, so larger times are not seconds
_TIME_LABEL = re.compile(r"(time|zeit|delay|tau|t)(?![a-z])", re.IGNORECASE)


def _read_mat(path: Path) -> tuple[Floats, Floats]:
    from scipy.io import loadmat

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            content = loadmat(stream, variable_names=["averun1", "averun2"])
            bins, gains = (content[name].ravel() for name in ("averun1", "averun2"))
            return bins.astype(float, casting="same_kind") * _NANOSECOND, gains.astype(
                float, casting="same_kind"
            )
        except KeyError as error:
            raise ValueError(f"it has no variable {error}, as an 802.11bb response does") from None
        except Exception as error:  # SciPy's reader has no error type of its own
            raise ValueError(f"it is not a MAT v5 file of real numbers ({error})") from None


def _read_columns(path: Path) -> tuple[Floats, Floats]:
    table = read_table(path)
    if table.values.shape[1] != 2:
        raise ValueError(f"it needs two columns, time and gain, and has {table.values.shape[1]}")
    named_time = [bool(_TIME_LABEL.match(label)) for label in table.labels]
    column = int(named_time == [False, True])
    times, gains, unit = (
        table.values[:, column],
        table.values[:, 1 - column],
        table.time_unit(column),
    )
    if "dB" in table.labels[1 - column]:
        raise ValueError("its gains are in dB, and must be plain ratios")
    if unit is None and np.ptp(times) > _LONGEST_IN_SECONDS:
        raise ValueError(
            "its times are too long to be seconds: name the unit in the row above the numbers, "
            "such as 'time "
            "(ns), gain'"
        )
    return times * (unit or 1), gains


def read_response(file: Path) -> tuple[Floats, Floats]:
    """The times of the bins in `file`, in seconds, and the gain in each."""
    with file.open("rb") as stream:
        is_mat = stream.read(6) == b"MATLAB" or file.suffix.lower() == ".mat"
    return (_read_mat if is_mat else _read_columns)(file)
