"""Recordings of real equipment."""

import numpy as np
from flowgraphs import receive_pucch, receive_uplink
from gnuradio import ltea
from gnuradio.ltea import phy

from .files import ci16, expect_equal


def read_text(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("%")]
    return np.array(" ".join(lines).replace(",", " ").split(), np.float32).view(np.complex64)


def to_cell_rate(samples, cell):
    """One subframe at any rate. A subframe's spectrum has a line at each kHz."""
    spectrum, half = np.fft.fft(samples), cell.subframe_samples // 2
    return np.fft.ifft(np.concatenate([spectrum[:half], spectrum[-half:]]))


def check_pusch(folder, case):
    expected = case["expected"]
    recording = ci16(folder / case["file"], 2**15)
    cell = ltea.Cell(
        expected["n_prb"],
        expected["pci"],
        expected["cp"],
        shortened_subframes=range(10 * expected["shortened"]),
        **{
            key: expected[key]
            for key in ("group_hopping", "sequence_hopping", "delta_ss", "cyclic_shift")
        },
    )
    for sent in expected["transmissions"]:
        grant = ltea.UplinkGrant(
            expected["rnti"],
            mcs={"QPSK": 0, "16QAM": 11, "64QAM": 21}[expected["modulation"]],
            n_prb=expected["prb_count"],
            prb_start=expected["prb_start"],
            rv=sent["rv"],
            tbs=expected["tbs_bits"],
            shift_mode="shift",
            first_shift=expected["n_dmrs2"],
        )
        subframe = recording[sent["subframe_start_sample"] :][: case["sample_rate"] // 1000]
        samples = [to_cell_rate(subframe, cell)]
        found = receive_uplink(cell, [grant], sent["subframe"], samples)
        expect_equal(f"the block in version {sent['rv']}", found, [[bytes.fromhex(sent["hex"])]])
        grids = phy.ofdm_demodulate(cell, samples, "up")
        (result,) = phy.PuschReceiver(cell).receive([grant], sent["subframe"], grids)
        assert (
            abs(result["frequency"] - expected["cfo_hz"]) <= expected["cfo_tolerance_hz"]
        ), f"the offset is {result['frequency']:.0f} Hz"


def check_uplink(folder, case):
    (check_pucch if "pucch_format" in case["expected"] else check_pusch)(folder, case)


def check_pucch(folder, case):
    expected = case["expected"]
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
