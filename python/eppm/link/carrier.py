# SPDX-License-Identifier: GPL-3.0-or-later
"""The link on a carrier, for radios that cannot reach 0 Hz."""

import math

from gnuradio import blocks, gr

from .. import _native, checks

# In slot rates. The main lobe ends at 1, and the carrier may be 0.2 from where it should be.
_CLEAR_OF_THE_SPIKE = 1.2


class carrier_modulator(gr.hier_block2):
    """Real samples of light to complex samples for a radio: light * exp(2j * pi * offset * t).

    The rate stays the same, and tags stay on their samples, so bursts reach UHD as bursts.

    Args:
        sample_rate: samples a second.
        offset: the carrier less the frequency that the radio is tuned to, in Hz.
    """

    def __init__(self, sample_rate: float, offset: float = 0.0) -> None:
        if not abs(offset) < checks.positive("sample_rate", sample_rate) / 2:
            raise ValueError(
                f"a carrier {offset / 1e3:g} kHz from the centre is outside the band of "
                f"{sample_rate / 1e3:g} kS/s, which ends at half of that"
            )
        super().__init__(
            "carrier_modulator",
            gr.io_signature(1, 1, gr.sizeof_float),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        mixer = blocks.rotator_cc(2 * math.pi * offset / sample_rate)
        self.connect(self, blocks.float_to_complex(), mixer, self)


class carrier_demodulator(_native.carrier_demodulator):
    """A radio's complex samples to the light that they carry, sample for sample, for `packet_rx`.

    It finds and follows the carrier, with or without a line of its own, and takes off the radio's
    DC spike and I/Q imbalance. The light comes out with any gain, offset and sign. Up to about
    17,000 slots wait for later samples, or for the end of the stream.

    Args:
        sample_rate: samples a second.
        slot_rate: the sender's slots a second, roughly.
        offset: the carrier less the frequency that the radio is tuned to, in Hz. It may be wrong
            by a fifth of the slot rate. |offset| + slot_rate / 2 is at most sample_rate / 2.
    """

    def __init__(self, sample_rate: float, slot_rate: float, offset: float = 0.0) -> None:
        super().__init__(sample_rate, slot_rate, offset)


def tuning_offset(sample_rate: float, slot_rate: float) -> float:
    """How far from the carrier to tune a radio, in Hz, so that its DC spike misses the signal.

    Args:
        sample_rate: the radio's samples a second.
        slot_rate: slots a second.
    """
    fits = (sample_rate - slot_rate) / 2
    return max(0.0, min(_CLEAR_OF_THE_SPIKE * slot_rate, sample_rate / 4, fits))
