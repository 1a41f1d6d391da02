"""Memory over long runs. LTEA_LONGER=10 makes them ten times as long."""

import itertools
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pmt
import pytest
from flowgraphs import run
from gnuradio import blocks, gr, ltea
from gnuradio.ltea.hier.wiring import connect_ports

LONGER = int(os.environ.get("LTEA_LONGER", 1))
PRELUDE = f"""
import gc, os, time
from gnuradio import blocks, gr, ltea
from gnuradio.ltea.sim.link import Link, LinkSettings
from gnuradio.ltea.hier.wiring import connect_ports

def show(figure):  # in one write, since the blocks log to the same stream
    os.write(1, b"%f" % figure + os.linesep.encode())

def note():
    show(int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6)

def watch(graph, receiver):
    graph.start()
    for count in (2000, 2000 + {8000 * LONGER}):
        while receiver.statistics()["subframes"] < count:
            time.sleep(0.1)
        note()
    graph.stop()
    graph.wait()
"""


def megabytes(code):
    """In a process of its own, where no other test has left free memory to hide a leak in."""
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + code], capture_output=True, text=True, timeout=1200
    )
    assert done.returncode == 0, done.stderr
    return [float(line) for line in done.stdout.splitlines() if ":" not in line]


def test_an_adaptive_link_keeps_its_size():
    first, last = megabytes(
        """
link = Link(LinkSettings(prb=6, layers=None, mcs=None, snr=12, subframes=10**9))
watch(link, link.receivers[0])
"""
    )
    assert last - first < 4


def test_idle_subframes_leave_no_tags_behind():
    first, last = megabytes(
        """
cell, graph = ltea.Cell(6), gr.top_block()
receiver = ltea.downlink_receiver(cell, rnti=7)
graph.connect(ltea.downlink_transmitter(cell), receiver)
watch(graph, receiver)
"""
    )
    assert last - first < 2


def test_receivers_come_and_go():
    first, last = megabytes(
        f"""
cell = ltea.Cell(25)
for number in range({15 + 30 * LONGER}):
    graph = gr.top_block()
    sender = ltea.downlink_transmitter(cell, [ltea.Grant(layers=2)], 2, 12, pdcch=True)
    rate = None if number % 5 else cell.sample_rate
    receiver = ltea.downlink_receiver(cell, 2, ue=ltea.UeConfig(), threads=2, sample_rate=rate)
    connect_ports(graph, 2, sender, receiver)
    graph.run()
    assert receiver.statistics()["bits"] > 0
    del graph, sender, receiver
    gc.collect()
    if number in (14, {14 + 30 * LONGER}):
        note()
"""
    )
    assert last - first < 15


class SlowSink(gr.basic_block):
    def __init__(self):
        super().__init__("slow_sink", None, None)
        self.port, self.count, self.longest = pmt.intern("in"), 0, 0
        self.message_port_register_in(self.port)
        self.set_msg_handler(self.port, self.take)

    def take(self, _):
        self.count += 1
        self.longest = max(self.longest, self.to_basic_block().nmsgs(self.port))
        time.sleep(0.003 if self.count < 700 else 0)


def test_a_slow_reader_of_messages_holds_the_link_back_and_loses_nothing():
    cell, graph, sink = ltea.Cell(6, crs_ports=2), gr.top_block(), SlowSink()
    sender = ltea.downlink_transmitter(cell, [ltea.Grant(layers=2, mode=3, mcs=2)], 2, 1500)
    receiver = ltea.downlink_receiver(cell, 2)
    connect_ports(graph, 2, sender, receiver)
    graph.msg_connect(receiver, "blocks", sink, "in")
    run(graph)
    assert sink.longest <= 1024 + 64 and sink.count == 3000


def test_a_fast_source_of_pdus_fills_only_the_queue():
    first, last, dropped = megabytes(
        """
graph, sender = gr.top_block(), ltea.downlink_transmitter()
graph.connect(sender, blocks.throttle(8, 1e5), blocks.null_sink(8))
graph.start()
for number in range(400):
    sender.send(bytes(1 << 20))
    while sender.mac.dropped() < number - 70:
        time.sleep(0.001)
    if number in (100, 399):
        note()
show(sender.mac.dropped())
graph.stop()
graph.wait()
"""
    )
    assert last - first < 20 and 329 <= dropped <= 337


@pytest.mark.parametrize(
    "arguments",
    [
        "generate {0}/a.ci8 --prb 6 --subframes 10000000",
        "decode {0}/noise.ci8 --rate 1.92e6 --pcap {0}/a.pcap",
        "conformance",
        "bench --seconds 100",
        "bench --flowgraph --prb 6 --seconds 100",
        "calibrate",
    ],
    ids=lambda arguments: arguments.split()[0],
)
def test_ctrl_c_stops_a_program_cleanly(tmp_path, arguments):
    with (tmp_path / "noise.ci8").open("wb") as file:
        file.truncate(1 << 32)
    with subprocess.Popen(
        ["ltea", *arguments.format(tmp_path).split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while "_native" not in Path(f"/proc/{process.pid}/maps").read_text():
            time.sleep(0.05)
        time.sleep(1)
        os.killpg(process.pid, signal.SIGINT)
        try:
            _, errors = process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == 130 and "Traceback" not in errors


def test_ctrl_c_is_not_lost_while_the_workers_start():
    program = """if True:
        import os, signal
        from gnuradio.ltea.sim import workers
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.register_at_fork(after_in_parent=lambda: signal.raise_signal(signal.SIGINT))
        with workers.local_pool(1) as (pool, _):
            pool.submit(int).result()"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == -signal.SIGINT


def test_setters_may_be_called_without_pause_while_a_link_runs():
    cell, graph = ltea.Cell(6), gr.top_block()
    ues = [ltea.PucchUe("1a", rnti, rnti) for rnti in (1, 2, 3)]
    allocator, channel = ltea.pucch_allocator(cell, ues), ltea.fading_channel(
        cell, 1, 2, "awgn", direction="up"
    )
    receiver, heard = ltea.pucch_receiver(cell, ues, 2), blocks.vector_sink_s()
    graph.connect(
        blocks.vector_source_s([ltea.ACK] * 3000),
        allocator,
        ltea.pucch_transmitter(cell, ues),
        channel,
    )
    connect_ports(graph, 2, channel, receiver)
    graph.connect(receiver, heard)
    graph.start()
    for turn in itertools.takewhile(lambda _: heard.nitems_read(0) < 3000, range(10**6)):
        allocator.set_active([1, 2, 3][: 1 + turn % 3])
        channel.set_snr(20 + turn % 10)
    graph.wait()
    assert list(heard.data()[::3]) == [ltea.ACK] * 1000 and allocator.dropped() == 0
