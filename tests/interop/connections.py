"""Whole connections, through `ltea decode`. It is told the RNTI, and the files give their rate."""

import collections
import json
import subprocess
import tempfile
from pathlib import Path

from .files import expect_equal

SI_RNTI = 0xFFFF


def decode(folder, case, pcap):
    files = [folder / case["files"]["downlink"], "--uplink", folder / case["files"]["uplink"]]
    command = ["ltea", "decode", *files, "--rnti", str(case["rnti"]), "--pcap", pcap, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    events = collections.defaultdict(list)
    for event in map(json.loads, done.stdout.splitlines()):
        if event.get("rnti") != SI_RNTI:
            events[event["type"]].append(event)
        elif event["crc_ok"]:
            events["si"].append(event)
    return events


def when(event):
    return event["sfn"], event["subframe"]


def compare(kind, ours, listed, fields, optional=lambda event: event.get("blanked")):
    """Each listed event must be there unless it is `optional`, and no other may be."""
    found = collections.Counter((*when(event), *fields(event)) for event in ours)
    wanted = collections.Counter((*when(event), *fields(event)) for event in listed)
    needed = collections.Counter(
        (*when(event), *fields(event)) for event in listed if not optional(event)
    )
    expect_equal(f"{kind} missed", sorted(needed - found), [])
    expect_equal(f"{kind} not sent", sorted(found - wanted), [])


def keys(*names):
    return lambda event: [event[name] for name in names]


def check_blocks(kind, ours, listed):
    """What the other end decoded is needed. What it could not is not, but must not be wrong."""
    good = [event for event in ours if event["crc_ok"]]
    compare(kind, good, listed, keys("hex"), lambda e: e["result"] not in ("decoded", "duplicate"))
    sizes = keys("tbs", "rv", "n_prb")
    compare(f"{kind} grant", ours, listed, sizes, lambda e: e["blanked"] or e["result"] == "missed")


def uci(event, ports):
    """Ours and theirs in one form. On two ports, PMI 0 of rank 2 is the codebook's index 1."""
    given = event.get("uci", event)
    rank = given["ri"] + 1 if "ri" in given else given.get("rank", 0)
    cqi, pmi = given.get("cqi", -1), given.get("pmi", -1)
    if isinstance(cqi, list):
        cqi, pmi = cqi[0], pmi - (ports == 2 and len(cqi) == 2)
    return [given.get("ack", ""), bool(given.get("sr")), rank, cqi, pmi]


def check_uplink(events, case):
    ports = case["cell"]["ports"]
    compare("prach", events["prach"], case["prach"], keys("preamble"))
    for ours, theirs in zip(events["prach"], case["prach"]):
        assert abs(ours["delay_us"] - theirs["offset_us"]) < 1, f"delay {ours['delay_us']} us"
    check_blocks("pusch", events["pusch"], case["pusch"])
    blanked = {when(event) for event in case["pusch"] + case["pucch"] if event["blanked"]}
    clean = {
        kind: [event for event in events[kind] if when(event) not in blanked]
        for kind in ("pusch", "pucch")
    }
    compare(
        "pusch UCI",
        clean["pusch"],
        case["pusch"],
        lambda e: [e["prb_start"], e["retransmission"], e.get("adaptive", False), *uci(e, ports)],
    )
    compare(
        "pucch",
        clean["pucch"],
        case["pucch"],
        lambda e: [e["format"], e["resource"], *uci(e, ports)],
    )
    compare("phich", events["phich"], case["phich"], lambda e: [e["group"], int(e["ack"])])


def check_rrc(events, case, pcap):
    """Our names are of SRB0 and SRB1, and Wireshark reads the messages of every bearer."""
    listed = {(event["link"][:-4], event["message"].lower()) for event in case["rrc"]}
    ours = {(event["direction"], event["message"].lower()) for event in events["rrc"]}
    expect_equal("RRC messages", ours ^ listed, set())
    command = ["tshark", "-r", pcap, "-V", "-Y", "lte_rrc"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout.lower()
    expect_equal("not dissected", [name for _, name in listed if name not in text], [])


def check_connection(folder, case):
    with tempfile.TemporaryDirectory() as scratch:
        pcap = Path(scratch) / "connection.pcap"
        events = decode(folder, case, pcap)
        check_rrc(events, case, pcap)
    expect_equal("cells", [cell["pci"] for cell in events["cell"]], [case["cell"]["pci"]])
    expect_equal("SI", {e["hex"] for e in events["si"]}, {case["sib1_hex"], case["sib2_hex"]})
    expect_equal("mode", events["config"][-1]["mode"], case["mode"])
    fields = keys("ra_rnti", "preamble", "timing_advance", "rnti", "hex")
    compare("rar", events["rar"], case["rar"], fields)
    check_blocks("pdsch", events["pdsch"], case["pdsch"])
    compare(
        "dci0", events["uplink_dci"], case["dci0"], lambda e: [e.get("riv", e.get("allocation"))]
    )
    check_uplink(events, case)
