"""Helpers for connecting blocks with many ports."""

from typing import Any, Collection, Sequence, TypeVar

from gnuradio import gr

from . import blocks

COMPLEX = gr.sizeof_gr_complex
Number = TypeVar("Number", int, float)


def signature(*item_sizes: int) -> Any:
    if not item_sizes:
        return gr.io_signature(0, 0, 0)
    return gr.io_signature.makev(len(item_sizes), len(item_sizes), list(item_sizes))


def connect_ports(graph: Any, count: int, *chain: Any) -> None:
    """Connects ports 0 to count - 1 of each block to those of the next."""
    for source, sink in zip(chain, chain[1:]):
        for port in range(count):
            graph.connect((source, port), (sink, port))


def check_range(name: str, value: Number, low: int, high: int) -> Number:
    if not low <= value <= high:
        raise ValueError(f"{name} is {value}; it must be {low} to {high}")
    return value


def expose_messages(
    hier: Any, block: Any, inputs: Sequence[str] = (), outputs: Sequence[str] = (), suffix: str = ""
) -> None:
    """Makes message ports of an inner block those of the hierarchical block."""
    for ports, is_input in ((inputs, True), (outputs, False)):
        for port in ports:
            blocks._connect_outward(
                hier.to_basic_block(), port + suffix, block.to_basic_block(), port, is_input
            )


def check_choice(name: str, value: str, options: Collection[str]) -> None:
    if value not in options:
        raise ValueError(f"{name} is {value!r}; it must be one of {', '.join(options)}")
