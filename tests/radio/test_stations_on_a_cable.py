"""ltea enb and ltea ue on the stand-in for two radios, with a clock of samples."""

import contextlib

import pytest
from stations import PATIENCE, Host, Program


@pytest.mark.parametrize("tx_delay, advance", [(0, 50), (24.5, 1)])
def test_the_timing_advance_calibrates_the_delay(tmp_path, tx_delay, advance):
    """Each radio has a delay of 25 us."""
    device = f"driver=ltea_cable,file={tmp_path}/cable,clock=samples,delay=48,reads=short"
    common = f"--tx 2 --rx 2 --earfcn 3350 --tx-delay {tx_delay} --radio-timeout {PATIENCE}"
    common += " --priority 0"  # on this clock the ends never pause
    with contextlib.ExitStack() as stack:

        def start(arguments):
            host = Host()
            stack.enter_context(host.socket)
            program = Program(f"{arguments} {common} {host.flag}")
            return host, stack.enter_context(contextlib.closing(program))

        near, enb = start(f"enb --prb 6 --device {device},end=a")
        far, ue = start(f"ue --rate 1.92e6 --device {device},end=b")
        assert enb.wait_for("connected")["timing_advance_us"] == pytest.approx(advance, abs=0.8)
        ue.wait_for("connected")
        for sender, receiver in [(near, far), (far, near)] * 3:
            sender.send(bytes(range(200)))
            assert receiver.receive(1) == [bytes(range(200))]
        # The clock of samples waits for both ends, but not while one of them leaves.
        assert ue.stop()["late_subframes"] <= 4 and enb.stop()["late_subframes"] <= 4
