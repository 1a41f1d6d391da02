"""ltea enb and ltea ue as users run them: separate processes that meet through ZeroMQ."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile

import pytest
from checkout import ROOT, ltea
from gnuradio.ltea._cli.main import main
from stations import PATIENCE, Host, Program, addresses, until

UE = "ue --rate 1.92e6"
OWN_NETWORK = ["unshare", "--user", "--map-root-user", "--net"]
FIXED_KEYS = {"subframes", "late_subframes"} | {
    f"{direction}_{key}" for direction in ("dl", "ul") for key in ("mbps", "bler", "layers")
}


class Bench:
    """Starts programs and hosts, and ends them after the test."""

    def __init__(self, stack):
        self._stack = stack
        # A socket's path has at most 107 characters, which pytest's folders can exceed.
        self.folder = stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))

    def host(self):
        host = Host()
        self._stack.enter_context(host.socket)
        return host

    def start(self, arguments, prefix=()):
        return self._stack.enter_context(contextlib.closing(Program(arguments, prefix)))

    def sockets(self, name, antennas=1):
        return ",".join(addresses(self.folder, name, antennas))

    def radio(self, tx, rx, antennas=1):
        return f"--zmq-tx {self.sockets(tx, antennas)} --zmq-rx {self.sockets(rx, antennas)}"

    def enb(self, flags="", antennas=1):
        return self.start(f"enb --prb 6 {self.radio('down', 'up', antennas)} {flags}")

    def ue(self, flags="", antennas=1):
        return self.start(f"{UE} {self.radio('up', 'down', antennas)} {flags}")

    def own_radio(self, name, antennas=1):
        return self.radio(f"{name}tx", f"{name}rx", antennas)

    def air_for_two(self, flags="", antennas=1):
        """Between the own radios of "enb" and of the UEs "a" and "b", which is 6 km away."""
        paths = " ".join(
            f"--{end}-{way} {self.sockets(name + way, count)}"
            for end, name, count in (("enb", "enb", antennas), ("ue", "a", 1), ("ue", "b", 1))
            for way in ("tx", "rx")
        )
        self.start(f"air --prb 6 --distance 0,6 {paths} {flags}")


@pytest.fixture
def bench():
    with contextlib.ExitStack() as stack:
        yield Bench(stack)


def cross(sender, receiver, datagrams):
    sender.send(*datagrams)
    assert receiver.receive(len(datagrams)) == datagrams


def dissected(path):
    """For each packet: whether it is of the downlink, its RNTI's type, and all that tshark says."""
    fields = ["mac-lte.direction", "mac-lte.rnti-type", "_ws.col.Info", "_ws.expert.message"]
    command = ["tshark", "-n", "-r", path, "-T", "fields", "-e", "frame.protocols"]
    command += [word for field in [*fields, "_ws.malformed"] for word in ("-e", field)]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = [line.split("\t") for line in text.splitlines()]
    return [(row[1] == "1", int(row[2]), " ".join(row)) for row in rows]


def test_the_ue_learns_a_scheme_file_and_the_other_schemes_over_the_air(bench, rng):
    near, far = bench.host(), bench.host()
    flags = f"--scheme {ROOT}/examples/schemes/compact.yaml --report per-layer --subset 2"
    flags += f" --shift-mode cover_first --delta 4 --comb --pcap {bench.folder}/enb.pcap"
    enb, ue = bench.enb(f"{near.flag} {flags}", antennas=2), bench.ue(far.flag, antennas=2)
    told = {"pilot_table": "custom", "report_mapping": "per-layer", "shift_mode": "cover_first"}
    assert ue.wait_for("config").items() >= {"mode": 9, "delta": 4, **told}.items()
    enb.wait_for("connected")
    datagrams = [rng.bytes(1400) for _ in range(40)]
    cross(near, far, datagrams)
    cross(far, near, datagrams)
    summary = enb.stop()
    assert summary["dl_layers"] > 1 and summary["dl_bler"] < 0.3
    texts = [text for _, _, text in dissected(f"{bench.folder}/enb.pcap")]
    assert [text for text in texts if "malformed" in text.lower()] == []
    assert any("SystemInformation [ SIB3 ]" in text for text in texts)


def test_two_ues_that_are_told_nothing_share_the_prbs_of_both_directions(bench, rng):
    near, far = [bench.host(), bench.host()], [bench.host(), bench.host()]
    bench.air_for_two("--snr 30,27", antennas=2)
    flags = "--mu always --pilot-table joint15 --shift-mode shift --ack-resource configured"
    enb = bench.start(
        f"enb --prb 6 {bench.own_radio('enb', 2)} {near[0].flag} {near[1].flag} {flags}"
    )
    ues = []
    for name, host in zip("ab", far):
        ues.append(bench.start(f"{UE} {bench.own_radio(name)} {host.flag}"))
        told = {"mode": 9, "pilot_table": "joint15", "ack_resource": "configured", "delta": 6}
        assert ues[-1].wait_for("config").items() >= told.items()
        enb.wait_for("connected")
    datagrams = [rng.bytes(1000) for _ in range(50)]
    for senders, receivers in ((near, far), (far, near)):
        for data in datagrams:
            for sender in senders:
                sender.send(data)
        assert [receiver.receive(len(datagrams)) for receiver in receivers] == [datagrams] * 2
    summary = enb.stop()
    assert summary["dl_mu_share"] > 0 and summary["ul_mu_share"] > 0
    assert ues[0].stop()["dl_mu_share"] > 0


def test_a_whole_connection_from_the_cell_search_to_the_release(bench, rng):
    near, far = bench.host(), bench.host()
    pcaps = [f"{bench.folder}/{end}.pcap" for end in ("enb", "ue")]
    enb = bench.enb(f"--pci 77 --plmn 999-70 {near.flag} --pcap {pcaps[0]}", antennas=2)
    ue = bench.ue(f"{far.flag} --pcap {pcaps[1]}", antennas=2)
    cell = ue.wait_for("cell")
    assert (cell["pci"], cell["n_prb"], cell["crs_ports"], cell["plmn"]) == (77, 6, 2, "999-70")
    connected = enb.wait_for("connected")
    assert connected["rnti"] == ue.wait_for("connected")["rnti"]
    assert abs(connected["timing_advance_us"]) < 1

    datagrams = [rng.bytes(size) for size in (1, 2, 8188, *rng.integers(1, 1500, 60))]
    near.send(b"", bytes(8189))
    cross(near, far, datagrams)
    cross(far, near, datagrams[::-1])
    line = r"down .* Mbit/s, rank .*, MCS .*, BLER .* \| up .* \| TA .* us .* \| late 0"
    until(lambda: re.search(line, enb.log()))

    base = enb.stop(signal.SIGINT)
    assert [line["type"] for line in enb.lines] == ["connected", "released", "summary"]
    assert ue.wait_for("lost")["rnti"] == connected["rnti"]
    mobile = ue.stop()  # its samples have ceased by now
    config = [line for line in ue.lines if line["type"] == "config"][-1]
    schemes = {"pilot_table": "lte", "report_mapping": "lte", "shift_mode": "lte", "delta": None}
    assert config.items() >= {"mode": 4, **schemes}.items()

    for summary, dropped in ((base, 2), (mobile, 0)):
        assert FIXED_KEYS <= set(summary)
        counts = [summary[f"datagrams_{key}"] for key in ("sent", "delivered", "dropped", "lost")]
        assert counts == [len(datagrams), len(datagrams), dropped, 0]
        mbps = 8e-3 * sum(map(len, datagrams)) / summary["subframes"]
        assert [summary["dl_mbps"], summary["ul_mbps"]] == pytest.approx([mbps] * 2, abs=1e-4)
        assert summary["dl_layers"] > 1 and summary["dl_bler"] < 0.3
    assert "has 8189 bytes; the link carries 1 to 8188" in enb.log()

    for path in pcaps:
        packets = dissected(path)
        assert [text for _, _, text in packets if "malformed" in text.lower()] == []
        for down, rnti_type, message in [
            (True, 4, "SystemInformationBlockType1"),
            (True, 4, "SIB2"),
            (True, 2, "RAR"),
            (False, 3, "RRCConnectionRequest"),
            (True, 3, "RRCConnectionSetup"),
            (False, 3, "RRCConnectionSetupComplete"),
            (True, 3, "RRCConnectionReconfiguration"),
            (False, 3, "RRCConnectionReconfigurationComplete"),
            (True, 3, "RRCConnectionRelease"),
        ]:
            assert any(p[:2] == (down, rnti_type) and message in p[2] for p in packets), message


def test_the_link_returns_after_either_end_is_killed_and_started_again(bench):
    near, far = bench.host(), bench.host()
    enb, ue = bench.enb(near.flag), bench.ue(far.flag)
    for victim in ("none", "ue", "enb"):
        if victim == "ue":
            ue.kill()
            ue = bench.ue(far.flag)
        elif victim == "enb":
            enb.kill()
            enb = bench.enb(near.flag)
        assert enb.wait_for("connected")["rnti"] == ue.wait_for("connected")["rnti"]
        cross(near, far, [f"down, after {victim} was killed".encode()])
        cross(far, near, [f"up, after {victim} was killed".encode()])
    assert [line["type"] for line in ue.lines].count("lost") == 1


def test_each_ue_has_its_own_ports_and_keeps_them_over_a_restart(bench):
    near, far = [bench.host(), bench.host()], [bench.host(), bench.host()]
    bench.air_for_two()
    enb = bench.start(f"enb --prb 6 {bench.own_radio('enb')} {near[0].flag} {near[1].flag}")

    def join(number):
        ue = bench.start(f"{UE} {bench.own_radio('ab'[number])} {far[number].flag}")
        connected = enb.wait_for("connected")
        assert (connected["rnti"], connected["port"]) == (ue.wait_for("connected")["rnti"], number)
        assert connected["timing_advance_us"] == pytest.approx(40 * number, abs=1.1)
        return ue

    first, second = join(0), join(1)
    first.kill()
    second.kill()
    join(1)
    cross(near[1], far[1], [b"to the second"])
    cross(far[1], near[1], [b"from the second"])


def test_datagrams_wait_for_the_connection_and_both_ends_stop_after_their_subframes(bench, rng):
    near, far = bench.host(), bench.host()
    enb = bench.enb(f"{near.flag} --subframes 900 --harq-delay 9")
    until(lambda: "waiting for samples" in enb.log())
    early = [rng.bytes(200) for _ in range(50)]
    near.send(*early)
    ue = bench.ue(f"{far.flag} --subframes 900")
    assert far.receive(len(early)) == early
    assert [enb.summary()["subframes"], ue.summary()["subframes"]] == [900, 900]
    assert ue.lines[0]["harq_delay"] == 9


def test_an_end_without_a_peer_still_ends_on_a_signal_and_counts_every_datagram(bench):
    near = bench.host()
    enb = bench.enb(near.flag)
    until(lambda: "waiting for samples" in enb.log())
    near.send(*[bytes(8000)] * 3000)  # more than the socket holds
    summary = enb.stop()
    assert FIXED_KEYS <= set(summary) and summary["subframes"] == summary["datagrams_sent"] == 0
    assert summary["datagrams_dropped"] > 0
    assert summary["datagrams_dropped"] + summary["datagrams_waiting"] == 3000


def test_a_radio_that_falls_silent_ends_the_program_with_its_summary_and_an_error(bench):
    device = f"driver=ltea_cable,file={bench.folder}/cable,silent_after=19200"
    done = ltea(
        f"{UE} --device {device} --earfcn 3350 --radio-timeout 0.5 --json",
        SOAPY_SDR_PLUGIN_PATH=str(ROOT / "build/soapy"),
        SOAPY_SDR_ROOT=str(ROOT / "build"),  # so that it loads no other driver
    )
    assert done.returncode == 2 and json.loads(done.stdout)["type"] == "summary"
    assert done.stderr.splitlines()[-1] == "ltea ue: the radio has given no samples for 0.5 s"


def may_make_namespaces():
    return subprocess.run([*OWN_NETWORK, "true"]).returncode == 0


def test_ping_crosses_between_tun_devices_and_reaches_only_the_ue_that_it_is_for(bench):
    if not os.access("/dev/net/tun", os.R_OK | os.W_OK) or not may_make_namespaces():
        pytest.skip("this user may not make a network namespace with a TUN device")
    bench.air_for_two()
    enb, first, second = (
        bench.start(
            f"{command} {bench.own_radio(name)} --tun lte0 --tun-address 10.45.0.{number}/24",
            OWN_NETWORK,
        )
        for command, name, number in [("enb --prb 6", "enb", 1), (UE, "a", 2), (UE, "b", 3)]
    )
    for end in (enb, enb, first, second):
        end.wait_for("connected")

    def ping(end, address, count):
        """Each request and each reply has three fragments."""
        inside = f"nsenter --target={end.process.pid} --user --net --preserve-credentials"
        for _ in range(count):
            command = f"{inside} ping -c 1 -s 3000 -W {PATIENCE} {address}"
            subprocess.run(command.split(), check=True, capture_output=True)

    ping(enb, "10.45.0.3", 1)  # to both, since the base station has not yet heard that address
    ping(first, "10.45.0.1", 8)
    # The kernel adds a few packets of its own, which go to all.
    assert first.stop()["datagrams_delivered"] >= 27
    assert 3 <= second.stop()["datagrams_delivered"] < 20


def test_a_tun_device_without_permission_is_an_error_that_says_what_to_do(bench):
    if not may_make_namespaces():
        pytest.skip("this user may not make a namespace")
    unprivileged = ["unshare", "--user", "--net"]
    command = [*unprivileged, "ltea", "ue", "--tun", "lte0", *bench.radio("up", "down").split()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 2
    assert re.fullmatch(r"ltea ue: TUN device lte0 .*ip tuntap add lte0 .*\n", done.stderr)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("enb --prb 30", "n_prb is 30; LTE cells have 6, 15, 25, 50, 75 or 100"),
        ("enb --pci 504", "504; it must be 0 to 503"),
        ("enb --tx 0", "tx is 0; it must be 1 to 8"),
        ("enb --tx 2", "one address for each antenna"),
        ("enb --mode 0", "mode is 0"),
        ("enb --mode 7", "mode is 7"),
        ("enb --mode 4", "mode"),
        ("enb --range 500", "500"),
        ("enb --range nan", "range_km is nan"),
        ("enb --rate 1e6", "rate"),
        ("enb --rate 0", "rate is 0"),
        ("enb --harq-delay 3", "harq_delay is 3; it must be 4 to 24"),
        ("enb --plmn 1", "it must be MCC-MNC"),
        ("enb --back-off 0", "back_off_db is 0"),
        ("enb --subframes 0", "subframes is 0"),
        ("enb --udp 5000", "'5000' is not IN:OUT"),
        ("enb --udp 5000:70000", "two ports of 1 to 65535"),
        ("enb --udp {busy}:{busy}", "is both IN and OUT"),
        ("enb --udp {busy}:9", "UDP port {busy}: Address already in use"),
        ("enb" + " --udp {busy}:9" * 9, "UDP port pairs is 9; it must be 0 to 8"),
        ("enb --udp {busy}:9 --tun lte0", "either udp or tun"),
        ("enb --tun-address 10.45.0.1/24", "tun_address needs tun"),
        ("enb --tun lte0 --tun-address 10.45.0.1", "an IPv4 address and prefix"),
        ("enb --tun a_name_that_is_too_long", "up to 15 characters"),
        ("enb --pcap {folder}", "exists; --force overwrites it"),
        ("enb --pcap {folder}/none/a.pcap", "none/a.pcap: No such file or directory"),
        ("enb --pcap /dev/full --force", "/dev/full: No space left on device"),
        ("enb --mu sometimes", "mu is 'sometimes'"),
        ("enb --subset 1:a", "is no list of ranks and RANK:PMI pairs"),
        ("enb --report-mappings per-layer", "the length of report_mappings is 1"),
        ("ue --receiver best", "invalid choice: 'best'"),
        ("ue --prb 6", "unrecognized arguments: --prb"),
        ("ue --udp {busy}:9 --udp {busy}:9", "a UE takes it once"),
        ("ue --category 9", "category is 9; it must be 1 to 8"),
        ("ue --identity me", "'me' is no number"),
        ("ue --identity 0x10000000000", "identity is 1099511627776"),
        ("ue --device driver=ltea", "either --device, or both --zmq-tx and --zmq-rx"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(bench, capfd, arguments, cause):
    names = {"busy": bench.host().ports[1], "folder": bench.folder}
    try:
        status = main(f"{arguments.format(**names)} {bench.radio('a', 'b')}".split())
    except SystemExit as end:
        status = end.code
    out, error = capfd.readouterr()
    assert (status, out, error.count("\n")) == (2, "", 1), error
    assert cause.format(**names) in error


def test_the_examples_for_zeromq_carry_datagrams(bench, tmp_path):
    hosts, programs = {"enb": bench.host(), "ue": bench.host()}, []
    sources = [ROOT / "examples" / f"{end}_over_zmq.grc" for end in hosts]
    environment = {**os.environ, "XDG_CONFIG_HOME": str(tmp_path)}
    subprocess.run(
        ["grcc", "-o", tmp_path, *sources], check=True, capture_output=True, env=environment
    )
    with contextlib.ExitStack() as running:
        for end, host in hosts.items():
            flags = "--udp-in {} --udp-out {}".format(*host.ports)
            flags += f" --sockets ipc://{bench.folder}/link"
            command = [sys.executable, tmp_path / f"{end}_over_zmq.py", *flags.split()]
            programs.append(
                running.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
            )
            running.callback(programs[-1].kill)
        for program in programs:
            assert any(b"is connected" in line for line in program.stdout)
        cross(hosts["enb"], hosts["ue"], [b"down"])
        cross(hosts["ue"], hosts["enb"], [b"up"])


def test_the_demonstration_carries_data_both_ways():
    script = ROOT / "examples/python/two_radios.py"
    command = [sys.executable, script, "--prb", "6", "--datagrams", "200", "--channel", "awgn"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=2 * PATIENCE)
    assert done.returncode == 0, done.stderr
    assert len(re.findall(r"link +(\d+) of \1 datagrams arrived", done.stdout)) == 2, done.stdout
