"""The uplink control channel."""

import numpy as np
from flowgraphs import receive_pucch
from gnuradio import ltea
from gnuradio.ltea import phy

from .files import cf32, ci16, expect_close, expect_equal, tti_of


def cell_of(case):
    return ltea.Cell(
        case["n_rb"],
        case["n_id_cell"],
        case["cp"],
        pucch_delta_shift=case["delta_pucch_shift"],
        pucch_n_cs1=case["n_cs_1"],
        pucch_n_rb2=case["n_rb_2"],
        group_hopping=case["group_hopping"],
        shortened_subframes=[case["subframe"]] if case["shortened"] else [],
    )


def ue_of(entry):
    return ltea.PucchUe(entry["format"], entry["n_pucch"], entry["rnti"], len(entry["cqi_bits"]))


def fields_of(entry):
    ack, cqi = (int(entry[key], 2) if entry[key] else ltea.DTX for key in ("ack_bits", "cqi_bits"))
    return (1 if entry["format"] == "1" else ack), cqi


def check_single(folder, case):
    check_grid(folder, case, cell_of(case), ue_of(case), fields_of(case))


def check_format_3(folder, case):
    cell = cell_of({"delta_pucch_shift": 1, "n_cs_1": 0, "n_rb_2": 0, **case})
    bits = case["ack_bits"] + case["sr_bits"]
    ue = ltea.PucchUe("3", case["n_pucch"], case["rnti"], ack_bits=len(bits))
    check_grid(folder, case, cell, ue, (int(bits, 2), ltea.DTX))


def check_grid(folder, case, cell, ue, fields):
    tti = tti_of(case)
    theirs = np.zeros(cell.grid_shape, np.complex64)
    slots = cf32(folder / case["file"], case["offset"], (2, case["n_symbols"] // 2, 12))
    for half, slot, prb in zip(np.split(theirs, 2), slots, case["n_prb_slot"]):
        half[:, 12 * prb : 12 * prb + 12] = slot
    expect_close("grid", phy.pucch_modulate(cell, ue, tti, *fields), theirs, 1e-4)

    channel = phy.Fading(cell, 1, 2, "EVA70", 15, direction="up", seed=case["offset"])
    samples = channel.execute(phy.ofdm_modulate(cell, [theirs], "up"))
    for grids in ([theirs], phy.ofdm_demodulate(cell, samples, "up")):
        (result,) = phy.PucchReceiver(cell, [ue], len(grids)).receive(tti, grids)
        expect_equal("ACK and CQI", (result["ack"], result["cqi"]), fields)


def check_multi(folder, case):
    cell, tti = cell_of(case), tti_of(case)
    ues = [ue_of(entry) for entry in case["ues"]]
    fields = [fields_of(entry) for entry in case["ues"]]
    theirs = ci16(folder / case["file"], case["scale"])[np.newaxis]
    grid = sum(phy.pucch_modulate(cell, ue, tti, *sent) for ue, sent in zip(ues, fields))
    expect_close("samples", phy.ofdm_modulate(cell, [grid], "up"), theirs, 1e-3)
    acks, cqis = receive_pucch(cell, ues, tti, theirs)
    expect_equal("ACK and CQI", list(zip(acks[0], cqis[0])), fields)
