# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio import gr

def backlog(block: gr.basic_block, port: str) -> int: ...
