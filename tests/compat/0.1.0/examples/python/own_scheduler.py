"""Replaces the scheduler with a few lines of Python. Run it with ./run python."""

from typing import Any

import pmt
from gnuradio import gr, ltea


class cautious_scheduler(gr.basic_block):
    """Serves the first UE at its reported rank and precoder, 3 dB below its weakest codeword."""

    def __init__(self) -> None:
        super().__init__("cautious_scheduler", None, None)
        self.message_port_register_in(pmt.intern("requests"))
        self.message_port_register_out(pmt.intern("grants"))
        self.set_msg_handler(pmt.intern("requests"), self.answer)
        self.choice = {"layers": 1, "mcs": 0}

    def answer(self, message: Any) -> None:
        request = pmt.to_python(message)
        ue = request["ues"][0]
        if report := ue.get("csi"):
            mcs = min(ltea.phy.mcs_by_thresholds(min(report["snr_db"]) - 3), 26)
            self.choice = {"layers": report["rank"], "pmi": report["pmi"], "mcs": mcs}
        reply = {"tti": request["tti"], "grants": [{"rnti": ue["grant"]["rnti"], **self.choice}]}
        self.message_port_pub(pmt.intern("grants"), pmt.to_pmt(reply))


def main() -> None:
    cell = ltea.Cell(15, crs_ports=2, csi_rs_ports=2, csi_rs_subframe_config=1)
    csi = ltea.CsiConfig()
    transmitter = ltea.downlink_transmitter(
        cell, antennas=2, subframes=500, max_layers=2, max_transmissions=4
    )
    downlink = ltea.fading_channel(cell, 2, 2, "EPA5", snr_db=20)
    receiver = ltea.downlink_receiver(cell, 2, csi=csi)
    reporter = ltea.feedback_transmitter(cell, csi=csi)
    uplink = ltea.fading_channel(cell, 1, 2, "EPA5", snr_db=10, direction="up", seed=1)
    listener = ltea.feedback_receiver(cell, csi=csi, antennas=2)
    scheduler = cautious_scheduler()

    graph = gr.top_block()
    graph.connect(receiver, reporter, uplink)
    graph.connect((receiver, 3), (reporter, 1))  # the CSI comes after the two layers
    for antenna in range(2):
        graph.connect((transmitter, antenna), (downlink, antenna), (receiver, antenna))
        graph.connect((uplink, antenna), (listener, antenna))
    graph.msg_connect(transmitter, "sent", listener, "sent")
    graph.msg_connect(listener, "feedback", transmitter, "feedback")
    graph.msg_connect(transmitter, "requests", scheduler, "requests")
    graph.msg_connect(scheduler, "grants", transmitter, "grants")
    graph.run()

    totals = receiver.statistics()
    rate = totals["bits"] / totals["subframes"] / 1000
    print(f"{rate:.1f} Mbit/s, {totals['retransmissions']} retransmissions")


if __name__ == "__main__":
    main()
