# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's figures, with our additions."""
