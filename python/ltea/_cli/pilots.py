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

Rows = list[dict[str, Any]]


def add_to(commands: Any) -> None:
    summary = "print a pilot allocation, and draw it"
    parser = commands.add_parser("pilots", help=summary, description=summary)
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="KIND")

    def kind(name: str, text: str, show: Callable[[argparse.Namespace], None]) -> Any:
        sub = kinds.add_parser(name, help=text, description=text)
        sub.set_defaults(run=run, show=show)
        if name != "uplink":
            sub.add_argument(
                "--scheme", metavar="FILE", default="", help="your own, as YAML or CSV"
            )
        sub.add_argument("--plot", type=Path, metavar="FILE", help="draw it, as PNG, SVG or PDF")
        sub.add_argument("--json", action="store_true", help="print JSON")
        return sub

    sub = kind("downlink", "what a pilot index means, or which ones UEs get", _downlink)
    sub.add_argument(
        "--table",
        default="lte",
        help="lte (default), joint14, joint15, joint24, an explicit form, or a file",
    )
    sub.add_argument(
        "--layout", default="lte", help="lte (default), walsh, sparse, dft, separate, or a file"
    )
    choice = sub.add_mutually_exclusive_group()
    choice.add_argument("--index", type=int, help="(default: the whole table)")
    choice.add_argument(
        "--layers", type=int, nargs="+", help="allocate UEs with so many layers each"
    )

    sub = kind("uplink", "the cyclic shifts of UEs that share resource blocks", _uplink)
    sub.add_argument("--users", type=int, default=1, help="(default: 1)")
    sub.add_argument("--layers", type=int, default=1, help="of each UE, 1 to 4 (default: 1)")
    sub.add_argument(
        "--priority", choices=["users", "layers"], default="users", help="whom to separate first"
    )
    sub.add_argument(
        "--cs-min", type=int, default=6, help="the separation that suffices, 1 to 11 (default: 6)"
    )
    sub.add_argument(
        "--mode",
        default="shift",
        help="shift (default), cover_first, shift_and_cover, shift_and_pairs or lte",
    )
    sub.add_argument(
        "--comb", action="store_true", help="the UEs take turns on even and odd subcarriers"
    )

    sub = kind("pucch", "the ACK and CQI channels of one resource block", _pucch)
    sub.add_argument(
        "--preset", default="lte", help="lte (default), ack18, ack12, cqi_spaced and so on"
    )
    sub.add_argument("--cqi-channels", type=int, help="(default: none, or under a CQI preset all)")

    sub = kind("layers", "the codewords of each layer, for data and for CQI reports", _layers)
    sub.add_argument("--layers", type=int, default=4, help="1 to 8 (default: 4)")


def _named(numbers: Any) -> str:
    return " ".join(f"P{number}" for number in numbers) or "none"


def _plots() -> Any:
    from . import pilots_plots  # Matplotlib takes a second to load

    return pilots_plots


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
    cell = Cell(crs_ports=2).with_scheme(
        {"pilot_table": a.table, "pilot_layout": a.layout}, a.scheme
    )
    rows = _downlink_rows(cell, a)
    if not a.json:
        print(f"{'Index':>6}  {'Pilots':24} Groups  OCC  n_SCID  Mode   Partners")
    for row in rows:
        mode = " ".join(["SU"] * row["single_user"] + ["MU"] * row["multi_user"])
        print(
            json.dumps(row)
            if a.json
            else f"{row['index']:6}  {_named(row['pilots']):24} {row['groups']:7} {row['occ']:<4} "
            f"{row['n_scid']:<7} {mode:6} {_named(row['partners'])}"
        )
    if a.plot:
        _plots().save_resource_block(cell, rows, a.plot)


def _uplink(a: argparse.Namespace) -> None:
    cell = Cell()
    grants = [
        UplinkGrant(1 + user, a.layers) for user in range(check_range("users", a.users, 1, 16))
    ]
    grants = phy.allocate_shifts(cell, grants, a.mode, a.priority, a.cs_min, comb=a.comb)
    plans = [phy.pusch_plan(cell, grant) for grant in grants]
    result = {
        "delta": None if a.mode == "lte" else grants[0].delta,
        "shifts": [plan["shifts"] for plan in plans],
        "covers": [plan["covers"] for plan in plans],
        "combs": [grant.comb for grant in grants],
    }
    title = (
        "LTE's table"
        if a.mode == "lte"
        else f"{a.mode}, {a.priority} first: delta {grants[0].delta}"
    )
    print(json.dumps(result) if a.json else title)
    for user, (plan, grant) in enumerate([] if a.json else zip(plans, grants), 1):
        signs = " ".join("+" if cover > 0 else "-" for cover in plan["covers"])
        comb = f"; {grant.comb} subcarriers" if a.comb else ""
        print(f"UE {user}: shifts {' '.join(map(str, plan['shifts']))}; second slot {signs}{comb}")
    if a.plot:
        _plots().save_uplink_clock(result["shifts"], result["covers"], title, a.plot)


def _pucch_cell(a: argparse.Namespace) -> Cell:
    """With the prefix that the structures fill."""
    cell = Cell(pucch_scheme=a.preset, pucch_n_rb2=0).with_scheme(a.scheme)
    try:
        return dataclasses.replace(cell, cp="extended") if _own_structures(cell) else cell
    except ValueError:
        return cell


def _own_structures(cell: Cell) -> bool:
    scheme = cell.pucch_scheme
    return (
        (scheme.ack, scheme.cqi) != ("lte", "lte")
        if isinstance(scheme, PucchScheme)
        else scheme != "lte"
    )


def _first_block(cell: Cell, cqi: int) -> Rows:
    ues = [PucchUe("2")] * cqi + [PucchUe("1a")] * 36
    places = [
        {
            "kind": "cqi" if ue.has_cqi else "ack",
            "resource": ue.resource,
            **phy.pucch_place(cell, ue),
        }
        for ue in phy.allocate_pucch(cell, ues, False)
    ]
    return [place for place in places if place["block"] == 0]


def _pucch(a: argparse.Namespace) -> None:
    cell = _pucch_cell(a)
    most = getattr(cell.pucch_scheme, "shifts", 6) if _own_structures(cell) else 12
    wanted = most * a.preset.startswith("cqi") if a.cqi_channels is None else a.cqi_channels
    check_range("cqi-channels", wanted, 0, most)
    if wanted and not _own_structures(cell):  # LTE's mixed block has two guard shifts
        ack_shifts = min(max(10 - wanted, 0), 6) // 2 * 2
        cell = dataclasses.replace(cell, pucch_n_cs1=ack_shifts, pucch_n_rb2=int(ack_shifts == 0))
    channels = _first_block(cell, wanted)
    acks = sum(channel["kind"] == "ack" for channel in channels)
    title = f"{acks} ACK and {wanted} CQI channels"
    if a.json:
        print(
            json.dumps(
                {"ack_channels": acks, "cqi_channels": wanted, "cp": cell.cp, "channels": channels}
            )
        )
    else:
        print(
            f"{title} in a block, with the {cell.cp} prefix\nKind  Resource  Shift  q  w  Pilots at"
        )
        for c in channels:
            covers = (
                f"{c['pilot_cover'][0]}  {c['data_cover'][0]}" if c["kind"] == "ack" else "-  -"
            )
            pilots = " ".join(map(str, c["pilots"]))
            print(f"{c['kind'].upper():5} {c['resource']:<9} {c['shift'][0]:<6} {covers}  {pilots}")
    if a.plot:
        _plots().save_pucch_clock(channels, title, a.plot)


def _layers(a: argparse.Namespace) -> None:
    cell = Cell().with_scheme(a.scheme)
    splits = {
        name: _native.layer_split(cell, number, a.layers)
        for number, name in ((1, "data"), (2, "report"))
    }
    print(
        json.dumps(splits)
        if a.json
        else "\n".join(
            f"{name.capitalize():7} {'+'.join(map(str, split))}" for name, split in splits.items()
        )
    )
    if a.plot:
        _plots().save_layer_mapping(splits["data"], splits["report"], a.plot)


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        console.check_picture(arguments.plot)
    arguments.show(arguments)
    if arguments.plot:
        print(f"Drew {arguments.plot}", file=sys.stderr)
    return 0
