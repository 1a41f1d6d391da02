"""A whole base station and a whole UE, each as one block between a radio's source and sink."""

import dataclasses
import hashlib
import os
import socket
import types
import weakref
from pathlib import Path
from typing import Any, Optional, Sequence, Union

import pmt
from gnuradio import gr

from .. import blocks
from ..config import Cell
from ..config.enb_schemes import EnbSchemes
from ..config.values import check_range, to_float, to_int
from ..io import console, station_log
from ..io.message_sink import MessageSink
from ..io.pcap import Writer
from .wiring import COMPLEX, connect_ports, expose_messages, signature

__all__ = ["enb", "ue", "BACK_OFF_DB", "MAX_UES", "RANGE_KM", "UE_RATE"]

BACK_OFF_DB = 15.0
MAX_UES = 8
RANGE_KM = 14.0
UE_RATE = 7.68e6
"""The standard rate of the 25 PRB that a base station has by default."""

UdpPorts = Sequence[tuple[int, int]]
FileName = Union[str, "os.PathLike[str]"]


class _Capture:
    def __init__(self, path: Path) -> None:
        self._path, file = path, path.open("wb", buffering=0)
        weakref.finalize(self, file.close)
        with console.writing_to(path):
            self._writer = Writer(file)

    def add(self, pdu: Any) -> None:
        header, vector = pmt.car(pdu), pmt.cdr(pdu)

        def entry(key: str) -> Any:
            return pmt.dict_ref(header, pmt.intern(key), pmt.PMT_NIL)

        # The bytes end the serialised form, which is far quicker to get than a list of them.
        data = pmt.serialize_str(vector)[-pmt.length(vector) :]
        sfn, subframe = divmod(pmt.to_long(entry("tti")) % 10240, 10)
        rnti, uplink = pmt.to_long(entry("rnti")), pmt.symbol_to_string(entry("direction")) == "up"
        try:
            with console.writing_to(self._path):
                time = pmt.to_double(entry("time"))
                self._writer.write(time, sfn, subframe, rnti or None, data, uplink, ue=rnti)
        except OSError as error:
            gr.logger("pcap").error(f"the capture ends here: {error}")
            raise


class _Printer:
    def __init__(self, name: str) -> None:
        self._name = name
        self._before: Optional[dict[str, Any]] = None

    def add(self, message: Any) -> None:
        entries = pmt.to_python(message)
        if "type" in entries:
            text = station_log.describe(entries)
        else:
            text, self._before = station_log.status_line(entries, self._before), entries
        print(f"{self._name}: {text}", flush=True)


def _arguments(udp: UdpPorts, tun: str, tun_address: str, **numbers: Any) -> Any:
    """Those that both ends have. The C library would take a 0 for its default."""
    for name in ("tx_antennas", "rx_antennas"):
        check_range(name, numbers[name], 1, 8)
    check_range("back_off_db", numbers["back_off_db"], 1, 60)
    check_range("subframes", numbers["subframes"], 0, 10**12)
    check_range("threads", numbers["threads"], 1, 16)
    for name in ("n_prb", "cell_id", "mode", "harq_delay", "band", "users", "category"):
        if name in numbers:
            numbers[name] = to_int(name, numbers[name])
    try:
        pairs = [(to_int("a UDP port", a), to_int("a UDP port", b)) for a, b in udp]
    except TypeError:
        raise ValueError(f"udp is {udp!r}; it must be a list of (IN, OUT) pairs") from None
    return types.SimpleNamespace(udp=pairs, tun=tun, tun_address=tun_address, **numbers)


class _end(gr.hier_block2):
    def __init__(self, name: str, station: Any, users: int, pcap: FileName, verbose: bool) -> None:
        receiving = station.input_signature().max_streams()
        sending = station.output_signature().max_streams()
        super().__init__(name, signature(*[COMPLEX] * receiving), signature(*[COMPLEX] * sending))
        self._station, self._users = station, users
        connect_ports(self, receiving, self, station)
        connect_ports(self, sending, station, self)
        pdus = ["pdus", *(f"pdus{user}" for user in range(users))]
        expose_messages(self, station, pdus, [*pdus, "events", "status", "mac"])
        self._sinks: list[MessageSink] = []
        if pcap:
            self._listen(_Capture(Path(pcap)).add, "mac")
        if verbose:
            self._listen(_Printer(name).add, "events", "status")

    def _listen(self, handle: Any, *ports: str) -> None:
        self._sinks.append(MessageSink(handle))
        for port in ports:
            self.msg_connect(self._station, port, self._sinks[-1], "in")

    def send(self, data: bytes, user: int = 0) -> None:
        """Queues one datagram for a data port, as a PDU would."""
        port = pmt.intern(f"pdus{check_range('user', user, 0, self._users - 1)}")
        pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))
        self._station.to_basic_block()._post(port, pdu)

    def statistics(self) -> dict[str, Any]:
        """The totals so far, and the present connections. Safe while running."""
        return dict(pmt.to_python(self._station.status()))

    def dropped(self) -> int:
        """How many datagrams and messages this block has refused or lost."""
        return int(self._station.dropped())

    def finish(self) -> None:
        """Ends the flowgraph soon, if samples still come. A base station first releases its UEs."""
        self._station.finish()

    def check(self) -> None:
        """Raises the OSError that has ended the capture or the printing, if there was one."""
        for sink in self._sinks:
            if sink.failure:
                raise sink.failure


class enb(_end):
    """A base station: an FDD cell that up to eight UEs can join, with no core network or ciphering.

    The inputs are the samples of each receive antenna, and the outputs those of each transmit
    antenna. Sample n of both is the same instant, and neither stream may have gaps. `rx_antennas`
    defaults to `tx_antennas`, `mode` to the one that suits them, and `sample_rate` to the cell's.
    `range_km` is the farthest UE. A `harq_delay` above LTE's 4 subframes gives a slow host time.
    A full subframe lies `back_off_db` under full scale.

    There are `users` data ports, or one for each (IN, OUT) pair in `udp` if those are more, or
    eight with `tun`. Each carries one UE's datagrams, as PDUs on "pdus0", "pdus1" and so on, and by
    UDP on 127.0.0.1 or through the TUN device. `pcap` is a file for the MAC PDUs, and `verbose`
    prints events and a status line. The block ends after `subframes`, if that is not 0.

    The `schemes` are the options of docs/options.md, such as `pilot_table="joint15"`,
    `report="per-layer"`, `mu="always"`, or `scheme` for a file of your own. The UEs learn them over
    the air. One that needs transmission mode 9 makes that the default.
    """

    def __init__(
        self,
        n_prb: int = 25,
        cell_id: int = 0,
        tx_antennas: int = 1,
        rx_antennas: Optional[int] = None,
        mode: Optional[int] = None,
        *,
        range_km: float = RANGE_KM,
        sample_rate: Optional[float] = None,
        harq_delay: int = 4,
        back_off_db: float = BACK_OFF_DB,
        plmn: str = "001-01",
        band: int = 7,
        users: int = 1,
        udp: UdpPorts = (),
        tun: str = "",
        tun_address: str = "",
        subframes: int = 0,
        pcap: FileName = "",
        verbose: bool = False,
        threads: int = 1,
        **schemes: Any,
    ) -> None:
        given = EnbSchemes(**schemes)
        standard_rate = Cell(n_prb, cell_id).sample_rate
        if mode == 0:
            raise ValueError("mode is 0; it must be 1, 2, 3, 4 or 9")
        check_range("the number of UDP port pairs", len(udp), 0, MAX_UES)
        users = max(check_range("users", users, 1, MAX_UES), len(udp), MAX_UES if tun else 0)
        arguments = _arguments(
            udp,
            tun,
            tun_address,
            n_prb=n_prb,
            cell_id=cell_id,
            tx_antennas=tx_antennas,
            rx_antennas=tx_antennas if rx_antennas is None else rx_antennas,
            mode=mode or 0,
            range_km=to_float("range_km", range_km),
            sample_rate=_rate(standard_rate if sample_rate is None else sample_rate),
            harq_delay=check_range("harq_delay", harq_delay, 4, 24),
            back_off_db=back_off_db,
            plmn=plmn,
            band=check_range("band", band, 1, 64),
            users=users,
            subframes=subframes,
            threads=threads,
            **given.for_library(n_prb),
        )
        super().__init__("enb", blocks._station.enb(arguments), users, pcap, verbose)
        self._schemes, self._n_prb = given, n_prb

    def change_schemes(self, **changes: Any) -> int:
        """Changes some of the schemes' settings, also while running. Returns the subframe from
        which both ends use them, about 100 ms ahead; until then no other change is taken. The
        mode, `slot_hopping`, `ack_resource` and `sortd` cannot change.
        """
        schemes = dataclasses.replace(self._schemes, **changes)
        arguments = types.SimpleNamespace(**schemes.for_library(self._n_prb))
        tti = int(self._station.change_schemes(arguments))
        self._schemes = schemes
        return tti


def _rate(sample_rate: float) -> float:
    if not to_float("sample_rate", sample_rate) > 0:
        raise ValueError(f"sample_rate is {sample_rate}; it must be positive")
    return sample_rate


class ue(_end):
    """A UE: it finds a cell, connects, and connects again after an outage. It is told nothing of
    the cell, but `sample_rate` must cover it.

    The streams, the data port and the other arguments are those of `enb`. `category` defaults to
    5, or to 8 where the antennas need that, and `carrier_ratio` is the uplink's carrier over the
    downlink's. UEs of one cell must differ in `identity`, and one that keeps it over a restart
    keeps its data port. It is a number of 40 bits, or a text, which is hashed together with the
    host's name, `udp` and `tun`. `receiver` is 'mmse', 'irc', 'sic' or 'irc-sic'.
    """

    def __init__(
        self,
        sample_rate: float = UE_RATE,
        tx_antennas: int = 1,
        rx_antennas: int = 1,
        *,
        category: Optional[int] = None,
        identity: Union[int, str] = "",
        carrier_ratio: float = 1.0,
        back_off_db: float = BACK_OFF_DB,
        udp: UdpPorts = (),
        tun: str = "",
        tun_address: str = "",
        subframes: int = 0,
        pcap: FileName = "",
        verbose: bool = False,
        threads: int = 1,
        receiver: str = "mmse",
    ) -> None:
        arguments = _arguments(
            udp,
            tun,
            tun_address,
            sample_rate=_rate(sample_rate),
            tx_antennas=tx_antennas,
            rx_antennas=rx_antennas,
            category=0 if category is None else check_range("category", category, 1, 8),
            carrier_ratio=carrier_ratio,
            receiver=str(receiver),
            back_off_db=back_off_db,
            subframes=subframes,
            threads=threads,
        )
        if isinstance(identity, str):
            seed = repr((identity, socket.gethostname(), arguments.udp, tun, tun_address))
            identity = int.from_bytes(hashlib.sha256(seed.encode()).digest()[:5], "big")
        arguments.identity = check_range("identity", identity, 0, 2**40 - 1)
        super().__init__("ue", blocks._station.ue(arguments), 1, pcap, verbose)
