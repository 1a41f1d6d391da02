"""Downlink reference signals and transmission mode 9."""

import dataclasses

import numpy as np
from flowgraphs import receive_downlink
from gnuradio import ltea
from gnuradio.ltea import phy

from .files import cf32, ci16, expect_close, expect_equal, tti_of


def sparse_grids(folder, case, cell, ports):
    shape = (ports, case["n_re"])
    positions = np.fromfile(
        folder / case["index_file"], "<u2", ports * case["n_re"], offset=2 * case["offset"]
    )
    grids = np.zeros((ports, np.prod(cell.grid_shape)), np.complex64)
    np.put_along_axis(
        grids, positions.reshape(shape), cf32(folder / case["file"], case["offset"], shape), 1
    )
    return grids.reshape(ports, *cell.grid_shape)


def check_dmrs(folder, case):
    cell, tti = ltea.Cell(case["n_rb"], case["n_id_cell"], case["cp"]), tti_of(case)
    theirs = sparse_grids(folder, case, cell, 1)
    ours = phy.dmrs(cell, tti, case["port"], case["n_scid"], case["prbs"])
    expect_close("grid", ours, theirs[0], 1e-5)

    # Despread, their port must be 1 on its own pilot and 0 on every other.
    index = 9 if case["n_scid"] else 15
    grant = ltea.Grant(
        layers=len(cell.decode_pilots(index).ports), prbs=case["prbs"], pilot_index=index
    )
    all_ports = cell.decode_pilots(15)
    expected = np.zeros((8, 1, 2, cell.n_prb, 3))
    expected[all_ports.pilots[all_ports.ports.index(case["port"])] - 1, :, :, case["prbs"]] = 1
    expect_close(
        "despread", phy.despread(cell, grant, tti, theirs), expected.reshape(8, 1, 2, -1), 1e-5
    )


def csi_rs_fields(entry):
    return {
        "csi_rs_ports": entry["n_ports"],
        "csi_rs_config": entry["config"],
        "csi_rs_subframe_config": entry["subframe_config"],
    }


def check_csi_rs(folder, case):
    cell = ltea.Cell(case["n_rb"], case["n_id_cell"], case["cp"], **csi_rs_fields(case))
    theirs = sparse_grids(folder, case, cell, case["n_ports"])
    expect_close("grids", phy.csi_rs(cell, tti_of(case)), theirs, 1e-5)


def tm9_cell(case):
    fields = csi_rs_fields(case["csi_rs"]) if case["csi_rs"] else {}
    if case["zp_csi_rs"]:
        fields["zp_csi_rs_bitmap"] = int(case["zp_csi_rs"]["bitmap"], 2)
        fields["zp_csi_rs_subframe_config"] = case["zp_csi_rs"]["subframe_config"]
    cell = ltea.Cell(case["n_rb"], case["n_id_cell"], case["cp"], case["n_ports"], **fields)
    return dataclasses.replace(cell, prb_bundling=case["prg_size"] > 1)


def tm9_grant(case, ue):
    """From what the DCI and higher layers tell, and no more."""
    codewords = ue["codewords"]
    return ltea.Grant(
        rnti=ue["rnti"],
        prbs=ue["prbs"],
        cfi=case["cfi"],
        layers=ue["n_layers"],
        codewords=len(codewords),
        pilot_index=ue["dci_antenna_ports"] + 8 * (len(codewords) - 1),
        mcs=[codeword["mcs"] for codeword in codewords],
        rv=[codeword["rv"] for codeword in codewords],
        soft_buffer_bits=phy.soft_buffer_bits(ue["ue_category"], 2 if ue["k_c"] == 2 else 8),
    )


def payloads_of(ue):
    return [bytes.fromhex(codeword["payload"]) for codeword in ue["codewords"]]


def transmit(folder, case, cell, ue):
    """Checks one UE's ports, and returns its grids on the antennas."""
    grant, tti = tm9_grant(case, ue), tti_of(case)
    expect_equal("N_IR", grant.soft_buffer_bits, ue["n_ir"])
    expect_equal("ports", list(cell.decode_pilots(grant.pilot_index).ports), ue["ports"])
    ports = phy.pdsch_transmit(cell, grant, tti, payloads_of(ue))
    expect_close("ports", ports.ravel(), ci16(folder / ue["grid_file"], case["scale"]), 2e-3)

    shape = (len(ue["codebook_indices"]), case["n_tx"], grant.layers)
    matrices = cf32(folder / "matrices.cf32", ue["precoder_offset"], shape)
    codebook = phy.codebook(*shape[1:])
    if case["n_tx"] == 8:
        i1, i2 = np.transpose(ue["codebook_indices"])
        ours = codebook.reshape({1: 16, 2: 16, 8: 1}.get(grant.layers, 4), -1, *shape[1:])[i1, i2]
    else:
        ours = codebook[ue["codebook_indices"]]
    expect_close("precoders", ours * np.linalg.norm(matrices[0]), matrices, 1e-5)
    precoded = phy.precode(
        cell, dataclasses.replace(grant, precoder=matrices), tti, ports, case["n_tx"]
    )
    return precoded * ue["pdsch_amplitude"]


def check_air(folder, case, cell, grids, received):
    """Through the vector's channel, our whole signal must leave nothing but its noise."""
    for signal in (phy.crs(cell, tti_of(case)), phy.csi_rs(cell, tti_of(case))):
        grids[: len(signal)] += signal
    sent = phy.ofdm_modulate(cell, grids)
    taps = cf32(
        folder / "matrices.cf32",
        case["channel_offset"],
        (len(case["channel_delays"]), case["n_rx"], case["n_tx"]),
    )
    left = received.copy()
    for delay, tap in zip(case["channel_delays"], taps):
        left[:, delay:] -= tap @ sent[:, : sent.shape[1] - delay]
    ratio = np.mean(np.abs(left[:, max(case["channel_delays"]) :]) ** 2) / case["noise_variance"]
    assert ratio < 1.15, f"the signal leaves {ratio:.2f} times the noise"


def check_tm9(folder, case):
    cell, tti = tm9_cell(case), tti_of(case)
    received = np.array([ci16(folder / name, case["scale"]) for name in case["files"]])
    check_air(
        folder, case, cell, sum(transmit(folder, case, cell, ue) for ue in case["ues"]), received
    )

    grant, payloads = tm9_grant(case, case["ues"][0]), payloads_of(case["ues"][0])
    expect_equal("the flowgraph's blocks", receive_downlink(cell, grant, tti, received), payloads)
    receiver = phy.PdschReceiver(cell, case["n_rx"])
    expect_equal(
        "blocks", receiver.receive(grant, tti, phy.ofdm_demodulate(cell, received)), payloads
    )
