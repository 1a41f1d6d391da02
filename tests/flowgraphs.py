"""Running blocks on arrays, for the tests and the interoperability checks."""

import collections
import inspect
import threading

import numpy as np
import pmt
from gnuradio import blocks, gr, ltea

BLOCKS = [
    value
    for value in vars(ltea).values()
    if inspect.isclass(value)
    and (
        issubclass(value, (gr.hier_block2, gr.sync_block, gr.basic_block))
        or hasattr(value, "dropped")
    )
]


def run(graph, seconds=120):
    """Runs a flowgraph to its end, and fails if that does not come."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    if waiter.is_alive():
        graph.stop()
        raise AssertionError("the flowgraph did not end")


def feed(graph, samples, block, tags=()):
    for antenna, row in enumerate(samples):
        graph.connect(blocks.vector_source_c(row, tags=list(tags)), (block, antenna))


def collect(graph, block, ports, make_sink=blocks.vector_sink_c):
    sinks = [make_sink() for _ in ports]
    for port, sink in zip(ports, sinks):
        graph.connect((block, port), sink)
    return sinks


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


class Messages:
    """Keeps what a message port sends."""

    def __init__(self, graph, block, port):
        self.store = blocks.message_debug()
        graph.msg_connect(block, port, self.store, "store")

    def _all(self):
        return [self.store.get_message(i) for i in range(self.store.num_messages())]

    def dictionaries(self):
        return [pmt.to_python(message) for message in self._all()]

    def pdus(self):
        return [
            (pmt.to_python(pmt.car(message)), bytes(pmt.u8vector_elements(pmt.cdr(message))))
            for message in self._all()
        ]


def receive_downlink(cell, grant, tti, samples):
    """The transport blocks that the hierarchical receiver finds, with None for a failed one."""
    graph = gr.top_block()
    receiver = ltea.downlink_receiver(
        cell, len(samples), max_layers=grant.layers, standing=grant, first_tti=tti, reassemble=False
    )
    feed(graph, samples, receiver)
    found = Messages(graph, receiver, "blocks")
    run(graph)
    return [data if meta["crc_ok"] else None for meta, data in found.pdus()]


def receive_pucch(cell, ues, tti, samples):
    """The ACK and the CQI fields that the hierarchical receiver finds, by subframe and UE."""
    graph = gr.top_block()
    receiver = ltea.pucch_receiver(cell, ues, len(samples), first_tti=tti)
    feed(graph, samples, receiver)
    sinks = collect(graph, receiver, (0, 1), blocks.vector_sink_s)
    run(graph)
    return [np.reshape(sink.data(), (-1, len(ues))) for sink in sinks]


def receive_uplink(cell, grants, tti, samples):
    """Each UE's transport blocks from the hierarchical receiver, with None for a failed one."""
    graph = gr.top_block()
    receiver = ltea.uplink_receiver(
        cell, grants, len(samples), standing=True, first_tti=tti, reassemble=False
    )
    feed(graph, samples, receiver)
    found = [Messages(graph, receiver, f"blocks{user}") for user in range(len(grants))]
    run(graph)
    return [[data if meta["crc_ok"] else None for meta, data in ue.pdus()] for ue in found]


def monitor(samples, rate, ues=(), tags=(), **options):
    """The events of a cell monitor, by type."""
    graph = gr.top_block()
    block = ltea.cell_monitor(rate, len(samples), ues, **options)
    feed(graph, samples, block, tags)
    found = Messages(graph, block, "events")
    run(graph)
    events = collections.defaultdict(list)
    for event in found.dictionaries():
        events[event["type"]].append(event)
    return events
