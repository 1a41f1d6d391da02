"""TDD cells, MBSFN subframes and modes 5 to 7 in the descriptions, the blocks and the commands."""

import json

import checkout
import pytest
from flowgraphs import Messages, run
from gnuradio import gr, ltea
from gnuradio.ltea import phy
from gnuradio.ltea.hier.wiring import connect_ports


def tdd(config, special, **fields):
    return ltea.Cell(
        15, 33, crs_ports=2, duplex="tdd", ul_dl_config=config, special_subframe=special, **fields
    )


def test_mbsfn_subframes_have_one_form():
    assert ltea.Cell(mbsfn_subframes=[8, 3]) == ltea.Cell(mbsfn_subframes=[[3, 8]] * 4)
    assert ltea.Cell(mbsfn_subframes=[[], []]) == ltea.Cell()
    cell = ltea.Cell(mbsfn_subframes=[[], [6]])
    assert [tti for tti in range(40) if cell.subframe(tti).kind == "mbsfn"] == [16, 36]


@pytest.mark.parametrize(
    "fields, cause",
    [
        ({"ul_dl_config": 2}, "duplex is fdd; ul_dl_config and special_subframe are for tdd"),
        ({"duplex": "tdd", "ul_dl_config": 7}, "ul_dl_config is 7; it must be 0 to 6"),
        ({"duplex": "tdd", "cp": "extended", "special_subframe": 8}, "extended prefix .* 0 to 7"),
        ({"mbsfn_subframes": [5]}, "has subframe 5; in FDD it can have only 1, 2, 3, 6, 7 and 8"),
        ({"mbsfn_subframes": [[1], [], []]}, "has 3 frames"),
        ({"mbsfn_subframes": 3}, "must be a list"),
    ],
)
def test_a_frame_structure_that_lte_lacks_is_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        ltea.Cell(**fields)


@pytest.mark.parametrize(
    "make",
    [
        lambda cell: ltea.downlink_transmitter(cell, [ltea.Grant()], 2, max_transmissions=4),
        lambda cell: ltea.downlink_receiver(cell, csi=ltea.CsiConfig(source="crs")),
        lambda cell: ltea.scheduler(cell),
        lambda cell: ltea.ack_generator(cell),
        lambda cell: ltea.uplink_transmitter(cell),
        lambda cell: ltea.uplink_receiver(cell),
        lambda cell: ltea.pucch_transmitter(cell),
        lambda cell: ltea.pucch_receiver(cell),
        lambda cell: phy.prach_generate(cell, ltea.PrachConfig(), 0),
    ],
)
def test_the_uplink_and_the_closed_loop_refuse_tdd(make):
    with pytest.raises(ValueError, match="duplex is tdd"):
        make(tdd(1, 4))


@pytest.mark.parametrize("pdcch", [False, True])
@pytest.mark.parametrize(
    "cell, grants",
    [
        (tdd(0, 4), [ltea.Grant(mode=3, layers=2, cfi=3)]),
        (tdd(2, 9, mbsfn_subframes=[4]), [ltea.Grant(layers=2, mcs=4, cfi=3)]),
        (tdd(6, 1), [ltea.Grant(mode=7, mcs=6)]),
        (tdd(3, 0), [ltea.Grant(rnti, mode=5, mcs=2, cfi=2) for rnti in (100, 101)]),
        (ltea.Cell(15, crs_ports=2, mbsfn_subframes=[[1, 2], []]), [ltea.Grant(mode=6, pmi=2)]),
    ],
)
def test_pdus_cross_in_open_loop(rng, capfd, cell, grants, pdcch):
    graph = gr.top_block()
    transmitter = ltea.downlink_transmitter(cell, grants, 2, until_sent=True, pdcch=pdcch)
    channel = ltea.fading_channel(cell, 2, 2, "awgn", 30)
    ue = ltea.UeConfig(100, grants[0].mode) if pdcch else None
    receiver = ltea.downlink_receiver(cell, 2, ue=ue)
    connect_ports(graph, 2, transmitter, channel)
    connect_ports(graph, 2, channel, receiver)
    found, sent = Messages(graph, receiver, "pdus"), [rng.bytes(size) for size in (3000, 1, 900)]
    for data in sent:
        transmitter.send(data)
    transmitter.close()
    run(graph)
    assert [data for _, data in found.pdus()] == sent
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "flags, subframes",
    [
        # Subframe 5 is taken by SIB1 and SIB2 in the first two frames.
        ("--duplex tdd --ul-dl-config 0 --special-subframe 9 --mode 6 --rx 1", [0, 1, 6] * 2),
        ("--duplex tdd --ul-dl-config 6 --special-subframe 0 --mode 7", [0, 9] * 2),
        ("--mbsfn-subframes 1,8 --mbsfn-period 2", [0, 1, 2, 3, 4, 6, 7, 8, 9] * 2),
    ],
)
def test_decode_learns_the_frame_structure_from_the_air(tmp_path, flags, subframes):
    path = tmp_path / "cell.cf32"
    done = checkout.ltea(f"generate {path} --prb 15 --mcs 4 --subframes 20 {flags}")
    assert done.returncode == 0, done.stderr
    (metadata,) = tmp_path.glob("*.sigmf-meta")
    metadata.unlink()
    done = checkout.ltea(f"decode {path} --rate 3.84e6 --rnti 100 --json")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    blocks = [e for e in events if e["type"] == "pdsch" and e["rnti"] == 100]
    assert [(e["subframe"], e["crc_ok"]) for e in blocks] == [(n, True) for n in subframes]
