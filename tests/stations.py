"""Running ltea enb and ltea ue, and sending datagrams through them."""

import json
import os
import queue
import signal
import socket
import subprocess
import tempfile
import threading
import time

PATIENCE = 120
"""Seconds. No test waits so long unless it fails."""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def addresses(folder, name, antennas):
    return [f"ipc://{folder}/{name}{antenna}" for antenna in range(antennas)]


class Host:
    """The program behind one data port."""

    def __init__(self):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.socket.settimeout(PATIENCE)
        self.socket.bind(("127.0.0.1", 0))
        self.ports = free_udp_port(), self.socket.getsockname()[1]
        self.flag = "--udp {}:{}".format(*self.ports)

    def send(self, *datagrams):
        for data in datagrams:
            self.socket.sendto(data, ("127.0.0.1", self.ports[0]))

    def receive(self, count):
        return [self.socket.recv(1 << 16) for _ in range(count)]


class Program:
    def __init__(self, arguments, prefix=()):
        self._log = tempfile.TemporaryFile()
        self._unread = queue.Queue()
        self.lines = []
        self.process = subprocess.Popen(
            [*prefix, "ltea", *arguments.split(), "--json"],
            stdout=subprocess.PIPE,
            stderr=self._log,
            text=True,
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for text in self.process.stdout:
            self._unread.put(text)
        self._unread.put(None)

    def log(self):
        """The program shares the file's position, so a seek could make it overwrite its lines."""
        return os.pread(self._log.fileno(), 1 << 24, 0).decode(errors="replace")

    def _next(self):
        try:
            text = self._unread.get(timeout=PATIENCE)
        except queue.Empty:
            raise AssertionError(f"nothing came after {self.lines}\n{self.log()}") from None
        if text is not None:
            self.lines.append(json.loads(text))
        return text is not None

    def wait_for(self, kind):
        """The next line of that type."""
        while self._next():
            if self.lines[-1]["type"] == kind:
                return self.lines[-1]
        raise AssertionError(f"no {kind} came after {self.lines}\n{self.log()}")

    def summary(self):
        """Waits for the end, which must be a clean one."""
        while self._next():
            pass
        assert self.process.wait(PATIENCE) == 0, self.log()
        assert [line["type"] for line in self.lines].index("summary") == len(self.lines) - 1
        return self.lines[-1]

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.summary()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self._reader.join()

    def close(self):
        self.kill()
        self.process.stdout.close()
        self._log.close()
