"""Starts ltea enb, ltea air and ltea ue, and sends UDP datagrams through them both ways.

Run it with ./run demo radios.
"""

import argparse
import contextlib
import json
import queue
import select
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from typing import Any, Iterator, Optional

RATES = {6: 1.92e6, 15: 3.84e6, 25: 7.68e6, 50: 15.36e6, 75: 23.04e6, 100: 30.72e6}
SIZE = 1000
WINDOW = 150
"""Datagrams on their way. They keep the link busy, and fit a socket's buffer."""
PATIENCE = 30.0
"""Seconds without progress before the demonstration gives up."""


class Program:
    """One ltea command and its JSON lines. The UE's status lines go to the terminal."""

    def __init__(self, name: str, flags: str) -> None:
        self.name = name
        self.lines: queue.Queue[Optional[dict[str, Any]]] = queue.Queue()
        self.log = tempfile.TemporaryFile("w+")
        print(f"ltea {name} {flags}", flush=True)
        self.process = subprocess.Popen(
            ["ltea", name, "--json", *flags.split()],
            stdout=subprocess.PIPE,
            stderr=None if name == "ue" else self.log,
            text=True,
        )
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        for line in self.process.stdout or ():
            self.lines.put(json.loads(line))
        self.lines.put(None)

    def wait_for(self, kind: str) -> dict[str, Any]:
        try:
            while (line := self.lines.get(timeout=PATIENCE)) is not None:
                if line["type"] == kind:
                    return line
        except queue.Empty:
            sys.exit(f"ltea {self.name} gave no '{kind}' within {PATIENCE:.0f} s")
        self.log.seek(0)
        sys.exit(f"ltea {self.name} has ended. {self.log.read()}".strip())

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()
        self.log.close()


class Flow:
    """Numbered datagrams into one end of the link, and out of the other."""

    def __init__(self) -> None:
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.socket.bind(("127.0.0.1", 0))
        self.exit = self.socket.getsockname()[1]
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self.entry = probe.getsockname()[1]
        self.sent = self.next = self.good = 0

    def fileno(self) -> int:
        return self.socket.fileno()

    def fill(self) -> None:
        while self.sent - self.next < WINDOW:
            self.socket.sendto(
                struct.pack(">I", self.sent) * (SIZE // 4), ("127.0.0.1", self.entry)
            )
            self.sent += 1

    def receive(self) -> None:
        data = self.socket.recv(2 * SIZE)
        number = int.from_bytes(data[:4], "big")
        if number >= self.next and data == data[:4] * (SIZE // 4):
            self.good, self.next = self.good + 1, number + 1


def exchange(down: Flow, up: Flow, count: int) -> None:
    """Keeps both directions busy until the downlink has been given `count` datagrams."""
    deadline = time.monotonic() + PATIENCE
    while down.sent < count or any(flow.next < flow.sent for flow in (down, up)):
        sending = down.sent < count
        for flow in (down, up) if sending else ():
            flow.fill()
        ready, _, _ = select.select([down, up], [], [], 0.1)
        for flow in ready:
            flow.receive()
        if ready:
            deadline = time.monotonic() + (PATIENCE if sending else PATIENCE / 10)
        elif time.monotonic() > deadline:
            return


@contextlib.contextmanager
def programs(a: argparse.Namespace, down: Flow, up: Flow) -> Iterator[tuple[Program, Program]]:
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, contextlib.ExitStack() as running:
        enb_tx, enb_rx, ue_tx, ue_rx = (
            ",".join(f"ipc://{folder}/{name}{antenna}" for antenna in range(a.antennas))
            for name in ("enb_tx", "enb_rx", "ue_tx", "ue_rx")
        )
        flags = {
            "air": f"--prb {a.prb} --channel {a.channel} --snr {a.snr:g} --distance {a.distance:g} "
            f"--ppm={a.ppm:g} --enb-tx {enb_tx} --enb-rx {enb_rx} --ue-tx {ue_tx} --ue-rx {ue_rx}",
            "ue": f"--rate {RATES[a.prb]:.0f} --udp {up.entry}:{down.exit} "
            f"--zmq-tx {ue_tx} --zmq-rx {ue_rx}",
            "enb": f"--prb {a.prb} --range {max(a.distance, 14):g} --udp {down.entry}:{up.exit} "
            f"--zmq-tx {enb_tx} --zmq-rx {enb_rx}",
        }
        started = {}
        for name in flags:
            started[name] = Program(name, flags[name])
            running.callback(started[name].stop)
        print(flush=True)
        yield started["enb"], started["ue"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run demo radios", description=__doc__.split("\n")[0])
    parser.add_argument("--prb", type=int, default=15, choices=list(RATES))
    parser.add_argument("--antennas", type=int, default=2, choices=[1, 2, 4], help="at each end")
    parser.add_argument("--channel", default="EPA5")
    parser.add_argument("--snr", type=float, default=30, help="in dB")
    parser.add_argument("--distance", type=float, default=3, help="in km")
    parser.add_argument("--ppm", type=float, default=5, help="the error of the UE's oscillator")
    parser.add_argument("--datagrams", type=int, default=5000, help="to send in the downlink")
    a = parser.parse_args()

    down, up = Flow(), Flow()
    with down.socket, up.socket, programs(a, down, up) as (enb, ue):
        connected, cell = enb.wait_for("connected"), ue.wait_for("cell")
        exchange(down, up, a.datagrams)
        enb.process.terminate()
        totals = enb.wait_for("summary")
    seconds = (totals["subframes"] - connected["tti"]) / 1000

    print(f"\n{a.prb} PRB, {a.antennas}x{a.antennas}, {a.channel} at {a.snr:g} dB")
    print(f"The UE found cell {cell['pci']} at an offset of {cell['cfo_hz']:+.0f} Hz.")
    print(
        f"It connected as RNTI {connected['rnti']} in mode {connected['mode']}, with a timing "
        f"advance of {connected['timing_advance_us']:.1f} us for {a.distance:g} km."
    )
    for name, key, flow in (("Downlink", "dl", down), ("Uplink  ", "ul", up)):
        print(
            f"{name}  {flow.good} of {flow.sent} datagrams arrived whole and in order: "
            f"{8e-6 * SIZE * flow.good / seconds:.1f} Mbit/s, {totals[f'{key}_layers']:.1f} "
            f"layers, MCS {totals[f'{key}_mcs']:.0f}, BLER {totals[f'{key}_bler']:.1%}"
        )
    return 0 if down.good and up.good else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
