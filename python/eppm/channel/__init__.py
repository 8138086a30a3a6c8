# SPDX-License-Identifier: GPL-3.0-or-later
"""Photon budgets, taps and response files: what the room does to the light."""
