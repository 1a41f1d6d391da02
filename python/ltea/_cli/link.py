"""ltea link"""

import argparse
import dataclasses
import json
import sys
from pathlib import Path
from typing import Any, Optional, Union

from ..config.options import RECEIVERS, DownlinkOptions, UplinkOptions
from ..io import console
from ..sim.link import Link, LinkSettings, antennas_for, warn_of_code_rate
from ..sim.uplink_link import Uplink, UplinkSettings
from .flags import Command

Settings = Union[LinkSettings, UplinkSettings]
DEFAULTS = {
    f.name: f.default for kind in (UplinkSettings, LinkSettings) for f in dataclasses.fields(kind)
}
ADAPTIVE_ONLY = (
    *("report", "rotation", "report_mappings", "csi_source", "criterion", "subbands", "joint_rank"),
    *("cqi_scale", "mcs_rule", "bler_target", "outer_loop", "pairing", "fewer_layers"),
)


def integer_or_auto(text: str) -> Optional[int]:
    return None if text == "auto" else int(text)


def add_to(commands: Any) -> None:
    summary = "simulate a MIMO downlink with its feedback on PUCCH, or a MIMO uplink"
    command = Command(commands, "link", summary, run=run)

    def flag(name: str, text: str, **options: Any) -> None:
        command.flag(name, DEFAULTS[name.replace("-", "_")], text, **options)

    command.flag("direction", "down", "of the data", choices=["down", "up"])
    flag("prb", "bandwidth: 6, 15, 25, 50, 75 or 100")
    antennas = "antennas of each {} (default: enough)"
    command.flag("tx", None, antennas.format("transmitter: 1, 2, 4, or downwards 8"), type=int)
    command.flag("rx", None, antennas.format("receiver, 1 to 8"), type=int)
    flag("layers", "of each UE, 1 to 8, upwards 1 to 4, or auto", type=integer_or_auto)
    flag("mcs", "0 to 28, or auto", type=integer_or_auto)
    flag("users", "UEs on the same PRBs, 1 to 4, upwards 1 to 8")
    flag("channel", "awgn, or flat, EPA, EVA or ETU with the Doppler in Hz, or such as TDL-C300-70")
    flag("correlation", "between antennas: low, medium, high or xpol_high")
    flag("snr", "in dB, per RE and receive antenna")
    flag("uplink-snr", "of each UE's PUCCH (default: as --snr)", type=float)
    flag("subframes", "of 1 ms")
    flag("seed", "of the fading and the noise")
    flag("downlink-snr", "upwards, of the grants' PDCCH (default: no noise, no fading)", type=float)
    flag(
        "interference", "a loaded neighbouring cell, in dB over the noise", type=float, metavar="DB"
    )
    flag("receiver", f"the UE's, which its CSI predicts: {', '.join(RECEIVERS)}")
    flag("cells", "upwards, that share the --rx antennas in joint reception")
    flag("shift-scope", "who has an increment of the shift: the area, each cell or each ue")
    flag("harq", "transmissions of a block, at most")
    flag("feedback", "pucch, or ideal for comparison")
    flag("signalling", "of uplink grants: pdcch, ideal, or auto for PDCCH wherever they fit it")
    flag("srs", "upwards, for rank and PMI: on, off, or auto for on with --layers auto")
    command.switch("no-tags", "take every tag off the samples between the ends")
    command.switch("no-outer-loop", "trust the reports as they are")
    command.switch("no-pairing", "adaptive UEs take turns")
    command.switch("fewer-layers", "with --mcs auto, UEs report --layers and may get fewer")
    command.switch("qam256", "use the 256QAM MCS table, 0 to 27")
    command.flag("plot", None, "draw the first UE's constellations", type=Path, metavar="FILE")
    command.switch("json", "print the result as JSON")
    command.options(DownlinkOptions, UplinkOptions)


def _settings(arguments: argparse.Namespace) -> Settings:
    kind = UplinkSettings if arguments.direction == "up" else LinkSettings
    values = {f.name: getattr(arguments, f.name) for f in dataclasses.fields(kind)}
    for name, default in DEFAULTS.items():
        if name not in values and getattr(arguments, name) != default:
            raise ValueError(
                f"{name.replace('_', '-')} does not apply to --direction {arguments.direction}"
            )
    layers = 4 if arguments.layers is None else arguments.layers
    if arguments.direction == "up":
        tx = min(antennas_for(layers), 4) if arguments.tx is None else arguments.tx
        if arguments.tx is None and arguments.uplink_mimo != "precoded":
            tx = max(tx, 2)
        rx = antennas_for(max(min(layers, tx) * arguments.users, 2))
        rx = -(-rx // max(arguments.cells, 1)) * max(arguments.cells, 1)
    else:
        needed = layers if arguments.layers is None else layers * arguments.users
        tx = rx = antennas_for(max(needed, 2)) if arguments.tx is None else arguments.tx
    values.update(tx=tx, rx=rx if arguments.rx is None else arguments.rx)
    return UplinkSettings(**values) if arguments.direction == "up" else LinkSettings(**values)


def _describe(s: Settings) -> str:
    users = f"{s.users} UEs with " if s.users > 1 else ""
    layers = f"{s.layers or 'adaptive'} layer{'' if s.layers == 1 else 's'}"
    mcs = "adaptive MCS" if s.mcs is None else f"MCS {s.mcs}"
    channel = f"{s.channel} at {s.snr:g} dB"
    kind = "TM9" if isinstance(s, LinkSettings) else "PUSCH"
    return f"{s.tx}x{s.rx} {kind}, {s.prb} PRB, {users}{layers}, {mcs}, {channel}"


def _print_summary(result: dict[str, Any]) -> None:
    rates = result["user_throughput_mbps"]
    each = f" ({' + '.join(f'{rate:.2f}' for rate in rates)})" if len(rates) > 1 else ""
    print(f"Subframes     {result['subframes']}")
    print(f"Throughput    {result['throughput_mbps']:.2f} Mbit/s{each}")
    print(f"Layers, MCS   {result['mean_layers']:.2f} and {result['mean_mcs']:.1f} on average")
    errors = f"{result['block_errors']} of {result['blocks']} ({result['bler']:.2%})"
    print(f"Block errors  {errors} at first, {result['lost_blocks']} lost for good")
    if "mean_pucch_shifts" in result:
        print(f"PUCCH shifts  {result['mean_pucch_shifts']:.2f} in use on average")
    if "acks_sent" in result:
        print(f"ACK errors    {result['ack_errors']} of {result['acks_sent']} on PUCCH")


def _warn(s: Settings) -> None:
    if isinstance(s, UplinkSettings) and s.signalling == "auto" and (cause := s.why_not_on_air):
        print(f"Warning: the grants go as messages, and not on PDCCH: {cause}.", file=sys.stderr)
    if s.adaptive:
        return
    warn_of_code_rate(s.plan(), s.mcs)
    for name in ADAPTIVE_ONLY:
        if getattr(s, name, DEFAULTS[name]) != DEFAULTS[name]:
            print(
                f"Warning: {name} has no effect unless --layers or --mcs is auto.", file=sys.stderr
            )


def run(arguments: argparse.Namespace) -> int:
    settings = _settings(arguments)
    if arguments.plot:
        console.check_picture(arguments.plot)
    with console.logs_to_stderr():
        keep = arguments.plot is not None
        link: Union[Link, Uplink] = (
            Link(settings, keep) if isinstance(settings, LinkSettings) else Uplink(settings, keep)
        )
        print(_describe(settings), file=sys.stderr)
        _warn(settings)
        completed = console.run_with_progress(link, link.subframes_done, settings.subframes)
    if arguments.json:
        print(json.dumps(link.summary()))
    else:
        _print_summary(link.summary())
    if arguments.plot:
        from .link_plots import save_constellations  # Matplotlib takes a second to load

        by_layer = isinstance(link, Link)
        save_constellations(link.probe.symbols, _describe(settings), arguments.plot, by_layer)
        print(f"Picture       {arguments.plot}", file=sys.stderr if arguments.json else sys.stdout)
    return 0 if completed else console.INTERRUPTED
