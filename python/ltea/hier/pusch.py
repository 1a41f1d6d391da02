"""The uplink shared channel's transmitter and receiver as hierarchical blocks."""

from typing import Optional, Sequence

from gnuradio import gr

from .. import blocks
from ..config import Cell, FeedbackUe, UplinkGrant
from ..config.access import SrsCommon, SrsConfig
from ..config.values import check_range
from .wiring import COMPLEX, connect_ports, expose_messages, signature

__all__ = ["uplink_transmitter", "uplink_receiver"]


class uplink_transmitter(gr.hier_block2):
    """One UE's PDUs, from the message port "pdus", to the samples of each antenna port.

    If the grant has control fields, the input has their bits for each subframe: ACK, RI, then CQI.
    To take its grant from a cyclic-shift allocator, connect "requests" and "plan" to it. For HARQ,
    set `max_transmissions` and connect "feedback" to the receiver. The other arguments are as for
    the downlink transmitter.

    With `dci`, it sends only what the base station's DCIs ask for, retransmissions too. Connect
    "control", which then replaces "plan" and "feedback", to that port of a control decoder or a
    downlink receiver. `grant` is what higher layers have configured.

    With `srs` it sounds, in subframes that must be among the cell's `shortened_subframes`.
    """

    def __init__(
        self,
        cell: Cell = Cell(),
        grant: UplinkGrant = UplinkGrant(),
        subframes: int = 0,
        until_sent: bool = False,
        max_transmissions: int = 1,
        feedback_timeout: float = 5.0,
        dci: bool = False,
        srs_common: SrsCommon = SrsCommon(),
        srs: Optional[SrsConfig] = None,
    ) -> None:
        mac = blocks.uplink_mac(
            cell, grant, subframes, until_sent, max_transmissions, feedback_timeout, dci
        )
        super().__init__(
            "uplink_transmitter",
            signature(*[gr.sizeof_char] * (grant.uci_bits > 0)),
            signature(*[COMPLEX] * grant.antennas),
        )
        self.mac = mac
        modulator = blocks.pusch_modulator(cell, grant)
        ofdm = blocks.ofdm_modulator(cell, grant.antennas, "up")
        pilots = blocks.uplink_dmrs_generator(cell, grant.antennas, srs_common, srs)
        self.connect(self.mac, modulator, pilots, ofdm)
        if grant.uci_bits:
            self.connect(self, (modulator, 1))
        connect_ports(self, grant.antennas, ofdm, self)
        inputs = ["control"] if dci else ["feedback", "plan"]
        expose_messages(self, self.mac, ["pdus", *inputs], ["requests", "failures"])

    def send(self, data: bytes) -> None:
        """Queues one PDU."""
        self.mac.send(bytes(data))

    def close(self) -> None:
        """Says that no more PDUs will come."""
        self.mac.close()

    def statistics(self) -> dict[str, int]:
        """The totals of uplink_mac."""
        return dict(self.mac.statistics())


class uplink_receiver(gr.hier_block2):
    """The samples of each antenna, starting with a subframe, to the PDUs of several UEs.

    For joint reception (CoMP) by several `cells`, each has `antennas` inputs to one detector.
    `grants` names the UEs. Each subframe's grants come on the port "granted" from the base
    station's DCI generator, or else in the tags that the transmitters put on the samples. For
    samples with neither, set `standing` and `first_tti`.

    The optional outputs have each UE's symbols. Each UE has the message ports "pdus", "lost",
    "blocks" and "uci", with its number after the name; the first UE's need no number.
    "measurements" is for all, and "feedback" takes their ACKs to the transmitters, four subframes
    later and without loss. With the `srs` of each UE, the measurements have their soundings too.
    """

    def __init__(
        self,
        cell: Cell = Cell(),
        grants: Sequence[UplinkGrant] = (UplinkGrant(),),
        antennas: int = 1,
        cells: int = 1,
        standing: bool = False,
        first_tti: int = 0,
        max_iterations: int = 8,
        reassemble: bool = True,
        max_transmissions: int = 4,
        srs_common: SrsCommon = SrsCommon(),
        srs: Sequence[SrsConfig] = (),
    ) -> None:
        check_range("antennas", antennas, 1, 8)
        check_range("antennas times cells", antennas * cells, 1, 8)
        detector = blocks.pusch_detector(
            cell, grants, [antennas] * cells, standing, srs_common, srs
        )
        super().__init__(
            "uplink_receiver",
            signature(*[COMPLEX] * (antennas * cells)),
            signature(*[COMPLEX] * len(grants)),
        )
        self.detector = detector
        for site in range(cells):
            ofdm = blocks.ofdm_demodulator(cell, antennas, "up", first_tti)
            for antenna in range(antennas):
                self.connect((self, site * antennas + antenna), (ofdm, antenna))
            self.connect(ofdm, (detector, site))
        self.decoders = [
            blocks.pusch_decoder(cell, grant, max_iterations, max_transmissions) for grant in grants
        ]
        self.reassemblers = [blocks.pdu_reassembler(cell, 2) for _ in grants]
        feedback = blocks.ideal_feedback([FeedbackUe(grant.rnti) for grant in grants], False)
        for user, (decoder, reassembler) in enumerate(zip(self.decoders, self.reassemblers)):
            acknowledger = blocks.ack_generator(cell, 2)
            self.connect((detector, user), decoder)
            self.connect((detector, user), (self, user))
            connect_ports(self, 2, decoder, acknowledger)
            self.connect(acknowledger, (feedback, user))
            if reassemble:
                connect_ports(self, 2, decoder, reassembler)
            for suffix in [str(user)] if user else ["0", ""]:
                expose_messages(self, decoder, outputs=["blocks", "uci"], suffix=suffix)
                if reassemble:
                    expose_messages(self, reassembler, outputs=["pdus", "lost"], suffix=suffix)
        expose_messages(self, detector, ["granted"], ["measurements"])
        expose_messages(self, feedback, outputs=["feedback"])

    def statistics(self, user: int = 0) -> dict[str, int]:
        """The totals of one UE's decoder, and 'lost_pdus'."""
        check_range("user", user, 0, len(self.decoders) - 1)
        return {**self.decoders[user].statistics(), "lost_pdus": self.reassemblers[user].dropped()}
