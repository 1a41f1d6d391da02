"""Opening a radio, and making its blocks."""

import dataclasses
from typing import Any, Optional, Sequence

from gnuradio import gr

from .. import blocks

__all__ = [
    "UHD",
    "Settings",
    "Radio",
    "open_device",
    "open_zmq",
    "open_tagged",
    "stock_block",
    "tune_stock_block",
]

UHD = "uhd:"


@dataclasses.dataclass(frozen=True)
class Settings:
    """The arguments of ltea.soapy_radio."""

    device: str
    rate: float
    rx_antennas: int = 0
    tx_antennas: int = 0
    rx_frequency: float = 0.0
    tx_frequency: float = 0.0
    rx_gain: Optional[float] = None
    tx_gain: Optional[float] = None
    rx_antenna: str = ""
    tx_antenna: str = ""
    bandwidth: float = 0.0
    agc: bool = False
    clock_source: str = ""
    time_source: str = ""
    stream_args: str = ""
    tx_delay_us: float = 0.0
    timeout: float = 3.0


@dataclasses.dataclass(frozen=True)
class Radio:
    """Sample n of the source and sample n of the sink are the same instant."""

    device: Any
    source: Any
    sink: Any
    """None if it only receives."""
    real_time: bool = True
    carrier_ratio: float = 1.0
    """The uplink's carrier over the downlink's."""
    band: Optional[int] = None

    @property
    def rate(self) -> float:
        """The true one, which a device may have rounded."""
        return float(self.device.rate())

    def counters(self) -> dict[str, int]:
        """late_subframes, underflows, overflows, lost_samples and restarts."""
        return dict(self.device.counters())

    def check(self) -> None:
        """Raises OSError if the radio has failed, which also ends its source."""
        self.device.check()


def _with_blocks(device: Any, real_time: bool = True) -> Radio:
    sink = blocks.radio_sink(device) if device.tx_antennas() else None
    return Radio(device, blocks.radio_source(device), sink, real_time)


def open_zmq(tx: Sequence[str], rx: Sequence[str], rate: float) -> Radio:
    return _with_blocks(blocks.zmq_radio(tx, rx, rate), real_time=False)


class _TaggedSource(gr.hier_block2):
    """A radio's source, which brings the device's own blocks into the flowgraph."""

    def __init__(self, radio: Radio, source: Any, sink: Any) -> None:
        antennas = radio.device.rx_antennas()
        ports = gr.io_signature(antennas, antennas, gr.sizeof_gr_complex)
        super().__init__("tagged_source", gr.io_signature(0, 0, 0), ports)
        self._kept = source, sink  # blocks written in Python live only as long as their objects
        intake = blocks.rx_time_sink(radio.device)
        for antenna in range(antennas):
            self.connect((source, antenna), (intake, antenna))
            self.connect((radio.source, antenna), (self, antenna))
        if sink is not None:
            bursts = blocks.tx_time_source(radio.device)
            for antenna in range(radio.device.tx_antennas()):
                self.connect((bursts, antenna), (sink, antenna))
            self.msg_connect(sink, "async_msgs", bursts, "async_msgs")


def open_tagged(settings: Settings, source: Any, sink: Any = None, real_time: bool = True) -> Radio:
    """A radio made of blocks that behave as gr-uhd's do. They have been set up already."""
    s = settings
    radio = _with_blocks(
        blocks.tagged_radio(
            s.rate, s.rx_antennas, s.tx_antennas, s.tx_delay_us, s.timeout, real_time
        ),
        real_time,
    )
    return dataclasses.replace(radio, source=_TaggedSource(radio, source, sink))


def _path(s: Settings, sending: bool) -> tuple[int, float, Optional[float], str]:
    if sending:
        return s.tx_antennas, s.tx_frequency, s.tx_gain, s.tx_antenna
    return s.rx_antennas, s.rx_frequency, None if s.agc else s.rx_gain, s.rx_antenna


def _uhd_block(s: Settings, sending: bool) -> tuple[Any, float]:
    from gnuradio import uhd

    antennas, frequency, gain, connector = _path(s, sending)
    stream = uhd.stream_args(cpu_format="fc32", args=s.stream_args, channels=list(range(antennas)))
    block = (uhd.usrp_sink if sending else uhd.usrp_source)(s.device.removeprefix(UHD), stream)
    if s.clock_source:
        block.set_clock_source(s.clock_source, 0)
    if s.time_source:
        block.set_time_source(s.time_source, 0)
    block.set_samp_rate(s.rate)
    for antenna in range(antennas):
        block.set_center_freq(frequency, antenna)
        if s.agc and not sending:
            block.set_rx_agc(True, antenna)
        if gain is not None:
            block.set_gain(gain, antenna)
        if connector:
            block.set_antenna(connector, antenna)
        if s.bandwidth:
            block.set_bandwidth(s.bandwidth, antenna)
    return block, block.get_samp_rate()


def _soapy_block(s: Settings, sending: bool) -> tuple[Any, float]:
    from gnuradio import soapy

    antennas, frequency, gain, connector = _path(s, sending)
    blank = [""] * antennas
    block = (soapy.sink if sending else soapy.source)(
        s.device, "fc32", antennas, "", s.stream_args, blank, blank
    )
    if s.clock_source:
        block.set_clock_source(s.clock_source)
    if s.time_source:
        block.set_time_source(s.time_source)
    for antenna in range(antennas):
        block.set_sample_rate(antenna, s.rate)
        block.set_frequency(antenna, frequency)
        if s.agc and not sending:
            block.set_gain_mode(antenna, True)
        if gain is not None:
            block.set_gain(antenna, gain)
        if connector:
            block.set_antenna(antenna, connector)
        if s.bandwidth:
            block.set_bandwidth(antenna, s.bandwidth)
    return block, block.get_sample_rate(0)


def stock_block(settings: Settings, sending: bool) -> tuple[Any, float]:
    """gr-uhd's or gr-soapy's source or sink, set up, and its true rate."""
    try:
        return (_uhd_block if settings.device.startswith(UHD) else _soapy_block)(settings, sending)
    except (RuntimeError, ImportError, LookupError) as error:
        cause = " ".join(str(error).split())
        raise ValueError(f"--device {settings.device} cannot be used: {cause}") from None


def tune_stock_block(settings: Settings, block: Any, antenna: int, frequency: float) -> None:
    try:
        if settings.device.startswith(UHD):
            block.set_center_freq(frequency, antenna)
        else:
            block.set_frequency(antenna, frequency)
    except RuntimeError as error:
        raise ValueError(f"the radio cannot be tuned: {error}") from None


def open_device(settings: Settings) -> Radio:
    """A SoapySDR device, or after "uhd:" a USRP. It receives, and may also transmit."""
    if not settings.device.startswith(UHD) and (blocks.HAS_SOAPY or settings.tx_antennas):
        return _with_blocks(blocks.soapy_radio(**dataclasses.asdict(settings)))
    source, rate = stock_block(settings, sending=False)
    sink, sent = stock_block(settings, sending=True) if settings.tx_antennas else (None, rate)
    if abs(sent / rate - 1) > 1e-9:
        raise ValueError(
            f"--device {settings.device} receives {rate:.3f} samples a second and transmits "
            f"{sent:.3f}; try another rate"
        )
    return open_tagged(dataclasses.replace(settings, rate=rate), source, sink)
