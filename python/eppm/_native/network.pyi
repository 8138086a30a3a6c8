# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio import gr

class pacer(gr.block):
    def __init__(self, sample_rate: float) -> None: ...
