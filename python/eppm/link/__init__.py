# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link, its front ends and its captures."""
