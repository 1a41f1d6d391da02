"""ltea pilots"""

import argparse
import dataclasses
import json
import sys
from pathlib import Path
from typing import Any, Callable

from .. import _native, phy
from ..config import Cell, Grant, PucchUe, UplinkGrant
from ..config.schemes import MAX_ROWS, PucchScheme
from ..config.values import check_range
from ..io import console
from .flags import Command

Rows = list[dict[str, Any]]


def add_to(commands: Any) -> None:
    summary = "print a pilot allocation, and draw it"
    parser = Command(commands, "pilots", summary, run=run).parser
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="KIND")

    def kind(name: str, text: str, show: Callable[[argparse.Namespace], None]) -> Command:
        command = Command(kinds, name, text, show=show)
        if name != "uplink":
            command.flag("scheme", "", "your own, as YAML or CSV", metavar="FILE")
        command.flag("plot", None, "draw it, as PNG, SVG or PDF", type=Path, metavar="FILE")
        command.switch("json", "print JSON")
        return command

    command = kind("downlink", "what a pilot index means, or which ones UEs get", _downlink)
    command.flag("table", "lte", "lte, joint14, joint15, joint24, an explicit form, or a file")
    command.flag("layout", "lte", "of the DM-RS: lte, walsh, sparse, dft, separate, or a file")
    choice = command.parser.add_mutually_exclusive_group()
    choice.add_argument("--index", type=int, help="(default: the whole table)")
    choice.add_argument("--layers", type=int, nargs="+", help="allocate UEs with so many each")

    command = kind("uplink", "the cyclic shifts of UEs that share PRBs", _uplink)
    command.flag("users", 1, "1 to 16")
    command.flag("layers", 1, "of each UE, 1 to 4")
    command.flag("priority", "users", "whom to separate first", choices=["users", "layers"])
    command.flag("cs-min", 6, "the separation that suffices, 1 to 11")
    command.flag("mode", "shift", "shift, cover_first, shift_and_cover, shift_and_pairs or lte")
    command.switch("comb", "the UEs take turns on even and odd subcarriers")

    command = kind("pucch", "the ACK and CQI channels of one PRB", _pucch)
    command.flag("preset", "lte", "lte, ack18, ack12, cqi_spaced and so on")
    command.flag("cqi-channels", None, "(default: none, or under a CQI preset all)", type=int)

    command = kind("layers", "the codewords of each layer, for data and for CQI reports", _layers)
    command.flag("layers", 4, "1 to 8")


def _named(numbers: Any) -> str:
    return " ".join(f"P{number}" for number in numbers) or "none"


def _plots() -> Any:
    from . import pilots_plots  # Matplotlib takes a second to load

    return pilots_plots


def _print(a: argparse.Namespace, results: Rows, lines: list[str]) -> None:
    print("\n".join(map(json.dumps, results) if a.json else lines))


def _row(cell: Cell, index: int) -> dict[str, Any]:
    return {"index": index, **dataclasses.asdict(cell.decode_pilots(index))}


def _downlink_rows(cell: Cell, a: argparse.Namespace) -> Rows:
    if a.index is not None:
        return [_row(cell, check_range("index", a.index, 0, cell.pilot_indices - 1))]
    if a.layers:
        grants = phy.allocate_pilots(cell, [Grant(1 + i, n) for i, n in enumerate(a.layers)])
        return [_row(cell, grant.pilot_index) for grant in grants]
    if a.plot or cell.pilot_indices > 4 * MAX_ROWS:
        raise ValueError("give --index or --layers")
    rows = []
    for index in range(cell.pilot_indices):
        try:
            rows.append(_row(cell, index))
        except ValueError:
            continue  # reserved
    return rows


def _downlink(a: argparse.Namespace) -> None:
    presets = {"pilot_table": a.table, "pilot_layout": a.layout}
    cell = Cell(crs_ports=2).with_scheme(presets, a.scheme)
    rows = _downlink_rows(cell, a)
    lines = [f"{'Index':>6}  {'DM-RS ports':24} CDM groups  OCC  n_SCID  Mode   Co-scheduled"]
    for row in rows:
        mode = " ".join(["SU"] * row["single_user"] + ["MU"] * row["multi_user"])
        lines.append(
            f"{row['index']:6}  {_named(row['pilots']):24} {row['groups']:11} {row['occ']:<4} "
            f"{row['n_scid']:<7} {mode:6} {_named(row['partners'])}"
        )
    _print(a, rows, lines)
    if a.plot:
        _plots().save_resource_block(cell, rows, a.plot)


def _uplink(a: argparse.Namespace) -> None:
    cell = Cell()
    users = check_range("users", a.users, 1, 16)
    grants = [UplinkGrant(1 + user, a.layers) for user in range(users)]
    grants = phy.allocate_shifts(cell, grants, a.mode, a.priority, a.cs_min, comb=a.comb)
    plans = [phy.pusch_plan(cell, grant) for grant in grants]
    result = {
        "delta": None if a.mode == "lte" else grants[0].delta,
        "shifts": [plan["shifts"] for plan in plans],
        "covers": [plan["covers"] for plan in plans],
        "combs": [grant.comb for grant in grants],
    }
    increment = f"{a.mode}, {a.priority} first: delta {grants[0].delta}"
    lines = ["LTE's table" if a.mode == "lte" else increment]
    for user, (plan, grant) in enumerate(zip(plans, grants), 1):
        signs = " ".join("+" if sign > 0 else "-" for sign in plan["covers"])
        comb = f"; {grant.comb} subcarriers" if a.comb else ""
        shifts = " ".join(map(str, plan["shifts"]))
        lines.append(f"UE {user}: shifts {shifts}; second slot {signs}{comb}")
    _print(a, [result], lines)
    if a.plot:
        _plots().save_uplink_clock(result["shifts"], result["covers"], lines[0], a.plot)


def _pucch_cell(a: argparse.Namespace) -> Cell:
    """With the prefix that the structures fill."""
    cell = Cell(pucch_scheme=a.preset, pucch_n_rb2=0).with_scheme(a.scheme)
    try:
        return dataclasses.replace(cell, cp="extended") if _own_structures(cell) else cell
    except ValueError:
        return cell


def _own_structures(cell: Cell) -> bool:
    scheme = cell.pucch_scheme
    structures = (scheme.ack, scheme.cqi) if isinstance(scheme, PucchScheme) else (scheme,)
    return any(structure != "lte" for structure in structures)


def _first_block(cell: Cell, cqi: int) -> Rows:
    ues = [PucchUe("2")] * cqi + [PucchUe("1a")] * 36
    places = []
    for ue in phy.allocate_pucch(cell, ues, False):
        kind = "cqi" if ue.has_cqi else "ack"
        places.append({"kind": kind, "resource": ue.resource, **phy.pucch_place(cell, ue)})
    return [place for place in places if place["block"] == 0]


def _pucch(a: argparse.Namespace) -> None:
    cell = _pucch_cell(a)
    most = getattr(cell.pucch_scheme, "shifts", 6) if _own_structures(cell) else 12
    wanted = most * a.preset.startswith("cqi") if a.cqi_channels is None else a.cqi_channels
    check_range("cqi-channels", wanted, 0, most)
    if wanted and not _own_structures(cell):  # LTE's mixed PRB has two guard shifts
        ack_shifts = min(max(10 - wanted, 0), 6) // 2 * 2
        cell = dataclasses.replace(cell, pucch_n_cs1=ack_shifts, pucch_n_rb2=int(ack_shifts == 0))
    channels = _first_block(cell, wanted)
    acks = sum(channel["kind"] == "ack" for channel in channels)
    title = f"{acks} ACK and {wanted} CQI channels"
    lines = [
        f"{title} in a PRB, with the {cell.cp} prefix",
        "Kind  Resource  Shift  q  w  DM-RS at",
    ]
    for c in channels:
        occs = f"{c['pilot_cover'][0]}  {c['data_cover'][0]}" if c["kind"] == "ack" else "-  -"
        symbols = " ".join(map(str, c["pilots"]))
        lines.append(
            f"{c['kind'].upper():5} {c['resource']:<9} {c['shift'][0]:<6} {occs}  {symbols}"
        )
    result = {"ack_channels": acks, "cqi_channels": wanted, "cp": cell.cp, "channels": channels}
    _print(a, [result], lines)
    if a.plot:
        _plots().save_pucch_clock(channels, title, a.plot)


def _layers(a: argparse.Namespace) -> None:
    cell = Cell().with_scheme(a.scheme)
    data, report = (_native.layer_split(cell, mapping, a.layers) for mapping in (1, 2))
    lines = [f"Data    {'+'.join(map(str, data))}", f"Report  {'+'.join(map(str, report))}"]
    _print(a, [{"data": data, "report": report}], lines)
    if a.plot:
        _plots().save_layer_mapping(data, report, a.plot)


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        console.check_picture(arguments.plot)
    arguments.show(arguments)
    if arguments.plot:
        print(f"Drew {arguments.plot}", file=sys.stderr)
    return 0
