# SPDX-License-Identifier: GPL-3.0-or-later
"""The old place of the bounds, until the package imports them from the lab."""

from .model.bounds import lower_bound, paper_lower_bound, union_bound

__all__ = ["lower_bound", "paper_lower_bound", "union_bound"]
