"""Whole downlink frames and subframes in modes 1 to 4, in FDD and TDD and with 256QAM."""

import dataclasses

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
        **({"dai": fields["dai"]} if fields.get("dai") else {}),
        **{key: (fields[key] + [0])[:2] for key in ("mcs", "ndi", "rv")},
    }


def cell_of(case):
    cell = ltea.Cell(
        case["n_rb"],
        case["n_id_cell"],
        case["cp"],
        case["n_ports"],
        phich_duration=case["phich_duration"],
        phich_ng=case["phich_ng"],
    )
    if "ul_dl_config" not in case:
        return cell
    return dataclasses.replace(
        cell,
        duplex="tdd",
        ul_dl_config=case["ul_dl_config"],
        special_subframe=case["special_subframe_config"],
    )


def ue_of(case):
    return ltea.UeConfig(case["rnti"], case["transmission_mode"], case.get("mcs_table") == "256qam")


def check_data(case, cell, tti, sent, heard):
    """Returns the DCI, the payloads, and our PDSCH on each port."""
    ue, dci = ue_of(case), dci_of(sent["dci"])
    expect_equal("DCI", "".join(map(str, phy.pack_dci(cell, ue, dci))), sent["dci"]["bits"])
    grant = phy.grant_of(cell, ue, dci, tti, sent["cfi"])
    expect_equal("PRBs", list(grant.prbs), sent["pdsch"]["prbs"])
    payloads = [bytes.fromhex(word["payload"]) for word in sent["pdsch"]["codewords"]]
    expect_equal("blocks", phy.PdschReceiver(cell, len(heard)).receive(grant, tti, heard), payloads)
    layers = phy.pdsch_transmit(cell, grant, tti, payloads)
    return dci, payloads, phy.precode(cell, grant, tti, layers, cell.crs_ports)


def broadcast_of(cell, tti):
    """The vectors have PSS and SSS on every port, and so only the PBCH differs among them."""
    grids = phy.broadcast(cell, tti)
    slot = cell.grid_shape[0] // 2
    grids[:, :slot], grids[:, -1] = grids[0, :slot], grids[0, -1]
    return grids


def check_subframe(case, cell, sent, theirs, heard):
    ue, tti = ue_of(case), 10 * case["sfn"] + sent["subframe"]
    if cell.duplex == "tdd":
        own = cell.subframe(tti)
        expect_equal(
            "the subframe",
            (own.kind[0].upper(), own.downlink_symbols, own.phich_factor),
            (sent["type"], sent["n_symbols"], sent["phich_m_i"]),
        )
    expect_equal("CCEs", phy.cces(cell, sent["cfi"], tti), sent["n_cce_total"])
    dci, payloads, data = check_data(case, cell, tti, sent, heard) if sent["dci"] else (None, [], 0)
    dcis = [dci] if dci else []
    indicators = [(entry["n_group"], entry["n_seq"], bool(entry["hi"])) for entry in sent["phich"]]
    ours = (
        case["pdsch_amplitude"] * data
        + phy.crs(cell, tti)
        + phy.control(cell, tti, sent["cfi"], [(ue, dci) for dci in dcis], indicators)
    )
    expect_close(f"subframe {tti % 10}", ours + broadcast_of(cell, tti), theirs, 2e-3)

    control = phy.receive_control(cell, tti, heard, [ue], [entry[:2] for entry in indicators])
    expect_equal("CFI", control["cfi"], sent["cfi"])
    expect_equal(
        "HI", [value > 0 for value in control["phich"]], [entry[2] for entry in indicators]
    )
    expect_equal(
        "DCIs", [{key: found[key] for key in dci or ()} for found in control["dcis"]], dcis
    )
    if tti % 10 == 0:
        mib = phy.receive_pbch(cell, heard)
        expect_equal("MIB", (mib["sfn"], mib["bits"]), (case["sfn"], int(case["mib_bits"], 2)))
    return payloads


def check_blindly(case, cell, received, payloads):
    """The frames have no SIB1, so the monitor is told the configuration of a TDD cell."""
    ue = dataclasses.replace(ue_of(case), mode=None)
    settings = cell if cell.duplex == "tdd" else ltea.Cell()
    events = monitor(np.concatenate(received, axis=1), cell.sample_rate, [ue], settings=settings)
    expect_equal(
        "blocks found blindly", [bytes(event["bytes"]) for event in events["pdsch"]], payloads
    )


def check_downlink(folder, case):
    cell = cell_of(case)
    ports = np.array([ci16(folder / name, case["scale"]) for name in case["files"]])
    snr_db = 45 if ue_of(case).qam256 else 38
    channel = phy.Fading(cell, cell.crs_ports, 4, "EPA5", snr_db, seed=cell.cell_id)
    listed = {sent["subframe"]: sent for sent in case["subframes"]}
    pieces = np.split(ports, ports.shape[1] // cell.subframe_samples, axis=1)
    received, payloads = [], []
    for number, samples in zip(range(10) if len(pieces) == 10 else listed, pieces):
        received.append(channel.execute(samples))
        if number in listed:
            grids = [phy.ofdm_demodulate(cell, signal) for signal in (samples, received[-1])]
            payloads += check_subframe(case, cell, listed[number], *grids)
        else:
            ours = phy.EnbDl(cell, cell.crs_ports).transmit(10 * case["sfn"] + number, [])
            expect_close(f"uplink subframe {number}", ours, samples, 0)
    if len(received) == 10:
        check_blindly(case, cell, received, payloads)
