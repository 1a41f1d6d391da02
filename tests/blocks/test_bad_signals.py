"""Samples that no channel would give, and messages that no block would send."""

import itertools
import time

import numpy as np
import pmt
import pytest
from flowgraphs import Messages, feed, receive_pucch, receive_uplink, run
from gnuradio import blocks, gr, ltea, pdu
from gnuradio.ltea import phy
from gnuradio.ltea.sim import waveforms
from reference import noise

CELL = ltea.Cell(15, crs_ports=2)
FAULTS = {
    "nan": lambda x, rng: np.full_like(x, np.nan),
    "some nan": lambda x, rng: np.where(rng.random(x.shape) < 1e-3, np.nan, x),
    "infinity": lambda x, rng: np.where(rng.random(x.shape) < 1e-3, np.inf, x),
    "huge": lambda x, rng: x * 1e30,
    "tiny": lambda x, rng: x * 1e-38,
    "zeros": lambda x, rng: 0 * x,
    "constant": lambda x, rng: np.ones_like(x),
    "clipped": lambda x, rng: np.sign(x.real) + 1j * np.sign(x.imag),
    "noise": lambda x, rng: noise(rng, x.shape),
    "any bits": lambda x, rng: np.frombuffer(rng.bytes(x.nbytes), x.dtype).reshape(x.shape),
}
each_fault = pytest.mark.parametrize("fault", FAULTS)


def through_air(subframes, direction, fault, faulty, rng):
    fading = phy.Fading(CELL, len(subframes[0]), 2, "awgn", 30, direction=direction)
    heard = [fading.execute(samples) for samples in subframes]
    for number in faulty:
        heard[number] = FAULTS[fault](heard[number], rng)
    return np.concatenate(heard, axis=1).astype(np.complex64)


def downlink_blocks(samples, mode, rate):
    graph = gr.top_block()
    receiver = ltea.downlink_receiver(
        CELL,
        2,
        reassemble=False,
        csi=ltea.CsiConfig("crs"),
        ue=ltea.UeConfig(100, mode),
        sample_rate=rate,
    )
    feed(graph, samples, receiver)
    found = Messages(graph, receiver, "blocks")
    run(graph)
    return {(meta["tti"], meta["codeword"]): data for meta, data in found.pdus() if meta["crc_ok"]}


@each_fault
@pytest.mark.parametrize("mode, rate", [(3, None), (9, None), (9, CELL.sample_rate)])
def test_the_downlink_marks_no_wrong_block_good_and_comes_back(rng, fault, mode, rate):
    sent = list(
        itertools.islice(waveforms.downlink(CELL, [ltea.Grant(layers=2, mode=mode)], 2, 0), 110)
    )
    clean = downlink_blocks(through_air(sent, "down", fault, (), rng), mode, rate)
    found = downlink_blocks(through_air(sent, "down", fault, range(31, 43), rng), mode, rate)
    assert found.items() <= clean.items()
    back = 43 if rate is None else 90
    assert {key for key in clean if key[0] >= back} <= set(found) and len(found) > 60


@each_fault
def test_pusch_marks_no_wrong_block_good_and_comes_back(rng, fault):
    grant = ltea.UplinkGrant(layers=2, mcs=8)
    sent = list(itertools.islice(waveforms.uplink(CELL, [grant], 0), 12))
    (clean,) = receive_uplink(CELL, [grant], 0, through_air(sent, "up", fault, (), rng))
    (found,) = receive_uplink(CELL, [grant], 0, through_air(sent, "up", fault, range(3, 9), rng))
    assert None not in clean and found[18:] == clean[18:]
    assert all(block in (None, right) for block, right in zip(found, clean, strict=True))


@each_fault
def test_pucch_hears_no_ack_that_was_not_sent_and_comes_back(rng, fault):
    ues = [ltea.PucchUe("1a")]
    sent = [
        phy.ofdm_modulate(CELL, phy.pucch_modulate(CELL, ues[0], tti, ltea.NACK)[None], "up")
        for tti in range(12)
    ]
    acks, _ = receive_pucch(CELL, ues, 0, through_air(sent, "up", fault, range(3, 9), rng))
    assert ltea.ACK not in acks and acks[9:, 0].tolist() == [ltea.NACK] * 3


NONSENSE = [
    pmt.intern("hello"),
    pmt.from_double(np.nan),
    pmt.make_vector(3, pmt.PMT_T),
    pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1.0])),
    pmt.to_pmt({key: "x" for key in ("tti", "ues", "grants", "uplink_grants", "rntis", "dcis")}),
    pmt.to_pmt(
        {
            "tti": -5,
            **{
                key: [{"rnti": 100, "mcs": 1e9}]
                for key in ("ues", "grants", "uplink_grants", "rntis", "dcis")
            },
        }
    ),
]


def slowly(size):
    throttle = blocks.throttle(size, 200)
    throttle.set_max_noutput_items(1)
    return throttle


LISTENERS = [
    (make, port)
    for make in vars(ltea).values()
    if isinstance(make, type) and hasattr(make, "dropped")
    for port in sorted(pmt.to_python(make().to_basic_block().message_ports_in()))
    if port != "system"
]


@pytest.mark.parametrize(
    "make, port", LISTENERS, ids=lambda value: getattr(value, "__name__", value)
)
def test_malformed_messages_are_counted_and_logged_ever_more_rarely(capfd, make, port):
    # Without a radio, that block ends at once.
    radio = [ltea.tagged_radio(1.92e6, 1, 1)] if make is ltea.tx_time_source else []
    graph, block = gr.top_block(), make(*radio)
    inputs, outputs = (
        block.to_basic_block().input_signature(),
        block.to_basic_block().output_signature(),
    )
    for index in range(inputs.min_streams()):
        size = inputs.sizeof_stream_item(index)
        graph.connect(blocks.null_source(size), slowly(size), (block, index))
    for index in range(outputs.min_streams()):
        size = outputs.sizeof_stream_item(index)
        graph.connect((block, index), slowly(size), blocks.null_sink(size))
    graph.msg_connect(pdu.add_system_time(pmt.intern("t")), "pdu", block, port)
    graph.start()
    for message in NONSENSE * 100:
        block.to_basic_block()._post(pmt.intern(port), message)
    deadline = time.monotonic() + 10
    while block.dropped() < 600 and time.monotonic() < deadline:
        time.sleep(0.01)
    graph.stop()
    graph.wait()
    assert block.dropped() >= 600
    assert 4 <= "".join(capfd.readouterr()).count("dropped so far") <= 14


def test_every_kind_of_listener_is_tried():
    assert {ltea.downlink_mac, ltea.scheduler, ltea.uplink_scheduler} <= {
        make for make, _ in LISTENERS
    }
