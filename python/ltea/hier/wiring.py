"""Helpers for connecting blocks with many ports."""

from typing import Any, Sequence

from gnuradio import gr

from .. import blocks

__all__ = ["signature", "connect_ports", "expose_messages", "COMPLEX"]

COMPLEX = gr.sizeof_gr_complex


def signature(*item_sizes: int) -> Any:
    if not item_sizes:
        return gr.io_signature(0, 0, 0)
    return gr.io_signature.makev(len(item_sizes), len(item_sizes), list(item_sizes))


def connect_ports(graph: Any, count: int, *chain: Any) -> None:
    """Connects ports 0 to count - 1 of each block to those of the next."""
    for source, sink in zip(chain, chain[1:]):
        for port in range(count):
            graph.connect((source, port), (sink, port))


def expose_messages(
    hier: Any, block: Any, inputs: Sequence[str] = (), outputs: Sequence[str] = (), suffix: str = ""
) -> None:
    """Makes message ports of an inner block those of the hierarchical block."""
    for ports, is_input in ((inputs, True), (outputs, False)):
        for port in ports:
            blocks._connect_outward(
                hier.to_basic_block(), port + suffix, block.to_basic_block(), port, is_input
            )
