"""An end of a link whose every sample says which it is, and ways to drive a radio with it."""

import threading
import time

import numpy as np

RATE = 1.92e6
MS = 1920
PATIENCE = 30
"""Seconds after which a test gives up. None needs them."""


def numbered(first, count, antennas):
    """The real part is the sample's index plus 1, and the imaginary part its antenna plus 1."""
    index = np.arange(first + 1, first + count + 1)
    return (index + 1j * np.arange(1, antennas + 1)[:, None]).astype(np.complex64)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


class End:
    """Transmits `lead` samples ahead of what it has received, as a base station or a UE does."""

    def __init__(self, radio, lead=4 * MS, signal=numbered):
        self.radio, self.lead, self.signal = radio, lead, signal
        self.sent, self.count, self.pieces = 0, 0, []
        radio.start()

    def step(self, until):
        antennas = self.radio.tx_antennas()
        while self.sent < self.count + self.lead:
            due = self.count + self.lead - self.sent
            taken = self.radio.transmit(self.signal(self.sent, due, antennas), 0.001)
            self.sent += taken
            if not taken:
                break
        if self.count < until:
            self.pieces.append(self.radio.receive(min(until - self.count, MS), 0.01))
            self.count += self.pieces[-1].shape[1]

    def run(self, until):
        deadline = time.monotonic() + PATIENCE
        while self.count < until or self.sent < until + self.lead:
            assert time.monotonic() < deadline, f"it is stuck at sample {self.count}"
            self.step(until)
        return self.received()

    def received(self):
        return np.concatenate(self.pieces, axis=1)


def together(*actions):
    """Runs each in a thread, and returns their results."""
    results = [None] * len(actions)

    def run(index):
        try:
            results[index] = actions[index]()
        except Exception as error:
            results[index] = error

    threads = [threading.Thread(target=run, args=(i,), daemon=True) for i in range(len(actions))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for result in results:
        if isinstance(result, Exception):
            raise result
    return results
