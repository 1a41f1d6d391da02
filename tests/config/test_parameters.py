import re

import numpy as np
import pytest
from flowgraphs import BLOCKS
from gnuradio import ltea
from gnuradio.ltea import Cell, Grant, PucchUe, phy


@pytest.mark.parametrize("block", BLOCKS)
def test_every_block_has_working_defaults_and_help(block):
    assert block().name() == block.__name__
    assert len(block.__doc__) > 15


REFUSALS = [
    (lambda: Cell(30), "n_prb is 30; LTE cells have 6, 15, 25, 50, 75 or 100"),
    (lambda: Cell(25.0), "n_prb is 25.0; it must be an integer"),
    (lambda: Cell(cell_id=-1), "cell_id is -1; it must be 0 to 503"),
    (lambda: Cell(cp="long"), "cp is 'long'; it must be normal or extended"),
    (lambda: Cell(pilot_table="x"), "pilot_table is 'x'; it must be lte, joint14 or joint15"),
    (lambda: Cell(csi_rs_ports=8, csi_rs_config=5), "csi_rs_config is 5; it must be 0 to 4"),
    (lambda: Cell(pucch_n_cs1=3), "pucch_n_cs1 is 3; it must be a multiple of pucch_delta_shift"),
    (lambda: Cell(shortened_subframes=[10]), "shortened_subframes is 10; it must be 0 to 9"),
    (lambda: Grant(layers=9), "layers is 9; it must be 1 to 8"),
    (lambda: Grant(layers=5, codewords=1), "codewords is 1; with layers = 5 it must be 2"),
    (lambda: Grant(mcs=28, qam256=True), "mcs is 28; it must be 0 to 27"),
    (lambda: Grant(prbs=[]), "prbs is empty"),
    (lambda: PucchUe("4"), "format is '4'; it must be 1, 1a, 1b, 2, 2a, 2b or 3"),
    (lambda: PucchUe("2", cqi_bits=14), "cqi_bits is 14; it must be 1 to 13"),
    (lambda: ltea.downlink_mac(Cell(6), [Grant(prbs=[6])]), "prbs is 6; it must be 0 to 5"),
    (lambda: ltea.downlink_mac(Cell(cp="extended"), [Grant(layers=3)]), "extended"),
    (lambda: ltea.dmrs_generator(layers=0), "layers is 0; it must be 1 to 8"),
    (lambda: ltea.occ_despreader(antennas=-2), "antennas is -2; it must be 1 to 8"),
    (lambda: ltea.mmse_detector(layers=9), "layers is 9; it must be 1 to 8"),
    (lambda: ltea.layer_mapper("5+5"), "mapping is '5+5'"),
    (lambda: ltea.layer_mapper("1+1", 2), "rotation is 2; it must be 0 to 1"),
    (lambda: ltea.pucch_ack_modulator(ues=[PucchUe("2")]), "it must be 1, 1a, 1b or 3"),
    (lambda: ltea.pucch_ack_demodulator(false_alarm=1), "false_alarm is 1; it must be 1e-09 to"),
    (lambda: ltea.pucch_cqi_demodulator(Cell(pucch_n_rb2=0)), "pucch_n_rb2 is 0"),
    (lambda: ltea.fading_channel(channel="EPA"), "channel is 'EPA'; it must be awgn"),
    (lambda: ltea.fading_channel(snr_db=float("nan")), "snr_db is nan; it must be -100 to 300"),
    (lambda: ltea.downlink_transmitter(grants=[Grant(layers=2)]), "layers is 2; it must be 1 to 1"),
    (lambda: ltea.downlink_transmitter(Cell(crs_ports=2)), "antennas is 1; it must be 2 to 8"),
    (
        lambda: ltea.downlink_transmitter(grants=[Grant(pmi=4)], antennas=2),
        "pmi is 4; it must be 0 to 3",
    ),
    (lambda: ltea.downlink_receiver(antennas=9), "antennas is 9; it must be 1 to 8"),
    (lambda: phy.ofdm_modulate(Cell(), np.zeros((14, 300))), "it must be (any, 14, 300)"),
    (lambda: phy.pdsch_transmit(Cell(), Grant(), 1, [b"x"]), "has 1 bytes; the grant takes 501"),
    (lambda: ltea.CsiConfig(period=7), "period is 7; it must be a power of 2, or 5 times one"),
    (lambda: ltea.csi_estimator(csi=ltea.CsiConfig()), "csi_rs_ports is 0"),
    (lambda: ltea.csi_estimator(csi=ltea.CsiConfig("crs", subset=[(2, 0)])), "leaves no precoder"),
    (
        lambda: ltea.feedback_modulator(
            ue=ltea.FeedbackUe(prb_start=0), csi=ltea.CsiConfig("crs", subbands=True)
        ),
        "need PRB 0, which PUCCH or another UE has",
    ),
    (
        lambda: ltea.UplinkGrant(n_prb=7),
        "n_prb is 7; an uplink grant's must be a product of 2, 3 and 5",
    ),
    (lambda: ltea.UplinkGrant(layers=5), "layers is 5; it must be 1 to 4"),
    (lambda: ltea.UplinkGrant(comb="both"), "comb is 'both'; it must be none, even or odd"),
    (lambda: ltea.UplinkGrant(ports=2, pmi=6), "pmi is 6; it must be 0 to 5"),
    (
        lambda: ltea.uplink_mac(Cell(6), ltea.UplinkGrant(prb_start=1)),
        "prb_start is 1; it must be 0 to 0",
    ),
    (lambda: ltea.uplink_receiver(antennas=4, cells=3), "antennas times cells is 12"),
    (lambda: ltea.cyclic_shift_allocator(cs_min=12), "cs_min is 12; it must be 1 to 11"),
    (
        lambda: ltea.cyclic_shift_allocator(grants=[ltea.UplinkGrant()] * 2),
        "rnti 100 has two grants",
    ),
    (
        lambda: ltea.scheduler(data_mapping=1, report_mapping=0),
        "report_mapping is 0, which puts more of 2 layers in one codeword than data_mapping 1 does",
    ),
    (lambda: ltea.scheduler(bler_target=0.9), "bler_target is 0.9; it must be 0.001 to"),
    (lambda: phy.select_simd("mmx"), "the SIMD path is 'mmx'"),
]


@pytest.mark.parametrize("make, message", REFUSALS, ids=[message for _, message in REFUSALS])
def test_a_bad_parameter_is_named_with_its_range(make, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        make()


def test_a_wrong_kind_of_object_is_named():
    with pytest.raises(TypeError, match="expected an ltea.Cell, not 25"):
        ltea.mmse_detector(25)
