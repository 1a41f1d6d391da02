"""The uplink control channel's transmitter and receiver as hierarchical blocks."""

from typing import Sequence

from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks
from ..config import Cell, PucchUe
from ..config.values import check_range
from .wiring import COMPLEX, connect_ports, expose_messages, signature

__all__ = ["pucch_transmitter", "pucch_receiver"]


class pucch_transmitter(gr.hier_block2):
    """ACK and CQI fields to uplink samples.

    Each input has one short for each UE in each subframe. The ACK fields come first and the CQI
    fields next; an input that no UE's format has is left out. There is an output for each antenna
    port, so two if a UE has SORTD.
    """

    def __init__(
        self, cell: Cell = Cell(), ues: Sequence[PucchUe] = (PucchUe(),), first_tti: int = 0
    ) -> None:
        with_cqi = any(ue.has_cqi for ue in ues)
        make = blocks.pucch_cqi_modulator if with_cqi else blocks.pucch_ack_modulator
        modulator = make(cell, ues, first_tti)
        inputs = with_cqi + any(ue.has_ack for ue in ues)
        ports = max(ue.antennas for ue in ues)
        super().__init__(
            "pucch_transmitter",
            signature(*[gr.sizeof_short] * inputs),
            signature(*[COMPLEX] * ports),
        )
        connect_ports(self, inputs, self, modulator)
        ofdm = blocks.ofdm_modulator(cell, ports, "up")
        self.connect(modulator, ofdm)
        connect_ports(self, ports, ofdm, self)


class pucch_receiver(gr.hier_block2):
    """The uplink samples of each antenna, starting with a subframe, to ACK and CQI fields.

    Output 0 has the ACK fields and output 1 the CQI fields, one short for each UE in each
    subframe. Both are optional. Each UE's whole result leaves on the message port "uci". With
    `search`, the port "shifts" tells which shifts of the UEs' blocks are in use.
    """

    def __init__(
        self,
        cell: Cell = Cell(),
        ues: Sequence[PucchUe] = (PucchUe(),),
        antennas: int = 1,
        false_alarm: float = 0.01,
        first_tti: int = 0,
        estimator: str = "joint",
        search: bool = False,
    ) -> None:
        check_range("antennas", antennas, 1, 8)
        super().__init__(
            "pucch_receiver", signature(*[COMPLEX] * antennas), signature(*[gr.sizeof_short] * 2)
        )
        ofdm = blocks.ofdm_demodulator(cell, antennas, "up", first_tti)
        demodulator = blocks.pucch_cqi_demodulator(cell, ues, antennas, false_alarm, estimator)
        connect_ports(self, antennas, self, ofdm)
        self.connect(ofdm, demodulator)
        # GNU Radio allows no gap among a block's connected outputs, so each gets a reader here.
        for port in range(2):
            self.connect((demodulator, port), stock.null_sink(gr.sizeof_short))
            self.connect((demodulator, port), (self, port))
        expose_messages(self, demodulator, outputs=["uci", "shifts"] if search else ["uci"])
