"""GNU Radio Companion without its window."""

import functools

import pytest
from gnuradio import gr
from gnuradio.grc.core.platform import Platform

# GRC's own modules raise these.
IGNORE_WARNINGS = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::ResourceWarning"
)


@functools.cache
def platform():
    made = Platform(name="test", prefs=gr.prefs(), version=gr.version(), version_parts=(3, 10, 0))
    made.build_library()
    return made


def place(block_id, **values):
    """A block on an empty canvas, and its complaints other than about loose ports."""
    graph = platform().make_flow_graph()
    block = graph.new_block(block_id)
    for key, value in {"id": "under_test", **values}.items():
        block.params[key].set_value(str(value))
    graph.rewrite()
    graph.rewrite()
    graph.validate()
    return block, [text for _, text in block.iter_error_messages() if "not connected" not in text]
