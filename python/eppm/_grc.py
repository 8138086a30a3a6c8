# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that GNU Radio Companion runs while a flowgraph is edited."""
