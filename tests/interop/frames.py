"""Whole downlink frames and subframes in modes 1 to 4."""

import numpy as np
from flowgraphs import monitor
from gnuradio import ltea
from gnuradio.ltea import phy

from .files import ci16, expect_close, expect_equal


def dci_of(given):
    fields = given["fields"]
    return {
        "format": given["format"],
        "allocation": fields["riv"] if "riv" in fields else int(fields["rbg_bitmap"], 2),
        "swap": fields.get("swap_flag", 0),
        "precoding": fields.get("precoding_information", 0),
        "aggregation": given["aggregation_level"],
        "first_cce": given["n_cce"],
        **{key: fields[key] for key in ("harq_process", "tpc")},
        **{key: (fields[key] + [0])[:2] for key in ("mcs", "ndi", "rv")},
    }


def check_subframe(case, cell, sent, theirs, heard):
    ue, tti = (
        ltea.UeConfig(case["rnti"], case["transmission_mode"]),
        10 * case["sfn"] + sent["subframe"],
    )
    dci = dci_of(sent["dci"])
    expect_equal("DCI", "".join(map(str, phy.pack_dci(cell, ue, dci))), sent["dci"]["bits"])
    expect_equal("CCEs", phy.cces(cell, sent["cfi"]), sent["n_cce_total"])
    grant = phy.grant_of(cell, ue, dci, tti, sent["cfi"])
    expect_equal("PRBs", list(grant.prbs), sent["pdsch"]["prbs"])
    payloads = [bytes.fromhex(word["payload"]) for word in sent["pdsch"]["codewords"]]
    indicators = [(entry["n_group"], entry["n_seq"], bool(entry["hi"])) for entry in sent["phich"]]

    data = phy.precode(
        cell, grant, tti, phy.pdsch_transmit(cell, grant, tti, payloads), cell.crs_ports
    )
    ours = (
        case["pdsch_amplitude"] * data
        + phy.crs(cell, tti)
        + phy.control(cell, tti, sent["cfi"], [(ue, dci)], indicators)
    )
    broadcast = phy.broadcast(cell, tti)
    slot = cell.grid_shape[0] // 2
    broadcast[:, :slot] = broadcast[0, :slot]  # the vectors have PSS and SSS on every port
    expect_close(f"subframe {tti % 10}", ours + broadcast, theirs, 2e-3)

    control = phy.receive_control(cell, tti, heard, [ue], [entry[:2] for entry in indicators])
    expect_equal("CFI", control["cfi"], sent["cfi"])
    expect_equal(
        "HI", [value > 0 for value in control["phich"]], [entry[2] for entry in indicators]
    )
    expect_equal("DCIs", [{key: found[key] for key in dci} for found in control["dcis"]], [dci])
    expect_equal("blocks", phy.PdschReceiver(cell, len(heard)).receive(grant, tti, heard), payloads)
    if tti % 10 == 0:
        mib = phy.receive_pbch(cell, heard)
        expect_equal("MIB", (mib["sfn"], mib["bits"]), (case["sfn"], int(case["mib_bits"], 2)))
    return payloads


def check_downlink(folder, case):
    cell = ltea.Cell(
        case["n_rb"],
        case["n_id_cell"],
        case["cp"],
        case["n_ports"],
        phich_duration=case["phich_duration"],
        phich_ng=case["phich_ng"],
    )
    ports = np.array([ci16(folder / name, case["scale"]) for name in case["files"]])
    channel = phy.Fading(cell, cell.crs_ports, 4, "EPA5", 38, seed=cell.cell_id)
    received, payloads = [], []
    for sent, samples in zip(case["subframes"], np.split(ports, len(case["subframes"]), axis=1)):
        received.append(channel.execute(samples))
        grids = [phy.ofdm_demodulate(cell, signal) for signal in (samples, received[-1])]
        payloads += check_subframe(case, cell, sent, *grids)
    if len(received) == 10:
        events = monitor(
            np.concatenate(received, axis=1), cell.sample_rate, [ltea.UeConfig(case["rnti"], None)]
        )
        expect_equal(
            "blocks found blindly", [bytes(event["bytes"]) for event in events["pdsch"]], payloads
        )
