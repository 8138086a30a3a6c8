# SPDX-License-Identifier: GPL-3.0-or-later
"""IP over light. `station` and what it imports are plain Python, with no clock of their own."""
