"""The ZeroMQ radio, against plain REQ and REP sockets and against itself."""

import itertools
import re
import socket
import tempfile

import numpy as np
import pytest
import zmq
from flowgraphs import collect, run
from gnuradio import blocks, gr, ltea
from radios import MS, PATIENCE, RATE, End, numbered, together, wait_for


@pytest.fixture
def folder():
    with tempfile.TemporaryDirectory() as short:  # a socket's path has at most 107 bytes
        yield short


@pytest.fixture(params=["ipc", "tcp"])
def addresses(request, folder):
    """Two for each direction."""
    if request.param == "ipc":
        names = [f"ipc://{folder}/{i}" for i in range(4)]
    else:
        probes = [socket.create_server(("127.0.0.1", 0)) for _ in range(4)]
        names = [f"tcp://127.0.0.1:{probe.getsockname()[1]}" for probe in probes]
        for probe in probes:
            probe.close()
    return names[:2], names[2:]


class Peer:
    """The other side of a radio that has these addresses."""

    def __init__(self, tx, rx):
        self.context = zmq.Context()
        self.context.rcvtimeo, self.context.linger = 1000 * PATIENCE, 0
        self.asking = [self.context.socket(zmq.REQ) for _ in tx]
        self.serving = [self.context.socket(zmq.REP) for _ in rx]
        for asking, address in zip(self.asking, tx):
            asking.connect(address)
        for serving, address in zip(self.serving, rx):
            serving.bind(address)

    def serve(self, antenna, samples):
        assert len(self.serving[antenna].recv()) == 1
        self.serving[antenna].send(samples.tobytes())

    def take(self, antenna, least):
        samples = np.zeros(0, np.complex64)
        while len(samples) < least:
            self.asking[antenna].send(b"\0")
            samples = np.append(samples, np.frombuffer(self.asking[antenna].recv(), np.complex64))
        return samples

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.destroy()


def test_replies_of_any_length_in_any_order(addresses):
    end, total = End(ltea.zmq_radio(*addresses, RATE)), 300 * MS
    signal = numbered(0, total, 2)

    def be_peer():
        for antenna in (1, 0):  # all of one antenna, which is more than the queue, before the other
            cuts = [0, 0, 1, 8, 8, 5 * MS + antenna, 150 * MS, 290 * MS, total]
            for first, last in zip(cuts, cuts[1:]):
                peer.serve(antenna, signal[antenna, first:last])
        return [peer.take(antenna, total)[:total] for antenna in (1, 0)][::-1]

    with Peer(*addresses) as peer:
        received, sent = together(lambda: end.run(total), be_peer)
    assert np.array_equal(received, signal) and np.array_equal(sent, signal)


def test_a_peer_cannot_fill_the_memory(addresses):
    radio = ltea.zmq_radio(*addresses, RATE)
    radio.start()
    with Peer(*addresses) as peer:
        for _, antenna in itertools.product(range(10), (0, 1)):
            peer.serve(antenna, np.ones(10 * MS, np.complex64))
        if peer.serving[0].poll(200):  # this was asked before the other antenna was full
            peer.serve(0, np.ones(1, np.complex64))
        assert not peer.serving[0].poll(200)
        assert radio.transmit(numbered(0, 200 * MS, 2), 0) == 100 * MS
        assert radio.transmit(numbered(0, 1, 2), 0) == 0
        assert radio.receive(50 * MS).shape == (2, 50 * MS)
        assert peer.serving[0].poll(1000 * PATIENCE)


@pytest.mark.parametrize("served", [(MS, 3 * MS), (9 * MS, 2 * MS)], ids=["behind", "ahead"])
def test_a_new_peer_starts_at_one_instant_on_all_sockets(addresses, served):
    end = End(ltea.zmq_radio(*addresses, RATE))
    end.step(0)
    with Peer(*addresses) as old:
        taken = len(old.take(1, 4 * MS))
        old.asking[1].send(b"\0")  # a request that it leaves open
        for antenna, count in enumerate(served):
            old.serve(antenna, np.ones(count, np.complex64))
            old.serving[antenna].recv()  # and one of ours that it never answers
    wait_for(lambda: end.radio.counters()["restarts"] == 1)
    assert not end.radio.connected()

    def be_peer():
        for antenna in (0, 1):
            new.serve(antenna, numbered(0, 10 * MS, 2)[antenna])
        return [new.take(antenna, MS)[:MS] for antenna in (0, 1)]

    instant = max(taken, *served)
    with Peer(*addresses) as new:
        received, sent = together(lambda: end.run(instant + 10 * MS), be_peer)
    assert np.array_equal(sent, numbered(instant, MS, 2))
    assert np.array_equal(received[:, instant:], numbered(0, 10 * MS, 2))
    for antenna, count in enumerate(served):
        assert np.array_equal(received[antenna, :instant], np.arange(instant) < count)


def test_two_ends_stay_in_step_over_restarts(addresses):
    tx, rx = addresses
    survivor = End(ltea.zmq_radio(tx, rx, RATE))
    for restarts in range(3):
        other, before = End(ltea.zmq_radio(rx, tx, RATE), lead=3 * MS), survivor.count

        def follow():
            while other.count < 20 * MS:
                survivor.step(10**9)

        heard, _ = together(lambda: other.run(20 * MS), follow)
        instant = round(heard[0, 0].real) - 1
        assert instant >= before and np.array_equal(heard, numbered(instant, 20 * MS, 2))
        ours = survivor.run(instant + 23 * MS)
        assert np.array_equal(ours[:, instant:], numbered(0, 23 * MS, 2))
        assert survivor.radio.counters()["restarts"] == restarts
        other.radio = None


def test_a_peer_that_renews_one_socket_keeps_its_count(addresses):
    end = End(ltea.zmq_radio(*addresses, RATE))
    end.step(0)
    with Peer(*addresses) as peer:
        counts = [len(peer.take(antenna, 4 * MS)) for antenna in (0, 1)]
        peer.asking[0].close()
        peer.asking[0] = peer.context.socket(zmq.REQ)
        peer.asking[0].connect(addresses[0][0])
        end.lead += MS
        end.step(0)
        assert np.array_equal(peer.take(0, MS), numbered(counts[0], MS, 1)[0])
        assert end.radio.counters()["restarts"] == 0


def test_an_absent_peer_can_be_silence(addresses):
    radio = ltea.zmq_radio(*addresses, RATE, absent="zeros")
    relay = End(radio, lead=0)
    assert not relay.run(500 * MS).any() and not radio.connected()
    with Peer(*addresses) as peer:

        def be_peer():
            for antenna in (0, 1):
                peer.serve(antenna, numbered(0, 5 * MS, 2)[antenna])
            return peer.take(0, MS)

        relay.step(0)
        peer.asking[1].send(b"\0")
        wait_for(radio.connected)
        received, sent = together(lambda: relay.run(505 * MS), be_peer)
    assert sent[0] == numbered(500 * MS, 1, 1)[0, 0]
    assert np.array_equal(received[:, 500 * MS :], numbered(0, 5 * MS, 2))
    wait_for(lambda: not radio.connected())
    assert not relay.run(900 * MS)[:, 505 * MS :].any()


@pytest.mark.parametrize(
    "frames, message",
    [([b"123456789"], "has 9 bytes; cf32 samples have 8 each"), ([b"", b""], "has several frames")],
)
def test_a_malformed_reply_ends_the_flowgraph_with_its_cause(folder, frames, message):
    rx = [f"ipc://{folder}/rx"]
    radio, graph = ltea.zmq_radio([], rx, RATE), gr.top_block()
    collect(graph, ltea.radio_source(radio), [0])
    with Peer([], rx) as peer:
        serving = peer.serving[0]
        together(
            lambda: run(graph, PATIENCE), lambda: (serving.recv(), serving.send_multipart(frames))
        )
    with pytest.raises(OSError, match=f"a reply from {rx[0]} {message}"):
        radio.check()


def test_blocks_deliver_their_last_samples_and_stop_without_a_peer(addresses):
    radio, graph = ltea.zmq_radio(*addresses, RATE), gr.top_block()
    source, sink = ltea.radio_source(radio), ltea.radio_sink(radio)
    for antenna in (0, 1):
        graph.connect((source, antenna), blocks.head(8, 30 * MS), (sink, antenna))
    graph.start()
    graph.stop()
    graph.wait()
    signal = numbered(0, 30 * MS, 2)

    def be_peer():
        for antenna in (0, 1):
            peer.serve(antenna, numbered(0, 31 * MS, 2)[antenna])
        return [peer.take(antenna, 30 * MS) for antenna in (0, 1)]

    with Peer(*addresses) as peer:
        assert np.array_equal(together(lambda: run(graph, PATIENCE), be_peer)[1], signal)


def test_a_busy_address_is_refused_and_left_alone(addresses):
    end = End(ltea.zmq_radio(*addresses, RATE))
    end.step(0)
    with pytest.raises(ValueError, match=f"cannot bind {addresses[0][1]}: Address already in use"):
        ltea.zmq_radio(addresses[0][1:], [], RATE)
    with Peer(*addresses) as peer:
        assert peer.take(1, 1)[0] == 1 + 2j


@pytest.mark.parametrize(
    "tx, message",
    [
        (["2000"], "the address is '2000'; it must be tcp://HOST:PORT or ipc://PATH"),
        (["tcp://127.0.0.1:70000"], "it must be tcp://HOST:PORT"),
        (["ipc://{}/file"], "a file of that name exists"),
        (["ipc://{}/no/such"], "No such file or directory"),
        (["ipc://{}/a"] * 2, "is given twice"),
        ([], "needs at least one address"),
    ],
)
def test_a_bad_address_is_named(folder, tx, message):
    open(f"{folder}/file", "w").close()
    with pytest.raises(ValueError, match=re.escape(message)):
        ltea.zmq_radio([address.format(folder) for address in tx], [], RATE)
