"""What `ltea enb` and `ltea ue` say of their events and totals."""

import json
import sys
from typing import Any, Optional, TextIO

import pmt

from ..io import station_log

LONG_SEARCH_SUBFRAMES = 2000

SUMMARY = """
{subframes} subframes, {late_subframes} late
Downlink:   {dl_mbps:.2f} Mbit/s, {dl_layers:.2f} layers, MCS {dl_mcs:.1f}, BLER {dl_bler:.1%}
Uplink:     {ul_mbps:.2f} Mbit/s, {ul_layers:.2f} layers, MCS {ul_mcs:.1f}, BLER {ul_bler:.1%}
MU-MIMO:    {mu}
Sending:    {datagrams_sent} datagrams sent, {datagrams_unconfirmed} of them unconfirmed, \
{datagrams_dropped} dropped, {datagrams_waiting} waiting
Receiving:  {datagrams_delivered} datagrams delivered, {datagrams_lost} lost, \
{datagrams_refused} refused by the host
Radio:      {overflows} overflows, {underflows} underflows, {clipped_samples} samples clipped"""


def log(text: str) -> None:
    """In one write, because two threads log."""
    sys.stderr.write(text + "\n")
    sys.stderr.flush()


class Report:
    def __init__(self, end: str, out: TextIO, as_json: bool, rate: float) -> None:
        self._end, self._out, self._as_json, self._rate = end, out, as_json, rate
        self._before: Optional[dict[str, Any]] = None
        self._stalled = 0
        self._may_advise = end == "ue"

    def _say(self, line: dict[str, Any], text: str) -> None:
        if self._as_json:
            text = json.dumps({"type": line["type"], **station_log.rounded(line, 4)})
        print(text, file=self._out, flush=True)

    def add(self, message: Any) -> None:
        event = dict(reversed(pmt.to_python(message).items()))
        if event["type"] == "notice":
            log(station_log.describe(event))
            return
        if event["type"] == "cell":
            event["duplex"], self._may_advise = "FDD", False
        elif event["type"] == "released" and self._end == "ue":
            event["type"] = "lost"
        if self._end == "ue":
            event.pop("port", None)
        self._say(event, station_log.describe(event))
        if event["type"] == "connected" and event.get("port", 0) < 0:
            log(f"RNTI {event['rnti']} has no data port for now; give --udp once for each UE")

    def show_status(self, totals: dict[str, Any], counters: dict[str, int]) -> None:
        if totals["subframes"] == (self._before["subframes"] if self._before else 0):
            self._stalled += 1
            if self._stalled & self._stalled - 1 == 0:  # after 1, 2, 4 and 8 seconds, and so on
                log(f"{totals['subframes'] / 1000:.1f} s | waiting for samples")
            return
        self._stalled = 0
        line, self._before = station_log.status_line(totals, self._before), totals
        log(f"{line} | late {counters['late_subframes']}")
        searching = totals.get("state") == "searching"
        if self._may_advise and searching and totals["subframes"] > LONG_SEARCH_SUBFRAMES:
            self._may_advise = False
            log(
                f"No cell is found at {self._rate / 1e6:g} Msps. Likely causes: over ZeroMQ, "
                "another --rate than the other end's; on a radio, the frequency, the gain or the "
                "cable."
            )

    def close(self, totals: dict[str, Any], counters: dict[str, int]) -> None:
        summary: dict[str, Any] = {"type": "summary", "subframes": totals["subframes"], **counters}
        for direction in ("dl", "ul"):
            means = station_log.rates(totals, direction)
            summary.update({f"{direction}_{key}": value for key, value in means.items()})
        sending, receiving = (
            totals[d] for d in (("dl", "ul") if self._end == "enb" else ("ul", "dl"))
        )
        summary.update(
            datagrams_sent=sending["datagrams"],
            datagrams_unconfirmed=sending["lost"],
            datagrams_dropped=sending["dropped"],
            datagrams_waiting=totals["waiting_datagrams"],
            datagrams_delivered=receiving["datagrams"] - totals["refused_datagrams"],
            datagrams_lost=receiving["lost"],
            datagrams_refused=totals["refused_datagrams"],
            clipped_samples=totals["clipped_samples"],
        )
        mu = "{dl_mu_share:.0%} of the downlink's grants".format(**summary)
        if self._end == "enb":
            mu += ", and {ul_mu_share:.0%} of the uplink's".format(**summary)
        else:
            del summary["ul_mu_share"]  # no grant tells a UE that it shares its PRBs
        text = SUMMARY.format(mu=mu, **summary)
        if totals["shifts_in_use"]:
            summary["pucch_shifts_in_use"] = totals["shifts_in_use"] / totals["subframes"]
            text += "\nPUCCH:      {pucch_shifts_in_use:.2f} cyclic shifts in use".format(**summary)
        self._say(summary, text)
