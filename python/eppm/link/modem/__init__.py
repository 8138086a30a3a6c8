# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link's transmitter and receiver: their settings, their modes and their array form."""
