import pmt
from gnuradio import blocks, gr, ltea

cell = ltea.Cell(n_prb=25)
transmitter = ltea.downlink_transmitter(cell, [ltea.Grant(layers=2)], antennas=2, until_sent=True)
channel = ltea.fading_channel(cell, 2, 2, "EVA70", snr_db=30)
receiver = ltea.downlink_receiver(cell, antennas=2)
received = blocks.message_debug()

graph = gr.top_block()
for antenna in range(2):
    graph.connect((transmitter, antenna), (channel, antenna), (receiver, antenna))
graph.msg_connect(receiver, "pdus", received, "store")

transmitter.send(b"Hello on two layers")
transmitter.close()
graph.run()
assert bytes(pmt.u8vector_elements(pmt.cdr(received.get_message(0)))) == b"Hello on two layers"
