"""Radios from a command's flags: SoapySDR devices, USRPs through gr-uhd, and ZeroMQ."""

import argparse
import dataclasses
import functools
from typing import Any, Optional

from . import bands, devices, units
from .devices import UHD, Radio, Settings

__all__ = [
    "UHD",
    "Radio",
    "add_flags",
    "add_link_flags",
    "zmq_antennas",
    "open_link",
    "open_receiver",
    "open_radio",
    "given_frequency",
    "receiver_settings",
]

DEVICES = "driver=NAME for SoapySDR, or uhd:ARGUMENTS"


def _add_device_flags(parser: Any, device: str, frequency: str) -> None:
    add = parser.add_argument
    add("--device", help=device)
    add("--frequency", type=units.hertz, help=frequency)
    add("--earfcn", type=int, help="in its place, the downlink's channel number")
    add("--gain", type=float, default=20.0, help="of the radio, in dB (default: 20)")
    add("--agc", action="store_true", help="let the radio set its receive gain")
    add("--bandwidth", type=units.hertz, help="of its analogue filters, in Hz")
    add("--antenna", help="its connector, such as RX2 or LNAW")
    add("--clock-source", help="its frequency reference, such as external")
    add("--time-source", help="its time reference, such as gpsdo")
    add("--stream-args", help="KEY=VALUE,... for its driver's streams")
    add(
        "--radio-timeout",
        type=float,
        metavar="SECONDS",
        help=f"fail if it is silent for so long (default: {Settings.timeout:g})",
    )


def add_flags(parser: argparse.ArgumentParser, frequency: str = "of the radio, in Hz") -> None:
    """For a command that only receives, or only transmits. `frequency` is that flag's help."""
    _add_device_flags(parser, f"in place of FILE: {DEVICES}", frequency)


def _addresses(text: str) -> list[str]:
    return [address.strip() for address in text.split(",")]


def add_link_flags(parser: argparse.ArgumentParser) -> None:
    """For an end of a link."""
    group = parser.add_argument_group("the radio")
    _add_device_flags(group, DEVICES, "of the downlink, in Hz")
    add = group.add_argument
    add("--uplink-frequency", type=units.hertz, help="in Hz (default: as in the downlink's band)")
    for side in ("rx", "tx"):
        add(f"--{side}-gain", type=float, help="in place of --gain")
        add(f"--{side}-antenna", help="in place of --antenna")
    add(
        "--tx-delay",
        type=float,
        default=0.0,
        metavar="US",
        help="transmit so many microseconds early, for the radio's own delay (default: 0)",
    )
    addresses = functools.partial(add, type=_addresses, metavar="ADDRESS,...")
    addresses("--zmq-tx", help="in place of --device: where to serve each antenna's samples")
    addresses("--zmq-rx", help="and where to ask for each antenna's")


def zmq_antennas(arguments: argparse.Namespace) -> Optional[tuple[int, int]]:
    """The numbers of transmit and receive addresses, or None unless there are both."""
    tx, rx = arguments.zmq_tx, arguments.zmq_rx
    return (len(tx), len(rx)) if tx and rx else None


def _first_given(arguments: argparse.Namespace, *names: str) -> Any:
    values = (getattr(arguments, name, None) for name in names)
    return next((value for value in values if value is not None), None)


def _carriers(arguments: argparse.Namespace) -> Optional[bands.Carriers]:
    earfcn = _first_given(arguments, "earfcn")
    if earfcn is not None and arguments.frequency is not None:
        raise ValueError("give either --frequency or --earfcn")
    for flag in ("frequency", "uplink_frequency"):
        value = _first_given(arguments, flag)
        if value is not None and not 0 < value < 1e12:
            raise ValueError(f"--{flag.replace('_', '-')} is {value:g}; it must be a carrier in Hz")
    if earfcn is not None:
        carriers = bands.carriers_of_earfcn(earfcn)
    elif arguments.frequency is not None:
        carriers = bands.carriers_of_downlink(arguments.frequency)
    elif arguments.device:
        raise ValueError("--device needs --frequency or --earfcn")
    else:
        return None
    return carriers._replace(uplink=_first_given(arguments, "uplink_frequency") or carriers.uplink)


def _settings(arguments: argparse.Namespace, rate: float, **fixed: Any) -> Settings:
    flags = {
        "rx_gain": ("rx_gain", "gain"),
        "tx_gain": ("tx_gain", "gain"),
        "rx_antenna": ("rx_antenna", "antenna"),
        "tx_antenna": ("tx_antenna", "antenna"),
        "tx_delay_us": ("tx_delay",),
        "timeout": ("radio_timeout",),
        **{n: (n,) for n in ("bandwidth", "agc", "clock_source", "time_source", "stream_args")},
    }
    values = {field: _first_given(arguments, *names) for field, names in flags.items()}
    given = {field: value for field, value in values.items() if value is not None}
    return Settings(arguments.device, rate, **given, **fixed)


def _check_named(device: str) -> None:
    """A search for a device would go out on the network."""
    prefix = UHD if device.startswith(UHD) else ""
    pairs = (part.partition("=") for part in device.removeprefix(prefix).split(","))
    keys = [key.strip() for key, _, value in pairs if value.strip()]
    if not (keys if prefix else "driver" in keys):
        raise ValueError(f"--device is {device!r}; name it as driver=NAME, or as uhd:type=NAME")


def _open_zmq(arguments: argparse.Namespace, rate: float, tx: int, rx: int) -> Radio:
    for side, antennas, addresses in (("tx", tx, arguments.zmq_tx), ("rx", rx, arguments.zmq_rx)):
        if len(addresses) != antennas:
            raise ValueError(
                f"--{side} is {antennas}, and --zmq-{side} has {len(addresses)}; "
                "it needs one address for each antenna"
            )
    return devices.open_zmq(arguments.zmq_tx, arguments.zmq_rx, rate)


def open_link(
    arguments: argparse.Namespace, end: str, rate: float, tx_antennas: int, rx_antennas: int
) -> Radio:
    """The radio of `end`, which is "enb" or "ue", from the flags of add_link_flags."""
    if end not in ("enb", "ue"):
        raise ValueError(f"end is {end!r}; it must be enb or ue")
    some_zmq = arguments.zmq_tx or arguments.zmq_rx
    if some_zmq if arguments.device else not zmq_antennas(arguments):
        raise ValueError("give either --device, or both --zmq-tx and --zmq-rx")
    if arguments.device:
        _check_named(arguments.device)
    down, up, band = _carriers(arguments) or (None, None, None)
    if not arguments.device:
        radio = _open_zmq(arguments, rate, tx_antennas, rx_antennas)
    elif down is None or up is None:
        raise ValueError("no FDD band pairs an uplink with that downlink; give --uplink-frequency")
    elif up == down:
        raise ValueError("--uplink-frequency is the downlink's; an FDD link needs two carriers")
    else:
        sent, received = (down, up) if end == "enb" else (up, down)
        paths = {"tx_antennas": tx_antennas, "rx_antennas": rx_antennas}
        radio = devices.open_device(
            _settings(arguments, rate, tx_frequency=sent, rx_frequency=received, **paths)
        )
    return dataclasses.replace(
        radio,
        carrier_ratio=up / down if up and down else 1.0,
        band=band if band and band <= 64 else None,  # SIB1 needs an extension for the others
    )


def _downlink(arguments: argparse.Namespace) -> float:
    _check_named(arguments.device)
    carriers = _carriers(arguments)
    assert carriers
    return carriers.downlink


def given_frequency(arguments: argparse.Namespace) -> Optional[float]:
    """By --frequency or --earfcn, if there is one."""
    given = _first_given(arguments, "frequency", "earfcn") is not None
    carriers = _carriers(arguments) if given else None
    return carriers.downlink if carriers else None


def receiver_settings(
    arguments: argparse.Namespace, rate: float, antennas: int, frequency: float
) -> Settings:
    """From the flags of add_flags."""
    _check_named(arguments.device)
    return _settings(arguments, rate, rx_antennas=antennas, rx_frequency=frequency)


def open_receiver(arguments: argparse.Namespace, rate: float, antennas: int) -> Radio:
    """A radio without a sink, from the flags of add_flags."""
    return devices.open_device(receiver_settings(arguments, rate, antennas, _downlink(arguments)))


def open_radio(
    arguments: argparse.Namespace, rate: float, antennas: int, sending: bool = False
) -> Any:
    """gr-soapy's or gr-uhd's own source or sink, which must run at `rate`, without timing."""
    side, frequency = "tx" if sending else "rx", _downlink(arguments)
    path = {f"{side}_antennas": antennas, f"{side}_frequency": frequency}
    block, actual = devices.stock_block(_settings(arguments, rate, **path), sending)
    if abs(actual / rate - 1) > 20e-6:
        raise ValueError(
            f"--device {arguments.device} runs at {actual:.0f} samples a second, not {rate:.0f}"
        )
    return block
