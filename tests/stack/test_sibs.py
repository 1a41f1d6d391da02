"""Wireshark judges what we read of system information, and what we build for a cell."""

import re
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio import ltea
from gnuradio.ltea._cli.decode_sibs import SibReport
from gnuradio.ltea.io import pcap, sib1

TOO_NEW = re.compile(r"None|-(r1[7-9]|v1[7-9]\d\d|v15g0)'")
"""Blocks that we only name, and fields that Debian's Wireshark may not know."""


def leaves(value, name=None):
    """Each simple value with its field's name, which an entry of a list does not have."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield from leaves(part, key)
    elif isinstance(value, list):
        for part in value:
            yield from leaves(part)
    else:
        yield name, value


def agrees(name, value, field):
    title, _, text = re.sub(r"^[.01 ]+(= )?", "", field.get("showname", "")).partition(": ")
    if name not in (None, title):
        return False
    if isinstance(value, bool):
        return text == str(value)
    if isinstance(value, int):
        return field.get("show") == str(value)
    digits = field.get("show").replace(":", "")
    if bits := re.search(r"bit length (\d+)", text):
        size = int(bits[1])
        return f"{int(digits, 16) >> -size % 8:0{size}b}" == value
    # Wireshark interprets some strings, and then shows no bits.
    return text.startswith(f"{value} (") or bool(name and re.fullmatch("[0-9a-f]*", value))


def dissect(messages, folder):
    with (folder / "si.pcap").open("wb") as file:
        writer = pcap.Writer(file)
        for data in messages:
            writer.write(0, 0, 5, 0xFFFF, data)
    text = subprocess.check_output("tshark -n -r si.pcap -T pdml".split(), cwd=folder)
    packets = ElementTree.fromstring(re.sub(rb"[^\n -~]", b"?", text)).findall("packet")
    return [list(packet.iter("field")) for packet in packets]


def disagreement(data, fields):
    """The first of our values that Wireshark does not have in the same order."""
    rest = (field for field in fields if field.get("name").startswith("lte-rrc."))
    for block, content in sib1.blocks(data):
        for name, value in leaves(content or {}):
            if not any(agrees(name, value, field) for field in rest):
                return block, name, value, data.hex()
    return None


def is_readable(data):
    try:
        return bool(sib1.blocks(data))
    except ValueError:
        return False


def bits_of(text):
    return [int(bit) for bit in text.replace(" ", "")]


def wander(rng, head, steps):
    """Messages that start with `head`. Each differs from the one before in a few bits, and so the
    walk reaches optional parts that no random message would get to unbroken."""
    bits = np.zeros(8 * 250, np.uint8)
    bits[: len(head)] = head
    size = 0
    for _ in range(steps):
        changed, reach = bits.copy(), min(len(head) + 60 + size // 4, len(bits))
        changed[rng.integers(len(head), reach, 3)] ^= 1
        data = np.packbits(changed).tobytes()
        if is_readable(data):
            found = sib1.blocks(data)
            if not TOO_NEW.search(str(found)) and len(str(found)) > 0.9 * size:
                bits, size = changed, len(str(found))
                yield data


def check_against_wireshark(messages, folder):
    """Returns those that Wireshark reads. The others have nonsense in a part that we step over."""
    whole = []
    for data, fields in zip(messages, dissect(messages, folder)):
        if not any(field.get("name").startswith("_ws.") for field in fields):
            assert disagreement(data, fields) is None
            whole.append(data)
    return whole


def test_each_block_is_read_as_wireshark_reads_it_and_the_next_one_is_found(rng, tmp_path):
    heads = [bits_of(f"0 0 0 0 00001 0 {choice:04b} 0") for choice in range(10)]
    messages = [data for head in 3 * heads for data in list(wander(rng, head, 40))[::4]]
    found = [sib1.blocks(data) for data in check_against_wireshark(messages, tmp_path)]
    assert {first[0] for first, _ in found} == {f"sib{number}" for number in range(2, 12)}
    assert len(found) > len(messages) / 2


def test_the_extensions_of_sib1_are_read_as_wireshark_reads_them(rng, tmp_path):
    root = f"01 111 0 000 1 001001100010 0 00000001 1 {0:044b} 100 0 001010 110101 000110"
    root += "00000 000 00000 010 0111 101 10011"
    links = "01 001 001 001 0 00001 01 01 01 0001 01".split()
    heads = [bits_of(root + "".join(links[:count])) for count in range(len(links) + 1)]
    messages = [data for head in heads for data in list(wander(rng, head, 60))[::4]]
    found = check_against_wireshark(messages, tmp_path)
    names = {name for data in found for name in sib1.blocks(data)[0][1]}
    assert {"cellSelectionInfo-v920", "hyperSFN-r13", "cellBarred-CRS-r15"} <= names


def test_a_broken_message_is_refused_with_its_cause():
    data = sib1.build_sib2(ltea.Cell())
    for length in range(len(data)):
        with pytest.raises(ValueError, match="it ends early"):
            sib1.blocks(data[:length])


def test_later_blocks_are_named_and_stepped_over():
    sib16, sib24, sib9 = "1 0000100 00000001 00000000", "1 0001010 00000001 00000000", "0 0111 00"
    data = np.packbits(bits_of(f"0000 00010 {sib16} {sib24} {sib9}")).tobytes()
    assert sib1.blocks(data) == [("sib16", None), ("sib24", None), ("sib9", {})]


@pytest.mark.parametrize(
    "cp, pattern, old, new",
    [("normal", 7, 7, None), ("normal", 9, 5, 9), ("extended", 6, 6, None), ("extended", 7, 4, 7)],
)
def test_sib1_has_the_tdd_configuration_of_its_cell(cp, pattern, old, new):
    cell = ltea.Cell(cp=cp, duplex="tdd", ul_dl_config=3, special_subframe=pattern)
    ((event, text),) = SibReport().add(7, sib1.build(sib1.Sib1(band=38), cell))
    assert event["tdd-Config"] == {
        "subframeAssignment": "sa3",
        "specialSubframePatterns": f"ssp{old}",
    }
    assert event.get("tdd-Config-v1130") == (new and {"specialSubframePatterns-v1130": f"ssp{new}"})
    assert (event["ul_dl_configuration"], event["special_subframe_configuration"]) == (3, pattern)
    assert (event["operators"], event["band"], event["pci"]) == (("001-01",), 38, 7)
    assert f"UL-DL configuration 3, special subframe configuration {pattern}" in text


@pytest.mark.parametrize(
    "subframes, patterns",
    [
        ([1, 8], [("n1", 0, {"oneFrame": "100001"})]),
        (((), (2, 3)), [("n2", 1, {"oneFrame": "011000"})]),
        (((1,), (), (), (8,)), [("n4", 0, {"fourFrames": "100000" + 12 * "0" + "000001"})]),
        (
            ((1, 6), *7 * [(1,)]),
            [("n1", 0, {"oneFrame": "100000"}), ("n8", 0, {"oneFrame": "100100"})],
        ),
    ],
)
def test_sib2_has_the_mbsfn_subframes_of_its_cell(subframes, patterns):
    data = sib1.build_sib2(ltea.Cell(mbsfn_subframes=subframes))
    (sib2, _), (sib3, _) = SibReport().add(0, data)
    assert [tuple(entry.values()) for entry in sib2["mbsfn-SubframeConfigList"]] == patterns
    assert sib2["pdsch-ConfigCommon"] == {"referenceSignalPower": 0, "p-b": 0}
    assert (sib3["type"], sib3["name"]) == ("sib", "sib3")


def test_mbsfn_subframes_that_sib2_cannot_name_are_refused():
    cell = ltea.Cell(mbsfn_subframes=(*20 * [()], (1,), *11 * [()]))
    with pytest.raises(ValueError, match="does not fit SIB2"):
        sib1.build_sib2(cell)


def test_a_block_is_told_of_once_for_each_cell_and_again_when_it_changes():
    report = SibReport()
    first, second = (sib1.build(sib1.Sib1(tracking_area=area)) for area in (1, 2))
    given = [(0, first), (0, first), (1, first), (0, second), (0, b"\xff"), (0, b"\xff")]
    assert [len(report.add(*block)) for block in given] == [1, 0, 1, 1, 1, 0]
