# SPDX-License-Identifier: GPL-3.0-or-later
"""Light on a carrier, as a cheap radio gives it, and as a perfect demodulator would."""

from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, eppm, gr
from helpers import run_to_end
from scipy import signal

PADDING = 2048


@dataclass(frozen=True)
class Radios:
    """Frequencies are in slot rates. `leak` is an up-converter's, and None means a bias tee."""

    slot_rate: float = 250e3
    ratio: float = 4
    offset: float = 1.0
    error: float = 0.1
    drift: float = -100  # Hz a second
    leak: complex | None = None
    bits: int = 8

    @property
    def arguments(self):
        return self.ratio * self.slot_rate, self.slot_rate, self.offset * self.slot_rate

    def receive(self, light, deviation, seed=0, jumps=0.0):
        """The radio's samples, and the light as a demodulator sees it that is given the phase.

        `deviation` is the noise's in each of I and Q, and `jumps` is added to the phase.
        """
        rng, rate = np.random.default_rng(seed), self.ratio * self.slot_rate
        t = np.arange(len(light)) / rate
        cycles = (self.offset + self.error) * self.slot_rate * t + self.drift * t**2 / 2
        carrier = np.exp(1j * (2 * np.pi * cycles + jumps + rng.uniform(0, 7)))
        if self.leak is not None:
            light = signal.lfilter(*signal.butter(1, 20, "high", fs=rate), light) + self.leak
        z = light * carrier + deviation * rng.standard_normal(2 * len(t)).view(complex)
        # Q is 1 dB too strong and 5 degrees off, and the spike is about as strong as the light.
        q = 1.12 * (z.imag * np.cos(0.087) + z.real * np.sin(0.087))
        impaired = (z.real + 1j * q + (0.5 - 0.3j)).view(float)
        step = np.abs(impaired).max() / (2 ** (self.bits - 1) - 1)
        samples = (np.round(impaired / step) * step).view(complex)
        return samples.astype(np.complex64), (z / carrier).real.astype(np.float32)

    def demodulate(self, samples, chunk=10**7):
        sink = through(eppm.carrier_demodulator(*self.arguments), samples, chunk=chunk)
        return np.array(sink.data(), np.float32)


class Bursts:
    """Packets as bursts. Through a bias tee, each starts at a phase of its own."""

    def __init__(self, sent, radios, **options):
        parts = [
            eppm.modulate_packets([each], samples_per_slot=radios.ratio, padding=PADDING, **options)
            for each in sent
        ]
        lengths = [len(part) for part in parts]
        self.radios, self.light = radios, np.concatenate(parts)
        self.frames = [
            slice(end - n, end - PADDING)
            for n, end in zip(lengths, np.cumsum(lengths), strict=True)
        ]
        phases = np.random.default_rng(1).uniform(0, 7, len(parts))
        self.jumps = np.repeat(phases, lengths) if radios.leak is None else 0

    def received(self, snr_db):
        """The SNR is a frame's variance over the noise's in a slot's mean, given the phase."""
        deviation = np.sqrt(self.light[self.frames[0]].var() * self.radios.ratio)
        return self.radios.receive(self.light, deviation * 10 ** (-snr_db / 20), jumps=self.jumps)


def through(block, samples, tags=(), chunk=10**7):
    """The sink behind a block that takes real samples to complex ones, or the reverse."""
    real = not np.iscomplexobj(samples)
    source = (blocks.vector_source_f if real else blocks.vector_source_c)(samples, False, 1, tags)
    graph, sink = gr.top_block(), blocks.vector_sink_c() if real else blocks.vector_sink_f()
    graph.connect(source, block, sink)
    run_to_end(graph, chunk)
    return sink
