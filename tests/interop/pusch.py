"""The uplink shared channel and its pilots."""

import numpy as np
from flowgraphs import receive_uplink
from gnuradio import ltea
from gnuradio.ltea import phy

from .files import cf32, ci16, expect_close, expect_equal, tti_of


def cell_of(case):
    return ltea.Cell(
        case.get("n_rb", 100),
        case["n_id_cell"],
        case["cp"],
        shortened_subframes=[case["subframe"]] if case.get("shortened") else [],
        **{
            key: case[key]
            for key in ("group_hopping", "sequence_hopping", "delta_ss", "cyclic_shift")
        },
    )


def check_dmrs(folder, case):
    grant = ltea.UplinkGrant(n_prb=case["n_prb"], cs_field=case["cyclic_shift_dci"])
    theirs = cf32(folder / case["file"], case["offset"], (1, 2, 12 * case["n_prb"]))
    expect_close(
        "pilots", phy.uplink_dmrs(cell_of(case), grant, tti_of(case)), theirs, case["tolerance"]
    )


def check_pusch(folder, case):
    cell, tti = cell_of(case), tti_of(case)
    uci = {field: [int(bit) for bit in case[f"{field}_bits"]] for field in ("ack", "ri", "cqi")}
    grant = ltea.UplinkGrant(
        cs_field=case["cyclic_shift_dci"],
        **{key: case[key] for key in ("rnti", "mcs", "n_prb", "prb_start", "rv")},
        **{f"{field}_bits": len(bits) for field, bits in uci.items()},
        **{f"{field}_offset": case[f"i_offset_{field}"] for field, bits in uci.items() if bits},
    )
    plan = phy.pusch_plan(cell, grant, tti)
    for field in uci:
        expect_equal(f"Q' of {field}", plan[f"{field}_symbols"], case[f"q_prime_{field}"])
    payload = bytes.fromhex(case["payload"])
    samples = ci16(folder / case["file"], case["scale"])[np.newaxis]
    ours, theirs = phy.pusch_transmit(cell, grant, tti, [payload], **uci), phy.ofdm_demodulate(
        cell, samples, "up"
    )
    per_slot = cell.grid_shape[0] // 2
    pilots = np.arange(2 * per_slot) % per_slot == per_slot - 4
    expect_close("data", ours[:, ~pilots], theirs[:, ~pilots], 1e-3)
    expect_close("pilots", ours[:, pilots], theirs[:, pilots], case["dmrs_tolerance"] + 1e-3)

    expect_equal("blocks", receive_uplink(cell, [grant], tti, samples), [[payload]])
    (result,) = phy.PuschReceiver(cell).receive([grant], tti, theirs)
    expect_equal("control", {field: result[field] for field in uci}, uci)


def check_mimo(folder, case):
    cell, tti = cell_of(case), tti_of(case)
    grants, payloads = [], []
    for ue in case["ues"]:
        grants.append(
            ltea.UplinkGrant(
                layers=ue["n_layers"],
                ports=ue["n_ports"],
                pmi=ue["codebook_index"],
                codewords=len(ue["codewords"]),
                cs_field=ue["cyclic_shift_dci"],
                **{key: ue[key] for key in ("rnti", "n_prb", "prb_start", "occ")},
                **{key: [word[key] for word in ue["codewords"]] for key in ("mcs", "rv")},
            )
        )
        payloads.append([bytes.fromhex(word["payload"]) for word in ue["codewords"]])
        ours = phy.pusch_transmit(cell, grants[-1], tti, payloads[-1])
        expect_close("ports", ours.ravel(), ci16(folder / ue["grid_file"], case["scale"]), 1e-3)
    samples = [ci16(folder / name, case["scale"]) for name in case["files"]]
    expect_equal("blocks", receive_uplink(cell, grants, tti, samples), payloads)
