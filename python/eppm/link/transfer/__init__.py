# SPDX-License-Identifier: GPL-3.0-or-later
"""Files over the packet link: the format, and the flowgraphs that send and receive it."""
