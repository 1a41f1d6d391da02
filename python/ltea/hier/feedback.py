"""A UE's feedback over PUCCH, as hierarchical blocks."""

from typing import Optional, Sequence

from gnuradio import gr

from .. import blocks
from ..config import Cell, CsiConfig, FeedbackUe
from ..config.values import check_range
from .wiring import COMPLEX, connect_ports, expose_messages, signature

__all__ = ["feedback_transmitter", "feedback_receiver"]


class feedback_transmitter(gr.hier_block2):
    """The ACK output of a downlink receiver, and with `csi` its CSI output, to uplink samples.

    The message port "reported" tells that receiver of each PMI that goes out on PUSCH.
    """

    def __init__(
        self, cell: Cell = Cell(), ue: FeedbackUe = FeedbackUe(), csi: Optional[CsiConfig] = None
    ) -> None:
        inputs = 1 if csi is None else 2
        super().__init__(
            "feedback_transmitter", signature(*[gr.sizeof_short] * inputs), signature(COMPLEX)
        )
        modulator = blocks.feedback_modulator(cell, ue, csi)
        connect_ports(self, inputs, self, modulator)
        self.connect(modulator, blocks.ofdm_modulator(cell, 1, "up"), self)
        expose_messages(self, modulator, outputs=["reported"])


class feedback_receiver(gr.hier_block2):
    """The uplink samples of each antenna to the UEs' ACKs and CSI reports.

    Connect its message ports "feedback" and "sent" to those of the downlink transmitter. The
    optional output has each UE's ACK field. `estimator` is as in pucch_receiver. With `search`,
    it correlates with all shifts, and each message tells how many are in use. Samples without
    tags count from `first_tti`.
    """

    def __init__(
        self,
        cell: Cell = Cell(),
        ues: Sequence[FeedbackUe] = (FeedbackUe(),),
        csi: Optional[CsiConfig] = None,
        antennas: int = 1,
        false_alarm: float = 0.01,
        estimator: str = "joint",
        search: bool = False,
        first_tti: int = 0,
    ) -> None:
        check_range("antennas", antennas, 1, 8)
        super().__init__(
            "feedback_receiver", signature(*[COMPLEX] * antennas), signature(gr.sizeof_short)
        )
        ofdm = blocks.ofdm_demodulator(cell, antennas, "up", first_tti)
        demodulator = blocks.feedback_demodulator(
            cell, ues, csi, antennas, false_alarm, estimator, search
        )
        connect_ports(self, antennas, self, ofdm)
        self.connect(ofdm, demodulator, self)
        expose_messages(self, demodulator, inputs=["sent"], outputs=["feedback"])
