# SPDX-License-Identifier: GPL-3.0-or-later
"""One simulated scenario: its parameters, its chain, its error counts and its theory."""
