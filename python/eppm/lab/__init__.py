# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates: counted, swept, bounded and plotted."""

from .results import SweepResult
from .sweep import ber_sweep
from .theory import lower_bound, paper_lower_bound, union_bound

__all__ = ["SweepResult", "ber_sweep", "lower_bound", "paper_lower_bound", "union_bound"]
