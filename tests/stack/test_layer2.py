"""tshark judges the blocks that MAC, RLC and PDCP write. The scenes are in layer2_blocks.c."""

import json
import subprocess

import pytest
from checkout import ROOT
from gnuradio.ltea.io import pcap

WARNING = 0x600000
"""The severity of an expert's note from which on tshark sees a fault."""
EXPECTED_NOTES = {
    "random_access": "RAR Timing advance not zero",
    "control_elements": "+ve correction needed",
    "retransmission": "NACK",
}
"""What tshark warns of, but these scenes set out to do."""
DATAGRAM_SIZES = [1, 40, 41, 300, 1500, 2045, 2046, 2047, 8188, 7]


@pytest.fixture
def dissect(tmp_path):
    def run(scene, *fields, rlc_sn=10, pdcp_sn=12):
        """For each of `fields`, its values in the whole scene."""
        lines = subprocess.check_output([ROOT / "build/tests/c/layer2_blocks", scene], text=True)
        with open(tmp_path / "blocks.pcap", "wb") as file:
            writer = pcap.Writer(file)
            for tti, line in enumerate(lines.splitlines()):
                uplink, rnti, block = line.split()
                time = tti / 1000, *divmod(tti, 10)
                writer.write(*time, int(rnti), bytes.fromhex(block), uplink=uplink == "1")
        command = ["tshark", "-n", "-r", tmp_path / "blocks.pcap", "-T", "json"]
        for option in (
            f'uat:drb_logchans:"LCID 3","1","UM, SN Len={rlc_sn}"',
            f"rlc-lte.call_pdcp_for_drb:{pdcp_sn}-bit SN",
            "pdcp-lte.show_user_plane_as_ip:FALSE",
        ):
            command += ["-o", option]
        for field in (*fields, "_ws.malformed", "_ws.expert.severity", "_ws.expert.message"):
            command += ["-e", field]
        packets = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))

        def values(field):
            return [v for packet in packets for v in packet["_source"]["layers"].get(field, [])]

        notes = zip(values("_ws.expert.severity"), values("_ws.expert.message"))
        faults = [text for severity, text in notes if int(severity) >= WARNING]
        expected = EXPECTED_NOTES.get(scene)
        assert [text for text in faults if not expected or expected not in text] == []
        assert values("_ws.malformed") == []
        return [values(field) for field in fields]

    return run


def numbers(columns):
    return [[int(value, 0) for value in column] for column in columns]


def datagrams(sizes):
    return [bytes((size + i) % 256 for i in range(size)).hex() for size in sizes]


def test_the_random_access_response(dissect):
    fields = [f"mac-lte.rar.{name}" for name in "bi rapid ta ul-grant temporary-crnti".split()]
    found = numbers(dissect("random_access", *fields))
    assert found == [[5], [27, 63], [1282, 1], [0x1A0C, 0x1A0D], [70, 0xFFF3]]


def test_msg4_repeats_msg3_and_both_carry_their_messages(dissect):
    found = dissect(
        "random_access",
        "mac-lte.control.ue-contention-resolution.matches-msg3",
        "lte-rrc.randomValue",
        "lte-rrc.waitTime",
    )
    assert found[0] in (["1"], ["True"])
    assert found[1:] == [["123456789a"], ["10"]]


def test_the_control_elements(dissect):
    expected = {
        "dlsch.lcid": [29, 30, 31],
        "ulsch.lcid": [27, 29, 26, 30, 28],
        "control.timing-advance.command": [33],
        "control.crnti": [70],
        "control.power-headroom.level": [40],
        "control.bsr.lcg-id": [2, 0],
        "control.bsr.buffer-size": [31, 13],  # 968 to 1132 bytes, and 58 to 67
        "control.bsr.buffer-size-0": [13],
        "control.bsr.buffer-size-1": [0],
        "control.bsr.buffer-size-2": [31],
        "control.bsr.buffer-size-3": [0],
    }
    fields = [f"mac-lte.{name}" for name in expected]
    found = dissect("control_elements", *fields)
    assert dict(zip(expected, numbers(found))) == expected


def test_every_amount_of_padding(dissect):
    assert dissect("padding", "pdcp-lte.user-data") == [datagrams([123, 124] * 16)]


@pytest.mark.parametrize(
    "scene, rlc_sn, pdcp_sn, sizes",
    [
        ("datagrams", 10, 12, DATAGRAM_SIZES * 2),
        ("short_sns", 5, 7, DATAGRAM_SIZES * 2),
        ("large_blocks", 10, 12, [1500] * 48),
    ],
)
def test_tshark_reassembles_the_datagrams(dissect, scene, rlc_sn, pdcp_sn, sizes):
    data, sns = dissect(
        scene, "pdcp-lte.user-data", "pdcp-lte.seq-num", rlc_sn=rlc_sn, pdcp_sn=pdcp_sn
    )
    assert data == datagrams(sizes)
    assert numbers([sns]) == [list(range(48)) if scene == "large_blocks" else list(range(10)) * 2]


def test_tshark_reassembles_the_messages_of_srb1(dissect):
    sns, macs, contents = dissect(
        "messages", "pdcp-lte.seq-num", "pdcp-lte.mac", "lte-rrc.dedicatedInfoCDMA2000_1XRTT"
    )
    assert numbers([sns, macs]) == [[n % 32 for n in range(34)], [0] * 34]
    assert contents == ["00" * size for size in range(1, 35)]


def test_status_reports_and_the_segments_that_answer_them(dissect):
    expected = {
        "fixed.sn": [0, 1, 0, 0, 0, 0],
        "p": [0, 1, 0, 0, 1, 1],
        "ack-sn": [2, 2, 2],
        "nack-sn": [0, 0],
        "so-start": [23],
        "so-end": [32],
        "segment.offset": [0, 23, 33, 23],
        "segment.lsf": [0, 0, 1, 0],
    }
    fields = [f"rlc-lte.am.{name}" for name in expected]
    found = dissect("retransmission", *fields)
    assert dict(zip(expected, numbers(found))) == expected
