# SPDX-License-Identifier: GPL-3.0-or-later
"""The old place of the result, until the package imports it from the lab."""

from .sweep.result import SweepResult as SweepResult
