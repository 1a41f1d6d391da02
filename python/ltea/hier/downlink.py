"""The downlink transmitter and receiver as hierarchical blocks."""

from typing import Any, Callable, Optional, Sequence

from gnuradio import blocks as stock
from gnuradio import gr

from .. import blocks, phy
from ..config import Cell, CsiConfig, Grant, PilotRules, UeConfig
from ..config.values import check_range
from .wiring import COMPLEX, connect_ports, expose_messages, signature

__all__ = ["downlink_transmitter", "downlink_receiver", "cfi_for", "typical_subframes"]


class downlink_transmitter(gr.hier_block2):
    """PDUs to the samples of each antenna, as whole frames.

    Each grant is one UE, served in every subframe that it fits, from the port "pdus0", "pdus1" and
    so on ("pdus" is the first). Grants that share PRBs become MU-MIMO. The block ends after
    `subframes`, unless that is 0; with `until_sent` it sends only while a PDU waits, and ends with
    its sources. `max_layers` leaves room for set_grants to raise a UE's layers. With `pdcch` the
    grants go on the air, and otherwise in a tag on the samples.

    For HARQ, set `max_transmissions` and connect the message ports "feedback" and "sent" to a
    feedback receiver. To adapt, also connect "requests" and "grants" to a scheduler, and set
    `max_layers`. Blocks that fail for good are named on "failures". In a simulation each message
    that is due is awaited for up to `feedback_timeout` seconds; with a radio, set that to 0.
    """

    def __init__(
        self,
        cell: Cell = Cell(),
        grants: Sequence[Grant] = (Grant(),),
        antennas: int = 1,
        subframes: int = 0,
        until_sent: bool = False,
        max_layers: Optional[int] = None,
        non_orthogonal: bool = False,
        max_transmissions: int = 1,
        feedback_timeout: float = 5.0,
        pdcch: bool = False,
        pilot_rules: PilotRules = PilotRules(),
    ) -> None:
        check_range("antennas", antennas, 1, 8)
        super().__init__("downlink_transmitter", signature(), signature(*[COMPLEX] * antennas))
        self.mac = blocks.downlink_mac(
            cell, grants, subframes, until_sent, max_transmissions, feedback_timeout
        )
        self._cell, self._antennas, self._non_orthogonal = cell, antennas, non_orthogonal
        self._channels, self._pilot_rules = ["pdsch", "control", *["grants"] * pdcch], pilot_rules
        self._max_layers = [
            grant.cycled_ports or grant.layers
            if max_layers is None
            else check_range("max_layers", max_layers, 1, 8)
            for grant in grants
        ]
        self._check(grants)

        allocator = blocks.pilot_allocator(cell, non_orthogonal, pilot_rules)
        self.frame = blocks.pdsch_transmitter(cell, antennas, pdcch)
        modulator = blocks.ofdm_modulator(cell, antennas)
        self.connect(self.mac, allocator, self.frame, modulator)
        expose_messages(self, self.frame, inputs=["control"])
        connect_ports(self, antennas, modulator, self)
        inputs = ["pdus", *(f"pdus{user}" for user in range(len(grants))), "feedback", "grants"]
        expose_messages(self, self.mac, inputs, outputs=["requests", "failures"])
        expose_messages(self, self.frame if pdcch else self.mac, outputs=["sent"])

    def _check(self, grants: Sequence[Grant]) -> None:
        """Raises now what the inner blocks could only log in every subframe."""
        allocated = phy.allocate_pilots(self._cell, grants, self._non_orthogonal, self._pilot_rules)
        for grant, max_layers in zip(allocated, self._max_layers):
            enb = phy.EnbDl(self._cell, self._antennas, [grant.rnti], channels=self._channels)
            for tti in typical_subframes(self._cell):
                enb.transmit(tti, [grant], grids=True)
            if (layers := grant.cycled_ports or grant.layers) > max_layers:
                raise ValueError(f"layers is {layers}; max_layers allows 1 to {max_layers}")

    def set_grants(self, grants: Sequence[Grant]) -> None:
        """Replaces the grants of the same UEs. Safe while running."""
        self._check(grants)
        self.mac.set_grants(grants)

    def send(self, data: bytes, user: int = 0) -> None:
        """Queues one PDU."""
        self.mac.send(bytes(data), user)

    def close(self) -> None:
        """Says that no more PDUs will come."""
        self.mac.close()

    def statistics(self) -> dict[str, int]:
        """The totals of downlink_mac."""
        return dict(self.mac.statistics())


class downlink_receiver(gr.hier_block2):
    """The samples of each antenna to one UE's PDUs.

    With a `sample_rate`, it finds and follows the cell, and reports on the port "state". Without,
    the samples start with a subframe at the cell's rate, and untagged ones count from `first_tti`.

    With `ue`, it reads that UE's grants from PDCCH, and reports on the port "control". Without, it
    takes the grant of `rnti` from the tag that the transmitter puts on the samples, or for samples
    with none the `standing` grant.

    Output 0 is the ACK field for a PUCCH transmitter, which in TDD keeps the tti of its data. The
    next `max_layers` outputs are each layer's symbols. With `csi`, a last one has the CSI for the
    uplink. All are optional.
    The message ports are "pdus", "lost", "blocks", "measurements" and "csi". `threads` share the
    code blocks of a subframe, which shortens its delay. Connect the input "reported" to the
    feedback transmitter's, if DCI 2 may refer to the UE's latest PMI report.

    `receiver` is 'mmse'; 'irc', which also rejects other cells; 'sic', which cancels a decoded
    codeword; or 'irc-sic'. The CSI predicts it.

    `estimator` and `detector` are functions of your own for the PDSCH. The first takes the received
    grids and each port's pilots, and returns the channel, of shape (ports, antennas, symbols,
    subcarriers). `ltea.algorithms` describes the second, and has two.
    """

    def __init__(
        self,
        cell: Cell = Cell(),
        antennas: int = 1,
        rnti: int = 100,
        max_layers: Optional[int] = None,
        standing: Optional[Grant] = None,
        first_tti: int = 0,
        max_iterations: int = 8,
        reassemble: bool = True,
        csi: Optional[CsiConfig] = None,
        max_transmissions: int = 4,
        ue: Optional[UeConfig] = None,
        sample_rate: Optional[float] = None,
        threads: int = 1,
        receiver: str = "mmse",
        estimator: Optional[Callable[..., Any]] = None,
        detector: Optional[Callable[..., Any]] = None,
    ) -> None:
        rnti = rnti if ue is None else ue.rnti
        check_range("antennas", antennas, 1, 8)
        layers = antennas if max_layers is None else check_range("max_layers", max_layers, 1, 8)
        if standing is not None:
            check_range("layers of the standing grant", standing.layers, 1, layers)
        super().__init__(
            "downlink_receiver",
            signature(*[COMPLEX] * antennas),
            signature(gr.sizeof_short, *[COMPLEX] * layers, *[gr.sizeof_short] * (csi is not None)),
        )
        codewords = min(layers, 2)
        if sample_rate is None:
            self.front = blocks.ofdm_demodulator(cell, antennas, "down", first_tti)
        else:
            self.front = blocks.synchroniser(cell, antennas, sample_rate)
            expose_messages(self, self.front, outputs=["state"])
        self.decoder = blocks.pdsch_receiver(
            cell,
            antennas,
            rnti,
            layers,
            standing,
            ue,
            max_iterations,
            max_transmissions,
            threads,
            receiver,
            estimator,
            detector,
        )
        acknowledger = blocks.ack_generator(cell, codewords, 0 if cell.duplex == "tdd" else None)
        connect_ports(self, antennas, self, self.front)
        self.connect(self.front, self.decoder)
        connect_ports(self, codewords, self.decoder, acknowledger)
        self.connect(acknowledger, (self, 0))
        # GNU Radio allows no gap among a block's connected outputs, so those before the last get a
        # reader here.
        unread = stock.null_sink(COMPLEX)
        for layer in range(layers):
            self.connect((self.decoder, codewords + layer), (self, 1 + layer))
            if layer < layers - 1:
                self.connect((self.decoder, codewords + layer), (unread, layer))
        expose_messages(
            self,
            self.decoder,
            ["reported"],
            ["blocks", "measurements"] + ["control"] * (ue is not None),
        )

        self.reassembler = blocks.pdu_reassembler(cell, codewords)
        if reassemble:
            connect_ports(self, codewords, self.decoder, self.reassembler)
            expose_messages(self, self.reassembler, outputs=["pdus", "lost"])
        if csi is not None:
            csi_estimator = blocks.csi_estimator(cell, csi, antennas, rnti, receiver)
            # The DCIs may name the reports' mapping, and SIC's CQIs depend on their codewords.
            follows_dcis = getattr(cell.layer_mapping, "report_in_dci", ()) or "sic" in receiver
            control = [blocks.control_decoder(cell, ue, antennas)] if ue and follows_dcis else []
            self.connect(self.front, *control, csi_estimator, (self, 1 + layers))
            expose_messages(self, csi_estimator, outputs=["csi"])

    def statistics(self) -> dict[str, int]:
        """The decoder's totals, and 'lost_pdus'."""
        return {**self.decoder.statistics(), "lost_pdus": self.reassembler.dropped()}


def cfi_for(cell: Cell, cces: int) -> int:
    """The shortest control region with so many CCEs, or else the longest."""
    # In TDD the PHICH, and with it the CCEs, differ among the subframes whose CFI is free.
    free = [tti for tti in range(10) if 3 in cell.subframe(tti).cfis]
    tightest = max(free, key=lambda tti: cell.subframe(tti).phich_factor)
    cfis = cell.subframe(tightest).cfis
    return next((cfi for cfi in cfis if phy.cces(cell, cfi, tightest) >= cces), 3)


def typical_subframes(cell: Cell) -> list[int]:
    """A subframe of each kind that the downlink has, where possible without PSS, SSS and PBCH."""
    period = 10 * max(len(cell.mbsfn_subframes), 1)
    broadcast = (0, 1) if cell.duplex == "tdd" else (0,)
    first: dict[str, int] = {}
    for tti in sorted(range(period), key=lambda tti: (tti % 5 in broadcast, tti % 10 == 0)):
        if (subframe := cell.subframe(tti)).downlink_symbols:
            first.setdefault(subframe.kind, tti)
    return list(first.values())
