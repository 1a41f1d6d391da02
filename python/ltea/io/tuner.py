"""A radio that takes short captures at one frequency after another."""

import dataclasses
import math
import sys
import time
from typing import Any, Optional, Sequence

import numpy as np
from gnuradio import blocks as stock
from gnuradio import gr

from .. import _native, blocks
from . import devices, units
from .carriers import SECONDS, Capture
from .recordings import Samples

__all__ = ["Tuner", "LOWEST_RATE", "HIGHEST_RATE"]

Ranges = Sequence[tuple[float, float]]

LOWEST_RATE, HIGHEST_RATE = 1_200_000, 125_000_000
RATES = (30.72e6, 23.04e6, 20e6, 15.36e6, 10e6, 7.68e6, 5.76e6, 3.84e6, 2.88e6, 2.4e6, 1.92e6)
"""Those to choose from within a device's ranges."""
RTL_SDR_LIMIT, RTL_SDR_STEADY = 3.2e6, 2.4e6
"""An RTL-SDR offers the first, and above the second may lose samples without saying so."""
TRIES = 2


def _within(value: float, ranges: Ranges) -> bool:
    return not ranges or any(low <= value <= high for low, high in ranges)


def _choices(ranges: Ranges) -> list[float]:
    """From the highest down."""
    rates = {rate for rate in RATES if _within(rate, ranges)}
    for low, high in ranges:
        if high >= LOWEST_RATE and low <= HIGHEST_RATE and not any(low <= r <= high for r in RATES):
            rates.add(max(low, LOWEST_RATE) if low > RATES[0] else high)
    if not rates:
        raise ValueError("the radio has no sample rate between 1.2 and 125 Msps")
    return sorted({rate for rate in rates if rate <= RATES[0]} or {min(rates)}, reverse=True)


class _SoapyDevice:
    def __init__(self, settings: devices.Settings) -> None:
        self._device = blocks.soapy_radio(**dataclasses.asdict(settings))
        self._antennas, self.rate = settings.rx_antennas, float(self._device.rate())

    def _receive(self, count: int) -> Samples:
        samples, done = np.empty((self._antennas, count), np.complex64), 0
        while done < count:
            piece = self._device.receive(min(count - done, 1 << 16))
            samples[:, done : done + piece.shape[1]] = piece
            done += piece.shape[1]
        return samples

    def take(self, frequency: float, skipped: int, count: int) -> tuple[Samples, bool]:
        """The samples, and whether the radio says that it lost some of them."""
        self._device.tune(frequency)
        self._device.start()
        try:
            self._receive(skipped)
            before = self._device.counters()["overflows"]
            return self._receive(count), self._device.counters()["overflows"] > before
        finally:
            self._device.stop()


class _Collector(gr.sync_block):
    def __init__(self, antennas: int) -> None:
        super().__init__("collector", [np.complex64] * antennas, None)
        self.pieces: list[Samples] = []

    def work(self, inputs: Any, outputs: Any) -> int:
        self.pieces.append(np.array(inputs))
        return len(inputs[0])


class _StockDevice:
    """gr-uhd's or gr-soapy's source, which does not tell of overflows."""

    def __init__(self, settings: devices.Settings) -> None:
        self._source, self.rate = devices.stock_block(settings, sending=False)
        self._settings = settings

    def take(self, frequency: float, skipped: int, count: int) -> tuple[Samples, bool]:
        s = self._settings
        graph, sink = gr.top_block("ltea scan"), _Collector(s.rx_antennas)
        for antenna in range(s.rx_antennas):
            devices.tune_stock_block(s, self._source, antenna, frequency)
            head = stock.head(gr.sizeof_gr_complex, skipped + count)
            graph.connect((self._source, antenna), head, (sink, antenna))
        graph.start()
        try:
            deadline = time.monotonic() + (skipped + count) / self.rate + s.timeout
            while sink.nitems_read(0) < skipped + count:
                if time.monotonic() > deadline:
                    raise OSError(f"the radio has not given its samples within {s.timeout:g} s")
                time.sleep(0.005)
        finally:
            graph.stop()
            graph.wait()
        return np.hstack(sink.pieces)[:, skipped:], False


class Tuner:
    """`settings.rate` is that of the sweep, or 0 for the highest that the radio keeps up.

    After each retune it drops the samples of `settle` seconds.
    """

    def __init__(self, settings: devices.Settings, settle: float) -> None:
        self._settings, self._settle = settings, settle
        is_soapy = blocks.HAS_SOAPY and not settings.device.startswith(devices.UHD)
        self._kind = _SoapyDevice if is_soapy else _StockDevice
        rates, frequencies = _native.soapy_limits(settings.device) if is_soapy else ([], [])
        self.lowest = min((low for low, high in frequencies if low < high), default=0.0)
        self.highest = max((high for low, high in frequencies if low < high), default=math.inf)
        self._rates = _choices(rates)
        is_rtl_sdr = max((high for _, high in rates), default=0) == RTL_SDR_LIMIT
        steady = [rate for rate in self._rates if not is_rtl_sdr or rate <= RTL_SDR_STEADY]
        self._sweep_rate = settings.rate or (steady or self._rates)[0]
        self._device: Any = None
        self._asked = 0.0
        self.broken_captures = 0

    def _open(self, frequency: float, rate: float) -> None:
        if rate != self._asked:
            self._device = None  # a radio cannot be open twice
            settings = dataclasses.replace(self._settings, rate=rate, rx_frequency=frequency)
            self._device, self._asked = self._kind(settings), rate

    def _take(self, frequency: float, rate: float) -> tuple[Capture, bool]:
        frequency = min(max(frequency, self.lowest), self.highest)
        self._open(frequency, rate)
        rate = self._device.rate
        for _ in range(TRIES):
            samples, broken = self._device.take(
                frequency, round(self._settle * rate), round(SECONDS * rate)
            )
            if not broken:
                break
        return Capture(samples, rate, frequency), broken

    def sweep_rate(self, frequency: float) -> float:
        """As the device has rounded it. `frequency` is where it is to start."""
        self._open(min(max(frequency, self.lowest), self.highest), self._sweep_rate)
        return float(self._device.rate)

    def capture(self, frequency: float) -> Capture:
        """At the rate of the sweep, which it lowers for as long as the radio loses samples."""
        while True:
            capture, broken = self._take(frequency, self._sweep_rate)
            lower = [rate for rate in self._rates if rate < 0.7 * self._sweep_rate]
            if not broken or self._settings.rate or not lower:
                self.broken_captures += broken
                return capture
            self._rates, self._sweep_rate = lower, lower[0]
            rate = units.with_prefix(lower[0])
            print(f"The radio loses samples, so the scan goes on at {rate}sps.", file=sys.stderr)

    def wider_capture(self, frequency: float, least_rate: float) -> Optional[Capture]:
        """At the lowest rate that is enough, or None if the radio has none."""
        enough = [rate for rate in self._rates if rate >= least_rate]
        return self._take(frequency, enough[-1])[0] if enough else None
