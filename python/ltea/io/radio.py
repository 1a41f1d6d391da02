"""Radios, through gr-soapy or gr-uhd."""

import argparse
from typing import Any

__all__ = ["add_flags", "open_radio"]

UHD = "uhd:"


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--device", help="in place of FILE: driver=rtlsdr and so on for SoapySDR, or uhd:ARGUMENTS"
    )
    parser.add_argument("--frequency", type=float, help="of the radio, in Hz")
    parser.add_argument(
        "--gain", type=float, default=20.0, help="of the radio, in dB (default: 20)"
    )


def _open(arguments: argparse.Namespace, rate: float, antennas: int, sending: bool) -> Any:
    device = arguments.device
    if device.startswith(UHD):
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(antennas)))
        block = (uhd.usrp_sink if sending else uhd.usrp_source)(device[len(UHD) :], stream)
        block.set_samp_rate(rate)
        for antenna in range(antennas):
            block.set_center_freq(arguments.frequency, antenna)
            block.set_gain(arguments.gain, antenna)
        return block, block.get_samp_rate()
    from gnuradio import soapy

    blank = [""] * antennas
    block = (soapy.sink if sending else soapy.source)(
        device, "fc32", antennas, "", "", blank, blank
    )
    for antenna in range(antennas):
        block.set_sample_rate(antenna, rate)
        block.set_frequency(antenna, arguments.frequency)
        block.set_gain(antenna, arguments.gain)
    return block, block.get_sample_rate(0)


def open_radio(
    arguments: argparse.Namespace, rate: float, antennas: int, sending: bool = False
) -> Any:
    """The device must be named, because a search for one would go out on the network."""
    device = arguments.device
    if "driver=" not in device and not (device.startswith(UHD) and "=" in device):
        raise ValueError(f"--device is {device!r}; name it as driver=NAME, or as uhd:type=NAME")
    if arguments.frequency is None:
        raise ValueError("--device needs --frequency")
    try:
        block, actual = _open(arguments, rate, antennas, sending)
    except (RuntimeError, ImportError) as error:
        raise ValueError(
            f"--device {device} cannot be used: {' '.join(str(error).split())}"
        ) from None
    if abs(actual / rate - 1) > 20e-6:
        raise ValueError(f"--device {device} runs at {actual:.0f} samples a second, not {rate:.0f}")
    return block
