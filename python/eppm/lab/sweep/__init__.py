# SPDX-License-Identifier: GPL-3.0-or-later
"""Many scenarios: planned, counted on workers, kept and resumed."""
