# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes, pulses and interleavers: what is sent."""
