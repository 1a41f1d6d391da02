"""Recordings of real equipment."""

import numpy as np
from flowgraphs import receive_pucch
from gnuradio import ltea

from .files import expect_equal


def read_text(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("%")]
    return np.array(" ".join(lines).replace(",", " ").split(), np.float32).view(np.complex64)


def check_uplink(folder, case):
    expected = case["expected"]
    if "pucch_format" not in expected:
        raise NotImplementedError("the product lacks PUSCH")
    cell = ltea.Cell(
        expected["n_prb"],
        expected["pci"],
        expected["cp"],
        pucch_delta_shift=expected["delta_shift"],
        pucch_n_cs1=expected["n_cs1"],
        pucch_n_rb2=expected["n_rb2"],
        group_hopping=expected["group_hopping"],
        shortened_subframes=[expected["subframe"]] if expected["shortened"] else [],
    )
    resources = [expected["n1_pucch"], *expected["empty_resources"]]
    ues = [ltea.PucchUe(expected["pucch_format"], resource) for resource in resources]
    # The receiver is not told how late the signal is.
    acks, _ = receive_pucch(cell, ues, expected["subframe"], [read_text(folder / case["file"])])
    sent = getattr(ltea, expected["harq_ack"])
    expect_equal("ACK fields", acks[0].tolist(), [sent] + [ltea.DTX] * (len(ues) - 1))
