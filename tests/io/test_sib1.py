"""SIB1 against messages that are spelled out here from the ASN.1, and against Wireshark."""

import itertools
import subprocess

import pytest
from gnuradio.ltea.io import pcap, sib1


def packed(bits):
    bits = bits.replace(" ", "")
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def late_extension(band, multi_band, padding):
    """SystemInformationBlockType1-v8h0-IEs as an OCTET STRING with its length."""
    others = "001 000001 111111" * multi_band  # bands 2 and 64
    high_others = "001 0 1 00000001" * multi_band  # the second of which is 66
    v9e0 = f"1 {multi_band} 0 {band - 65:08b}" if band else f"0 {multi_band} 0"
    octets = packed(f"{multi_band} 1 {others} {v9e0} {high_others}") + bytes(padding)
    length = f"{len(octets):08b}" if len(octets) < 128 else f"10 {len(octets):014b}"
    return length + "".join(f"{octet:08b}" for octet in octets)


def message(band, p_max=0, tdd=0, csg=0, offset=0, schedule=0, multi_band=0, v920=0, padding=0):
    # SIB3; then SIB5, and SIB19 and SIB24, which lie after the extension marker.
    messages = "00001 001 00001 00000 011 00011 00010 10000000 10000011"
    return packed(
        f"01 {p_max} {tdd} 1 {csg} 000 1 0010 0110 0010 0 0000 0001 1 {5:016b} {6:028b} 1 0 {csg}"
        f"{'101' * 9 * csg} {offset} 001010 {'011' * offset} {'110101' * p_max} 111111"
        f"{messages if schedule else '00000 000 00000'} {'010 0111' * tdd} 101 10011"
        f"1 {v920} {late_extension(band, multi_band, padding)} {'100' * v920}"
    )


VARIANTS = list(itertools.product((0, 1), repeat=7))


@pytest.mark.parametrize("band", [65, 66, 256])
def test_a_high_band_is_found_behind_every_choice_of_optional_fields(band):
    expected = sib1.Sib1(("262-01",), 5, 6, False, band)
    assert {sib1.parse(message(band, *flags)) for flags in VARIANTS} == {expected}
    assert sib1.parse(message(band, padding=150)) == expected


def test_the_high_band_of_another_list_is_not_the_cells():
    assert sib1.parse(message(None, multi_band=1)).band == 64


def test_a_message_that_is_cut_short_or_out_of_range_is_refused(rng):
    whole = message(66, schedule=1)
    assert {sib1.parse(whole[:length]) for length in range(len(whole))} == {None}
    assert sib1.parse(message(257)) is None
    assert sum(sib1.parse(rng.bytes(20)) is None for _ in range(500)) > 400


def test_every_band_is_built_and_read_back():
    for band in range(1, 257):
        sib = sib1.Sib1(("262-01", "310-410"), 0xABCD, 2**28 - 1, False, band)
        assert sib1.parse(sib1.build(sib)) == sib


@pytest.mark.parametrize(
    "fields, cause",
    [
        ({"band": 257}, "band is 257; it must be 1 to 256"),
        ({"tracking_area": 1 << 16}, "tracking_area is 65536"),
        ({"cell_identity": -1}, "cell_identity is -1"),
        ({"operators": ("001-01",) * 7}, "the number of operators is 7"),
        ({"operators": ("1-1",)}, "an operator is '1-1'"),
    ],
)
def test_a_field_that_does_not_fit_is_not_built(fields, cause):
    with pytest.raises(ValueError, match=cause):
        sib1.build(sib1.Sib1(**fields))


def test_wireshark_reads_the_same_bands(tmp_path):
    messages = [sib1.build(sib1.Sib1(band=band)) for band in (7, 64, 65, 256)]
    messages += [message(71, *flags) for flags in VARIANTS]
    with (tmp_path / "sib1.pcap").open("wb") as file:
        writer = pcap.Writer(file)
        for data in messages:
            writer.write(0, 0, 5, 0xFFFF, data)
    fields = "-e lte-rrc.freqBandIndicator -e lte-rrc.freqBandIndicator_v9e0 -e _ws.malformed"
    command = f"tshark -n -r sib1.pcap -T fields -E occurrence=f {fields}"
    lines = subprocess.check_output(command.split(), cwd=tmp_path, text=True).splitlines()
    assert [line.split()[-1] for line in lines] == [str(sib1.parse(m).band) for m in messages]
