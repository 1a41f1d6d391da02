"""Wireshark judges the RRC messages: what it reads must be what we put in, or what we read.

The program rrc_messages gives each message with its values, in the words of TS 36.331.
"""

import collections
import re
import struct
import subprocess
from pathlib import Path

import pytest

CHANNELS = ["bcch.dl.sch", "dl.ccch", "ul.ccch", "dl.dcch", "ul.dcch"]
INFINITE = re.compile(rf"\w*-?{1 << 30}")
FIELD = re.compile(r"^ *(?:[.01]{4} [.01]{4} (?:= )?)?([\w-]+(?: item)?): (.*)$", re.M)
LAYERS = {"twoLayers": 2, "fourLayers": 4, "eightLayers": 8}

Message = collections.namedtuple("Message", "channel data fields")


def run(mode, text=""):
    output = subprocess.check_output(["rrc_messages", mode], input=text, text=True)
    messages = []
    for block in INFINITE.sub("infinity", output).strip().split("\n\n"):
        head, *lines = block.split("\n")
        fields = [tuple(line.split(": ", 1)) for line in lines]
        messages.append(Message(int(head[0]), bytes.fromhex(head[2:]), fields))
    return messages


def dissect(messages, folder):
    """Wireshark's text for each. The link type is the one whose packets name their dissector."""
    capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 252)
    for message in messages:
        name = f"lte-rrc.{CHANNELS[message.channel]}".encode()
        packet = struct.pack(">HH20sI", 12, 20, name, 0) + message.data
        capture += struct.pack("<IIII", 0, 0, len(packet), len(packet)) + packet
    (folder / "rrc.pcap").write_bytes(capture)
    command = "tshark -n -V -r rrc.pcap".split()
    text = subprocess.check_output(command, cwd=folder, text=True, errors="replace")
    texts = re.split(r"^Frame \d+: ", text, flags=re.M)[1:]
    assert len(texts) == len(messages)
    return [text.split("Exported PDU: ", 1)[1] for text in texts]


def plain(name, value):
    """A field without its unit, its index and its release, and a bit string as a number."""
    bits = re.match(r"(\w*) \[bit length (\d+)", value)
    if bits:
        number = int(bits[1] or "0", 16) >> -int(bits[2]) % 8
        if re.match(r"n\dTxAntenna|codebookSubsetRestriction-r10", name):
            return "subset", f"{bits[2]} 0x{number >> 64:x}{number % 2**64:016x}"
        return name, str(number)
    if name == "neighCellConfig":
        return name, value[-2]
    if name == "sr-ProhibitTimer-r9" and value.startswith("No"):
        return name, "0"
    value = re.sub(r"(-[rv]\d+)? \(-?\d+\)$", "", value)
    value = re.sub(r"^(-?\d+) ?(dBm?|s|SR periods?)$", r"\1", value)
    return name, "infinity" if value.lower().endswith("infinity") else value


def fields_in(text):
    return [plain(*field) for field in FIELD.findall(text)]


def most_layers(fields):
    """By band and direction, over all band combinations."""
    most, band = collections.defaultdict(int), None
    for name, value in fields:
        band = value if name == "bandEUTRA-r10" else band
        if direction := re.fullmatch("supportedMIMO-Capability(..)-r10", name):
            most[band, direction[1]] = max(most[band, direction[1]], LAYERS[value])
    return most


def check_and_remove_summaries(message, theirs):
    """Checks the lines that stand for no single field, and returns the others."""
    layers, ours = most_layers(theirs), []
    for name, value in message.fields:
        if name == "message":
            assert next(kind for key, kind in theirs if key == "c1").lower() == value.lower()
        elif name == "block":
            assert ("sib-TypeAndInfo item", value) in theirs
        elif name == "layers":
            band, downlink, uplink = value.split()
            assert (layers[band, "DL"], layers[band, "UL"]) == (int(downlink), int(uplink))
        else:
            ours.append((name, value))
    return ours


def is_clean(text):
    return "Malformed" not in text and "Expert Info" not in text


@pytest.fixture(scope="module")
def written():
    return run("write")


def test_wireshark_reads_what_we_put_in(written, tmp_path):
    names = {name for message in written for name, _ in message.fields} - {"message"}
    for message, text in zip(written, dissect(written, tmp_path)):
        assert is_clean(text), message.data.hex()
        theirs = fields_in(text)
        ours = check_and_remove_summaries(message, theirs)
        # From category 6 on, the old field holds what TS 36.306 4.1 asks for.
        if category := dict(ours).get("ue-Category-v1020"):
            theirs.remove(("ue-Category", "5" if category == "8" else "4"))
        assert [field for field in theirs if field[0] in names] == ours, message.data.hex()


def test_the_variants_have_every_message_and_value(written):
    values = collections.defaultdict(set)
    for message in written:
        for name, value in message.fields:
            values[name].add(value)
    counts = {"message": 13, "t-PollRetransmit": 59, "t-StatusProhibit": 62, "t-Reordering": 32}
    counts |= {"SIB-Type": 25, "q-Hyst": 16, "filterCoefficient": 14, "transmissionMode-r10": 10}
    assert {name: len(values[name]) for name in counts} == counts


def test_we_read_what_wireshark_reads_in_messages_with_parts_that_we_skip(tmp_path):
    """The file has valid messages of up to Release 16, with random fields and optional parts."""
    messages = run("read", Path(__file__).with_name("rrc_foreign.txt").read_text())
    texts = dissect(messages, tmp_path)
    for message, text in zip(messages, texts):
        assert is_clean(text), message.data.hex()
        theirs = fields_in(text)
        rest = iter(theirs)
        ours = check_and_remove_summaries(message, theirs)
        assert [field for field in ours if field not in rest] == [], message.data.hex()
    skipped = """measObjectEUTRA reportConfigEUTRA quantityConfig measGapConfig dedicatedInfoNASList
        longDRX-CycleStartOffset semiPersistSchedIntervalDL semiPersistSchedIntervalUL tpc-RNTI rohc
        format3-r10 channelSelection-r10 csi-MeasSubframeSet1-r10 speedStateReselectionPars
        ssac-BarringForMMTEL multiBandInfoList registeredMME utraFDD geran cdma2000-HRPD"""
    assert [name for name in skipped.split() if not any(name in text for text in texts)] == []
