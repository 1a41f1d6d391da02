"""What `ltea decode --load` says of the load that a cell monitor reports."""

import collections
import dataclasses
import json
from typing import Any, Iterator, Optional, TextIO

__all__ = ["LoadReport"]

Event = dict[str, Any]

FORMATS = ("0", "1", "1A", "1C", "2", "2A", "2B", "2C", "4", "1B", "1D")
"""In the order of ltea_dci_format."""
LAST_MCS = 28
"""Those above it stand for a retransmission, and say nothing of the code rate."""
SHOWN_IN_A_ROW, SHOWN_AT_THE_END = 4, 40
ROW = "{:>4} {:>8} {:>5} {:>7} {:>7} {:>6} {:>4}  {}"
ROW_TITLES = ("Cell", "Seconds", "Frame", "DL PRBs", "UL PRBs", "CCEs", "UEs", "RNTI (MCS down/up)")
TOTAL = "{:>7} {:>8} {:>8} {:>8} {:>8} {:>6} {:>8} {:>8} {:>6}"
TOTAL_TITLES = ("RNTI", "First s", "Last s", "DL DCIs", "PRBs", "MCS", "UL DCIs", "PRBs", "MCS")


@dataclasses.dataclass
class _Direction:
    dcis: int = 0
    prbs: int = 0
    new_blocks: int = 0
    mcs_sum: int = 0

    def add(self, dci: Event) -> None:
        new = [mcs for mcs in dci["mcs"] if mcs <= LAST_MCS]
        self.dcis += 1
        self.prbs += dci["n_prb"]
        self.new_blocks += len(new)
        self.mcs_sum += sum(new)

    @property
    def mcs(self) -> Optional[float]:
        return round(self.mcs_sum / self.new_blocks, 1) if self.new_blocks else None


class _Ue:
    def __init__(self) -> None:
        self.down, self.up = _Direction(), _Direction()
        self.first: Optional[float] = None
        self.last = 0.0

    def add(self, dci: Event) -> None:
        (self.up if dci["direction"] == "up" else self.down).add(dci)
        self.first = dci["seconds"] if self.first is None else self.first
        self.last = dci["seconds"]

    def keys(self) -> Event:
        return {
            f"{prefix}_{name}": getattr(direction, name)
            for prefix, direction in (("dl", self.down), ("ul", self.up))
            for name in ("dcis", "prbs", "mcs")
        }


def _busiest_first(ues: dict[int, _Ue]) -> list[tuple[int, _Ue]]:
    return sorted(ues.items(), key=lambda entry: -entry[1].down.prbs - entry[1].up.prbs)


def _share(used: float, offered: int) -> float:
    return round(used / offered, 4) if offered else 0.0


def _shown(mcs: Optional[float], digits: int) -> str:
    return "-" if mcs is None else f"{mcs:.{digits}f}"


def _dcis(event: Event, seconds: float) -> Iterator[Event]:
    columns = {name: values.tolist() for name, values in event["allocations"].items()}
    first_tti = 10 * event["sfn"] + event["subframe"]
    for values in zip(*columns.values()):
        row = dict(zip(columns, values))
        yield {
            "type": "dci",
            "pci": event["pci"],
            "sfn": row["tti"] // 10,
            "subframe": row["tti"] % 10,
            "seconds": round(seconds + (row["tti"] - first_tti) % 10240 / 1000, 4),
            "rnti": row["rnti"],
            "common": bool(row["common"]),
            "direction": "up" if row["uplink"] else "down",
            "format": FORMATS[row["format"]],
            "n_prb": row["n_prb"],
            "mcs": [mcs for mcs in (row["mcs"], row["second_mcs"]) if mcs >= 0],
            "first_cce": row["first_cce"],
            "aggregation": row["aggregation"],
        }


def _row(load: Event, ues: dict[int, _Ue]) -> str:
    named = [
        f"{rnti} ({_shown(ue.down.mcs, 0)}/{_shown(ue.up.mcs, 0)})"
        for rnti, ue in _busiest_first(ues)[:SHOWN_IN_A_ROW]
    ]
    shares = (f"{100 * load[name]:.1f}%" for name in ("dl_load", "ul_load", "cce_load"))
    names = ", ".join(named + ["..."] * (len(ues) > len(named)))
    row = ROW.format(load["pci"], f"{load['seconds']:.2f}", load["sfn"], *shares, len(ues), names)
    return row.rstrip()


class LoadReport:
    """A row for each period as it ends, and each cell's RNTIs at the close."""

    def __init__(self, out: TextIO, as_json: bool, rate: float) -> None:
        self._out, self._as_json, self._rate = out, as_json, rate
        self._ues: dict[int, dict[int, _Ue]] = {}
        self._sums: dict[int, collections.Counter[str]] = {}

    def add(self, event: Event) -> None:
        """Takes an event of the type `load`."""
        pci, seconds = event["pci"], max(event["sample"] / self._rate, 0)
        dcis = list(_dcis(event, seconds))
        if not self._ues and not self._as_json:
            print(ROW.format(*ROW_TITLES), file=self._out)
        whole = self._ues.setdefault(pci, collections.defaultdict(_Ue))
        period: dict[int, _Ue] = collections.defaultdict(_Ue)
        for dci in dcis:
            if not dci["common"]:
                period[dci["rnti"]].add(dci)
                whole[dci["rnti"]].add(dci)
        names = ("subframes", "dl_prbs_used", "dl_prbs", "ul_prbs_used", "ul_prbs")
        counts = {name: event[name] for name in (*names, "cces_used", "cces")}
        self._sums.setdefault(pci, collections.Counter()).update(counts)
        load = {
            **{name: event[name] for name in ("type", "pci", "sfn", "subframe")},
            "seconds": round(seconds, 4),
            "dl_load": _share(event["dl_prbs_used"], event["dl_prbs"]),
            "ul_load": _share(event["ul_prbs_used"], event["ul_prbs"]),
            "cce_load": _share(event["cces_used"], event["cces"]),
            **counts,
            "rntis": [{"rnti": rnti, **ue.keys()} for rnti, ue in _busiest_first(period)],
        }
        lines = map(json.dumps, [*dcis, load]) if self._as_json else [_row(load, period)]
        print(*lines, sep="\n", file=self._out, flush=True)

    def close(self) -> None:
        for pci, ues in {} if self._as_json else self._ues.items():
            sums = self._sums[pci]
            down, up = (_share(sums[f"{d}_prbs_used"], sums[f"{d}_prbs"]) for d in ("dl", "ul"))
            lines = [
                f"\nCell {pci}: in {sums['subframes']} ms, {100 * down:.1f} % of the downlink's "
                f"PRBs and {100 * up:.1f} % of the uplink's; active RNTIs: {len(ues)}"
            ]
            lines += [TOTAL.format(*TOTAL_TITLES)] * bool(ues)
            for rnti, ue in _busiest_first(ues)[:SHOWN_AT_THE_END]:
                cells = (c for d in (ue.down, ue.up) for c in (d.dcis, d.prbs, _shown(d.mcs, 1)))
                lines.append(TOTAL.format(rnti, f"{ue.first:.3f}", f"{ue.last:.3f}", *cells))
            if len(ues) > SHOWN_AT_THE_END:
                lines.append(f"  and {len(ues) - SHOWN_AT_THE_END} more, which --json lists")
            print(*lines, sep="\n", file=self._out)
